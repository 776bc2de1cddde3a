//! The formats of LZ77 parses.
//!
//! The native one is a header frame, blocks of phrases, perhaps their directory and a catalogue, and an end frame
//! with the count of phrases. A block is in the `rice` code, or from version 4 on in the compact one: `model` turns its
//! phrases into symbols, which `ans` codes by `tables` that serve many blocks.

mod ans;
pub mod block;
pub mod count;
mod directory;
mod ends;
mod header;
mod model;
pub mod plain;
mod reader;
pub mod rice;
mod tables;
mod writer;

pub use directory::Directory;
pub use ends::Ends;
pub use header::{BlockStart, Header, is_ahead, peek_has_catalogue, peek_kind};
pub use reader::{BlockReader, SkippedBlock};
pub use tables::StoredTables;
pub use writer::BlockWriter;

/// The tag of each kind of frame that only an LZ77 stream has.
pub mod tags {
    pub use super::ans::TAG as COMPACT_BLOCK;
    pub use super::directory::TAG as DIRECTORY;
    pub use super::header::TAG as HEADER;
    pub use super::rice::TAG as RICE_BLOCK;
    pub use super::tables::TAG as TABLES;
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
    /// No LZ77 parse, but a native RLZ stream of the same text and reference. It is greedy if all inputs are LZ77.
    Rlz,
}
