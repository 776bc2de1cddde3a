//! What can be taken out of an archive.

use std::ops::Range;

use super::escapes::escaped;

/// A file, a record or a region. Files and records are known by their numbers in the catalogue.
#[derive(Clone, Debug, PartialEq)]
pub enum Target {
    File(usize),
    Record(usize),
    /// Letters counted from 0, which may lie past the record's end; and what its header calls the record and them.
    Region {
        record: usize,
        letters: Range<u64>,
        name: Vec<u8>,
        range: Vec<u8>,
        label: Label,
    },
    /// Bytes of a file that is not FASTA, which lie within it. They are printed as a region of a record without a name.
    Part {
        file: usize,
        bytes: Range<u64>,
        label: Label,
    },
}

/// What the header of a region starts with: a name that a user has given it and `::`, or nothing.
pub type Label = Box<[u8]>;

impl Target {
    /// Has the header of a region start with `name`, as one word. A file or a record stays as it is.
    pub fn set_label(&mut self, name: &[u8]) {
        if let Target::Region { label, .. } | Target::Part { label, .. } = self {
            *label = if name.is_empty() {
                Label::default()
            } else {
                [&escaped(name, b"")[..], b"::"].concat().into()
            };
        }
    }
}

/// What stands for the record of a file that has none.
pub const NO_RECORD: &[u8] = b".";

/// How records and regions are printed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Printing {
    /// Whether records and regions become their reverse complements.
    pub reversed: bool,
    /// The letters in a line, or 0 for all. Without it a record stays as it stood.
    pub width: Option<u64>,
    /// Whether each record and region is headed `RECORD@FILE`.
    pub with_file: bool,
}

impl Printing {
    pub fn is_verbatim(self) -> bool {
        !self.reversed && self.width.is_none() && !self.with_file
    }
}

/// A header without its `>`.
pub fn record_title(header: &[u8]) -> &[u8] {
    &header[memchr::memchr(b'>', header).map_or(0, |mark| mark + 1)..]
}

/// The first word of a header, and what follows it.
pub fn split_header(header: &[u8]) -> (&[u8], &[u8]) {
    let is_space = |byte: &u8| matches!(byte, b' ' | b'\t'..=b'\r');
    let title = record_title(header);
    let words = &title[title.iter().take_while(|byte| is_space(byte)).count()..];
    words.split_at(words.iter().position(is_space).unwrap_or(words.len()))
}

/// The first word of a header.
pub fn record_name(header: &[u8]) -> &[u8] {
    split_header(header).0
}
