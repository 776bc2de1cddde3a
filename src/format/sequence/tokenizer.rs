//! Splits FASTA into lines, and tells their kinds. It drops no byte, and nothing is an error to it.
//!
//! A line is a header if it starts with `>`, and a comment if with `;`, in both cases perhaps after a
//! byte-order mark and blanks. A line of any length comes in parts, as they are buffered.

use std::io::BufRead;

use crate::error::Result;
use crate::format::Scanner;
use crate::format::lines::{self, BYTE_ORDER_MARK, LONGEST_LINE_END, LineEnd, without_mark};

/// The blanks at the start of a line that are looked through.
const MOST_INDENT: usize = 4096;

/// What ends a line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LineEnds {
    /// LF. A CR is a part of its line.
    Feeds,
    /// LF, CRLF or CR.
    Any,
}

/// What a line of FASTA is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LineKind {
    Header,
    Comment,
    /// Any other line, a blank one too.
    Sequence,
}

/// A part of a line.
pub struct Token<'t> {
    pub content: &'t [u8],
    /// The bytes of a mark and blanks that the content starts with, if it starts the line.
    pub indent: usize,
    /// How the line ends after the content, if it does, and the bytes of that.
    pub end: Option<LineEnd>,
    pub end_bytes: &'t [u8],
}

/// Reads FASTA as [`Token`]s.
pub struct Tokenizer<'a> {
    scanner: Scanner<'a>,
    ends: LineEnds,
    /// The bytes of the latest token, which are still buffered.
    lent: usize,
    /// The kind of the present line, unless the next has yet to be looked at, and its untaken indent.
    kind: Option<LineKind>,
    indent: usize,
    /// The number of the present line, from 1.
    pub line: u64,
}

/// The length of the mark and the blanks that a line starts with.
#[inline]
pub fn indent(line: &[u8]) -> usize {
    let rest = without_mark(line);
    let blanks = rest.iter().take(MOST_INDENT).take_while(|byte| matches!(byte, b' ' | b'\t'));
    line.len() - rest.len() + blanks.count()
}

impl<'a> Tokenizer<'a> {
    pub fn new(scanner: Scanner<'a>, ends: LineEnds) -> Self {
        Tokenizer { scanner, ends, lent: 0, kind: None, indent: 0, line: 0 }
    }

    /// The stream after the latest token.
    #[inline]
    pub fn ahead(&mut self) -> &mut Scanner<'a> {
        self.scanner.consume(std::mem::take(&mut self.lent));
        &mut self.scanner
    }

    /// The stream from some bytes into the latest token, to word an error there.
    pub fn stop_at(&mut self, bytes: usize) -> &mut Scanner<'a> {
        self.lent = bytes;
        self.ahead()
    }

    /// The kind of line that the next token is of, unless the stream has ended.
    #[inline]
    pub fn next_kind(&mut self) -> Result<Option<LineKind>> {
        if self.ahead().at_end()? {
            return Ok(None);
        }
        let mut wanted = BYTE_ORDER_MARK.len() + 1;
        while self.kind.is_none() {
            let bytes = self.scanner.peek(wanted)?;
            self.indent = indent(bytes);
            self.kind = match bytes.get(self.indent) {
                Some(b'>') => Some(LineKind::Header),
                Some(b';') => Some(LineKind::Comment),
                None if bytes.len() >= wanted => None,
                _ => Some(LineKind::Sequence),
            };
            wanted = bytes.len() + 1;
            self.line += u64::from(self.kind.is_some());
        }
        Ok(self.kind)
    }

    /// Between two lines, appends up to `most` of those that are buffered, as long as each is a sequence of
    /// `width` visible characters that ends with LF. Returns how many.
    #[inline]
    pub fn take_full_lines(
        &mut self,
        width: usize,
        most: usize,
        text: &mut Vec<u8>,
    ) -> Result<usize> {
        if self.kind.is_some() || width == 0 {
            return Ok(0);
        }
        let start = text.len();
        let lines = self.ahead().peek(1)?.chunks_exact(width + 1).take(most);
        for line in lines.take_while(|line| line[width] == b'\n' && !matches!(line[0], b'>' | b';'))
        {
            text.extend_from_slice(&line[..width]);
        }
        let letters = &text[start..];
        let visible = match letters.iter().fold(true, |all, byte| all & byte.is_ascii_graphic()) {
            true => letters.len(),
            false => letters.iter().take_while(|byte| byte.is_ascii_graphic()).count(),
        };
        let lines = visible / width;
        text.truncate(start + lines * width);
        self.lent = lines * (width + 1);
        self.line += lines as u64;
        Ok(lines)
    }

    /// The next part of the line whose kind has been asked for.
    #[inline]
    pub fn take(&mut self) -> Result<Token<'_>> {
        self.ahead();
        let bytes = self.scanner.peek(LONGEST_LINE_END)?;
        let stop = match self.ends {
            LineEnds::Feeds => memchr::memchr(b'\n', bytes),
            LineEnds::Any => memchr::memchr2(b'\n', b'\r', bytes),
        };
        let (content, rest) = bytes.split_at(stop.unwrap_or(bytes.len()));
        let shows_end =
            content.is_empty() || rest.starts_with(b"\n") || rest.len() >= LONGEST_LINE_END;
        let (end, len) = lines::line_end(rest);
        let (end, len) = if shows_end { (Some(end), len) } else { (None, 0) };
        if end.is_some() {
            self.kind = None;
        }
        self.lent = content.len() + len;
        Ok(Token {
            content,
            indent: std::mem::take(&mut self.indent),
            end,
            end_bytes: &rest[..len],
        })
    }
}
