//! Searches of the suffix array that compare a needle with a fixed few suffixes around its rank.
//!
//! A binary search waits for each miss in the cache, and guesses half of its branches wrong. A key tells
//! the rank closely, so the suffixes there are all loaded together and compared without a branch. What they
//! share with the needle falls off on both sides of its rank. So if the outermost two share less than the
//! best, that is the best of all. Otherwise the search goes on as usual.

use std::cmp::Reverse;

use super::suffixes::{Bucket, Suffixes};
use super::{HEAD, Needle};
use crate::lanes::pause;
use crate::simd::{common_head_within, find, vectorised};
use crate::word::Word;

/// The suffixes that are compared on each side.
const SIDE: usize = 5;

/// Where not all suffixes are wanted, those are chosen from so many on each side.
const SIDE_SCANNED: usize = 16;

/// The ranks that the nearby suffixes span, at most.
pub(super) const MOST_NEARBY: usize = 2 * SIDE_SCANNED;

/// In a larger bucket a key does not tell the rank closely enough, since repeats crowd it.
const MOST_INTERPOLATED: usize = 12;

/// A scan for an offset among so many beats a search.
const MOST_SCANNED: usize = 1 << 14;

/// The suffixes around a needle's rank, on their way into the cache.
#[derive(Clone, Copy)]
pub struct Nearby<W> {
    /// In the order of their ranks, with every wanted one between the first and the last.
    offsets: [W; 2 * SIDE],
    /// That of the first.
    rank: usize,
}

/// The longest prefix of a needle that occurs early enough in R, and its leftmost offset.
#[derive(Clone, Copy)]
pub struct Longest {
    pub source: u64,
    pub length: u64,
    /// The rank of a suffix that starts with it, or of one a little below that of `source`.
    pub(super) near: usize,
}

impl Bucket {
    /// Whether it needs [`Suffixes::close_in`].
    #[inline(always)]
    pub fn is_wide(self) -> bool {
        self.len() > MOST_INTERPOLATED
    }
}

impl<W: Word> Suffixes<W> {
    /// The longest prefix of the needle that occurs in R.
    #[inline]
    pub async fn longest(&self, needle: &impl Needle) -> Longest {
        let all = self.offsets().len();
        let keys = self.announce(needle);
        pause().await;
        let mut bucket = self.look_up(keys);
        pause().await;
        if bucket.is_wide() {
            bucket = self.close_in(bucket, needle, all).await;
        }
        let nearby = self.nearby(bucket, all);
        pause().await;
        match self.settle(&nearby, needle, all) {
            Some(longest) => longest,
            None => self.search(bucket, needle, all).await,
        }
    }

    /// Narrows a bucket as far as the needle's head can. A needle with its `own` offset in R may be placed at
    /// that suffix, which is right unless all of it matches.
    pub async fn close_in(&self, mut bucket: Bucket, needle: &impl Needle, own: usize) -> Bucket {
        if own < self.offsets().len()
            && bucket.len() <= MOST_SCANNED
            && let Some(index) = find(&self.offsets()[bucket.start..bucket.end], W::new(own))
        {
            return Bucket::at(bucket.start + index);
        }
        while bucket.len() >= SIDE {
            self.prefetch_step(bucket);
            pause().await;
            if self.narrow(&mut bucket, needle, needle.len().min(HEAD as u64)) {
                break;
            }
        }
        bucket
    }

    /// The suffixes below `before` that are nearest to a bucket's likeliest rank. Where those are scarce, the
    /// outermost are others. Near the ends of the array there are none.
    #[inline(always)]
    pub fn nearby(&self, bucket: Bucket, before: usize) -> Option<Nearby<W>> {
        let first = bucket.likeliest.checked_sub(SIDE_SCANNED)?;
        let scanned = self.offsets()[first..].first_chunk::<{ 2 * SIDE_SCANNED }>()?;
        let nearby = if before == self.offsets().len() {
            let offsets = *scanned[SIDE_SCANNED - SIDE..].first_chunk()?;
            Nearby { offsets, rank: bucket.likeliest - SIDE }
        } else {
            earlier(scanned, first, W::new(before))
        };
        nearby.offsets.iter().for_each(|offset| self.prefetch_head(offset.get()));
        Some(nearby)
    }

    /// The longest prefix of a needle that occurs below `before`, if the nearby suffixes settle it.
    #[inline(always)]
    pub fn settle(
        &self,
        nearby: &Option<Nearby<W>>,
        needle: &impl Needle,
        before: usize,
    ) -> Option<Longest> {
        const OFFSET_BITS: u32 = 56;
        let (Nearby { offsets, rank }, reference) = (nearby.as_ref()?, self.reference());
        let most = needle.len().min(HEAD as u64) as usize;
        // A suffix that ends within its head may seem to share more than it does, which is harmless unless
        // it wins.
        let shared =
            |offset: W| common_head_within(needle.head(), reference.head(offset.get()), most);
        let outermost = shared(offsets[0]).max(shared(offsets[2 * SIDE - 1]));
        // The greatest is the longest, and of those the leftmost.
        let merit = |&offset: &W| {
            let merit = (shared(offset) as u64) << OFFSET_BITS | !(offset.get() as u64) << 8 >> 8;
            std::hint::select_unpredictable(offset.get() < before, merit, 0)
        };
        let best = offsets[1..2 * SIDE - 1].iter().map(merit).fold(0, u64::max);
        let mut depth = best >> OFFSET_BITS;
        let mut source = (!best << 8 >> 8) as usize;
        if depth <= outermost as u64 || source + depth as usize > reference.len() {
            return None;
        }
        if depth == HEAD as u64 {
            (depth, source) = self.longest_of(offsets, needle, before);
        }
        Some(Longest { source: source as u64, length: depth, near: *rank })
    }

    /// The longest match among some suffixes, and its leftmost offset.
    #[inline(never)]
    fn longest_of(&self, offsets: &[W], needle: &impl Needle, before: usize) -> (u64, usize) {
        let wanted = offsets.iter().map(|offset| offset.get()).filter(|&offset| offset < before);
        let lengths = wanted.map(|offset| {
            (needle.compare(self.reference(), offset, needle.len()).len, Reverse(offset))
        });
        lengths.max().map_or((0, 0), |(len, Reverse(offset))| (len, offset))
    }
}

/// Those of some suffixes, from a rank on, that are below a bound and nearest to their middle.
#[inline]
fn earlier<W: Word>(scanned: &[W; 2 * SIDE_SCANNED], rank: usize, bound: W) -> Nearby<W> {
    vectorised(
        #[inline(always)]
        || {
            let mut wanted = 0_u32;
            for (index, &offset) in scanned.iter().enumerate() {
                wanted |= u32::from(offset < bound) << index;
            }
            let (mut below, mut above) =
                (wanted.reverse_bits() >> SIDE_SCANNED, wanted >> SIDE_SCANNED);
            let next = |side: &mut u32| {
                let distance =
                    (*side | 1 << (SIDE_SCANNED - 1)).trailing_zeros() as usize % SIDE_SCANNED;
                *side &= side.wrapping_sub(1);
                distance
            };
            let (mut offsets, mut first) = ([bound; 2 * SIDE], 0);
            for index in 0..SIDE {
                first = SIDE_SCANNED - 1 - next(&mut below);
                offsets[SIDE - 1 - index] = scanned[first];
                offsets[SIDE + index] = scanned[SIDE_SCANNED + next(&mut above)];
            }
            Nearby { offsets, rank: rank + first }
        },
    )
}
