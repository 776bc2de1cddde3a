//! Induced sorting on all threads, in unsigned 32-bit words, for up to 2^32 bytes: after Nong, Zhang and Chan,
//! "Two efficient algorithms for linear time suffix array construction" (2011).
//!
//! 1. `lms` finds the LMS suffixes, of which DNA has two in seven.
//! 2. `buckets` deals those by their first bytes, and sorts each bucket by [`Keys`] in the cache.
//! 3. `ties` sorts those with one key by some more bytes, which reach past the next LMS suffix.
//! 4. `reduced` has libsais sort those that are still tied, as a string of names.
//! 5. `induce` puts all other suffixes in their places.
//!
//! It takes O(ℓ log ℓ) time at worst, and as a rule constant time for each suffix. The first four steps need
//! less memory than the array does, unless nearly all of the text repeats; then up to twice as much.
//! There `names` takes the place of steps 2 to 4 on a few threads, and `choice` tells where that is.

mod bits;
mod buckets;
mod choice;
mod gauge;
mod induce;
mod lms;
mod names;
mod reduced;
#[cfg(test)]
mod tests;
mod ties;

pub use choice::{KeysBeat, keys_beat};
pub use gauge::Gauge;

use super::keys::Keys;
use crate::error::Result;
use crate::tuning::SortTuning;
use bits::Bits;
use buckets::BucketSort;
use names::Names;

/// One sort of the suffixes of a text.
pub struct InducedSort<'a> {
    pub text: &'a [u8],
    pub keys: &'a Keys,
    pub tuning: SortTuning,
    pub gauge: Gauge<'a>,
}

impl InducedSort<'_> {
    /// The LMS suffixes in order, by keys. Like the others, it runs on the threads of the present pool.
    pub fn by_keys(&self) -> Result<Vec<u32>> {
        let lms = lms::find(self.text);
        let mut sorted = vec![0; lms.count()];
        let tied = Bits::new(sorted.len());
        BucketSort::new(self, &lms, &tied, sorted.len()).run(&mut sorted);
        reduced::settle(lms, tied, &mut sorted)?;
        Ok(sorted)
    }

    /// Returns the names of the LMS suffixes, unless too many differ.
    pub fn names(&self) -> Option<Names> {
        Names::new(self.text, lms::find(self.text), self.tuning)
    }

    /// Returns the suffix array, given the `sorted` LMS suffixes.
    pub fn induce(&self, sorted: Vec<u32>) -> Vec<u32> {
        let steps = 2 * self.text.len();
        induce::all(self.text, sorted, self.tuning, &|more| {
            self.gauge.advance(Gauge::INDUCING, more, steps)
        })
    }
}

/// A number below `bound`. Those of successive seeds spread evenly, and follow no period of a text.
pub fn pseudo_random(seed: usize, bound: usize) -> usize {
    const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
    ((u128::from((seed as u64 + 1).wrapping_mul(GOLDEN_RATIO)) * bound as u128) >> 64) as usize
}
