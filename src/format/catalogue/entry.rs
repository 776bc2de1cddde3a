//! One file of a catalogue, as it is added.

use std::ops::Range;

use super::layout::{take_case_run, take_line};

/// What a catalogue says of one file.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub name: &'a [u8],
    /// Where its text starts, and how much further on every byte of it after the reference lies. That is
    /// 0 unless its archive has been appended to another.
    pub start: u64,
    pub shift: u64,
    /// The CRC-32 of its bytes, unless it was made from variants and never had any.
    pub checksum: Option<u32>,
    pub body: Body<'a>,
}

/// An entry, and where its text lies: the parts in the reference and after it.
pub struct PlacedEntry<'a> {
    pub entry: Entry<'a>,
    pub text_bytes: u64,
    pub parts: [Range<u64>; 2],
}

/// How a file is put together from its text.
#[derive(Clone, Copy, PartialEq)]
pub enum Body<'a> {
    /// The file is this many bytes of the text.
    Plain(u64),
    Fasta(FastaBody<'a>),
}

/// All but the first two fields have one part for each record.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct FastaBody<'a> {
    /// The bytes of plain text that start both the file and its text, as the annotations of GFF3 do.
    pub annotation_bytes: u64,
    /// The other bytes before the first header.
    pub preamble: &'a [u8],
    /// The headers, each with an LF in place of its line end.
    pub headers: &'a [u8],
    /// 1 if the text has the reverse complement, and else 0.
    pub strands: &'a [u8],
    pub lines: &'a [u8],
    pub cases: &'a [u8],
}

impl<'a> FastaBody<'a> {
    /// Each record by itself. The columns must have been checked.
    pub fn records(mut self) -> impl Iterator<Item = FastaBody<'a>> {
        /// Takes as much of a column as `pass` goes through.
        fn take<'a>(column: &mut &'a [u8], pass: impl Fn(&mut &'a [u8]) -> bool) -> &'a [u8] {
            let whole = *column;
            while pass(column) {}
            &whole[..whole.len() - column.len()]
        }
        std::iter::from_fn(move || {
            Some(FastaBody {
                annotation_bytes: 0,
                preamble: &[],
                strands: self.strands.split_off(..1)?,
                headers: self.headers.split_off(..=memchr::memchr(b'\n', self.headers)?)?,
                lines: take(&mut self.lines, |rest| matches!(take_line(rest), Ok(Some(_)))),
                cases: take(&mut self.cases, |rest| matches!(take_case_run(rest), Ok(Some(_)))),
            })
        })
    }
}
