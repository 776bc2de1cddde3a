//! The suffix array of the reference, with range minima: longest and leftmost matches inside R.
//!
//! A direct table over [`Keys`] narrows each search to a few suffixes as a rule, and binary search
//! bounds it by O(log ℓ) comparisons. Together they take about 1.3 words for each byte of R.

use std::cmp::Ordering;
use std::hint::select_unpredictable;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::Arc;

use super::keys::with_head;
use super::{Comparison, Keys, Minima, Needle, Reference, sorted};
use crate::support::lanes::pause;
use crate::support::simd::{prefetch, set_bits};
use crate::support::word::Word;

/// The suffix array of a reference, with its range minima and its table of keys.
pub struct Suffixes<W> {
    reference: Arc<Reference>,
    array: Minima<W>,
    keys: Keys,
    /// Entry `i` is the number of suffixes whose key is below `i << shift`.
    table: Vec<W>,
    shift: u32,
}

/// The least and the greatest key that a suffix can have if it starts with a needle.
#[derive(Clone, Copy)]
pub struct KeyRange([u64; 2]);

/// The ranks among which a needle belongs.
#[derive(Clone, Copy)]
pub struct Bucket {
    start: usize,
    /// The rank that the needle's keys suggest, from `start` to `end`.
    pub(super) likeliest: usize,
    end: usize,
}

impl Bucket {
    pub fn len(self) -> usize {
        self.end - self.start
    }

    /// The rank that is compared next, if there is any.
    #[inline(always)]
    fn pivot(self) -> usize {
        self.likeliest.min(self.end - 1)
    }

    /// The bucket of a needle whose rank is known.
    pub fn at(rank: usize) -> Self {
        Bucket { start: rank, likeliest: rank, end: rank }
    }
}

/// The longest prefix of a needle that occurs in R, or early enough there, and its leftmost offset.
#[derive(Clone, Copy)]
pub struct Longest {
    pub source: u64,
    pub length: u64,
    /// The rank of a suffix that starts with it.
    pub(super) rank: usize,
    /// The count of all such suffixes, if it is known. Then `rank` is that of the first.
    pub(super) copies: Option<NonZeroUsize>,
}

/// A prefix of a needle, and the ranks of suffixes that start with it: of all, if it is whole.
#[derive(Clone, Debug)]
pub struct Locus {
    pub depth: u64,
    ranks: Range<usize>,
    is_whole: bool,
}

impl<W: Word> Suffixes<W> {
    pub(super) fn new(array: Vec<W>, table: Vec<W>, keys: Keys, reference: Arc<Reference>) -> Self {
        let shift = 64 - (table.len() - 1).ilog2();
        Suffixes { array: Minima::new(array), reference, keys, table, shift }
    }

    #[inline(always)]
    pub(super) fn reference(&self) -> &Reference {
        &self.reference
    }

    /// The offset of each rank.
    #[inline(always)]
    pub(super) fn offsets(&self) -> &[W] {
        self.array.values()
    }

    #[inline(always)]
    pub(super) fn minima(&self) -> &Minima<W> {
        &self.array
    }

    #[inline(always)]
    pub(super) fn compare(&self, needle: &impl Needle, rank: usize, limit: u64) -> Comparison {
        needle.compare(&self.reference, self.array.values()[rank].get(), limit)
    }

    /// The keys of a needle, whose entry in the table starts to load.
    #[inline(always)]
    pub fn announce(&self, needle: &impl Needle) -> KeyRange {
        let keys = self.keys.bounds(needle.head(), needle.len());
        prefetch(&self.table, (keys[0] >> self.shift) as usize);
        KeyRange(keys)
    }

    /// Returns the keys of the suffix at `offset`, whose entry in the table starts to load.
    #[inline(always)]
    pub(super) fn announce_suffix(&self, offset: usize) -> KeyRange {
        let key = with_head(self.reference.bytes(), offset, |head| self.keys.of(head));
        prefetch(&self.table, (key >> self.shift) as usize);
        KeyRange([key; 2])
    }

    /// The ranks that the table has for some keys.
    #[inline(always)]
    pub(super) fn ranks_of(&self, KeyRange(keys): KeyRange) -> Range<usize> {
        let [first, last] = keys.map(|key| (key >> self.shift) as usize);
        self.table[first].get()..self.table[last + 1].get()
    }

    /// The bucket of some keys. The offsets around its likeliest rank start to load.
    #[inline(always)]
    pub fn look_up(&self, keys: KeyRange) -> Bucket {
        /// The offsets on each side of a rank that most searches read.
        const NEAR: usize = 8;
        let Range { start, end } = self.ranks_of(keys);
        let in_bucket = (keys.0[0] << (64 - self.shift) >> 56) as usize;
        let likeliest = start + (((end - start + 1) * in_bucket) >> 8);
        prefetch(self.offsets(), likeliest.wrapping_sub(NEAR));
        prefetch(self.offsets(), likeliest + NEAR);
        Bucket { start, likeliest, end }
    }

    /// The ranks among which a needle belongs.
    #[inline]
    pub fn bucket(&self, needle: &impl Needle) -> Bucket {
        self.look_up(self.announce(needle))
    }

    /// Starts to load what [`Suffixes::narrow`] reads of a bucket that is not empty.
    #[inline(always)]
    fn prefetch_step(&self, bucket: Bucket) {
        self.reference.prefetch_head(self.offsets()[bucket.pivot()].get());
        prefetch(self.offsets(), bucket.start + bucket.len() / 4);
        prefetch(self.offsets(), bucket.end - bucket.len() / 4);
    }

    /// One step of a binary search. It says whether it has met the needle's first `limit` bytes, and then the
    /// bucket stays as it is.
    #[inline(always)]
    fn narrow(&self, bucket: &mut Bucket, needle: &impl Needle, limit: u64) -> bool {
        let pivot = bucket.pivot();
        let order = self.compare(needle, pivot, limit).order;
        bucket.start = select_unpredictable(order.is_gt(), pivot + 1, bucket.start);
        bucket.end = select_unpredictable(order.is_lt(), pivot, bucket.end);
        bucket.likeliest =
            select_unpredictable(order.is_eq(), pivot, bucket.start + bucket.len() / 2);
        order.is_eq()
    }

    /// Loads the suffixes of some ranks.
    #[inline(always)]
    async fn load(&self, ranks: [Option<usize>; 2]) {
        ranks
            .into_iter()
            .flatten()
            .for_each(|rank| self.reference.prefetch_head(self.offsets()[rank].get()));
        pause().await;
    }

    /// The rank at which a needle belongs, and the length of its longest prefix that occurs in R.
    #[inline]
    pub fn place(&self, needle: &impl Needle) -> (usize, u64) {
        let Bucket { mut start, mut end, .. } = self.bucket(needle);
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

    /// Whether all of a needle occurs in R.
    pub async fn contains(&self, needle: &impl Needle) -> bool {
        let keys = self.announce(needle);
        pause().await;
        let mut bucket = self.look_up(keys);
        pause().await;
        while bucket.len() > 0 {
            self.prefetch_step(bucket);
            pause().await;
            if self.narrow(&mut bucket, needle, needle.len()) {
                return true;
            }
        }
        false
    }

    /// Whether all of each of `needles` occurs in R, for a caller that has no lanes. The searches go in step, so that their
    /// misses overlap.
    #[inline]
    pub fn contains_each<const N: usize>(&self, needles: &[impl Needle; N]) -> [bool; N] {
        let mut keys = [KeyRange([0; 2]); N];
        keys.iter_mut().zip(needles).for_each(|(keys, needle)| *keys = self.announce(needle));
        let (mut buckets, mut open, mut found) = ([Bucket::at(0); N], 0, [false; N]);
        for lane in 0..N {
            buckets[lane] = self.look_up(keys[lane]);
            open |= u32::from(buckets[lane].len() > 0) << lane;
        }
        while open != 0 {
            set_bits(open).for_each(|lane| self.prefetch_step(buckets[lane % N]));
            for lane in set_bits(open).map(|lane| lane % N) {
                found[lane] = self.narrow(&mut buckets[lane], &needles[lane], needles[lane].len());
                open ^= u32::from(found[lane] | (buckets[lane].len() == 0)) << lane;
            }
        }
        found
    }

    /// The longest prefix of the needle that occurs in R at an offset below `before`, given its bucket.
    pub async fn search(&self, mut bucket: Bucket, needle: &impl Needle, before: usize) -> Longest {
        while bucket.len() > 0 {
            self.prefetch_step(bucket);
            pause().await;
            if self.narrow(&mut bucket, needle, needle.len()) {
                bucket = Bucket::at(bucket.likeliest);
            }
        }
        let (rank, bound) = (bucket.start, W::new(before));
        let shared = |rank: Option<usize>| {
            rank.map_or(0, |rank| self.compare(needle, rank, needle.len()).len)
        };
        let (below, above) = match before < self.reference.len() {
            true => (self.array.previous_below(rank, bound), self.array.next_below(rank, bound)),
            false => (rank.checked_sub(1), (rank < before).then_some(rank)),
        };
        self.load([below, above]).await;
        let (with_below, with_above) = (shared(below), shared(above));
        let depth = with_below.max(with_above);
        if depth == 0 {
            return Longest { source: 0, length: 0, rank: 0, copies: None };
        }
        let start = below.filter(|_| with_below == depth).unwrap_or(rank);
        let end = above.filter(|_| with_above == depth).map_or(rank, |above| above + 1);
        self.leftmost(needle, Locus { depth, ranks: start..end, is_whole: false }).await
    }

    /// The locus of what has been found for a needle.
    pub fn locus(&self, Longest { length: depth, rank, copies, .. }: Longest) -> Locus {
        match depth {
            0 => Locus { depth, ranks: 0..self.reference.len(), is_whole: true },
            _ => {
                let ranks = rank..rank + copies.map_or(1, NonZeroUsize::get);
                Locus { depth, ranks, is_whole: copies.is_some() }
            }
        }
    }

    /// The prefix of a locus with its leftmost offset.
    #[inline]
    pub(super) async fn leftmost(&self, needle: &impl Needle, locus: Locus) -> Longest {
        let depth = locus.depth;
        let ranks = self.shorten(needle, locus, depth).await.ranks;
        let (rank, copies) = (ranks.start, NonZeroUsize::new(ranks.len()));
        Longest { source: self.array.min(ranks).get() as u64, length: depth, rank, copies }
    }

    /// The whole locus of a prefix of the same needle that is no longer.
    pub async fn shorten(&self, needle: &impl Needle, locus: Locus, depth: u64) -> Locus {
        if locus.is_whole && depth == locus.depth {
            return locus;
        }
        let Range { start, end } = locus.ranks;
        let mut sides = [start, self.reference.len() - end].map(sorted::Gallop::new);
        while let ranks @ ([Some(_), _] | [_, Some(_)]) =
            [sides[0].next().map(|more| start - 1 - more), sides[1].next().map(|more| end + more)]
        {
            self.load(ranks).await;
            for (side, rank) in sides.iter_mut().zip(ranks) {
                rank.inspect(|&rank| side.answer(self.compare(needle, rank, depth).len == depth));
            }
        }
        Locus { depth, ranks: start - sides[0].passed()..end + sides[1].passed(), is_whole: true }
    }

    /// The depth of the next branching node above a whole locus in the suffix tree of R: the longest
    /// shorter prefix that R also follows with another byte, or ends with.
    pub fn parent_depth(&self, needle: &impl Needle, locus: &Locus) -> u64 {
        let above = Some(locus.ranks.end).filter(|&rank| rank < self.reference.len());
        let neighbours = locus.ranks.start.checked_sub(1).into_iter().chain(above);
        neighbours.map(|rank| self.compare(needle, rank, locus.depth - 1).len).max().unwrap_or(0)
    }
}
