//! The suffix sort by keys: on all threads, in unsigned 32-bit words, for up to 2^32 bytes.
//!
//! 1. `buckets` deals the suffixes by their first bytes, and sorts each bucket by [`Keys`] in the cache.
//! 2. `ties` sorts those with one key by their first 1,024 bytes.
//! 3. `cover` ranks a sample of the suffixes, which settles any two that are still tied in constant time.
//!
//! It takes O(ℓ log ℓ) comparisons of at most 1,024 bytes at worst, and as a rule constant time for
//! each suffix. Beside the array it needs ℓ / 2 bytes, and up to 1.5ℓ more if the text is all exact copies.
//! Induced sorting is faster where ties are the rule, so the caller may set a budget for them.

mod buckets;
mod cover;
#[cfg(test)]
mod tests;
mod ties;

use std::sync::atomic::{AtomicU32, AtomicU64};

use super::keys::{Keys, with_head};
use crate::tuning::SortTuning;
use crate::word::SortFailed;
use buckets::BucketSort;
use ties::TieMarks;

pub struct KeySort<'a> {
    pub text: &'a [u8],
    pub keys: &'a Keys,
    /// The suffixes are counted by so many of the top bits of their keys.
    pub counted_bits: u32,
    /// The work on ties for each suffix past which the sort is given up, unless it must be finished.
    pub budget: Option<u64>,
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
    pub fn run(&self) -> Result<Option<Sorted>, SortFailed> {
        if self.budget.is_some() && self.is_mostly_satellite() {
            return Ok(None);
        }
        let mut suffixes = vec![0; self.text.len()];
        let counts = vec![0; (1 << self.counted_bits) + 1];
        let counts: Vec<_> = counts.into_iter().map(AtomicU32::new).collect();
        let marks = TieMarks::new(self.text.len());
        if !BucketSort::new(self, &counts[1..], &marks).run(&mut suffixes) {
            return Ok(None);
        }
        cover::settle(self.text, self.tuning.cover_step, &marks, &mut suffixes)?;
        Ok(Some(Sorted {
            suffixes,
            counts: counts.into_iter().map(AtomicU32::into_inner).collect(),
        }))
    }

    /// Whether many of a few suffixes share their keys, as they do in tandem repeats. Runs are quick to sort.
    fn is_mostly_satellite(&self) -> bool {
        const SAMPLES: usize = 1 << 11;
        const SAMPLES_PER_TIE: usize = 8;
        let offsets = (0..SAMPLES).map(|sample| pseudo_random(sample, self.text.len()));
        let key =
            |head: &[u8; _]| (head[1..] != head[..head.len() - 1]).then(|| self.keys.of(head));
        let mut keys: Vec<_> =
            offsets.filter_map(|offset| with_head(self.text, offset, key)).collect();
        keys.sort_unstable();
        keys.windows(2).filter(|pair| pair[0] == pair[1]).count() * SAMPLES_PER_TIE > SAMPLES
    }
}

/// A number below `bound`. Those of successive seeds spread evenly, and follow no period of a text.
fn pseudo_random(seed: usize, bound: usize) -> usize {
    const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
    ((u128::from((seed as u64 + 1).wrapping_mul(GOLDEN_RATIO)) * bound as u128) >> 64) as usize
}
