//! The wire formats, one to a file. `docs/formats.md` specifies them.

pub mod bits;
pub mod fasta;
pub mod frame;
pub mod gzip;
pub mod kuruppu;
mod lines;
mod lz77_block;
pub mod lz77_native;
pub mod lz77_plain;
pub mod rlz_native;
pub mod rlztools;
mod scanner;
pub mod sniff;
mod varint;
pub mod varki;

pub use scanner::Scanner;

use crate::error::Result;
use crate::phrase::Phrase;

/// A format of RLZ parses. All but the native one lack the reference, which must be given apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RlzFormat {
    /// This crate's own, with the reference and checksums.
    #[default]
    Native,
    /// rlztools' `32x2`: position and length as 32-bit integers.
    Pairs32,
    /// rlztools' `64x2`: position and length as 64-bit integers.
    Pairs64,
    /// rlztools' `vbyte`: position and length in LEB128.
    Vbyte,
    /// rlztools' `ascii`: lines of `position length`.
    Ascii,
    /// rvarki/RLZ, counting bytes. It can only be read.
    Varki,
    /// rvarki/RLZ, counting bits. It can only be read.
    VarkiBits,
    /// The `.fac` files of skuruppu/RLZ, text or binary. They can only be read.
    Kuruppu,
}

/// A format of LZ77 parses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Lz77Format {
    /// This crate's own: compact, with checksums.
    #[default]
    Native,
    /// Decimal lines: `length source byte` for triples, `source length` for pairs.
    Tsv,
    /// `64x2`: pairs as two 64-bit integers.
    Pairs64,
    /// `40x2`: pairs as two 40-bit integers.
    Pairs40,
    /// The triples of xxsds/DYNAMIC: source and length as 64-bit integers, then the byte.
    Dynamic,
}

/// Takes the phrases that a reader finds. The reader adds the place to its errors.
pub trait PhraseSink {
    fn push(&mut self, phrase: Phrase) -> Result<()>;
}
