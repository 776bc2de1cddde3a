//! Karp–Rabin hashing: bytes as the digits of a number, modulo the prime 2^61 − 1.
//!
//! With a random base it gives the fingerprints, and with a fixed one the text checksum of the LZ77
//! format. The hash of a concatenation follows from the hashes and lengths of its parts.

use crate::simd::dot_products;

pub const PRIME: u64 = (1 << 61) - 1;

/// Bytes that are hashed between two reductions.
const BLOCK: usize = 64;

/// Part of the LZ77 format: it can never change.
pub const CHECKSUM_BASE: u64 = 0x1E37_79B9_7F4A_7C15;

/// `value` modulo the prime, for values below 2^123.
#[inline]
fn reduce(value: u128) -> u64 {
    let folded = (value as u64 & PRIME) + (value >> 61) as u64;
    let folded = (folded & PRIME) + (folded >> 61);
    if folded >= PRIME { folded - PRIME } else { folded }
}

/// `a · b + c` modulo the prime.
#[inline]
pub fn multiply_add(a: u64, b: u64, c: u64) -> u64 {
    reduce(u128::from(a) * u128::from(b) + u128::from(c))
}

pub struct Polynomial {
    /// `powers[i][j]` is the base to the power `j · 256^i`.
    powers: Vec<[u64; 256]>,
}

impl Polynomial {
    pub fn new(mut base: u64) -> Self {
        let row = |_| {
            let mut power = 1;
            let row = [0; 256].map(|_| {
                let next = multiply_add(power, base, 0);
                std::mem::replace(&mut power, next)
            });
            base = power;
            row
        };
        Polynomial { powers: (0..8).map(row).collect() }
    }

    pub fn power(&self, exponent: u64) -> u64 {
        let digits = self.powers.iter().zip(exponent.to_le_bytes()).filter(|(_, digit)| *digit > 0);
        digits.fold(1, |power, (row, digit)| multiply_add(power, row[usize::from(digit)], 0))
    }

    /// The hash of a string with hash `hash`, followed by `bytes`.
    #[inline]
    pub fn extend(&self, hash: u64, bytes: &[u8]) -> u64 {
        let powers = &self.powers[0];
        bytes.chunks(BLOCK).fold(hash, |hash, block| {
            let digits = block.iter().rev().zip(powers);
            let sum: u128 =
                digits.map(|(&byte, &power)| u128::from(byte) * u128::from(power)).sum();
            reduce(u128::from(hash) * u128::from(powers[block.len()]) + sum)
        })
    }

    /// The hash of one string followed by another, of `len` bytes.
    #[inline]
    pub fn join(&self, first: u64, second: u64, len: u64) -> u64 {
        multiply_add(first, self.power(len), second)
    }

    /// The hash of the last `len` bytes of a string, from its hash and that of the bytes before them.
    pub fn suffix(&self, whole: u64, before: u64, len: u64) -> u64 {
        multiply_add(PRIME - before, self.power(len), whole)
    }
}

/// The hash of any stretch of some bytes, from one sample for each [`BLOCK`] of them.
pub struct StretchHashes {
    pub polynomial: Polynomial,
    samples: Vec<u64>,
}

impl StretchHashes {
    pub fn new(storage: &[u8], base: u64) -> Self {
        let polynomial = Polynomial::new(base);
        let mut hash = 0;
        let sample = |block| {
            let next = polynomial.extend(hash, block);
            std::mem::replace(&mut hash, next)
        };
        let samples = storage.chunks(BLOCK).chain([&[][..]]).map(sample).collect();
        StretchHashes { polynomial, samples }
    }

    pub fn hash(&self, storage: &[u8], start: usize, len: usize) -> u64 {
        if len <= BLOCK {
            return self.polynomial.extend(0, &storage[start..][..len]);
        }
        let prefix = |end: usize| {
            self.polynomial.extend(self.samples[end / BLOCK], &storage[end - end % BLOCK..end])
        };
        self.polynomial.suffix(prefix(start + len), prefix(start), len as u64)
    }
}

/// Bytes that [`Checksum`] takes at once.
const STRIDE: usize = 256;

/// A power is cut into this many limbs of 15 bits, so that [`dot_products`] can multiply them.
const LIMBS: usize = 5;

/// The checksum of a text that passes by in order.
pub struct Checksum {
    polynomial: Polynomial,
    /// Each limb of the power that each byte of a stride is multiplied by.
    limbs: [[i16; STRIDE]; LIMBS],
    value: u64,
}

impl Checksum {
    pub fn new() -> Self {
        let polynomial = Polynomial::new(CHECKSUM_BASE);
        let limbs = std::array::from_fn(|limb| {
            std::array::from_fn(|i| {
                (polynomial.power((STRIDE - 1 - i) as u64) >> (15 * limb) & 0x7fff) as i16
            })
        });
        Checksum { polynomial, limbs, value: 0 }
    }

    pub fn update(&mut self, bytes: &[u8]) {
        let ((strides, rest), shift) = (bytes.as_chunks(), self.polynomial.power(STRIDE as u64));
        for stride in strides {
            let sums = dot_products(stride, &self.limbs);
            let sum = sums.iter().rfold(0, |sum, &limb| (sum << 15) + limb as u128);
            self.value = reduce(u128::from(self.value) * u128::from(shift) + sum);
        }
        self.value = self.polynomial.extend(self.value, rest);
    }

    pub fn value(&self) -> u64 {
        self.value
    }
}
