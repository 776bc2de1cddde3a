//! Karp–Rabin hashing: bytes as the digits of a number, modulo the prime 2^61 − 1.
//!
//! With a random base it gives the fingerprints, and with a fixed one the text checksum of the LZ77
//! format. The hash of a concatenation follows from the hashes and lengths of its parts.

use crate::support::loops;
use crate::support::simd::dot_products;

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

/// A power is cut into this many limbs of 15 bits, so that [`dot_products`] can multiply them.
const LIMBS: usize = 5;

/// Hashes `N` bytes at once.
struct Stride<const N: usize> {
    /// Each limb of the power that each byte is multiplied by.
    limbs: [[i16; N]; LIMBS],
    /// The base to the power `N`.
    shift: u64,
}

impl<const N: usize> Stride<N> {
    fn new(base: u64) -> Self {
        let mut stride = Stride { limbs: [[0; N]; LIMBS], shift: 1 };
        for index in (0..N).rev() {
            for (limb, limbs) in stride.limbs.iter_mut().enumerate() {
                limbs[index] = (stride.shift >> (15 * limb) & 0x7fff) as i16;
            }
            stride.shift = multiply_add(stride.shift, base, 0);
        }
        stride
    }

    #[inline]
    fn extend(&self, hash: u64, bytes: &[u8; N]) -> u64 {
        let sum = dot_products(bytes, &self.limbs)
            .iter()
            .rfold(0, |sum, &limb| (sum << 15) + limb as u128);
        reduce(u128::from(hash) * u128::from(self.shift) + sum)
    }
}

/// The powers of one base, by which strings are hashed.
pub struct Polynomial {
    stride: Stride<BLOCK>,
    /// `powers[i][j]` is the base to the power `j · 256^i`.
    powers: Vec<[u64; 256]>,
}

impl Polynomial {
    pub fn new(mut base: u64) -> Self {
        let stride = Stride::new(base);
        let row = |_| {
            let mut power = 1;
            let row = [0; 256].map(|_| {
                let next = multiply_add(power, base, 0);
                std::mem::replace(&mut power, next)
            });
            base = power;
            row
        };
        Polynomial { stride, powers: (0..8).map(row).collect() }
    }

    pub fn power(&self, exponent: u64) -> u64 {
        let digits = self.powers.iter().zip(exponent.to_le_bytes()).filter(|(_, digit)| *digit > 0);
        digits.fold(1, |power, (row, digit)| multiply_add(power, row[usize::from(digit)], 0))
    }

    /// The hash of a string with hash `hash`, followed by `bytes`.
    #[inline]
    pub fn extend(&self, hash: u64, bytes: &[u8]) -> u64 {
        let (blocks, rest) = bytes.as_chunks();
        let hash = blocks.iter().fold(hash, |hash, block| self.stride.extend(hash, block));
        let powers = &self.powers[0];
        let sum: u128 = rest
            .iter()
            .rev()
            .zip(powers)
            .map(|(&byte, &power)| u128::from(byte) * u128::from(power))
            .sum();
        reduce(u128::from(hash) * u128::from(powers[rest.len()]) + sum)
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
        let blocks = storage.as_chunks().0.iter().map(|block| polynomial.stride.extend(0, block));
        let samples = [0].into_iter().chain(blocks).collect();
        Self::of_blocks(polynomial, samples)
    }

    /// Samples the hashes of `storage` at `base`, on the threads of the present pool.
    pub fn in_parallel(storage: &[u8], base: u64) -> Self {
        let polynomial = Polynomial::new(base);
        let blocks = storage.as_chunks().0;
        let samples = loops::tabulate(blocks.len() + 1, |end| {
            blocks[..end].last().map_or(0, |block| polynomial.stride.extend(0, block))
        });
        Self::of_blocks(polynomial, samples)
    }

    /// From a zero and the hash of each whole block.
    fn of_blocks(polynomial: Polynomial, mut samples: Vec<u64>) -> Self {
        let mut hash = 0;
        for sample in &mut samples {
            hash = multiply_add(hash, polynomial.stride.shift, *sample);
            *sample = hash;
        }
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

/// The checksum of a text that passes by in order.
pub struct Checksum {
    stride: Stride<256>,
    polynomial: Polynomial,
    value: u64,
}

impl Checksum {
    pub fn new() -> Self {
        Checksum {
            stride: Stride::new(CHECKSUM_BASE),
            polynomial: Polynomial::new(CHECKSUM_BASE),
            value: 0,
        }
    }

    pub fn update(&mut self, bytes: &[u8]) {
        let (strides, rest) = bytes.as_chunks();
        let value =
            strides.iter().fold(self.value, |hash, stride| self.stride.extend(hash, stride));
        self.value = self.polynomial.extend(value, rest);
    }

    pub fn value(&self) -> u64 {
        self.value
    }
}
