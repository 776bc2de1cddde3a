//! FASTA as a stream of sequences: each record becomes its letters and one `\n`.
//!
//! Headers, `;` comments and white space are dropped. Anything that cannot be part of a sequence is
//! an error, because it usually means FASTQ, or two files joined without a line end between them.

use std::io::{self, Read};

use super::tokenizer::{LineEnds, LineKind, Tokenizer};
use crate::error::{Error, Result, shown};
use crate::format::Scanner;
use crate::format::encoding::as_utf8;
use crate::format::lines::{self, LineEnd};
use crate::format::sniff::{self, Expected};

/// The longest header or comment, in bytes. Lines of sequence have no limit.
const MAX_HEADER: usize = 1 << 24;

/// The sequence that is gathered for one read, in bytes.
const BATCH: usize = 1 << 15;

/// Reads FASTA as one line for each record's sequence.
pub struct Fasta<'a> {
    tokens: Tokenizer<'a>,
    keep_case: bool,
    keep_headers: bool,
    in_record: bool,
    /// The line of the latest header or comment, if CR alone ended it. That CR may have been a part
    /// of it, which shows when a later line ends in another way.
    ended_by_return: Option<u64>,
    /// The headers and comments in a row that CR alone has ended.
    returns: u64,
    seen_feed: bool,
    ready: Vec<u8>,
    /// The part of `ready` that has been read.
    taken: usize,
}

#[inline]
pub fn is_residue(byte: u8) -> bool {
    byte.is_ascii_alphabetic()
        | (byte == b'*')
        | (byte == b'-')
        | (byte == b'.')
        | (byte == b'?')
        | (byte == b'~')
}

impl<'a> Fasta<'a> {
    pub fn new(scanner: Scanner<'a>, keep_case: bool) -> Self {
        Fasta {
            tokens: Tokenizer::new(as_utf8(scanner), LineEnds::Any),
            keep_case,
            keep_headers: false,
            in_record: false,
            ended_by_return: None,
            returns: 0,
            seen_feed: false,
            ready: Vec::new(),
            taken: 0,
        }
    }

    /// A reader that keeps the case, and gives each header as a line before that of its sequence.
    pub fn with_headers(scanner: Scanner<'a>) -> Self {
        Fasta { keep_headers: true, ..Self::new(scanner, true) }
    }

    fn refill(&mut self) -> Result<()> {
        self.ready.clear();
        self.taken = 0;
        while self.ready.len() < BATCH {
            let step = match self.tokens.next_kind()? {
                Some(LineKind::Sequence) => self.take_residues(),
                Some(kind) => self.skip_header(kind),
                None => {
                    self.end_record();
                    break;
                }
            };
            step.map_err(|error| error.at(self.tokens.ahead().offset()).on_line(self.tokens.line))?;
        }
        if !self.keep_case {
            self.ready.make_ascii_uppercase();
        }
        Ok(())
    }

    /// Ends the present record, if there is one.
    fn end_record(&mut self) {
        if std::mem::take(&mut self.in_record) {
            self.ready.push(b'\n');
        }
    }

    fn skip_header(&mut self, kind: LineKind) -> Result<()> {
        if kind == LineKind::Header {
            self.end_record();
            self.in_record = true;
        }
        let is_kept = kind == LineKind::Header && self.keep_headers;
        let mut len = 0;
        let end = loop {
            let token = self.tokens.take()?;
            len += token.content.len() - token.indent;
            if len > MAX_HEADER {
                return Err(lines::too_long(MAX_HEADER));
            }
            if is_kept {
                self.ready.extend_from_slice(&token.content[token.indent..]);
            }
            if let Some(end) = token.end {
                break end;
            }
        };
        self.ready.extend(is_kept.then_some(b'\n'));
        self.ended_by_return = (end == LineEnd::Return).then_some(self.tokens.line);
        self.returns = if end == LineEnd::Return { self.returns + 1 } else { 0 };
        self.seen_feed |= end == LineEnd::Feed;
        Ok(())
    }

    /// Refuses an LF in a record whose header ended with CR, unless it only closes a file of CRs.
    #[inline]
    fn check_feed(&mut self) -> Result<()> {
        let is_first = !std::mem::replace(&mut self.seen_feed, true);
        let Some(line) = self.ended_by_return.take() else { return Ok(()) };
        let in_file_of_returns = std::mem::take(&mut self.returns) > 1;
        match self.tokens.ahead().peek(1)? {
            [] if is_first || in_file_of_returns => Ok(()),
            [b'>', ..] if in_file_of_returns => Ok(()),
            _ => Err(Error::malformed(
                "the header holds a CR, so it is unclear where the sequence starts",
            )
            .on_line(line)
            .hint("remove the CR, or give all lines the same end")),
        }
    }

    /// Takes the buffered part of a line of sequence.
    #[inline]
    fn take_residues(&mut self) -> Result<()> {
        let token = self.tokens.take()?;
        let (part, indent) = (&token.content[token.indent..], token.indent);
        if !self.in_record && !part.is_empty() {
            let start = self.tokens.stop_at(indent).peek(sniff::START_BYTES)?;
            return Err(sniff::wrong_format(start, Expected::Fasta));
        }
        if part.iter().fold(true, |all, &byte| all & is_residue(byte)) {
            self.ready.extend_from_slice(part);
        } else if let Some(stray) =
            part.iter().position(|&byte| !is_residue(byte) && !b" \t".contains(&byte))
        {
            return Err(stray_character(self.tokens.stop_at(indent + stray).peek(4)?));
        } else {
            self.ready.extend(part.iter().filter(|&&byte| is_residue(byte)));
        }
        if token.end == Some(LineEnd::Feed) { self.check_feed() } else { Ok(()) }
    }
}

/// The error for the character at the start of `bytes`.
fn stray_character(bytes: &[u8]) -> Error {
    let character = bytes[..bytes.len().min(4)]
        .utf8_chunks()
        .next()
        .and_then(|chunk| chunk.valid().chars().next());
    let text = shown(&bytes[..character.map_or(1, char::len_utf8)]);
    let code = character.filter(|character| !character.is_ascii());
    let code =
        code.map(|character| format!(" (U+{:04X})", u32::from(character))).unwrap_or_default();
    let error = Error::malformed(format!("'{text}'{code} cannot be part of a FASTA sequence"));
    match character {
        Some('>' | '\u{feff}') => error.hint(
            "were two files joined, of which the first has no last newline? Name both instead",
        ),
        _ => error,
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
