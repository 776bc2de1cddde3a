//! What an input looks like. That only ever words an error: no headerless format is guessed.
//!
//! The program turns some advice into a command, which must do the job as it stands. So such advice is only given where it
//! makes the expected kind of input out of this one without a choice by the user.

use super::RlzFormat;
use super::containers::Container;
use super::lines::without_mark;
use super::magic;
use super::packing::Codec;
use crate::error::{Advice, Cause, Error};

/// The bytes that are enough to know most formats by. A tar archive shows only if more are at hand.
pub const START_BYTES: usize = 8;

/// The bytes that are of any use.
pub const MOST_BYTES: usize = 512;

/// What an input should have been.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Expected {
    Rlz,
    Lz77,
    /// LZ77 with a catalogue.
    Archive,
    Headerless,
    Fasta,
    #[cfg(feature = "vcf")]
    Panel,
}

/// The formats that say what they are.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Marked {
    Rlz { has_catalogue: bool },
    Lz77,
    Packed(Codec),
    Zip,
    Tar,
    TwoBit,
    Fasta,
    Fastq,
    Variants,
}

impl Marked {
    fn of(start: &[u8]) -> Option<Self> {
        let first_character =
            without_mark(start).trim_ascii_start().first().filter(|_| is_text(start));
        let container = Container::of(start);
        Some(match start {
            _ if start.starts_with(&magic::RLZ) => {
                Marked::Rlz { has_catalogue: start.get(magic::RLZ.len()) > Some(&1) }
            }
            _ if start.starts_with(&magic::LZ77) => Marked::Lz77,
            _ if container == Some(Container::Zip) => Marked::Zip,
            [0x43, 0x27, 0x41, 0x1a, ..] | [0x1a, 0x41, 0x27, 0x43, ..] => Marked::TwoBit,
            _ if container == Some(Container::Tar) => Marked::Tar,
            [b'B', b'C', b'F', 2, ..] => Marked::Variants,
            _ if without_mark(start).starts_with(b"##fileformat=VCF") => Marked::Variants,
            _ if first_character == Some(&b'>') => Marked::Fasta,
            _ if first_character == Some(&b'@') => Marked::Fastq,
            _ => Marked::Packed(Codec::of(start)?),
        })
    }

    /// A description to follow "it".
    fn description(self) -> &'static str {
        match self {
            Marked::Rlz { .. } => "is a native RLZ stream",
            Marked::Lz77 => "is an LZ77 stream",
            Marked::Packed(Codec::Gzip) => "looks like gzip",
            Marked::Packed(Codec::Xz) => "looks like xz",
            Marked::Packed(Codec::Zstd) => "looks like zstd",
            Marked::Packed(Codec::Bzip2) => "looks like bzip2",
            Marked::Zip => "is a zip archive",
            Marked::Tar => "is a tar archive",
            Marked::TwoBit => "is a 2bit file",
            Marked::Fasta => "looks like FASTA",
            Marked::Fastq => "looks like FASTQ",
            Marked::Variants => "is VCF or BCF",
        }
    }

    /// Adds what to do about it.
    fn advise(self, error: Error, expected: Expected) -> Error {
        let advice = match (self, expected) {
            (Marked::Packed(codec), _) => Advice::Unpack(codec.name()),
            (Marked::Zip | Marked::Tar, Expected::Archive) => Advice::PackMembers,
            (Marked::Zip, _) => Advice::Unbox("unzip"),
            (Marked::Tar, _) => Advice::Unbox("tar"),
            (Marked::TwoBit, _) => Advice::ConvertTwoBit,
            (Marked::Variants, _) => Advice::ReadAsPanel,
            (Marked::Rlz { .. } | Marked::Lz77, Expected::Headerless) => Advice::ReadAsNative,
            (Marked::Rlz { .. }, Expected::Lz77)
            | (Marked::Rlz { has_catalogue: true }, Expected::Archive) => Advice::Convert,
            (Marked::Rlz { .. }, Expected::Archive) => Advice::DecodeAndPack,
            (Marked::Fasta | Marked::Fastq, Expected::Archive) => Advice::Pack,
            (Marked::Fasta, Expected::Rlz | Expected::Lz77) => {
                Advice::Encode { fasta: true, convert: expected == Expected::Lz77 }
            }
            _ => return error,
        };
        error.advise(advice)
    }
}

pub fn is_native(start: &[u8]) -> bool {
    matches!(Marked::of(start), Some(Marked::Rlz { .. } | Marked::Lz77))
}

pub fn is_variants(start: &[u8]) -> bool {
    Marked::of(start) == Some(Marked::Variants)
}

/// A description to follow "it", if these bytes start something whose content is hidden.
pub fn wrapping(start: &[u8]) -> Option<&'static str> {
    let hides =
        |marked: &Marked| matches!(marked, Marked::Packed(_) | Marked::Zip | Marked::TwoBit);
    Marked::of(start).filter(hides).map(Marked::description)
}

fn first_bytes(start: &[u8]) -> impl Iterator<Item = &u8> {
    without_mark(&start[..start.len().min(START_BYTES)]).iter()
}

fn is_text(start: &[u8]) -> bool {
    first_bytes(start).all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace())
}

/// The error for an input that starts with these bytes, and should have been something else.
pub fn wrong_format(start: &[u8], expected: Expected) -> Error {
    let error = |found| {
        let expected = match expected {
            Expected::Rlz => "a native RLZ or LZ77 stream",
            Expected::Lz77 => "a native LZ77 stream",
            Expected::Archive => "an archive",
            Expected::Headerless => "a headerless parse",
            Expected::Fasta => "FASTA",
            #[cfg(feature = "vcf")]
            Expected::Panel => "VCF or BCF",
        };
        Error::from(Cause::WrongFormat { expected, found }).at(0)
    };
    if let Some(marked) = Marked::of(start) {
        return marked.advise(error(marked.description()), expected);
    }
    let near =
        |magic: &[u8]| magic.iter().zip(start).filter(|(a, b)| a == b).count() >= magic.len() - 2;
    let headerless = |found, formats: &'static str| match expected {
        Expected::Lz77 | Expected::Archive => {
            error(found).hint("only the native LZ77 format can be read")
        }
        _ => error(found)
            .hint("a headerless format is never guessed")
            .advise(Advice::NameFormat(formats)),
    };
    match start {
        _ if expected == Expected::Fasta => error("does not start with a '>' header"),
        [] => error("is empty").hint("a command before this one in the pipe may have failed"),
        #[cfg(feature = "vcf")]
        _ if expected == Expected::Panel => error("does not start with a '#' header"),
        _ if near(&magic::RLZ) || near(&magic::LZ77) => {
            error("has a damaged magic number").hint("was it copied in text mode?").of_damage()
        }
        _ if expected == Expected::Archive && is_text(start) => {
            error("looks like plain text").advise(Advice::Pack)
        }
        [0x80, b'\n', ..] | [0x40, 0x40, ..] => headerless("may be a kuruppu parse", "kuruppu"),
        _ if first_bytes(start).all(|byte| byte.is_ascii_digit() || byte.is_ascii_whitespace()) => {
            headerless("may be pairs in decimal", "ascii")
        }
        _ if is_text(start) => error("looks like plain text")
            .advise(Advice::Encode { fasta: false, convert: expected == Expected::Lz77 }),
        _ => {
            headerless("is perhaps raw pairs, or damaged", "32x2, 64x2, vbyte, varki or varki-bits")
        }
    }
}

/// Adds the likely cause to an error in a headerless parse that starts with these bytes.
pub fn explain(error: Error, format: RlzFormat, start: &[u8], reference: &[u8]) -> Error {
    if error.is_explained()
        || error.input().is_some()
        || !matches!(
            error.cause(),
            Cause::OutsideReference { .. } | Cause::Malformed(_) | Cause::Truncated(_)
        )
    {
        return error;
    }
    if let Some(marked) = Marked::of(start).filter(|&marked| marked != Marked::Fastq) {
        return marked
            .advise(error.hint(&format!("it {}", marked.description())), Expected::Headerless);
    }
    if let Some(found) = Marked::of(reference).map(Marked::description) {
        return error.hint(&format!(
            "is this the wrong reference? It {found}, and was taken byte for byte"
        ));
    }
    error.advise(Advice::CheckFormat(match format {
        RlzFormat::Pairs32 => Some("64x2"),
        RlzFormat::Pairs64 => Some("32x2"),
        RlzFormat::Varki => Some("varki-bits"),
        RlzFormat::VarkiBits => Some("varki"),
        _ => None,
    }))
}
