//! What can be taken out of an archive.

use std::ops::Range;

/// Files and records are known by their numbers in the catalogue.
#[derive(Clone, Debug, PartialEq)]
pub enum Target {
    File(usize),
    Record(usize),
    /// Letters counted from 0, which may lie past the record's end; and what its header calls it.
    Region {
        record: usize,
        letters: Range<u64>,
        label: Vec<u8>,
    },
}

/// How records and regions are printed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Printing {
    /// Whether they become their reverse complements.
    pub reversed: bool,
    /// The letters in a line, or 0 for all. Without it a record stays as it stood.
    pub width: Option<u64>,
}

impl Printing {
    pub fn is_verbatim(self) -> bool {
        !self.reversed && self.width.is_none()
    }
}

/// The first word of a header.
pub fn record_name(header: &[u8]) -> &[u8] {
    let is_space = |byte: &u8| matches!(byte, b' ' | b'\t'..=b'\r');
    let rest = &header[memchr::memchr(b'>', header).map_or(0, |mark| mark + 1)..];
    rest.split(is_space).find(|word| !word.is_empty()).unwrap_or_default()
}
