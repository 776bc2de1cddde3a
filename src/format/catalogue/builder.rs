//! Puts the entry of a FASTA file together, record by record.

use std::ops::Range;

use super::entry::{Body, FastaBody};
use super::layout::{Line, LineWriter, put_case_runs};

/// The catalogue's entry for a FASTA file that is being read.
#[derive(Default)]
pub struct FastaBuilder {
    annotation_bytes: u64,
    preamble: Vec<u8>,
    headers: Vec<u8>,
    strands: Vec<u8>,
    lines: LineWriter,
    cases: Vec<u8>,
    /// The runs of lower case in the present record.
    lower_case: Vec<Range<u64>>,
}

impl FastaBuilder {
    /// A file that has these bytes before its first header.
    pub fn new(preamble: Vec<u8>) -> Self {
        FastaBuilder { preamble, ..Self::default() }
    }

    /// Says that the file starts with `annotation_bytes` bytes of plain text.
    pub fn after_annotations(self, annotation_bytes: u64) -> Self {
        FastaBuilder { annotation_bytes, ..self }
    }

    /// How many records have been begun.
    pub fn records(&self) -> usize {
        self.strands.len()
    }

    /// The header's line end is not a part of it, but of the first of the lines.
    pub fn begin_record(&mut self, header: &[u8]) {
        self.headers.extend_from_slice(header);
        self.headers.push(b'\n');
        self.strands.push(0);
    }

    #[inline]
    pub fn put_lines(&mut self, lines: Line) {
        self.lines.put(lines);
    }

    /// Marks letters that come after all those marked before.
    pub fn mark_lower_case(&mut self, letters: Range<u64>) {
        match self.lower_case.last_mut() {
            Some(last) if last.end == letters.start => last.end = letters.end,
            _ => self.lower_case.push(letters),
        }
    }

    pub fn end_record(&mut self) {
        self.lines.end_record();
        put_case_runs(&mut self.cases, self.lower_case.drain(..));
    }

    /// Says that the text has the reverse complement of the record with this number.
    pub fn mark_turned(&mut self, record: usize) {
        self.strands[record] = 1;
    }

    pub fn body(&self) -> Body<'_> {
        let FastaBuilder { preamble, headers, strands, lines, cases, .. } = self;
        Body::Fasta(FastaBody {
            annotation_bytes: self.annotation_bytes,
            preamble,
            headers,
            strands,
            lines: &lines.bytes,
            cases,
        })
    }
}
