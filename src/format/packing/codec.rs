//! Which compressor a stream is from, and the reader that undoes it.

use std::io::Read;

use super::gzip;
use crate::error::Result;
use crate::format::Scanner;

/// The general compressors whose streams can be unpacked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Codec {
    Gzip,
    Xz,
    Zstd,
    Bzip2,
}

impl Codec {
    /// The bytes that are enough to know any codec by.
    pub const MARK_BYTES: usize = 6;

    /// The codec whose mark these bytes start with.
    pub fn of(start: &[u8]) -> Option<Self> {
        match start {
            _ if gzip::is_member(start) => Some(Codec::Gzip),
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Some(Codec::Xz),
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Codec::Zstd),
            // A block or the end of the stream comes next.
            [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', ..]
            | [b'B', b'Z', b'h', b'1'..=b'9', 0x17, 0x72, ..] => Some(Codec::Bzip2),
            _ => None,
        }
    }

    /// The usual suffix of its files.
    pub fn suffix(self) -> &'static str {
        match self {
            Codec::Gzip => ".gz",
            Codec::Xz => ".xz",
            Codec::Zstd => ".zst",
            Codec::Bzip2 => ".bz2",
        }
    }

    /// The name of the format, and of its program.
    pub fn name(self) -> &'static str {
        match self {
            Codec::Gzip => "gzip",
            Codec::Xz => "xz",
            Codec::Zstd => "zstd",
            Codec::Bzip2 => "bzip2",
        }
    }
}

/// Which packings are undone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unpacking {
    Nothing,
    /// For content that could be any bytes.
    Gzip,
    /// For content that cannot start like a packed stream.
    Any,
}

impl Unpacking {
    /// A reader of a stream's content, and the codec that it undoes.
    pub fn apply<'a>(
        self,
        mut scanner: Scanner<'a>,
    ) -> Result<(Box<dyn Read + 'a>, Option<Codec>)> {
        let codec = match self {
            Unpacking::Nothing => None,
            Unpacking::Gzip => Codec::of(scanner.peek(4)?).filter(|&codec| codec == Codec::Gzip),
            Unpacking::Any => Codec::of(scanner.peek(Codec::MARK_BYTES)?),
        };
        let reader: Box<dyn Read> = match codec {
            Some(Codec::Gzip) => Box::new(gzip::Members::new(scanner)),
            #[cfg(feature = "xz")]
            Some(Codec::Xz) => Box::new(super::foreign::xz(scanner)),
            #[cfg(feature = "zstd")]
            Some(Codec::Zstd) => Box::new(super::foreign::zstd(scanner)?),
            #[cfg(feature = "bzip2")]
            Some(Codec::Bzip2) => Box::new(super::foreign::bzip2(scanner)),
            _ => return Ok((Box::new(scanner), None)),
        };
        Ok((reader, codec))
    }
}
