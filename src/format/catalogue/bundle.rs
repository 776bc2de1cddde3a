//! Columns of bytes and of numbers as version 4 stores them: each deflated by itself, so that it has codes of its own.

use flate2::{Compress, Compression, Decompress, FlushCompress, FlushDecompress, Status};

use super::columns::check_size;
use super::layout::{put_bytes, take_bytes, take_number};
use crate::error::{Error, Result};
use crate::format::varint;
use crate::support::control;

/// From this size on, the best compression takes longer than it is worth.
const LARGE_BYTES: usize = 1 << 17;

/// No deflate stream grows by more than this factor.
const MOST_INFLATION: u64 = 1032;

fn deflated(column: &[u8]) -> Option<Vec<u8>> {
    const SHORTEST_THAT_SHRINKS: usize = 16;
    if column.len() < SHORTEST_THAT_SHRINKS {
        return None;
    }
    let level = if column.len() < LARGE_BYTES { Compression::best() } else { Compression::new(3) };
    let (mut deflater, mut bytes) = (Compress::new(level, false), Vec::with_capacity(column.len()));
    let status = deflater.compress_vec(column, &mut bytes, FlushCompress::Finish).ok()?;
    (status == Status::StreamEnd && bytes.len() < column.len()).then_some(bytes)
}

/// Appends a column: its length and, unless that is 0, a string with its bytes, deflated if that makes them fewer.
pub fn put_column(column: &[u8], out: &mut Vec<u8>) -> Result<()> {
    varint::put(out, check_size([column.len() as u64])?);
    if !column.is_empty() {
        put_bytes(out, deflated(column).as_deref().unwrap_or(column));
    }
    Ok(())
}

/// Takes `N` columns off the front of `bytes`.
pub fn take_columns<const N: usize>(bytes: &mut &[u8]) -> Result<[Vec<u8>; N]> {
    take_some_columns(bytes, |_| true)
}

/// Takes `N` columns off the front of `bytes`, but leaves those empty whose index is not `wanted`.
pub fn take_some_columns<const N: usize>(
    bytes: &mut &[u8],
    wanted: impl Fn(usize) -> bool,
) -> Result<[Vec<u8>; N]> {
    let (mut columns, mut inflater) = ([const { Vec::new() }; N], None);
    let mut total = 0;
    for (index, column) in columns.iter_mut().enumerate() {
        let len @ 1.. = take_number(bytes)? else { continue };
        total = check_size([total, len])?;
        control::memory_after(total, "the catalogue")?;
        let stored = take_bytes(bytes)?;
        if !wanted(index) {
            continue;
        }
        if stored.len() as u64 == len {
            column.extend_from_slice(stored);
            continue;
        }
        let inflater = inflater.get_or_insert_with(|| Decompress::new(false));
        inflater.reset(false);
        column.resize(len.min(MOST_INFLATION * stored.len() as u64) as usize, 0);
        let status = (inflater.decompress(stored, column, FlushDecompress::Finish))
            .map_err(|error| Error::malformed(format!("it cannot be inflated: {error}")))?;
        let sizes = [inflater.total_in(), inflater.total_out()];
        if status != Status::StreamEnd || sizes != [stored.len() as u64, len] {
            return Err(Error::malformed("its columns do not have their stated lengths"));
        }
    }
    Ok(columns)
}

/// LEB128 numbers in two columns: the first byte of each, and all further bytes. Those have very different frequencies.
#[derive(Default)]
pub struct NumberWriter(pub [Vec<u8>; 2]);

impl NumberWriter {
    pub fn put(&mut self, number: u64) {
        let [firsts, rests] = &mut self.0;
        firsts.push(number as u8 & 0x7f | u8::from(number > 0x7f) << 7);
        if number > 0x7f {
            varint::put(rests, number >> 7);
        }
    }
}

/// Reads the numbers that a [`NumberWriter`] has written.
pub struct NumberReader<'a> {
    firsts: &'a [u8],
    rests: &'a [u8],
}

impl<'a> NumberReader<'a> {
    pub fn new([firsts, rests]: &'a [Vec<u8>; 2]) -> Self {
        NumberReader { firsts, rests }
    }

    #[inline(always)]
    pub fn take(&mut self) -> Result<u64> {
        let &first = self.firsts.split_off_first().ok_or_else(cut_short)?;
        // A number of one or two bytes, which is the rule, is read without a branch between the two.
        let more = u64::from(first >> 7);
        if let Some(&second) = self.rests.first()
            && first & second < 0x80
        {
            self.rests = &self.rests[more as usize..];
            return Ok(u64::from(first & 0x7f) | (more * u64::from(second)) << 7);
        }
        match if more == 1 { take_number(&mut self.rests)? } else { 0 } {
            rest if rest >> 57 == 0 => Ok(u64::from(first & 0x7f) | rest << 7),
            _ => Err(Error::malformed("a number is cut short or too long")),
        }
    }

    pub fn is_at_end(&self) -> bool {
        self.firsts.is_empty() && self.rests.is_empty()
    }
}

pub fn not_as_it_says() -> Error {
    Error::malformed("a section is not as it says")
}

pub fn disagree() -> Error {
    Error::malformed("its columns do not agree")
}

pub fn cut_short() -> Error {
    Error::malformed("a column is cut short")
}

/// Takes the bytes up to a terminator, and that.
pub fn take_until<'a>(bytes: &mut &'a [u8], terminator: u8) -> Result<&'a [u8]> {
    let (taken, rest) = bytes.split_at(memchr::memchr(terminator, bytes).ok_or_else(cut_short)?);
    *bytes = &rest[1..];
    Ok(taken)
}
