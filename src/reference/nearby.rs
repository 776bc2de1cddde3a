//! Searches of the suffix array that compare a needle with a fixed few suffixes around its rank.
//!
//! A binary search waits for each miss in the cache, and guesses half of its branches wrong. A key tells
//! the rank closely, so the suffixes there are all loaded together and compared without a branch. What they
//! share with the needle falls off on both sides of its rank. So if the outermost two share less than the
//! best, that is the best of all. If they share as much, only its leftmost offset is still to be found. Otherwise
//! the search goes on as usual.

use std::cmp::Reverse;

use super::suffixes::{Bucket, Suffixes};
use super::{HEAD, Needle};
use crate::lanes::pause;
use crate::simd::common_head_within;
use crate::word::Word;

/// The suffixes that are compared on each side.
const SIDE: usize = 5;

/// The ranks that the nearby suffixes span.
pub(super) const NEARBY: usize = 2 * SIDE;

/// In a larger bucket a key does not tell the rank closely enough, since repeats crowd it.
const MOST_INTERPOLATED: usize = 12;

/// The suffixes around a needle's rank, on their way into the cache.
#[derive(Clone, Copy)]
struct Nearby<W> {
    offsets: [W; NEARBY],
    /// That of the first.
    rank: usize,
    /// Whether the needle is sure to belong between the first and the last.
    has_needle: bool,
}

/// What the nearby suffixes tell of the longest match.
enum Settled {
    /// Its source may lie further left.
    Length(Longest),
    Both(Longest),
}

/// The longest prefix of a needle that occurs in R, or early enough there, and its leftmost offset.
#[derive(Clone, Copy)]
pub struct Longest {
    pub source: u64,
    pub length: u64,
    /// The rank of a suffix that starts with it, or of one a little below that of `source`.
    pub(super) near: usize,
}

impl<W: Word> Suffixes<W> {
    /// The longest prefix of the needle that occurs in R.
    #[inline]
    pub async fn longest(&self, needle: &impl Needle) -> Longest {
        let keys = self.announce(needle);
        pause().await;
        match self.try_nearby(self.look_up(keys), needle).await {
            Ok(longest) => longest,
            Err(bucket) => self.search(bucket, needle, self.offsets().len()).await,
        }
    }

    /// The same, if the nearby suffixes settle it; or else the needle's bucket, which has just been looked up, as far as it
    /// has been narrowed.
    #[inline(always)]
    pub async fn try_nearby(
        &self,
        mut bucket: Bucket,
        needle: &impl Needle,
    ) -> Result<Longest, Bucket> {
        pause().await;
        if bucket.len() > MOST_INTERPOLATED {
            bucket = self.close_in(bucket, needle).await;
        }
        let nearby = self.around(bucket);
        pause().await;
        match nearby.and_then(|nearby| self.settle(&nearby, needle)).ok_or(bucket)? {
            Settled::Both(longest) => Ok(longest),
            Settled::Length(longest) => {
                Ok(self.leftmost(needle, self.locus(needle, longest)).await)
            }
        }
    }

    /// Narrows a bucket as far as the needle's head can.
    async fn close_in(&self, mut bucket: Bucket, needle: &impl Needle) -> Bucket {
        while bucket.len() >= SIDE {
            self.prefetch_step(bucket);
            pause().await;
            if self.narrow(&mut bucket, needle, needle.len().min(HEAD as u64)) {
                break;
            }
        }
        bucket
    }

    /// The suffixes around the likeliest rank of a bucket, unless that is near an end of the array.
    #[inline(always)]
    fn around(&self, Bucket { start, likeliest, end }: Bucket) -> Option<Nearby<W>> {
        let rank = likeliest.checked_sub(SIDE)?;
        let offsets = *self.offsets()[rank..].first_chunk()?;
        offsets.iter().for_each(|offset: &W| self.reference().prefetch_head(offset.get()));
        Some(Nearby { offsets, rank, has_needle: (rank < start) & (end < rank + NEARBY) })
    }

    /// The longest prefix of a needle that occurs in R, if the nearby suffixes settle it.
    #[inline(always)]
    fn settle(
        &self,
        &Nearby { ref offsets, rank, has_needle }: &Nearby<W>,
        needle: &impl Needle,
    ) -> Option<Settled> {
        const OFFSET_BITS: u32 = 56;
        let reference = self.reference();
        let most = needle.len().min(HEAD as u64) as usize;
        // A suffix that ends within its head may seem to share more than it does, which is harmless unless
        // it wins.
        let shared =
            |offset: W| common_head_within(needle.head(), reference.head(offset.get()), most);
        let outermost = shared(offsets[0]).max(shared(offsets[NEARBY - 1]));
        // The greatest is the longest, and of those the leftmost.
        let merit =
            |&offset: &W| (shared(offset) as u64) << OFFSET_BITS | !(offset.get() as u64) << 8 >> 8;
        let best = offsets[1..NEARBY - 1].iter().map(merit).fold(0, u64::max);
        let (depth, source) = ((best >> OFFSET_BITS) as usize, !best << 8 >> 8);
        let longest = Longest { source, length: depth as u64, near: rank };
        if source as usize + depth > reference.len() {
            return None;
        }
        if depth <= outermost {
            let is_tie = has_needle && depth == outermost && (1..HEAD).contains(&depth);
            return is_tie.then_some(Settled::Length(longest));
        }
        if depth == HEAD {
            let (length, source) = self.longest_of(offsets, needle);
            return Some(Settled::Both(Longest { source: source as u64, length, ..longest }));
        }
        Some(Settled::Both(longest))
    }

    /// The longest match among some suffixes, and its leftmost offset.
    #[inline(never)]
    fn longest_of(&self, offsets: &[W], needle: &impl Needle) -> (u64, usize) {
        let lengths = offsets.iter().map(|offset| offset.get()).map(|offset| {
            (needle.compare(self.reference(), offset, needle.len()).len, Reverse(offset))
        });
        lengths.max().map_or((0, 0), |(len, Reverse(offset))| (len, offset))
    }
}
