//! What an input looks like. That only ever words an error: no headerless format is guessed.

use super::packing::gzip;
use super::{RlzFormat, magic};
use crate::error::{Cause, Error};

/// The bytes that are enough to know a format by.
pub const START_BYTES: usize = 8;

/// A description to follow "it", and what to do about it.
type Finding = (&'static str, &'static str);

pub fn is_native(start: &[u8]) -> bool {
    start.starts_with(&magic::RLZ) || start.starts_with(&magic::LZ77)
}

/// The formats that say what they are.
fn marked(start: &[u8]) -> Option<Finding> {
    Some(match start {
        _ if start.starts_with(&magic::RLZ) => (
            "is a native RLZ stream",
            "`rlz2lz77 FILE` converts it, with no --from; `verify` takes it second",
        ),
        _ if start.starts_with(&magic::LZ77) => {
            ("is an LZ77 stream", "`rlz2lz77 decode FILE` gives its text; `verify` takes it first")
        }
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            ("looks like zstd", "unpack it first: `zstd -dc FILE | rlz2lz77`")
        }
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => {
            ("looks like xz", "unpack it first: `xz -dc FILE | rlz2lz77`")
        }
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => {
            ("looks like bzip2", "unpack it first: `bzip2 -dc FILE | rlz2lz77`")
        }
        _ if gzip::is_member(start) => {
            ("looks like gzip", "leave out --raw, or unpack it first: `gzip -dc FILE | rlz2lz77`")
        }
        _ if is_text(start) && without_mark(start).trim_ascii_start().starts_with(b">") => {
            ("looks like FASTA", "parse it first: `rlz2lz77 encode --fasta FILE | rlz2lz77`")
        }
        _ => return None,
    })
}

fn without_mark(start: &[u8]) -> &[u8] {
    start.strip_prefix(b"\xef\xbb\xbf").unwrap_or(start)
}

fn is_text(start: &[u8]) -> bool {
    without_mark(start).iter().all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace())
}

fn guess(start: &[u8]) -> Finding {
    let near =
        |magic: &[u8]| magic.iter().zip(start).filter(|(a, b)| a == b).count() >= magic.len() - 2;
    match start {
        [] => ("is empty", "a command before this one in the pipe may have failed"),
        _ if near(&magic::RLZ) || near(&magic::LZ77) => {
            ("has a damaged magic number", "was it copied in text mode?")
        }
        [0x80, b'\n', ..] | [0x40, 0x40, ..] => {
            ("may be a kuruppu parse", "if so: `rlz2lz77 FILE -r REFERENCE --from kuruppu`")
        }
        _ if without_mark(start)
            .iter()
            .all(|byte| byte.is_ascii_digit() || byte.is_ascii_whitespace()) =>
        {
            ("may be pairs in decimal", "if so: `rlz2lz77 FILE -r REFERENCE --from ascii`")
        }
        _ if is_text(start) => (
            "looks like plain text",
            "parse it first: `rlz2lz77 encode -r REFERENCE FILE | rlz2lz77`",
        ),
        _ => (
            "is perhaps raw pairs, or damaged",
            "a headerless format is never guessed: `rlz2lz77 FILE -r REFERENCE --from 32x2`, or 64x2, vbyte, \
             varki or varki-bits",
        ),
    }
}

/// The error for an input that starts with these bytes, and should have been something else.
pub fn wrong_format(start: &[u8], expected: &'static str) -> Error {
    let start = &start[..start.len().min(START_BYTES)];
    let (found, advice) = marked(start).unwrap_or_else(|| guess(start));
    Error::from(Cause::WrongFormat { expected, found }).at(0).hint(advice)
}

/// Adds the likely cause to an error in a headerless parse that starts with these bytes.
pub fn explain(error: Error, format: RlzFormat, start: &[u8], reference: &[u8]) -> Error {
    if !matches!(
        error.cause(),
        Cause::OutsideReference { .. } | Cause::Malformed(_) | Cause::Truncated(_)
    ) {
        return error;
    }
    if let Some((found, advice)) = marked(start) {
        return error.hint(&format!("it {found}; {advice}"));
    }
    if let Some((found, _)) = marked(&reference[..reference.len().min(START_BYTES)]) {
        return error.hint(&format!(
            "is this the wrong reference? It {found}, and was taken byte for byte"
        ));
    }
    error.hint(match format {
        RlzFormat::Pairs32 => "likely causes: the wrong reference, a cut file, or the wrong width; try --from 64x2",
        RlzFormat::Pairs64 => "likely causes: the wrong reference, a cut file, or the wrong width; try --from 32x2",
        RlzFormat::Varki => "likely causes: the wrong reference, a cut file, or the wrong mode; try --from varki-bits",
        RlzFormat::VarkiBits => "likely causes: the wrong reference, a cut file, or the wrong mode; try --from varki",
        _ => "likely causes: the wrong reference, a cut file, or the wrong --from",
    })
}
