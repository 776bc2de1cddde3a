//! Order-preserving 32-bit keys for strings, which make direct tables possible on any alphabet.
//!
//! A key is the string's arithmetic code under the byte frequencies of the reference. So keys spread
//! evenly, a smaller string never has a larger key, and the strings that share a prefix have keys in
//! one [`KeyRange`]. Putting a byte in front of a string updates its key in constant time.

use super::HEAD;

pub struct Keys {
    /// For each byte, the start and the width of its share of the key space.
    shares: [(u32, u32); 256],
    /// Bits of key that one byte fixes, on average.
    bits_per_byte: f64,
}

/// The keys, both ends included, of all strings that start in some given way.
#[derive(Clone, Copy, Debug)]
pub struct KeyRange {
    pub low: u32,
    pub high: u32,
}

impl KeyRange {
    /// The range of the empty prefix.
    pub const ALL: KeyRange = KeyRange { low: 0, high: u32::MAX };

    #[inline]
    pub fn width(self) -> u32 {
        self.high - self.low
    }

    /// The values that the 16 bits from bit `shift` up can take in the range: the first, and how
    /// many follow it, wrapping around.
    #[inline]
    pub fn bits_from(self, shift: u32) -> (u16, u16) {
        let (low, high) = (self.low >> shift, self.high >> shift);
        (low as u16, u16::try_from(high - low).unwrap_or(u16::MAX))
    }
}

impl Keys {
    pub fn new(reference: &[u8]) -> Self {
        const SAMPLES: usize = 1 << 16;
        const LEAST_WIDTH: u64 = 1 << 16;
        let mut counts = [0_u64; 256];
        // Runs are left out: a long one would take key space that tells none of its suffixes apart.
        for window in reference.windows(8).step_by((reference.len() / SAMPLES) | 1) {
            counts[usize::from(window[0])] += u64::from(window[1..] != window[..7]);
        }
        if counts == [0; 256] {
            counts = [1; 256];
        }
        let total: u64 = counts.iter().sum();
        let (mut start, mut bits_per_byte) = (0, 0.0);
        let shares = counts.map(|count| {
            let width = LEAST_WIDTH + (u64::from(u32::MAX) - 256 * LEAST_WIDTH) * count / total;
            bits_per_byte += count as f64 / total as f64 * (32.0 - (width as f64).log2());
            start += width;
            ((start - width) as u32, width as u32)
        });
        Keys { shares, bits_per_byte }
    }

    pub fn bits_per_byte(&self) -> f64 {
        self.bits_per_byte
    }

    /// How many leading bytes fix the top `bits` bits of a key, as a rule.
    pub fn bytes_for(&self, bits: u32) -> usize {
        ((f64::from(bits) / self.bits_per_byte) as usize + 3).min(HEAD)
    }

    /// The key of `byte` followed by a string with key `rest`. The empty string has key 0.
    #[inline]
    pub fn prepend(&self, byte: u8, rest: u32) -> u32 {
        let (start, width) = self.shares[usize::from(byte)];
        start + ((u64::from(rest) * u64::from(width)) >> 32) as u32
    }

    #[inline]
    pub fn prepend_to_range(&self, byte: u8, rest: KeyRange) -> KeyRange {
        KeyRange { low: self.prepend(byte, rest.low), high: self.prepend(byte, rest.high) }
    }

    /// The range of a prefix, whose bytes are given from last to first.
    #[inline]
    pub fn range<'a>(&self, last_to_first: impl Iterator<Item = &'a u8>) -> KeyRange {
        last_to_first.fold(KeyRange::ALL, |rest, &byte| self.prepend_to_range(byte, rest))
    }
}
