//! Streams of bits, the most significant of each byte first.

use std::io::BufRead;

use crate::error::{Cause, Error, Result};

/// The bits of a number up to its highest one.
#[inline(always)]
pub fn bit_length(number: u64) -> u32 {
    u64::BITS - number.leading_zeros()
}

/// Appends bits to bytes in memory.
#[derive(Default)]
pub struct BitWriter {
    bytes: Vec<u8>,
    /// Its low `pending` bits, fewer than 8, are not yet in `bytes`.
    word: u64,
    pending: u32,
}

impl BitWriter {
    /// The bits that are appended in one step, without a branch.
    pub const AT_ONCE: u32 = 56;

    /// Appends a value of `count` bits, at most 64.
    #[inline(always)]
    pub fn put(&mut self, value: u64, count: u32) {
        if count > Self::AT_ONCE {
            self.put_few(value >> 32, count - 32);
            return self.put_few(value & u64::from(u32::MAX), 32);
        }
        self.put_few(value, count);
    }

    #[inline(always)]
    fn put_few(&mut self, value: u64, count: u32) {
        let (word, bits) = (self.word << count | value, self.pending + count);
        let len = self.bytes.len() + bits as usize / 8;
        self.bytes.extend_from_slice(&(word << (63 - bits) << 1).to_be_bytes());
        self.bytes.truncate(len);
        (self.word, self.pending) = (word, bits % 8);
    }

    /// Appends `ones` ones and a zero.
    #[inline]
    pub fn put_unary(&mut self, mut ones: u32) {
        while ones > 32 {
            self.put(u32::MAX.into(), 32);
            ones -= 32;
        }
        self.put(((1 << ones) - 1) << 1, ones + 1);
    }

    /// The bytes, the last one padded with zeros.
    pub fn finish(mut self) -> Vec<u8> {
        self.put_few(0, (8 - self.pending) % 8);
        self.bytes
    }
}

/// Reads bits from a stream.
pub struct BitReader<R> {
    source: R,
    /// Its top `available` bits are unread, and the others are zero.
    word: u128,
    available: u32,
    position: u64,
}

impl<R: BufRead> BitReader<R> {
    pub fn new(source: R) -> Self {
        BitReader { source, word: 0, available: 0, position: 0 }
    }

    /// The number of whole bytes read.
    pub fn offset(&self) -> u64 {
        self.position / 8
    }

    /// Whether `count` bits, at most 64, are there to be read.
    #[inline]
    fn has(&mut self, count: u32) -> Result<bool> {
        while self.available < count {
            let bytes = self.source.fill_buf().map_err(Error::read)?;
            let taken = bytes.len().min(8);
            if taken == 0 {
                return Ok(false);
            }
            let word = bytes[..taken].iter().fold(0, |word, &byte| word << 8 | u64::from(byte));
            self.available += 8 * taken as u32;
            self.word |= u128::from(word) << (128 - self.available);
            self.source.consume(taken);
        }
        Ok(true)
    }

    /// Reads a value of `count` bits, at most 64.
    #[inline]
    pub fn take(&mut self, count: u32) -> Result<u64> {
        if !self.has(count)? {
            return Err(Cause::Truncated("inside a phrase").into());
        }
        let value = ((self.word >> 64) >> (64 - count)) as u64;
        self.word <<= count;
        self.available -= count;
        self.position += u64::from(count);
        Ok(value)
    }

    /// Reads ones up to a zero, and counts them. It gives up as soon as there are more than `most`.
    #[inline]
    pub fn take_unary(&mut self, most: u64) -> Result<u64> {
        let mut ones = 0;
        while ones <= most && self.take(1)? == 1 {
            ones += 1;
        }
        Ok(ones)
    }

    /// Whether all that is left is the zero padding of the last byte.
    pub fn at_end(&mut self) -> Result<bool> {
        Ok(!self.has(8)? && self.word == 0)
    }
}

/// Reads bits from memory, several times as fast as [`BitReader`]. Past the end it reads zeros, so
/// the caller asks about the end only once.
pub struct SliceBits<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> SliceBits<'a> {
    /// The bits that one look at the bytes is sure to show.
    pub const WINDOW: u32 = 56;

    pub fn new(bytes: &'a [u8]) -> Self {
        SliceBits { bytes, position: 0 }
    }

    /// The next bits, from the top down.
    #[inline(always)]
    pub fn window(&self) -> u64 {
        let rest = self.bytes.get(self.position / 8..).unwrap_or_default();
        let padded = || std::array::from_fn(|i| rest.get(i).copied().unwrap_or(0));
        u64::from_be_bytes(rest.first_chunk().copied().unwrap_or_else(padded))
            << (self.position % 8)
    }

    /// Reads a value of `count` bits, at most 64.
    #[inline(always)]
    pub fn take(&mut self, count: u32) -> u64 {
        let mut step = |count: u32| {
            let value = self.window() >> 1 >> (63 - count);
            self.position += count as usize;
            value
        };
        if count <= Self::WINDOW { step(count) } else { step(count - 32) << 32 | step(32) }
    }

    /// Reads a Rice code: ones up to a zero, which count in units of 2^`low`, and `low` bits, at most 7.
    #[inline(always)]
    pub fn take_rice(&mut self, low: u32) -> usize {
        const LONGEST_RUN: u32 = SliceBits::WINDOW - 8;
        let mut ones = 0;
        loop {
            let window = self.window();
            let run = window.leading_ones().min(LONGEST_RUN);
            ones += run as usize;
            if run < LONGEST_RUN {
                self.position += (run + 1 + low) as usize;
                return ones << low | (window << run >> (63 - low)) as usize;
            }
            self.position += run as usize;
        }
    }

    #[inline(always)]
    pub fn skip(&mut self, count: u32) {
        self.position += count as usize;
    }

    pub fn is_overrun(&self) -> bool {
        self.position > 8 * self.bytes.len()
    }

    /// Whether all that is left is the zero padding of the last byte.
    pub fn at_end(&self) -> bool {
        self.position.div_ceil(8) == self.bytes.len() && self.window() == 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_readers_give_what_was_written() {
        crate::oracle::for_seeds(300, |rng| {
            let mut field = |_| {
                let count = rng.u32(..=64);
                (
                    rng.u64(..).checked_shr(64 - count).unwrap_or(0),
                    count,
                    rng.u32(..300) >> rng.u32(..9),
                )
            };
            let fields: Vec<_> = (0..20).map(&mut field).collect();
            let mut writer = BitWriter::default();
            for &(value, count, ones) in &fields {
                writer.put(value, count);
                writer.put_unary(ones);
                writer.put(5, 3);
            }
            let bytes = writer.finish();
            let (mut plain, mut fast) = (BitReader::new(&bytes[..]), SliceBits::new(&bytes));
            for (value, count, ones) in fields {
                assert_eq!([plain.take(count).unwrap(), fast.take(count)], [value; 2]);
                let rice = plain.take_unary(300).unwrap() << 3 | plain.take(3).unwrap();
                assert_eq!([rice, fast.take_rice(3) as u64], [u64::from(ones) << 3 | 5; 2]);
            }
            assert!(plain.at_end().unwrap() && fast.at_end() && !fast.is_overrun());
        });
    }
}
