//! Deals the LMS suffixes into buckets by their first bytes, and sorts each bucket by keys.
//!
//! The text is read twice in order, and once at random with the misses overlapped. A bucket that is too
//! large for a thread's buffers is first parted in place, as by quicksort.

use std::cmp::Ordering;
use std::ops::Range;

use super::bits::Bits;
use super::ties::{TieBuffers, TieSort, compare_prefixes, may_stay_tied};
use super::{Gauge, InducedSort, pseudo_random};
use crate::engine::reference::keys::with_head;
use crate::support::loops;
use crate::support::simd::prefetch;

/// More buckets than 2 to this power would not keep their ends in the cache while they are dealt to.
const MOST_BUCKET_BITS: u32 = 13;

/// The bits by which the key that chooses a bucket is finer than the buckets, so that they are even.
const SPARE_BITS: u32 = 1;

/// How many suffixes ahead their text starts to load.
const AHEAD: usize = 24;

/// The sort of the LMS suffixes by their keys.
pub struct BucketSort<'a> {
    sort: &'a InducedSort<'a>,
    lms: &'a Bits,
    /// Gets the ranks that stay tied with the one before.
    tied: &'a Bits,
    count: usize,
    bits: u32,
}

/// The buffers of one thread.
#[derive(Default)]
struct Buffers {
    keys: Vec<u64>,
    /// The part of a key that tells it from the others in its bucket, and the suffix.
    entries: Vec<u64>,
    ends: Vec<u32>,
    ties: TieBuffers,
}

impl<'a> BucketSort<'a> {
    /// Prepares the sort of the `count` suffixes in `lms`.
    pub fn new(sort: &'a InducedSort<'a>, lms: &'a Bits, tied: &'a Bits, count: usize) -> Self {
        let bits = (count / sort.tuning.part_suffixes).max(2).ilog2().min(MOST_BUCKET_BITS);
        BucketSort { sort, lms, tied, count, bits }
    }

    pub fn run(&self, suffixes: &mut [u32]) {
        let sizes = self.deal(suffixes);
        let (mut rest, mut rank) = (suffixes, 0);
        let mut buckets = Vec::new();
        for size in sizes {
            let bucket;
            (bucket, rest) = rest.split_at_mut(size);
            buckets.push((rank, bucket));
            rank += size;
        }
        let sort = |buffers: &mut Buffers, (rank, bucket): (usize, &mut [u32])| {
            self.sort_any(rank, bucket, self.sort.tuning.tie_depth, buffers);
            self.sort.gauge.advance(Gauge::BUCKETS, bucket.len(), self.count);
        };
        loops::for_each_with(buckets.into_iter(), Buffers::default, sort);
    }

    /// Hands on each LMS suffix among some offsets, with its bucket.
    #[inline(always)]
    fn for_suffixes(&self, offsets: Range<usize>, mut take: impl FnMut(usize, usize)) {
        let InducedSort { text, keys, gauge, .. } = *self.sort;
        let pairs = keys.pairs_for(self.bits + SPARE_BITS).min(keys.pairs());
        let report = |more| gauge.advance(Gauge::DEALING, more, 2 * text.len());
        keys.for_suffixes(text, offsets, pairs, &report, |first, keys| {
            self.lms.for_each(first..first + keys.len(), |offset| {
                take(offset, (keys[offset - first] >> (32 - self.bits)) as usize)
            })
        });
    }

    /// Returns the size of each bucket.
    fn deal(&self, suffixes: &mut [u32]) -> Vec<usize> {
        let InducedSort { text, tuning, .. } = *self.sort;
        let share = text.len().div_ceil(rayon::current_num_threads());
        let share = share.max(tuning.part_suffixes).next_multiple_of(64);
        let shares: Vec<_> = (0..text.len())
            .step_by(share)
            .map(|start| start..text.len().min(start + share))
            .collect();
        let count = |share: &Range<usize>| {
            let mut counts = vec![0_u32; 1 << self.bits];
            self.for_suffixes(share.clone(), |_, bucket| counts[bucket] += 1);
            counts
        };
        let counts = loops::map(shares.iter(), count);

        let mut slots: Vec<_> = shares.iter().map(|_| Vec::with_capacity(1 << self.bits)).collect();
        let mut rest = suffixes;
        for bucket in 0..1 << self.bits {
            for (slots, counts) in slots.iter_mut().zip(&counts) {
                let own;
                (own, rest) = rest.split_at_mut(counts[bucket] as usize);
                slots.push(own.iter_mut());
            }
        }
        loops::for_each(shares.into_iter().zip(slots), |(share, mut slots)| {
            self.for_suffixes(share, |offset, bucket| {
                let slots = &mut slots[bucket];
                prefetch(slots.as_slice(), 16);
                slots.next().into_iter().for_each(|slot| *slot = offset as u32);
            });
        });
        (0..1 << self.bits)
            .map(|bucket| counts.iter().map(|counts| counts[bucket] as usize).sum())
            .collect()
    }

    /// Sorts `suffixes`, which have the ranks from `rank` on. If they are many, it parts them by `depth` bytes.
    fn sort_any(&self, rank: usize, suffixes: &mut [u32], depth: usize, buffers: &mut Buffers) {
        let InducedSort { text, tuning, .. } = *self.sort;
        if suffixes.len() <= tuning.most_skew * tuning.part_suffixes.max(self.count >> self.bits) {
            return self.sort_buffered(rank, suffixes, buffers);
        }
        let pivot = suffixes[pseudo_random(rank, suffixes.len())];
        let [less, equal] =
            part(suffixes, |suffix| compare_prefixes(text, [suffix, pivot], depth), text);
        let (before, rest) = suffixes.split_at_mut(less);
        let (same, after) = rest.split_at_mut(equal);
        if may_stay_tied(text, pivot, depth) {
            self.tied.insert(rank + less + 1..rank + less + equal);
        } else {
            self.sort_any(rank + less, same, 2 * depth, buffers);
        }
        loops::join(
            || self.sort_any(rank, before, depth, buffers),
            || self.sort_any(rank + less + equal, after, depth, &mut Buffers::default()),
        );
    }

    fn sort_buffered(&self, rank: usize, suffixes: &mut [u32], buffers: &mut Buffers) {
        let InducedSort { text, keys, tuning, .. } = *self.sort;
        buffers.keys.clear();
        buffers.keys.extend(suffixes.iter().enumerate().map(|(index, &suffix)| {
            let later = suffixes.get(index + AHEAD).map_or(0, |&later| later as usize);
            prefetch(text, later);
            prefetch(text, later + 15);
            with_head(text, suffix as usize, |head| keys.of(head))
        }));
        let ends = buffers
            .keys
            .iter()
            .fold([u64::MAX, 0], |[least, most], &key| [least.min(key), most.max(key)]);
        buffers.sort_entries(suffixes, ends, self.sort.tuning.most_inserted);
        suffixes
            .iter_mut()
            .zip(&buffers.entries)
            .for_each(|(suffix, &entry)| *suffix = entry as u32);

        let Buffers { entries, ties: buffers, .. } = buffers;
        let mut ties = TieSort { text, least_depth: tuning.tie_depth, tied: self.tied, buffers };
        let is_tie = |pair: &[u64]| (pair[0] ^ pair[1]) >> 32 == 0;
        let (mut next, mut loaded) = (0, 0);
        while let Some(start) =
            entries[next..].windows(2).position(is_tie).map(|untied| next + untied)
        {
            next = start + 1 + entries[start..].windows(2).take_while(|pair| is_tie(pair)).count();
            let ahead = loaded..entries.len().min(next + 2 * AHEAD);
            loaded = ahead.end - 1;
            for pair in entries[ahead].windows(2).filter(|pair| is_tie(pair)) {
                for suffix in pair.iter().map(|&entry| entry as u32 as usize) {
                    prefetch(text, suffix);
                    prefetch(text, suffix + tuning.tie_depth - 1);
                }
            }
            ties.sort(rank + start, &mut suffixes[start..next]);
        }
    }
}

/// Moves the suffixes that are less to the front, and those that are greater to the back. Returns how
/// many are less, and how many equal.
fn part(suffixes: &mut [u32], order: impl Fn(u32) -> Ordering, text: &[u8]) -> [usize; 2] {
    let (mut less, mut equal) = (0, 0);
    for index in 0..suffixes.len() {
        prefetch(text, suffixes.get(index + AHEAD).map_or(0, |&later| later as usize));
        let order = order(suffixes[index]);
        if order != Ordering::Greater {
            suffixes.swap(index, less + equal);
            if order == Ordering::Less {
                suffixes.swap(less + equal, less);
            }
            less += usize::from(order == Ordering::Less);
            equal += usize::from(order == Ordering::Equal);
        }
    }
    [less, equal]
}

impl Buffers {
    /// Makes the entries of some suffixes from their keys, and sorts them: by counting, with one or two
    /// digits for each, and then by insertion.
    fn sort_entries(&mut self, suffixes: &[u32], [least, most]: [u64; 2], most_inserted: usize) {
        let Buffers { keys, entries, ends, .. } = self;
        let spread = most.saturating_sub(least);
        let (scale, digit_bits) =
            ((spread | 1).leading_zeros(), (2 * suffixes.len()).max(2).next_power_of_two().ilog2());
        let digit = |entry: u64| (entry >> (64 - digit_bits)) as usize;
        ends.clear();
        ends.resize(digit(spread << scale) + 1, 0);
        for (key, &suffix) in keys.iter_mut().zip(suffixes) {
            *key = (*key - least) << scale >> 32 << 32 | u64::from(suffix);
            ends[digit(*key)] += 1;
        }
        let (mut total, mut crowds) = (0, Vec::new());
        for end in ends.iter_mut() {
            if *end as usize > most_inserted {
                crowds.push(total as usize..(total + *end) as usize);
            }
            total += std::mem::replace(end, total);
        }
        entries.resize(keys.len(), 0);
        for &entry in keys.iter() {
            let end = &mut ends[digit(entry)];
            entries[*end as usize] = entry;
            *end += 1;
        }
        crowds.into_iter().for_each(|crowd| entries[crowd].sort_unstable());
        for index in 1..entries.len() {
            let (entry, mut slot) = (entries[index], index);
            while slot > 0 && entries[slot - 1] > entry {
                entries[slot] = entries[slot - 1];
                slot -= 1;
            }
            entries[slot] = entry;
        }
    }
}
