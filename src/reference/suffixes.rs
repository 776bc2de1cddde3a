//! The suffix array of the reference, with range minima: longest and leftmost matches inside R.
//!
//! A direct table over [`Keys`] narrows each search to a few suffixes as a rule, and binary search
//! bounds it by O(log ℓ) comparisons. Together they take about 1.3 words for each byte of R.

use std::cmp::Ordering;
use std::hint::select_unpredictable;
use std::ops::Range;
use std::sync::Arc;

use super::{Comparison, HEAD, Keys, Minima, Needle, Reference, sorted};
use crate::simd::{find, prefetch};
use crate::word::Word;

pub struct Suffixes<W> {
    reference: Arc<Reference>,
    array: Minima<W>,
    keys: Keys,
    /// Entry `i` is the number of suffixes whose key is below `i << shift`.
    table: Vec<W>,
    shift: u32,
}

/// The ranks among which a needle belongs.
#[derive(Clone, Copy)]
pub struct Bucket {
    start: usize,
    end: usize,
}

impl Bucket {
    pub fn len(self) -> usize {
        self.end - self.start
    }

    fn middle(self) -> usize {
        self.start + self.len() / 2
    }

    /// The bucket of a needle whose rank is known.
    pub fn at(rank: usize) -> Self {
        Bucket { start: rank, end: rank }
    }
}

/// A prefix of a needle, and the ranks of suffixes that start with it: of all, if it is whole.
#[derive(Clone, Debug)]
pub struct Locus {
    pub depth: u64,
    ranks: Range<usize>,
    is_whole: bool,
    /// Whether any that lie further left may be below those ranks, and above.
    is_open: [bool; 2],
}

impl<W: Word> Suffixes<W> {
    /// `counts` has a zero, and then how many suffixes have each value of their keys' top bits.
    pub(super) fn new(
        reference: Arc<Reference>,
        keys: Keys,
        array: Vec<W>,
        mut counts: Vec<W>,
    ) -> Self {
        let mut total = 0;
        for count in &mut counts {
            total += count.get();
            *count = W::new(total);
        }
        let shift = 64 - (counts.len() - 1).ilog2();
        Suffixes { array: Minima::new(array), reference, keys, table: counts, shift }
    }

    #[cfg(test)]
    pub fn of(reference: Arc<Reference>, tuning: crate::tuning::Tuning) -> Arc<Self> {
        super::Sorting::Waiting(reference, 1, tuning.sort).finish(|_| {}).unwrap()
    }

    pub fn keys(&self) -> &Keys {
        &self.keys
    }

    #[inline(always)]
    fn compare(&self, needle: &impl Needle, rank: usize, limit: u64) -> Comparison {
        needle.compare(&self.reference, self.array.values()[rank].get(), limit)
    }

    /// For each needle, the ranks among which it belongs, with their offsets on the way into the cache.
    #[inline(always)]
    fn look_up<const N: usize>(&self, needles: &[impl Needle; N]) -> [Bucket; N] {
        let entries = needles.each_ref().map(|needle| {
            let entries = self
                .keys
                .bounds(needle.head(), needle.len())
                .map(|key| (key >> self.shift) as usize);
            prefetch(&self.table, entries[0]);
            entries
        });
        entries.map(|[first, last]| {
            let bucket = Bucket { start: self.table[first].get(), end: self.table[last + 1].get() };
            [bucket.start, bucket.middle(), bucket.end]
                .into_iter()
                .for_each(|rank| prefetch(self.array.values(), rank));
            bucket
        })
    }

    #[inline(always)]
    fn prefetch_head(&self, offset: usize) {
        prefetch(self.reference.storage(), offset);
        prefetch(self.reference.storage(), offset + HEAD / 2);
    }

    #[inline(always)]
    fn prefetch_suffixes(&self, ranks: Range<usize>) {
        let offsets = self.array.values()[ranks.start..].iter().take(ranks.len());
        offsets.for_each(|offset| self.prefetch_head(offset.get()));
    }

    /// The same, with their first suffixes on the way too. That takes three misses in a row, which overlap
    /// between needles.
    #[inline]
    pub fn buckets<const N: usize>(&self, needles: &[impl Needle; N]) -> [Bucket; N] {
        let buckets = self.look_up(needles);
        buckets.iter().for_each(|bucket| {
            self.prefetch_suffixes(bucket.start.saturating_sub(1)..bucket.start + 7)
        });
        buckets
    }

    /// The same, but as narrow as the needles' heads can make them: their binary searches go in step. A
    /// needle with an `own` offset in R is placed at that suffix, which is right unless all of it matches.
    #[inline]
    pub fn narrow_buckets<const N: usize>(
        &self,
        needles: &[impl Needle; N],
        own: [usize; N],
    ) -> [Bucket; N] {
        /// A scan for an offset among so many beats a search.
        const MOST_SCANNED: usize = 1 << 14;
        /// The suffixes on each side of a needle that most searches come to.
        const NEAR: usize = 2;
        if N == 1 && own[0] >= self.reference.len() {
            return self.buckets(needles);
        }
        let (mut buckets, offsets) = (self.look_up(needles), self.array.values());
        let mut open = 0_u32;
        for (lane, bucket) in buckets.iter_mut().enumerate() {
            if own[lane] < offsets.len()
                && bucket.len() <= MOST_SCANNED
                && let Some(index) = find(&offsets[bucket.start..bucket.end], W::new(own[lane]))
            {
                *bucket = Bucket::at(bucket.start + index);
            }
            open |= u32::from(bucket.len() > 0 && needles[lane].len() > 0) << lane;
        }
        let lanes = |open: u32| {
            std::iter::successors(Some(open), |rest| Some(rest & rest.wrapping_sub(1)))
                .take_while(|&rest| rest != 0)
                .map(|rest| rest.trailing_zeros() as usize % N)
        };
        while open != 0 {
            for bucket in lanes(open).map(|lane| buckets[lane]) {
                self.prefetch_head(offsets[bucket.middle()].get());
                prefetch(offsets, bucket.start + bucket.len() / 4);
                prefetch(offsets, bucket.end - bucket.len() / 4);
            }
            for lane in lanes(open) {
                let (needle, bucket) = (&needles[lane], &mut buckets[lane]);
                let middle = bucket.middle();
                let order = self.compare(needle, middle, needle.len().min(HEAD as u64)).order;
                bucket.start = select_unpredictable(order.is_gt(), middle + 1, bucket.start);
                bucket.end = select_unpredictable(order.is_lt(), middle, bucket.end);
                open ^= u32::from(order.is_eq() | (bucket.len() == 0)) << lane;
            }
        }
        for (bucket, own) in buckets.iter().zip(own) {
            let mut ranks = bucket.start..bucket.end.min(bucket.start + 2 * NEAR);
            if own < offsets.len() {
                let bound = W::new(own);
                let below = self
                    .array
                    .previous_below(bucket.start, bound)
                    .map(|rank| rank.saturating_sub(1)..rank + 1);
                let above = self.array.next_below(bucket.start, bound).map(|rank| rank..rank + 2);
                below.into_iter().chain(above).for_each(|ranks| self.prefetch_suffixes(ranks));
            } else {
                ranks = ranks.start.saturating_sub(NEAR)..ranks.end + NEAR;
            }
            self.prefetch_suffixes(ranks);
        }
        buckets
    }

    /// The rank of the first suffix that is not below the needle.
    #[inline]
    fn rank(&self, needle: &impl Needle, Bucket { start, end }: Bucket) -> usize {
        sorted::first_where(start..end, |rank| {
            self.compare(needle, rank, needle.len()).order != Ordering::Greater
        })
    }

    /// The rank at which a needle belongs, and the length of its longest prefix that occurs in R.
    #[inline]
    pub fn place(&self, needle: &impl Needle) -> (usize, u64) {
        let [Bucket { mut start, mut end }] = self.buckets(std::array::from_ref(needle));
        // What the suffixes at both ends share with the needle need not be compared again.
        let [mut below, mut above] = [None; 2];
        while start < end {
            let middle = start + (end - start) / 2;
            let offset = self.array.values()[middle].get();
            let known = below.min(above).unwrap_or(0);
            let Comparison { len, order } = needle.compare_after(known, &self.reference, offset);
            match order {
                Ordering::Greater => (start, below) = (middle + 1, Some(len)),
                _ => (end, above) = (middle, Some(len)),
            }
        }
        let shared = |rank: Option<usize>| {
            rank.map_or(0, |rank| self.compare(needle, rank, needle.len()).len)
        };
        let below = below.unwrap_or_else(|| shared(start.checked_sub(1)));
        let above = above
            .unwrap_or_else(|| shared(Some(start).filter(|&rank| rank < self.reference.len())));
        (start, below.max(above))
    }

    /// For each needle, whether all of it occurs in R.
    #[inline]
    pub fn contain<const N: usize>(&self, needles: &[impl Needle; N]) -> [bool; N] {
        let buckets = self.buckets(needles);
        std::array::from_fn(|i| {
            let (needle, rank) = (&needles[i], self.rank(&needles[i], buckets[i]));
            rank < buckets[i].end && self.compare(needle, rank, needle.len()).len == needle.len()
        })
    }

    /// The longest prefix of the needle that occurs in R at an offset below `before`.
    #[inline]
    pub fn longest(&self, needle: &impl Needle, before: usize) -> Locus {
        let [bucket] = self.buckets(std::array::from_ref(needle));
        self.longest_in(bucket, needle, before)
    }

    /// The same, given the needle's bucket.
    #[inline]
    pub fn longest_in(&self, bucket: Bucket, needle: &impl Needle, before: usize) -> Locus {
        let (rank, bound) = (self.rank(needle, bucket), W::new(before));
        let shared = |rank: Option<usize>| {
            rank.map_or(0, |rank| self.compare(needle, rank, needle.len()).len)
        };
        let (below, above) =
            (self.array.previous_below(rank, bound), self.array.next_below(rank, bound));
        let (with_below, with_above) = (shared(below), shared(above));
        let depth = with_below.max(with_above);
        if depth == 0 {
            return Locus {
                depth,
                ranks: 0..self.reference.len(),
                is_whole: true,
                is_open: [false; 2],
            };
        }
        let start = below.filter(|_| with_below == depth).unwrap_or(rank);
        let end = above.filter(|_| with_above == depth).map_or(rank, |above| above + 1);
        Locus {
            depth,
            ranks: start..end,
            is_whole: false,
            is_open: [with_below == depth, with_above == depth],
        }
    }

    /// The leftmost offset of a locus, or 0 if it is empty.
    ///
    /// Going outwards, few suffixes lie further left than all before them, and only those are compared.
    /// In a run all may, so after a few the locus is made whole.
    #[inline]
    pub fn leftmost(&self, needle: &impl Needle, locus: &Locus) -> u64 {
        const NEAR: usize = 3;
        const MOST_STEPS: usize = 6;
        let Locus { depth: depth @ 1.., ranks: Range { mut start, mut end }, .. } = *locus else {
            return 0;
        };
        let matches = |&rank: &usize| self.compare(needle, rank, depth).len == depth;
        // Most loci end within the ranks that are in the cache already.
        let [to_below, to_above] = locus.is_open.map(|is_open| if is_open { NEAR } else { 0 });
        let below = (0..start).rev().take(to_below).take_while(matches).count();
        let above = (end..self.reference.len()).take(to_above).take_while(matches).count();
        (start, end) = (start - below, end + above);
        let mut is_open = [below == NEAR, above == NEAR];
        let mut least = self.array.min(start..end);
        if is_open == [false; 2] {
            return least.get() as u64;
        }
        for _ in 0..MOST_STEPS {
            let nearest = [
                is_open[0].then(|| self.array.previous_below(start, least)).flatten(),
                is_open[1].then(|| self.array.next_below(end, least)).flatten(),
            ];
            let offsets = nearest.into_iter().flatten().map(|rank| self.array.values()[rank]);
            offsets.for_each(|offset| prefetch(self.reference.storage(), offset.get()));
            let [below, above] = nearest.map(|rank| rank.filter(matches));
            is_open = [below.is_some(), above.is_some()];
            if is_open == [false; 2] {
                return least.get() as u64;
            }
            least = below
                .into_iter()
                .chain(above)
                .map(|rank| self.array.values()[rank])
                .fold(least, W::min);
            (start, end) = (below.unwrap_or(start), above.map_or(end, |above| above + 1));
        }
        let whole = self.shorten(needle, Locus { ranks: start..end, ..*locus }, depth);
        self.array.min(whole.ranks).get() as u64
    }

    /// The whole locus of a prefix of the same needle that is no longer.
    #[inline]
    pub fn shorten(&self, needle: &impl Needle, locus: Locus, depth: u64) -> Locus {
        if locus.is_whole && depth == locus.depth {
            return locus;
        }
        let matches = |rank| self.compare(needle, rank, depth).len == depth;
        Locus {
            depth,
            ranks: sorted::widen(locus.ranks, self.reference.len(), matches),
            is_whole: true,
            is_open: [false; 2],
        }
    }

    /// The depth of the next branching node above a whole locus in the suffix tree of R: the longest
    /// shorter prefix that R also follows with another byte, or ends with.
    pub fn parent_depth(&self, needle: &impl Needle, locus: &Locus) -> u64 {
        let above = Some(locus.ranks.end).filter(|&rank| rank < self.reference.len());
        let neighbours = locus.ranks.start.checked_sub(1).into_iter().chain(above);
        neighbours.map(|rank| self.compare(needle, rank, locus.depth - 1).len).max().unwrap_or(0)
    }
}
