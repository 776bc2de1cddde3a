//! The four formats of eax99/rlztools: bare (position, length) pairs, length 0 being a literal.

use std::io::BufRead;

use byteorder::{ByteOrder, LittleEndian};
use bytes::BufMut;

use super::PhraseSink;
use crate::error::{Cause, Error, Result};
use crate::format::encoding::as_utf8;
use crate::format::{Scanner, lines, varint};
use crate::phrase::Phrase;

#[inline(always)]
fn phrase([source, length]: [u64; 2]) -> Result<Phrase> {
    if length > 0 {
        return Ok(Phrase::Copy { source, length });
    }
    u8::try_from(source).map(Phrase::Literal).map_err(|_| no_byte(source))
}

#[cold]
fn no_byte(literal: u64) -> Error {
    Error::malformed(format!("the literal {literal} is over 255"))
}

/// The two little-endian integers that share a record evenly.
#[inline(always)]
pub fn fixed_pair(record: &[u8]) -> [u64; 2] {
    let width = record.len() / 2;
    [LittleEndian::read_uint(record, width), LittleEndian::read_uint(&record[width..], width)]
}

/// Reads `32x2` or `64x2`, whose records have `RECORD` bytes.
pub fn read_fixed<const RECORD: usize>(
    scanner: &mut Scanner,
    sink: &mut impl PhraseSink,
) -> Result<()> {
    while !scanner.at_end()? {
        let offset = scanner.offset();
        let (records, _) = scanner.peek(RECORD)?.as_chunks::<RECORD>();
        if records.is_empty() {
            return Err(scanner.truncated("inside a phrase"));
        }
        for (index, record) in records.iter().enumerate() {
            let pushed = phrase(fixed_pair(record)).and_then(|phrase| sink.push(phrase));
            pushed.map_err(|error| error.at(offset + (index * RECORD) as u64))?;
        }
        let read = records.len() * RECORD;
        scanner.consume(read);
    }
    Ok(())
}

/// Appends the phrase with this number as two integers of `width` bytes.
pub fn put_fixed(width: usize, number: u64, phrase: Phrase, out: &mut Vec<u8>) -> Result<()> {
    let bits = 8 * width as u32;
    for value in phrase.numbers() {
        if value > u64::MAX >> (64 - bits) {
            return Err(Cause::TooWide { phrase: number, value, bits }.into());
        }
        out.put_uint_le(value, width);
    }
    Ok(())
}

/// Takes one phrase off the front of `bytes`.
#[inline(always)]
pub fn take_vbyte(bytes: &mut &[u8]) -> Result<Phrase> {
    phrase([varint::take(bytes)?, varint::take(bytes)?])
}

#[inline(always)]
pub fn put_vbyte(phrase: Phrase, out: &mut Vec<u8>) {
    phrase.numbers().into_iter().for_each(|number| varint::put(out, number));
}

pub fn read_vbyte(scanner: &mut Scanner, sink: &mut impl PhraseSink) -> Result<()> {
    while !scanner.at_end()? {
        let offset = scanner.offset();
        let mut rest = scanner.peek(2 * varint::MAX_BYTES)?;
        let before = rest.len();
        take_vbyte(&mut rest)
            .and_then(|phrase| sink.push(phrase))
            .map_err(|error| error.at(offset))?;
        let read = before - rest.len();
        scanner.consume(read);
    }
    Ok(())
}

pub fn read_ascii(scanner: &mut Scanner, sink: &mut impl PhraseSink) -> Result<()> {
    lines::read_pairs(&mut as_utf8(Scanner::new(scanner)), |numbers| sink.push(phrase(numbers)?))
}

pub fn put_ascii(phrase: Phrase, out: &mut Vec<u8>) {
    lines::put_line(phrase.numbers(), b' ', out);
}
