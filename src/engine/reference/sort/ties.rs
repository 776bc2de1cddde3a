//! Sorts LMS suffixes that share a key by their bytes: up to some depth, which doubles until it shows the next.
//!
//! Each round compares all with one of them, and sorts them by how far they agree with that and by the
//! bytes that follow. So what many share is read once, however long it is.

use std::cmp::Ordering;
use std::ops::Range;

use super::bits::Bits;
use super::{lms, pseudo_random};
use crate::support::simd::{common_prefix, prefetch};

/// The bytes in a round's key, from the first that differs. The other two tell where that is.
const KEY_BYTES: usize = 6;

/// The most bytes that a round compares.
const LONGEST_ROUND: usize = 1 << 14;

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

/// Whether the suffixes that share `depth` bytes with `suffix` may stay tied.
#[inline]
pub fn may_stay_tied(text: &[u8], suffix: u32, depth: usize) -> bool {
    lms::shows_next(bytes_at(text, suffix, 0..depth))
}

/// Sorts the LMS suffixes that share a key.
pub struct TieSort<'a> {
    pub text: &'a [u8],
    /// The bytes by which ties are sorted at least: a power of two.
    pub least_depth: usize,
    /// Gets the ranks that stay tied with the one before.
    pub tied: &'a Bits,
    pub buffers: &'a mut TieBuffers,
}

/// The buffers of one thread for a [`TieSort`].
#[derive(Default)]
pub struct TieBuffers {
    /// A key and a suffix for each in a round.
    keys: Vec<(u64, u32)>,
    /// The groups that await a round, and the bytes that each shares.
    groups: Vec<(Range<usize>, usize)>,
}

impl TieSort<'_> {
    /// Sorts suffixes that have the ranks from `rank` on.
    #[inline]
    pub fn sort(&mut self, rank: usize, suffixes: &mut [u32]) {
        self.round(suffixes, 0..suffixes.len(), 0);
        while let Some((group, known)) = self.buffers.groups.pop() {
            let is_deep = known >= self.least_depth && known.is_power_of_two();
            if is_deep && may_stay_tied(self.text, suffixes[group.start], known) {
                self.tied.insert(rank + group.start + 1..rank + group.end);
            } else {
                self.round(suffixes, group, known);
            }
        }
    }

    /// Sorts the `group` of `all` suffixes, which share `known` bytes, by some more bytes.
    #[inline(always)]
    fn round(&mut self, all: &mut [u32], group: Range<usize>, known: usize) {
        let (text, TieBuffers { keys, groups }) = (self.text, &mut *self.buffers);
        let depth =
            (known + 1).next_power_of_two().max(self.least_depth).min(known + LONGEST_ROUND);
        let suffixes = &mut all[group.clone()];
        let pivot = bytes_at(text, suffixes[pseudo_random(known, suffixes.len())], known..depth);
        keys.clear();
        keys.extend(suffixes.iter().enumerate().map(|(index, &suffix)| {
            prefetch(text, suffixes.get(index + 8).map_or(0, |&later| later as usize + known));
            let own = bytes_at(text, suffix, known..depth);
            let (shared, order) = compare(own, pivot);
            let next = match own[shared..].first_chunk() {
                Some(&bytes) => u64::from_be_bytes(bytes),
                None => u64::from_be_bytes(std::array::from_fn(|i| {
                    own.get(shared + i).copied().unwrap_or(0)
                })),
            };
            let place = if order.is_gt() { 2 * LONGEST_ROUND + 1 - shared } else { shared };
            // Of two that are equal up to the end of one, that one comes first.
            ((place as u64) << (8 * KEY_BYTES) | next >> (64 - 8 * KEY_BYTES), !suffix)
        }));
        keys.sort_unstable();
        suffixes.iter_mut().zip(&*keys).for_each(|(suffix, entry)| *suffix = !entry.1);

        let mut end = group.start;
        for same in keys.chunk_by(|a, b| a.0 == b.0) {
            end += same.len();
            if same.len() > 1 {
                let place = (same[0].0 >> (8 * KEY_BYTES)) as usize;
                let known = depth.min(known + place.min(2 * LONGEST_ROUND + 1 - place) + KEY_BYTES);
                let ended = same.iter().take_while(|entry| !entry.1 as usize + known > text.len());
                if let left @ 2.. = same.len() - ended.count() {
                    groups.push((end - left..end, known));
                }
            }
        }
    }
}
