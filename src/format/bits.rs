//! Streams of bits, the most significant of each byte first.

use std::io::BufRead;

use crate::error::{Cause, Error, Result};

#[derive(Default)]
pub struct BitWriter {
    bytes: Vec<u8>,
    /// Its low `pending` bits, fewer than 64, are not yet in `bytes`.
    word: u128,
    pending: u32,
}

impl BitWriter {
    /// Appends a value of `count` bits, at most 64.
    #[inline]
    pub fn put(&mut self, value: u64, count: u32) {
        self.word = self.word << count | u128::from(value);
        self.pending += count;
        if self.pending >= 64 {
            self.pending -= 64;
            self.bytes.extend_from_slice(&((self.word >> self.pending) as u64).to_be_bytes());
        }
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
        let last = ((self.word << (64 - self.pending)) as u64).to_be_bytes();
        self.bytes.extend_from_slice(&last[..self.pending.div_ceil(8) as usize]);
        self.bytes
    }
}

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
