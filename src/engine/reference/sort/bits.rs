//! A set of offsets or ranks that several threads may add to.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::support::simd::{prefetch, set_bits};

/// Number i is bit i % 64 of word i / 64.
pub struct Bits(Vec<AtomicU64>);

impl Bits {
    /// An empty set for numbers up to `most`.
    pub fn new(most: usize) -> Self {
        Self::of_words(vec![0; most / 64 + 1])
    }

    pub fn of_words(words: Vec<u64>) -> Self {
        Bits(words.into_iter().map(AtomicU64::new).collect())
    }

    pub fn words(&self) -> usize {
        self.0.len()
    }

    #[inline]
    pub fn word(&self, index: usize) -> u64 {
        self.0[index].load(Relaxed)
    }

    /// Adds the numbers of some bits of one word.
    #[inline]
    pub fn insert_word(&self, index: usize, bits: u64) {
        self.0[index].fetch_or(bits, Relaxed);
    }

    #[inline]
    pub fn insert(&self, Range { mut start, end }: Range<usize>) {
        while start < end {
            let bits = (64 - start % 64).min(end - start);
            self.insert_word(start / 64, u64::MAX >> (64 - bits) << (start % 64));
            start += bits;
        }
    }

    #[inline]
    pub fn contains(&self, number: usize) -> bool {
        self.word(number / 64) >> (number % 64) & 1 == 1
    }

    #[inline]
    pub fn prefetch(&self, number: usize) {
        prefetch(&self.0, number / 64);
    }

    pub fn count(&self) -> usize {
        self.0.iter().map(|word| word.load(Relaxed).count_ones() as usize).sum()
    }

    /// Hands on the numbers in a range, in order. It starts at a word, and ends at one or past all numbers.
    #[inline(always)]
    pub fn for_each(&self, range: Range<usize>, mut take: impl FnMut(usize)) {
        for index in range.start / 64..range.end.div_ceil(64) {
            set_bits(self.word(index)).for_each(|bit| take(64 * index + bit));
        }
    }
}
