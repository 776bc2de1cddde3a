//! Searches of the suffix array that compare a needle with a fixed few suffixes around its rank.
//!
//! A binary search waits for each miss in the cache, and guesses half of its branches wrong. A key tells
//! the rank closely, so the suffixes there are all loaded together and compared without a branch. What they
//! share with the needle falls off on both sides of its rank. So if the outermost two share less than the
//! best, it is the best of all. Only the suffixes that share a whole head are compared further. Otherwise the search goes on
//! as usual.

use std::num::NonZeroUsize;

use super::suffixes::{Bucket, Longest, Suffixes};
use super::{HEAD, Needle};
use crate::support::lanes::pause;
use crate::support::simd::common_head_within;
use crate::support::word::Word;

/// The ranks around a needle's likeliest that are compared all at once.
const NEARBY: usize = 10;

/// The ranks that are compared on each side of the likeliest.
const SIDE: usize = NEARBY / 2;

impl<W: Word> Suffixes<W> {
    /// The longest prefix of the needle that occurs in R.
    #[inline]
    pub async fn longest(&self, needle: &impl Needle) -> Longest {
        let keys = self.announce(needle);
        pause().await;
        let bucket = self.look_up(keys);
        match self.try_nearby(bucket, needle).await {
            Some(longest) => longest,
            None => self.search(bucket, needle, self.offsets().len()).await,
        }
    }

    /// Returns the longest prefix of `needle` in R, if the suffixes around the likeliest rank of `bucket` settle it. The bucket
    /// has just been looked up.
    #[inline(always)]
    pub async fn try_nearby(&self, bucket: Bucket, needle: &impl Needle) -> Option<Longest> {
        pause().await;
        let rank = bucket.likeliest.checked_sub(SIDE)?;
        let offsets = self.offsets()[rank..].first_chunk()?;
        offsets.iter().for_each(|offset| self.reference().prefetch_head(offset.get()));
        pause().await;
        self.settle(rank, offsets, needle)
    }

    /// Returns the longest prefix of `needle` in R, if the suffixes at `offsets` settle it. They have the ranks from `rank` on.
    #[inline(always)]
    fn settle(&self, rank: usize, offsets: &[W; NEARBY], needle: &impl Needle) -> Option<Longest> {
        const DEPTH_SHIFT: u32 = 58;
        const INDEX_BITS: u32 = 4;
        let reference = self.reference();
        let most = needle.len().min(HEAD as u64) as usize;
        // A suffix that ends within its head may seem to share more than it does, which is harmless unless
        // it wins.
        let shared =
            |offset: W| common_head_within(needle.head(), reference.head(offset.get()), most);
        let outermost = shared(offsets[0]).max(shared(offsets[NEARBY - 1]));
        // The greatest is the longest, and of those the leftmost.
        let merit = |index: usize| {
            let leftness = !(offsets[index].get() as u64) << INDEX_BITS & ((1 << DEPTH_SHIFT) - 1);
            (shared(offsets[index]) as u64) << DEPTH_SHIFT | leftness | index as u64
        };
        let best = (1..NEARBY - 1).map(merit).fold(0, u64::max);
        let (depth, index) = ((best >> DEPTH_SHIFT) as usize, best as usize % (1 << INDEX_BITS));
        let source = offsets[index].get();
        if depth == HEAD && outermost < HEAD {
            return self.settle_by_tails(rank, offsets, needle);
        }
        let (length, rank) = (depth as u64, rank + index);
        (depth > outermost && source + depth <= reference.len()).then_some(Longest {
            source: source as u64,
            length,
            rank,
            copies: None,
        })
    }

    /// Returns the longest prefix of `needle` in R, if it has a whole head. The suffixes at `offsets` have the ranks from `rank` on,
    /// and include all that start with that head.
    #[inline(never)]
    fn settle_by_tails(
        &self,
        rank: usize,
        offsets: &[W; NEARBY],
        needle: &impl Needle,
    ) -> Option<Longest> {
        let reference = self.reference();
        let mut best = Longest { source: u64::MAX, length: HEAD as u64, rank, copies: None };
        for (rank, offset) in (rank..).zip(offsets.map(W::get)) {
            if reference.head(offset) != needle.head() {
                continue;
            }
            let (source, length) =
                (offset as u64, needle.compare(reference, offset, needle.len()).len);
            match best.copies {
                _ if length < best.length => {}
                Some(copies) if length == best.length => {
                    (best.source, best.copies) = (best.source.min(source), copies.checked_add(1))
                }
                _ => best = Longest { source, length, rank, copies: Some(NonZeroUsize::MIN) },
            }
        }
        best.copies.and(Some(best))
    }
}
