//! Sorts suffixes that share a key, by their bytes up to some depth.
//!
//! Each round compares all with one of them, and sorts them by how far they agree with that and by the
//! bytes that follow. So what many share is read once, however long it is.

use std::cmp::Ordering;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::pseudo_random;
use crate::simd::{common_prefix, prefetch};

/// The bytes in a round's key, from the first that differs. The other two tell where that is.
const KEY_BYTES: usize = 6;

/// The ranks whose suffixes are tied with the one before, to the whole depth.
pub struct TieMarks(Vec<AtomicU64>);

impl TieMarks {
    pub fn new(ranks: usize) -> Self {
        TieMarks(vec![0; ranks / 64 + 1].into_iter().map(AtomicU64::new).collect())
    }

    /// Marks some ranks as tied with each other.
    pub fn mark(&self, ranks: Range<usize>) {
        let mut rank = ranks.start + 1;
        while rank < ranks.end {
            let bits = (64 - rank % 64).min(ranks.end - rank);
            self.0[rank / 64].fetch_or(u64::MAX >> (64 - bits) << (rank % 64), Relaxed);
            rank += bits;
        }
    }

    #[inline]
    pub fn is_tied(&self, rank: usize) -> bool {
        self.0[rank / 64].load(Relaxed) >> (rank % 64) & 1 == 1
    }

    /// The first rank from `rank` on whose mark is as `wanted`, or else one past all.
    pub fn next(&self, rank: usize, wanted: bool) -> usize {
        let flip = if wanted { 0 } else { u64::MAX };
        let mut mask = u64::MAX << (rank % 64);
        for (index, word) in self.0.iter().enumerate().skip(rank / 64) {
            if let bits @ 1.. = (word.load(Relaxed) ^ flip) & std::mem::replace(&mut mask, u64::MAX)
            {
                return 64 * index + bits.trailing_zeros() as usize;
            }
        }
        64 * self.0.len()
    }
}

/// The bytes of a suffix at some depths, as far as it has them.
#[inline]
fn bytes_at(text: &[u8], suffix: u32, depths: Range<usize>) -> &[u8] {
    let [start, end] =
        [depths.start, depths.end].map(|depth| text.len().min(suffix as usize + depth));
    &text[start..end]
}

/// How far two strings agree, and their order.
#[inline]
fn compare(a: &[u8], b: &[u8]) -> (usize, Ordering) {
    let shared = common_prefix(a, b);
    (shared, a.get(shared).cmp(&b.get(shared)))
}

#[inline]
pub fn compare_prefixes(text: &[u8], suffixes: [u32; 2], depth: usize) -> Ordering {
    let [a, b] = suffixes.map(|suffix| bytes_at(text, suffix, 0..depth));
    compare(a, b).1
}

pub struct TieSort<'a> {
    pub text: &'a [u8],
    pub depth: usize,
    pub marks: &'a TieMarks,
    /// A key and a suffix for each in a round.
    pub buffer: &'a mut Vec<(u64, u32)>,
}

impl TieSort<'_> {
    /// Sorts suffixes that have the ranks from `rank` on, and marks those that are tied to the depth.
    #[inline]
    pub fn sort(&mut self, rank: usize, suffixes: &mut [u32]) {
        let mut groups = Vec::new();
        self.round(rank, suffixes, 0..suffixes.len(), 0, &mut groups);
        while let Some((group, known)) = groups.pop() {
            self.round(rank, suffixes, group, known, &mut groups);
        }
    }

    /// Sorts a group of them that share `known` bytes, or have ended within those. Any that are still
    /// tied are left in `groups`.
    #[inline(always)]
    fn round(
        &mut self,
        rank: usize,
        all: &mut [u32],
        group: Range<usize>,
        known: usize,
        groups: &mut Vec<(Range<usize>, usize)>,
    ) {
        let (text, depth, rank) = (self.text, self.depth, rank + group.start);
        let suffixes = &mut all[group.clone()];
        if let [a, b] = *suffixes {
            let (_, order) =
                compare(bytes_at(text, a, known..depth), bytes_at(text, b, known..depth));
            let is_tied = order.is_eq() && a.max(b) as usize + depth <= text.len();
            if is_tied {
                self.marks.mark(rank..rank + 2);
            }
            let is_turned = order.then(b.cmp(&a)).is_gt();
            suffixes.copy_from_slice(&if is_turned { [b, a] } else { [a, b] });
            return;
        }
        let pivot = bytes_at(text, suffixes[pseudo_random(known, suffixes.len())], known..depth);
        self.buffer.clear();
        self.buffer.extend(suffixes.iter().enumerate().map(|(index, &suffix)| {
            prefetch(text, suffixes.get(index + 8).map_or(0, |&later| later as usize + known));
            let own = bytes_at(text, suffix, known..depth);
            let (shared, order) = compare(own, pivot);
            let next = match own[shared..].first_chunk() {
                Some(&bytes) => u64::from_be_bytes(bytes),
                None => u64::from_be_bytes(std::array::from_fn(|i| {
                    own.get(shared + i).copied().unwrap_or(0)
                })),
            };
            let place = if order.is_gt() { 2 * depth + 1 - shared } else { shared };
            // Of two that are equal up to the end of one, that one comes first.
            ((place as u64) << (8 * KEY_BYTES) | next >> (64 - 8 * KEY_BYTES), !suffix)
        }));
        self.buffer.sort_unstable();
        suffixes.iter_mut().zip(&*self.buffer).for_each(|(suffix, entry)| *suffix = !entry.1);

        let mut start = 0;
        for same in self.buffer.chunk_by(|a, b| a.0 == b.0) {
            let end = start + same.len();
            if same.len() > 1 {
                let place = (same[0].0 >> (8 * KEY_BYTES)) as usize;
                let known = depth.min(known + place.min(2 * depth + 1 - place) + KEY_BYTES);
                let first = start
                    + same
                        .iter()
                        .take_while(|entry| !entry.1 as usize + known > text.len())
                        .count();
                if known == depth {
                    self.marks.mark(rank + first..rank + end);
                } else if end - first > 1 {
                    groups.push((group.start + first..group.start + end, known));
                }
            }
            start = end;
        }
    }
}
