//! Takes a FASTA file apart into its sequences and all that is needed to put it together again.
//!
//! Nothing in it is an error. In a line of sequence each visible ASCII character is a letter, as it is
//! for samtools. All other bytes go to the catalogue.

use std::io::BufRead;

use crate::error::Result;
use crate::format::Scanner;
use crate::format::catalogue::{FastaBuilder, Line};
use crate::format::lines::without_mark;
use crate::format::sequence::tokenizer::{LineEnds, LineKind, Tokenizer, indent};
use crate::support::simd::{bits_where, vectorised};

/// The bytes at the start of a file by which it is judged.
const SAMPLE_BYTES: usize = 1 << 15;

/// A file is not taken for FASTA if more than one in `BYTES_PER_STRAY` bytes of its sample are not text.
const BYTES_PER_STRAY: usize = 8;

/// The lines of one width that are checked together.
const LINES_AT_ONCE: usize = 64;

/// The letters whose cases are tested together: a bit of a word for each.
const CASE_BLOCK: usize = 64;

/// What the start of a FASTA file shows.
pub struct FastaStart {
    /// The line ends that count: LF, or any in a file that has only CRs.
    ends: LineEnds,
    /// The bytes before the first header.
    preamble: Vec<u8>,
}

impl FastaStart {
    /// The start of the file that begins with these bytes, if that is FASTA.
    pub fn of(bytes: &[u8]) -> Option<Self> {
        let sample = &bytes[..bytes.len().min(SAMPLE_BYTES)];
        let (ends, line_end) = match sample.contains(&b'\n') || !sample.contains(&b'\r') {
            true => (LineEnds::Feeds, b'\n'),
            false => (LineEnds::Any, b'\r'),
        };
        let first_character = |line: &[u8]| line.get(indent(line)).copied();
        let is_preamble = |line: &&[u8]| {
            matches!(first_character(line), None | Some(b';' | b'#' | b'\r' | b'\n'))
        };
        let lines = sample.split_inclusive(|&byte| byte == line_end);
        let len: usize = lines.take_while(is_preamble).map(<[u8]>::len).sum();
        if first_character(&sample[len..]) != Some(b'>') {
            return None;
        }
        let is_plain = sample.iter().fold(true, |all, byte| all & (b'\t'..0x80).contains(byte));
        let invalid = sample.utf8_chunks().map(|chunk| chunk.invalid().len());
        let strays = if is_plain {
            0
        } else {
            sample.iter().filter(|&&byte| byte < b'\t').count() + invalid.sum::<usize>()
        };
        let preamble = &sample[..sample.len() - without_mark(&sample[len..]).len()];
        (strays <= 1 + sample.len() / BYTES_PER_STRAY)
            .then(|| FastaStart { ends, preamble: preamble.to_vec() })
    }

    /// The start of the file ahead. Nothing is consumed.
    pub fn ahead(scanner: &mut Scanner) -> Result<Option<Self>> {
        Ok(Self::of(scanner.peek(SAMPLE_BYTES)?))
    }
}

/// A reader of FASTA that gives the letters of each record, and notes all else for the catalogue.
pub struct Records<'a> {
    tokens: Tokenizer<'a>,
    layout: RecordLayout,
    header: Vec<u8>,
    in_record: bool,
}

/// Everything of a file but its letters.
#[derive(Default)]
struct RecordLayout {
    entry: FastaBuilder,
    /// The letters of the present record before its latest part.
    letters: u64,
    /// The letters of the present line, and the other bytes after them.
    run: u64,
    after: Vec<u8>,
}

impl<'a> Records<'a> {
    pub fn new(mut scanner: Scanner<'a>, FastaStart { ends, preamble }: FastaStart) -> Self {
        scanner.consume(preamble.len());
        Records {
            tokens: Tokenizer::new(scanner, ends),
            layout: RecordLayout { entry: FastaBuilder::new(preamble), ..RecordLayout::default() },
            header: Vec::new(),
            in_record: false,
        }
    }

    pub fn into_entry(self) -> FastaBuilder {
        self.layout.entry
    }

    /// The number of the present record, or of the latest.
    pub fn number(&self) -> usize {
        self.layout.entry.records() - 1
    }

    pub fn is_in_record(&self) -> bool {
        self.in_record
    }

    /// Reads the next header, and says whether there was one.
    pub fn begin(&mut self) -> Result<bool> {
        if self.tokens.next_kind()?.is_none() {
            return Ok(false);
        }
        self.header.clear();
        while !self.in_record {
            let token = self.tokens.take()?;
            self.header.extend_from_slice(token.content);
            self.in_record = token.end.is_some();
            if self.in_record {
                self.layout.after.extend(self.header.pop_if(|last| *last == b'\r'));
                self.layout.after.extend_from_slice(token.end_bytes);
            }
        }
        self.layout.entry.begin_record(&self.header);
        Ok(true)
    }

    /// Appends the next letters of the present record in upper case: all of them, or about `most`.
    pub fn read(&mut self, text: &mut Vec<u8>, most: usize) -> Result<()> {
        let start = text.len();
        while self.in_record && text.len() - start < most {
            if self.layout.after == b"\n" && self.layout.run > 0 {
                let width = self.layout.run as usize;
                let wanted = (most - (text.len() - start)).div_ceil(width).min(LINES_AT_ONCE);
                if let count @ 1.. = self.tokens.take_full_lines(width, wanted, text)? as u64 {
                    // The last of them stays open, in place of the one before.
                    self.layout.entry.put_lines(Line {
                        count,
                        letters: width as u64,
                        after: b"\n",
                    });
                    continue;
                }
            }
            match self.tokens.next_kind()? {
                None | Some(LineKind::Header) => self.in_record = false,
                Some(kind) => {
                    let token = self.tokens.take()?;
                    match kind {
                        LineKind::Sequence => self.layout.split(token.content, text),
                        _ => self.layout.take(&[], token.content, text),
                    }
                    self.layout.take(&[], token.end_bytes, text);
                }
            }
        }
        self.layout.raise_case(&mut text[start..]);
        if !self.in_record {
            self.layout.end_line();
            self.layout.entry.end_record();
            self.layout.letters = 0;
        }
        Ok(())
    }
}

impl RecordLayout {
    /// Appends the letters in a part of a line to the text, and keeps the rest.
    #[inline]
    fn split(&mut self, line: &[u8], text: &mut Vec<u8>) {
        let content = line.trim_ascii_end();
        if content.iter().fold(true, |all, byte| all & byte.is_ascii_graphic()) {
            return self.take(content, &line[content.len()..], text);
        }
        for part in line.split_inclusive(|byte| !byte.is_ascii_graphic()) {
            let (letters, other) =
                part.split_at(part.len() - usize::from(!part[part.len() - 1].is_ascii_graphic()));
            self.take(letters, other, text);
        }
    }

    #[inline]
    fn take(&mut self, letters: &[u8], other: &[u8], text: &mut Vec<u8>) {
        if !letters.is_empty() {
            if !self.after.is_empty() {
                self.end_line();
            }
            text.extend_from_slice(letters);
            self.run += letters.len() as u64;
        }
        other.iter().for_each(|&byte| self.after.push(byte));
    }

    #[inline]
    fn end_line(&mut self) {
        let letters = std::mem::take(&mut self.run);
        self.entry.put_lines(Line { count: 1, letters, after: &self.after });
        self.after.clear();
    }

    /// Puts the next `letters` of the record in upper case, and notes the runs that were not.
    fn raise_case(&mut self, letters: &mut [u8]) {
        let (blocks, rest) = letters.as_chunks_mut();
        vectorised(
            #[inline(always)]
            || blocks.iter_mut().for_each(|block| self.raise_block(block, CASE_BLOCK)),
        );
        let mut padded = [0; CASE_BLOCK];
        padded[..rest.len()].copy_from_slice(rest);
        self.raise_block(&mut padded, rest.len());
        rest.copy_from_slice(&padded[..rest.len()]);
    }

    /// Does the work of `raise_case` for the first `len` bytes of `block`. The others are no letters.
    #[inline(always)]
    fn raise_block(&mut self, block: &mut [u8; CASE_BLOCK], len: usize) {
        let of_part = |part| u64::from(bits_where(part, |letter: u8| letter.is_ascii_lowercase()));
        let mut lower =
            block.as_chunks().0.iter().rfold(0, |bits, part| bits << 16 | of_part(part));
        if lower != 0 {
            block.make_ascii_uppercase();
        }
        while lower != 0 {
            let start = lower.trailing_zeros();
            let end = start + (lower >> start).trailing_ones();
            self.entry
                .mark_lower_case(self.letters + u64::from(start)..self.letters + u64::from(end));
            lower &= u64::MAX.unbounded_shl(end);
        }
        self.letters += len as u64;
    }
}
