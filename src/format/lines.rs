//! What the text formats share: line ends of any system, byte-order marks, and lines of numbers.

use std::io::BufRead;

use super::Scanner;
use crate::error::{Error, Result, shown};

/// The longest line of numbers, in bytes.
const MAX_LINE: usize = 4096;

pub const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

#[inline]
pub fn without_mark(text: &[u8]) -> &[u8] {
    text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(text)
}

/// Skips a UTF-8 mark. Files that were joined with `cat` have them on later lines too.
pub fn skip_byte_order_mark(scanner: &mut Scanner) -> Result<()> {
    if scanner.peek(1)?.first() == BYTE_ORDER_MARK.first()
        && scanner.peek(3)?.starts_with(BYTE_ORDER_MARK)
    {
        scanner.consume(BYTE_ORDER_MARK.len());
    }
    Ok(())
}

/// The buffered part of the present line, and whether the line ends there.
#[inline]
fn peek_line<'s>(scanner: &'s mut Scanner) -> Result<(&'s [u8], bool)> {
    let bytes = scanner.peek(1)?;
    Ok(memchr::memchr2(b'\n', b'\r', bytes)
        .map_or((bytes, bytes.is_empty()), |end| (&bytes[..end], true)))
}

/// How a line has ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LineEnd {
    /// LF, perhaps after CR.
    Feed,
    /// CR alone.
    Return,
    EndOfStream,
}

/// The bytes that show how a line ends.
pub const LONGEST_LINE_END: usize = 3;

/// The line end that some bytes start with, and its length.
#[inline]
pub fn line_end(bytes: &[u8]) -> (LineEnd, usize) {
    match bytes {
        [] => (LineEnd::EndOfStream, 0),
        [b'\n', ..] => (LineEnd::Feed, 1),
        [_, b'\n', ..] => (LineEnd::Feed, 2),
        // CRLF that has been converted to CRLF once more.
        [_, b'\r', b'\n', ..] => (LineEnd::Feed, 3),
        _ => (LineEnd::Return, 1),
    }
}

/// Skips the line end at which the scanner stands.
#[inline]
fn skip_line_end(scanner: &mut Scanner) -> Result<LineEnd> {
    let wanted = if scanner.peek(1)?.starts_with(b"\r") { LONGEST_LINE_END } else { 1 };
    let (end, len) = line_end(scanner.peek(wanted)?);
    scanner.consume(len);
    Ok(end)
}

pub fn too_long(most: usize) -> Error {
    Error::malformed(format!("the line is longer than the limit of {most} bytes"))
}

/// Replaces `line` with the rest of the present line, which may have at most `most` bytes.
pub fn read_line(scanner: &mut Scanner, line: &mut Vec<u8>, most: usize) -> Result<LineEnd> {
    line.clear();
    loop {
        let (part, ends) = peek_line(scanner)?;
        if line.len() + part.len() > most {
            return Err(too_long(most));
        }
        line.extend_from_slice(part);
        let read = part.len();
        scanner.consume(read);
        if ends {
            return skip_line_end(scanner);
        }
    }
}

/// Hands on the two decimal numbers of each line that is not blank.
pub fn read_pairs(
    scanner: &mut Scanner,
    mut each: impl FnMut([u64; 2]) -> Result<()>,
) -> Result<()> {
    let (mut line, mut number) = (Vec::new(), 0);
    while !scanner.at_end()? {
        number += 1;
        let offset = scanner.offset();
        skip_byte_order_mark(scanner)?;
        let read = read_line(scanner, &mut line, MAX_LINE).and_then(|_| parse_pair(&line));
        read.and_then(|pair| pair.map_or(Ok(()), &mut each))
            .map_err(|error| error.at(offset).on_line(number))?;
    }
    Ok(())
}

fn parse_pair(line: &[u8]) -> Result<Option<[u64; 2]>> {
    let number = |digits: &[u8]| {
        let digit = |byte: u8| byte.is_ascii_digit().then(|| u64::from(byte - b'0'));
        digits
            .iter()
            .try_fold(0_u64, |number, &byte| number.checked_mul(10)?.checked_add(digit(byte)?))
    };
    let mut fields = line
        .split(|byte| matches!(byte, b' ' | b'\t'))
        .filter(|field| !field.is_empty())
        .map(number);
    match (fields.next(), fields.next(), fields.next()) {
        (None, ..) => Ok(None),
        (Some(Some(position)), Some(Some(length)), None) => Ok(Some([position, length])),
        _ => {
            let shown = shown(&line[..line.len().min(48)]);
            Err(Error::malformed(format!(
                "expected a position and a length, both below 2^64, and found \"{shown}\""
            )))
        }
    }
}

pub fn put_line<const N: usize>(numbers: [u64; N], separator: u8, out: &mut Vec<u8>) {
    for (index, number) in numbers.into_iter().enumerate() {
        out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
        out.push(if index + 1 < N { separator } else { b'\n' });
    }
}
