//! A catalogue with each kind of field in a column of its own. Versions 2 and 3 store just that, deflated.

use std::io::Read;

use flate2::bufread::DeflateDecoder;

use super::entry::{Body, Entry};
use super::layout::{put_bytes, take_number};
use super::names::NameTable;
use crate::error::{Error, Result};
use crate::format::varint;

/// The most bytes in all columns together.
const MAX_BYTES: u64 = 1 << 32;

/// The flags of a file.
pub(super) const IS_FASTA: u64 = 1;
pub(super) const HAS_CHECKSUM: u64 = 2;
pub(super) const HAS_ANNOTATIONS: u64 = 4;

/// A section ends with the file that brings it to this number of records, or to the next constant's bytes of lines and cases.
const SECTION_RECORDS: usize = 4096;
const SECTION_LAYOUT_BYTES: usize = 1 << 17;

/// How much the columns hold up to the end of a file.
#[derive(Clone, Copy, Default)]
pub struct Cut {
    pub files: usize,
    /// The end of that file's text.
    pub text: u64,
    pub records: usize,
    pub headers: usize,
    pub lines: usize,
    pub cases: usize,
}

impl Cut {
    /// Whether a section that starts at another cut is to end here.
    fn fills_section(self, start: Cut) -> bool {
        self.records - start.records >= SECTION_RECORDS
            || (self.lines + self.cases) - (start.lines + start.cases) >= SECTION_LAYOUT_BYTES
    }

    pub fn record_bytes(self) -> u64 {
        (self.records + self.headers + self.lines + self.cases) as u64
    }
}

/// A catalogue as columns of bytes, which have not been checked.
#[derive(Default)]
pub struct Columns {
    pub(super) names: Vec<u8>,
    pub(super) files: Vec<u8>,
    pub(super) checksums: Vec<u8>,
    pub(super) headers: Vec<u8>,
    pub(super) strands: Vec<u8>,
    pub(super) lines: Vec<u8>,
    pub(super) cases: Vec<u8>,
    /// The count of the files that have been added, and the end of the text of the latest.
    pub(super) count: usize,
    pub(super) end: u64,
    /// Where each full section ends.
    pub(super) cuts: Vec<Cut>,
}

impl Columns {
    pub(super) fn each(&mut self) -> [&mut Vec<u8>; 7] {
        let Columns { names, files, checksums, headers, strands, lines, cases, .. } = self;
        [names, files, checksums, headers, strands, lines, cases]
    }

    /// Adds a file that takes `text_bytes` of the text.
    pub fn push(&mut self, Entry { name, start, shift, checksum, body }: Entry, text_bytes: u64) {
        self.names.extend(name.iter().chain(&[0]));
        self.checksums.extend(checksum.into_iter().flat_map(u32::to_le_bytes));
        let of_body = match body {
            Body::Plain(_) => 0,
            Body::Fasta(fasta) if fasta.annotation_bytes > 0 => IS_FASTA + HAS_ANNOTATIONS,
            Body::Fasta(_) => IS_FASTA,
        };
        let flags = of_body + u64::from(checksum.is_some()) * HAS_CHECKSUM;
        for number in [flags, start.wrapping_sub(self.end), shift] {
            varint::put(&mut self.files, number);
        }
        self.end = start + text_bytes;
        match body {
            Body::Plain(len) => varint::put(&mut self.files, len),
            Body::Fasta(fasta) => {
                varint::put(&mut self.files, fasta.strands.len() as u64);
                put_bytes(&mut self.files, fasta.preamble);
                if fasta.annotation_bytes > 0 {
                    varint::put(&mut self.files, fasta.annotation_bytes);
                }
                self.headers.extend_from_slice(fasta.headers);
                self.strands.extend_from_slice(fasta.strands);
                self.lines.extend_from_slice(fasta.lines);
                self.cases.extend_from_slice(fasta.cases);
            }
        }
        self.count += 1;
        if self.cut().fills_section(self.cuts.last().copied().unwrap_or_default()) {
            self.cuts.push(self.cut());
        }
    }

    /// How much the columns hold.
    pub(super) fn cut(&self) -> Cut {
        Cut {
            files: self.count,
            text: self.end,
            records: self.strands.len(),
            headers: self.headers.len(),
            lines: self.lines.len(),
            cases: self.cases.len(),
        }
    }

    /// The names of the files so far.
    pub fn name_table(&self) -> Result<NameTable> {
        NameTable::of(self.names.split(|&byte| byte == 0).filter(|name| !name.is_empty()))
    }

    /// Reads the catalogue of version 2 or 3.
    pub(super) fn decode(mut bytes: &[u8]) -> Result<Self> {
        let mut columns = Columns::default();
        let lengths =
            columns.each().iter().map(|_| take_number(&mut bytes)).collect::<Result<Vec<_>>>()?;
        check_size(lengths.iter().copied())?;
        let mut decoder = DeflateDecoder::new(bytes);
        let damaged = |error| Error::malformed(format!("it cannot be inflated: {error}"));
        let mut is_exact = true;
        for (column, len) in columns.each().into_iter().zip(lengths) {
            is_exact &=
                (&mut decoder).take(len).read_to_end(column).map_err(damaged)? as u64 == len;
        }
        if !is_exact
            || decoder.read(&mut [0]).map_err(damaged)? > 0
            || !decoder.get_ref().is_empty()
        {
            return Err(Error::malformed("its columns do not have their stated lengths"));
        }
        Ok(columns)
    }
}

pub(super) fn check_size(lengths: impl IntoIterator<Item = u64>) -> Result<u64> {
    match lengths.into_iter().fold(0, u64::saturating_add) {
        size @ ..=MAX_BYTES => Ok(size),
        size => Err(Error::malformed(format!(
            "the catalogue has {size} bytes, and the limit is {MAX_BYTES}"
        ))),
    }
}
