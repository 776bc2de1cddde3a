//! The suffix sort by keys: on all threads, in unsigned 32-bit words, for up to 2^32 bytes.
//!
//! 1. `buckets` deals the suffixes by their first bytes, and sorts each bucket by [`Keys`] in the cache.
//! 2. `ties` sorts those with one key by their first 1,024 bytes.
//! 3. `cover` ranks a sample of the suffixes, which settles any two that are still tied in constant time.
//!
//! It takes O(ℓ log ℓ) comparisons of at most 1,024 bytes at worst, and as a rule constant time for
//! each suffix. Beside the array it needs ℓ / 2 bytes, and up to 1.5ℓ more if the text is all exact copies.
//! Induced sorting is faster where ties are the rule, and `choice` tells where that is.

mod buckets;
mod choice;
mod cover;
#[cfg(test)]
mod tests;
mod ties;

pub use choice::beats_libsais;

use std::sync::atomic::{AtomicU32, AtomicU64};

use super::keys::Keys;
use crate::tuning::SortTuning;
use crate::word::SortFailed;
use buckets::BucketSort;
use ties::TieMarks;

pub struct KeySort<'a> {
    pub text: &'a [u8],
    pub keys: &'a Keys,
    /// The suffixes are counted by so many of the top bits of their keys.
    pub counted_bits: u32,
    pub tuning: SortTuning,
    /// The suffixes that have been sorted so far.
    pub done: &'a AtomicU64,
}

pub struct Sorted {
    pub suffixes: Vec<u32>,
    /// With a zero before the first.
    pub counts: Vec<u32>,
}

impl KeySort<'_> {
    /// Runs on the threads of the present pool.
    pub fn run(&self) -> Result<Sorted, SortFailed> {
        let mut suffixes = vec![0; self.text.len()];
        let counts = vec![0; (1 << self.counted_bits) + 1];
        let counts: Vec<_> = counts.into_iter().map(AtomicU32::new).collect();
        let marks = TieMarks::new(self.text.len());
        BucketSort::new(self, &counts[1..], &marks).run(&mut suffixes);
        cover::settle(self.text, self.tuning.cover_step, &marks, &mut suffixes)?;
        Ok(Sorted { suffixes, counts: counts.into_iter().map(AtomicU32::into_inner).collect() })
    }
}

/// A number below `bound`. Those of successive seeds spread evenly, and follow no period of a text.
fn pseudo_random(seed: usize, bound: usize) -> usize {
    const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
    ((u128::from((seed as u64 + 1).wrapping_mul(GOLDEN_RATIO)) * bound as u128) >> 64) as usize
}
