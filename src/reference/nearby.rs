//! Searches of the suffix array that compare a needle with a fixed few suffixes around its rank.
//!
//! A binary search waits for each miss in the cache, and guesses half of its branches wrong. A key tells
//! the rank closely, so the suffixes there are all loaded together and compared without a branch. What they
//! share with the needle falls off on both sides of its rank. So if the outermost two share less than the
//! best, that is the best of all. If they share as much, only its leftmost offset is still to be found. Otherwise
//! the search goes on as usual.
//!
//! A needle that is itself a suffix wants an earlier one, and its rank is known exactly. Going outwards from there, only
//! the suffixes that lie further left than all before them can be the best, so fewer are loaded.

use std::cmp::Reverse;

use super::suffixes::{Bucket, Suffixes};
use super::{HEAD, Needle};
use crate::lanes::pause;
use crate::simd::{bits_where, common_head_within, position, prefetch};
use crate::word::Word;

/// The suffixes that are compared on each side.
const SIDE: usize = 5;

/// Around a needle's own suffix, so many are loaded on each side, and chosen from so many.
const SIDE_EARLIER: usize = 3;
const SIDE_SCANNED: usize = 16;

/// The ranks that the nearby suffixes span, at most.
pub(super) const MOST_NEARBY: usize = 2 * SIDE_SCANNED + 1;

/// In a larger bucket a key does not tell the rank closely enough, since repeats crowd it.
const MOST_INTERPOLATED: usize = 12;

/// A scan for an offset among so many beats a search.
const MOST_SCANNED: usize = 1 << 14;

/// The suffixes around a needle's rank, on their way into the cache.
#[derive(Clone, Copy)]
struct Nearby<W> {
    /// In the order of their ranks, with every one that could be the best between the first and the last.
    offsets: [W; 2 * SIDE],
    /// That of the first, or a little less.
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

/// The longest prefix of a needle that occurs early enough in R, and its leftmost offset.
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
        let all = self.offsets().len();
        let keys = self.announce(needle);
        pause().await;
        match self.try_nearby(self.look_up(keys), needle, all).await {
            Ok(longest) => longest,
            Err(bucket) => self.search(bucket, needle, all).await,
        }
    }

    /// The longest prefix of a needle that occurs below `before`, if the nearby suffixes settle it; or else its bucket,
    /// which has just been looked up, as far as it has been narrowed. Unless `before` is the end of R, the needle must
    /// be the text from there on. It is placed at its own suffix, which is right unless the result is as long as that.
    #[inline(always)]
    pub async fn try_nearby(
        &self,
        mut bucket: Bucket,
        needle: &impl Needle,
        before: usize,
    ) -> Result<Longest, Bucket> {
        let nearby = if before < self.offsets().len() {
            let rank = self.own_rank(bucket, before).await.ok_or(bucket)?;
            bucket = Bucket::at(rank);
            self.earlier_around(rank)
        } else {
            pause().await;
            if bucket.len() > MOST_INTERPOLATED {
                bucket = self.close_in(bucket, needle).await;
            }
            self.around(bucket)
        };
        pause().await;
        match nearby.and_then(|nearby| self.settle(&nearby, needle, before)).ok_or(bucket)? {
            Settled::Both(longest) => Ok(longest),
            Settled::Length(longest) => {
                Ok(self.leftmost(needle, self.locus(needle, longest), [true; 2]).await)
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

    /// The rank of a suffix in a bucket, unless that is too large to scan. Those around it are loaded.
    #[inline(always)]
    async fn own_rank(&self, Bucket { start, end, .. }: Bucket, offset: usize) -> Option<usize> {
        const MOST_LOADED: usize = 128;
        let load = |from: usize, to: usize| {
            let ranks = from.wrapping_sub(SIDE_SCANNED)..to + SIDE_SCANNED;
            let lines = ranks.clone().step_by(64 / size_of::<W>()).chain([ranks.end]);
            lines.for_each(|rank| prefetch(self.offsets(), rank));
        };
        load(start, end.min(start + MOST_LOADED));
        pause().await;
        if end - start > MOST_SCANNED {
            return None;
        }
        let scanned = &self.offsets()[start..self.offsets().len().min(end + SIDE_SCANNED)];
        let rank = start + position(scanned, |other| other == W::new(offset))?;
        if rank > start + MOST_LOADED {
            load(rank, rank);
            pause().await;
        }
        Some(rank)
    }

    /// The suffixes around the likeliest rank of a bucket, unless that is near an end of the array.
    #[inline(always)]
    fn around(&self, Bucket { start, likeliest, end }: Bucket) -> Option<Nearby<W>> {
        let rank = likeliest.checked_sub(SIDE)?;
        let offsets = *self.offsets()[rank..].first_chunk()?;
        offsets.iter().for_each(|offset: &W| self.reference().prefetch_head(offset.get()));
        Some(Nearby { offsets, rank, has_needle: (rank < start) & (end < rank + 2 * SIDE) })
    }

    /// The same for those that could be the best earlier one for the suffix there. Where they are scarce, the
    /// outermost are others.
    #[inline(always)]
    fn earlier_around(&self, middle: usize) -> Option<Nearby<W>> {
        let rank = middle.checked_sub(SIDE_SCANNED)?;
        let (below, rest) = self.offsets()[rank..].split_first_chunk()?;
        let (&own, above) = rest.split_first()?;
        let rings = records(below, own, above.first_chunk()?);
        rings.as_flattened().iter().for_each(|offset| self.reference().prefetch_head(offset.get()));
        let offsets = std::array::from_fn(|index| match index.checked_sub(SIDE) {
            None => rings[(SIDE - 1 - index).min(SIDE_EARLIER - 1)][0],
            Some(outwards) => rings[outwards.min(SIDE_EARLIER - 1)][1],
        });
        Some(Nearby { offsets, rank, has_needle: true })
    }

    /// The longest prefix of a needle that occurs below `before`, if the nearby suffixes settle it.
    #[inline(always)]
    fn settle(
        &self,
        &Nearby { ref offsets, rank, has_needle }: &Nearby<W>,
        needle: &impl Needle,
        before: usize,
    ) -> Option<Settled> {
        const OFFSET_BITS: u32 = 56;
        let reference = self.reference();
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
            let (length, source) = self.longest_of(offsets, needle, before);
            return Some(Settled::Both(Longest { source: source as u64, length, ..longest }));
        }
        Some(Settled::Both(longest))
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

/// Going outwards from an offset, the next on each side that is less than it and all on the way; or else the outermost.
#[inline]
fn records<W: Word>(
    below: &[W; SIDE_SCANNED],
    own: W,
    above: &[W; SIDE_SCANNED],
) -> [[W; 2]; SIDE_EARLIER] {
    let less = |side, bound: W| bits_where(side, |offset| offset < bound);
    let (mut rings, mut bounds) = ([[own; 2]; SIDE_EARLIER], [own; 2]);
    for ring in &mut rings {
        let last = (less(below, bounds[0]) | 1).ilog2() as usize;
        let first = (less(above, bounds[1]) | 1 << (SIDE_SCANNED - 1)).trailing_zeros();
        *ring = [below[last % SIDE_SCANNED], above[first as usize % SIDE_SCANNED]];
        bounds = [bounds[0].min(ring[0]), bounds[1].min(ring[1])];
    }
    rings
}
