//! Takes a FASTA file apart into its sequences and all that is needed to put it together again.
//!
//! Nothing in it is an error. A line that starts with `>`, perhaps after blanks or a byte-order mark, is
//! a header. In other lines, comments aside, each visible ASCII character is a letter of the sequence,
//! as it is for samtools. All other bytes go to the catalogue.

use std::io::BufRead;
use std::ops::Range;

use crate::error::Result;
use crate::format::Scanner;
use crate::format::catalogue::{FastaBody, Line, LineWriter, put_case_runs};
use crate::format::lines::{BYTE_ORDER_MARK, without_mark};

/// The bytes at the start of a file by which it is judged.
const SAMPLE_BYTES: usize = 1 << 15;

/// The blanks before a `>` that are looked through.
const MOST_INDENT: usize = 64;

/// A file is not taken for FASTA if more than one in so many bytes of its sample are not text.
const BYTES_PER_STRAY: usize = 8;

/// The first character of a line that is not a blank or a byte-order mark.
#[inline]
fn first_character(line: &[u8]) -> Option<u8> {
    without_mark(line).iter().take(MOST_INDENT).copied().find(|byte| !matches!(byte, b' ' | b'\t'))
}

pub struct Records {
    /// LF, or CR in a file that has only those.
    line_end: u8,
    preamble: Vec<u8>,
    headers: Vec<u8>,
    pub strands: Vec<u8>,
    lines: LineWriter,
    cases: Vec<u8>,
    /// Of the present record: its letters before the latest part, and its runs of lower case.
    letters: u64,
    lower_case: Vec<Range<u64>>,
    /// The letters of the present line, and the other bytes after them.
    run: u64,
    after: Vec<u8>,
    in_record: bool,
    at_line_start: bool,
}

impl Records {
    /// A reader of the file ahead, if that is FASTA.
    pub fn new(scanner: &mut Scanner) -> Result<Option<Self>> {
        let sample = scanner.peek(SAMPLE_BYTES)?;
        let sample = &sample[..sample.len().min(SAMPLE_BYTES)];
        let line_end =
            if sample.contains(&b'\n') || !sample.contains(&b'\r') { b'\n' } else { b'\r' };
        let is_preamble = |line: &&[u8]| {
            matches!(first_character(line), None | Some(b';' | b'#' | b'\r' | b'\n'))
        };
        let lines = sample.split_inclusive(|&byte| byte == line_end);
        let mut len: usize = lines.take_while(is_preamble).map(<[u8]>::len).sum();
        let strays = sample.iter().filter(|&&byte| byte < b'\t').count();
        let strays =
            strays + sample.utf8_chunks().map(|chunk| chunk.invalid().len()).sum::<usize>();
        if first_character(&sample[len..]) != Some(b'>')
            || strays > 1 + sample.len() / BYTES_PER_STRAY
        {
            return Ok(None);
        }
        len += if sample[len..].starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len() } else { 0 };
        let preamble = sample[..len].to_vec();
        scanner.consume(len);
        Ok(Some(Records {
            line_end,
            preamble,
            headers: Vec::new(),
            strands: Vec::new(),
            lines: LineWriter::default(),
            cases: Vec::new(),
            letters: 0,
            lower_case: Vec::new(),
            run: 0,
            after: Vec::new(),
            in_record: false,
            at_line_start: true,
        }))
    }

    pub fn body(&self) -> FastaBody<'_> {
        let Records { preamble, headers, strands, lines, cases, .. } = self;
        FastaBody { preamble, headers, strands, lines: &lines.bytes, cases }
    }

    pub fn is_in_record(&self) -> bool {
        self.in_record
    }

    /// Appends the next letters of the present record, or else of the next, in upper case: all of them,
    /// or about `most`. Says whether the record has ended. There must be more in the file.
    pub fn read(&mut self, scanner: &mut Scanner, text: &mut Vec<u8>, most: usize) -> Result<bool> {
        if !std::mem::replace(&mut self.in_record, true) {
            self.read_header(scanner)?;
        }
        let start = text.len();
        while self.in_record && text.len() - start < most {
            self.step(scanner, text)?;
        }
        self.raise_case(&mut text[start..]);
        if !self.in_record {
            self.end_line();
            self.lines.end_record();
            put_case_runs(&mut self.cases, self.lower_case.drain(..));
            self.letters = 0;
        }
        Ok(!self.in_record)
    }

    /// Appends the rest of a line up to its end, which is left in the stream. An LF always ends one.
    fn take_line(&self, scanner: &mut Scanner, line: &mut Vec<u8>) -> Result<()> {
        while let bytes @ [_, ..] = scanner.peek(1)? {
            let end = memchr::memchr2(self.line_end, b'\n', bytes);
            let len = end.unwrap_or(bytes.len());
            line.extend_from_slice(&bytes[..len]);
            scanner.consume(len);
            if end.is_some() {
                break;
            }
        }
        Ok(())
    }

    fn read_header(&mut self, scanner: &mut Scanner) -> Result<()> {
        let mut headers = std::mem::take(&mut self.headers);
        self.take_line(scanner, &mut headers)?;
        self.after.extend(headers.pop_if(|last| *last == b'\r'));
        headers.push(b'\n');
        self.headers = headers;
        self.strands.push(0);
        self.at_line_start = false;
        Ok(())
    }

    /// Reads a comment, or letters and other bytes up to a line end, or sees that the record has ended.
    #[inline]
    fn step(&mut self, scanner: &mut Scanner, text: &mut Vec<u8>) -> Result<()> {
        let bytes = scanner.peek(MOST_INDENT + BYTE_ORDER_MARK.len())?;
        let first = first_character(bytes).filter(|_| self.at_line_start);
        if bytes.is_empty() || first == Some(b'>') {
            self.in_record = false;
            return Ok(());
        }
        if first == Some(b';') {
            let mut after = std::mem::take(&mut self.after);
            self.take_line(scanner, &mut after)?;
            (self.after, self.at_line_start) = (after, false);
            return Ok(());
        }
        let end = memchr::memchr2(self.line_end, b'\n', bytes);
        let line = &bytes[..end.map_or(bytes.len(), |end| end + 1)];
        let content = line.trim_ascii_end();
        if content.iter().fold(true, |all, byte| all & byte.is_ascii_graphic()) {
            self.take(content, &line[content.len()..], text);
        } else {
            for part in line.split_inclusive(|byte| !byte.is_ascii_graphic()) {
                let (letters, other) = part
                    .split_at(part.len() - usize::from(!part[part.len() - 1].is_ascii_graphic()));
                self.take(letters, other, text);
            }
        }
        self.at_line_start = end.is_some();
        let read = line.len();
        scanner.consume(read);
        Ok(())
    }

    #[inline]
    fn take(&mut self, letters: &[u8], other: &[u8], text: &mut Vec<u8>) {
        if !letters.is_empty() && !self.after.is_empty() {
            self.end_line();
        }
        text.extend_from_slice(letters);
        self.run += letters.len() as u64;
        other.iter().for_each(|&byte| self.after.push(byte));
    }

    #[inline]
    fn end_line(&mut self) {
        self.lines.put(Line {
            count: 1,
            letters: std::mem::take(&mut self.run),
            after: &self.after,
        });
        self.after.clear();
    }

    fn raise_case(&mut self, letters: &mut [u8]) {
        const BLOCK: usize = 64;
        for block in letters.chunks_mut(BLOCK) {
            if block.iter().fold(false, |any, letter| any | letter.is_ascii_lowercase()) {
                let runs = block.chunk_by(|a, b| a.is_ascii_lowercase() == b.is_ascii_lowercase());
                let mut start = self.letters;
                for run in runs {
                    let end = start + run.len() as u64;
                    match self.lower_case.last_mut() {
                        _ if !run[0].is_ascii_lowercase() => {}
                        Some(last) if last.end == start => last.end = end,
                        _ => self.lower_case.push(start..end),
                    }
                    start = end;
                }
                block.make_ascii_uppercase();
            }
            self.letters += block.len() as u64;
        }
    }
}
