//! FASTA as a stream of sequences: each record becomes its letters and one `\n`.
//!
//! Headers, `;` comments and white space are dropped. Anything that cannot be part of a sequence is
//! an error, because it usually means FASTQ, or two files joined without a line end between them.

use std::io::{self, BufRead, Read};

use crate::error::{Cause, Error, Result};
use crate::format::{Scanner, lines};

/// The longest header or comment, in bytes. Lines of sequence have no limit.
const MAX_HEADER: usize = 1 << 24;

/// The sequence that is gathered for one read, in bytes.
const BATCH: usize = 1 << 15;

pub struct Fasta<'a> {
    scanner: Scanner<'a>,
    keep_case: bool,
    line: u64,
    at_line_start: bool,
    in_record: bool,
    header: Vec<u8>,
    ready: Vec<u8>,
    /// The part of `ready` that has been read.
    taken: usize,
}

#[inline]
fn is_residue(byte: u8) -> bool {
    byte.is_ascii_alphabetic() | (byte == b'*') | (byte == b'-') | (byte == b'.')
}

impl<'a> Fasta<'a> {
    pub fn new(scanner: Scanner<'a>, keep_case: bool) -> Self {
        let (header, ready) = (Vec::new(), Vec::new());
        Fasta {
            scanner,
            keep_case,
            line: 0,
            at_line_start: true,
            in_record: false,
            header,
            ready,
            taken: 0,
        }
    }

    fn refill(&mut self) -> Result<()> {
        self.ready.clear();
        self.taken = 0;
        if self.line == 0 {
            lines::refuse_utf16(&mut self.scanner)?;
        }
        while self.ready.len() < BATCH {
            if self.scanner.at_end()? {
                self.start_record(false);
                break;
            }
            self.step().map_err(|error| error.at(self.scanner.offset()).on_line(self.line))?;
        }
        if !self.keep_case {
            self.ready.make_ascii_uppercase();
        }
        Ok(())
    }

    /// Ends the present record, if there is one.
    fn start_record(&mut self, another: bool) {
        if std::mem::replace(&mut self.in_record, another) {
            self.ready.push(b'\n');
        }
    }

    /// Reads a header, or as much of another line as is buffered.
    fn step(&mut self) -> Result<()> {
        if self.at_line_start {
            self.line += 1;
            lines::skip_byte_order_mark(&mut self.scanner)?;
            while let [b' ' | b'\t', ..] = self.scanner.peek(1)? {
                self.scanner.consume(1);
            }
            if let &[mark @ (b'>' | b';'), ..] = self.scanner.peek(1)? {
                if mark == b'>' {
                    self.start_record(true);
                }
                return lines::read_line(&mut self.scanner, &mut self.header, MAX_HEADER);
            }
        }

        let (part, ends) = lines::peek_line(&mut self.scanner)?;
        if !self.in_record && !part.is_empty() {
            let found = if part[0] == b'@' {
                "looks like FASTQ"
            } else {
                "does not start with a '>' header"
            };
            return Err(Cause::WrongFormat { expected: "FASTA", found }.into());
        }
        if part.iter().fold(true, |all, &byte| all & is_residue(byte)) {
            self.ready.extend_from_slice(part);
        } else if let Some(byte) =
            part.iter().find(|&&byte| !is_residue(byte) && byte != b' ' && byte != b'\t')
        {
            return Err(Error::malformed(format!(
                "'{}' cannot be part of a FASTA sequence",
                byte.escape_ascii()
            )));
        } else {
            self.ready.extend(part.iter().filter(|&&byte| is_residue(byte)));
        }
        let read = part.len();
        self.scanner.consume(read);
        self.at_line_start = ends;
        if ends { lines::skip_line_end(&mut self.scanner) } else { Ok(()) }
    }
}

impl Read for Fasta<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        if self.taken == self.ready.len() {
            self.refill().map_err(Error::into_io)?;
        }
        let read = (&self.ready[self.taken..]).read(into)?;
        self.taken += read;
        Ok(read)
    }
}
