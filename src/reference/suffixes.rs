//! The suffix array of the reference, with range minima: longest and leftmost matches inside R.
//!
//! A direct table over [`Keys`] narrows each search to a few suffixes as a rule, and binary search
//! bounds it by O(log ℓ) comparisons. Together they take about 1.3 words for each byte of R.

use std::cmp::Ordering;
use std::ops::Range;
use std::sync::Arc;

use super::{Comparison, HEAD, Keys, Minima, Needle, Reference, sorted};
use crate::simd::{find, prefetch};
use crate::word::{SortFailed, Word};

pub struct Suffixes<W> {
    reference: Arc<Reference>,
    array: Minima<W>,
    keys: Keys,
    /// Entry `i` is the number of suffixes whose key is below `i << shift`.
    table: Vec<W>,
    shift: u32,
    /// Bytes of a needle that choose its part of the table.
    key_bytes: usize,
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
}

impl<W: Word> Suffixes<W> {
    /// `array` gives the suffix array. It is called last, so that another thread can still be sorting.
    pub fn with_array(
        reference: Arc<Reference>,
        array: impl FnOnce() -> Result<Vec<W>, SortFailed>,
    ) -> Result<Self, SortFailed> {
        let bytes = reference.bytes();
        let keys = Keys::new(bytes);
        // A small reference can afford an entry for each suffix, a large one an entry for four.
        let entries = (bytes.len() / 4).max(bytes.len().min(1 << 20));
        let bits = entries.max(2).ilog2().min(32);
        let shift = 32 - bits;
        let mut table = vec![W::new(0); (1 << bits) + 1];
        let mut key = 0;
        for &byte in bytes.iter().rev() {
            key = keys.prepend(byte, key);
            let count = &mut table[(key >> shift) as usize + 1];
            *count = W::new(count.get() + 1);
        }
        for i in 1..table.len() {
            table[i] = W::new(table[i].get() + table[i - 1].get());
        }
        let key_bytes = keys.bytes_for(bits);
        Ok(Suffixes { array: Minima::new(array()?), reference, keys, table, shift, key_bytes })
    }

    #[cfg(test)]
    pub fn new(reference: Arc<Reference>) -> Result<Self, SortFailed> {
        Self::with_array(Arc::clone(&reference), || {
            crate::word::suffix_array(reference.bytes(), Vec::new())
        })
    }

    pub fn keys(&self) -> &Keys {
        &self.keys
    }

    #[inline(always)]
    fn compare(&self, needle: &impl Needle, rank: usize, limit: u64) -> Comparison {
        needle.compare(&self.reference, self.array.values()[rank].get(), limit)
    }

    /// For each needle, the ranks among which it belongs, with their first suffixes on the way into
    /// the cache. That takes three misses in a row, which overlap between needles.
    #[inline]
    pub fn buckets<const N: usize>(&self, needles: &[impl Needle; N]) -> [Bucket; N] {
        let entries = needles.each_ref().map(|needle| {
            let known = self.key_bytes.min(needle.len() as usize).min(HEAD);
            let keys = self.keys.range(needle.head()[..known].iter().rev());
            let entries = [keys.low, keys.high].map(|key| (key >> self.shift) as usize);
            prefetch(&self.table, entries[0]);
            entries
        });
        let buckets = entries.map(|[first, last]| {
            let start = self.table[first].get();
            prefetch(self.array.values(), start);
            Bucket { start, end: self.table[last + 1].get() }
        });
        for bucket in &buckets {
            for offset in self.array.values()[bucket.start.saturating_sub(1)..].iter().take(8) {
                prefetch(self.reference.storage(), offset.get());
            }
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

    /// The bucket of just the suffix at an offset, if it is in this one.
    #[inline]
    pub fn narrow_to(&self, Bucket { start, end }: Bucket, offset: usize) -> Option<Bucket> {
        find(&self.array.values()[start..end], W::new(offset))
            .map(|index| Bucket::at(start + index))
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
            return Locus { depth, ranks: 0..self.reference.len(), is_whole: true };
        }
        let start = below.filter(|_| with_below == depth).unwrap_or(rank);
        let end = above.filter(|_| with_above == depth).map_or(rank, |above| above + 1);
        Locus { depth, ranks: start..end, is_whole: false }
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
        let below = (0..start).rev().take(NEAR).take_while(matches).count();
        let above = (end..self.reference.len()).take(NEAR).take_while(matches).count();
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
        let whole =
            self.shorten(needle, Locus { depth, ranks: start..end, is_whole: false }, depth);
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
