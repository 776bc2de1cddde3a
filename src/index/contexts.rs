//! The context table: which boundaries may have given bytes on their two sides.
//!
//! Each boundary has two [`Keys`], for the bytes after it and for those before it, read backwards.
//! The boundaries are bucketed by each. A probe takes the buckets of its more selective side and scans
//! them for the other, in one or two cache lines as a rule. It may report too many, never too few.
//! The table takes 18 bytes for each boundary, with 32-bit words, and is built in O(z′) time.

use std::ops::Range;

use rayon::prelude::*;

use crate::reference::{HEAD, KeyRange, Keys};
use crate::simd::{LANES, prefetch, select};
use crate::text::Text;
use crate::word::Word;

/// The boundaries in the order of the top bits of the keys on one side.
struct ContextSide<W> {
    /// Entry `i` is the number of boundaries whose key is below `i << shift`.
    starts: Vec<W>,
    shift: u32,
    /// For each boundary, the top half of the opposite key. This and the next are padded for scans.
    opposite: Vec<u16>,
    /// Sixteen bits of its own key, from `own_shift` up, which tell it from others in its bucket.
    own: Vec<u16>,
    own_shift: u32,
    boundaries: Vec<W>,
}

impl<W: Word> ContextSide<W> {
    /// The keys are those of boundaries 1, 2 and so on.
    fn new(keys: &[u32], opposite_keys: &[u32]) -> Self {
        let bits = (keys.len() / 4).max(2).ilog2().min(32);
        let shift = 32 - bits;
        let mut starts = vec![W::new(0); (1 << bits) + 1];
        for key in keys {
            let count = &mut starts[(key >> shift) as usize];
            *count = W::new(count.get() + 1);
        }
        for i in 1..starts.len() {
            starts[i] = W::new(starts[i].get() + starts[i - 1].get());
        }
        let mut opposite = vec![0; keys.len() + LANES];
        let (mut own, own_shift) = (vec![0; keys.len() + LANES], shift.saturating_sub(12));
        let mut boundaries = vec![W::new(0); keys.len()];
        for (index, (&key, opposite_key)) in keys.iter().zip(opposite_keys).enumerate().rev() {
            let end = &mut starts[(key >> shift) as usize];
            *end = W::new(end.get() - 1);
            opposite[end.get()] = (opposite_key >> 16) as u16;
            own[end.get()] = (key >> own_shift) as u16;
            boundaries[end.get()] = W::new(index + 1);
        }
        ContextSide { starts, shift, opposite, own, own_shift, boundaries }
    }
}

/// The keys of the bytes before some boundaries, from `first` on. A key is right for its first [`HEAD`]
/// bytes whatever stands behind them, so it can be rolled on through a block, and begun anew from that
/// many bytes.
fn left_keys<W: Word>(text: &Text<W>, keys: &Keys, first: usize, found: &mut [u32]) {
    let roll = |key, bytes: &[u8]| bytes.iter().fold(key, |key, &byte| keys.prepend(byte, key));
    let mut key = 0;
    for (boundary, slot) in (first..).zip(found) {
        key = if boundary == first || text.blocks().kept(boundary).first == boundary {
            let end = text.boundary(boundary);
            let len = end.position.min(HEAD as u64);
            roll(0, &text.head(text.retreat(end, len))[..len as usize])
        } else {
            let bytes = text.phrase_bytes(boundary - 1);
            roll(key, &bytes[bytes.len().saturating_sub(HEAD)..])
        };
        *slot = key;
    }
}

/// The same for the bytes after them.
fn right_keys<W: Word>(text: &Text<W>, keys: &Keys, first: usize, found: &mut [u32]) {
    let roll = |key, bytes: &[u8]| {
        bytes.iter().take(HEAD).rfold(key, |key, &byte| keys.prepend(byte, key))
    };
    let end = first + found.len();
    let mut key = 0;
    for (boundary, slot) in (first..end).zip(found).rev() {
        key = if boundary + 1 == end.min(text.blocks().kept(boundary).end) {
            let start = text.boundary(boundary);
            roll(0, &text.head(start)[..HEAD.min((text.len() - start.position) as usize)])
        } else {
            roll(key, text.phrase_bytes(boundary))
        };
        *slot = key;
    }
}

pub struct Contexts<W> {
    left: ContextSide<W>,
    right: ContextSide<W>,
}

impl<W: Word> Contexts<W> {
    pub fn new(text: &Text<W>, keys: &Keys) -> Self {
        const SECTION: usize = 1 << 12;
        let boundaries = text.phrases().saturating_sub(1);
        let (mut left, mut right) = (vec![0; boundaries], vec![0; boundaries]);
        let sections = left.par_chunks_mut(SECTION).zip(right.par_chunks_mut(SECTION));
        sections.enumerate().for_each(|(section, (left, right))| {
            left_keys(text, keys, 1 + section * SECTION, left);
            right_keys(text, keys, 1 + section * SECTION, right);
        });
        let (left, right) =
            rayon::join(|| ContextSide::new(&left, &right), || ContextSide::new(&right, &left));
        Contexts { left, right }
    }

    /// A probe for contexts of at most [`HEAD`] bytes on each side.
    #[inline]
    pub fn probe(&self, left: KeyRange, right: KeyRange) -> Probe<'_, W> {
        let (side, own, opposite) = if left.width() <= right.width() {
            (&self.left, left, right)
        } else {
            (&self.right, right, left)
        };
        let bucket = |key: u32| (key >> side.shift) as usize;
        let slots = side.starts[bucket(own.low)].get()..side.starts[bucket(own.high) + 1].get();
        prefetch(&side.opposite, slots.start);
        prefetch(&side.own, slots.start);
        Probe { side, own, opposite, slots }
    }
}

/// A scan that has been located, and whose first cache line is on its way.
pub struct Probe<'a, W> {
    side: &'a ContextSide<W>,
    own: KeyRange,
    opposite: KeyRange,
    slots: Range<usize>,
}

impl<'a, W: Word> Probe<'a, W> {
    /// The number of entries to scan.
    pub fn len(&self) -> usize {
        self.slots.len()
    }

    /// Hands on the matching boundaries for as long as `take` returns true. They come as references
    /// that have started to load, so that a caller can wait for many at once.
    #[inline]
    pub fn scan(&self, mut take: impl FnMut(&'a W) -> bool) {
        let Probe { side, own, opposite, slots } = self;
        let (opposite, own) = (opposite.bits_from(16), own.bits_from(side.own_shift));
        let lanes = |keys: &[u16], start: usize, (low, width)| {
            select(keys[start..].first_chunk().expect("the keys are padded"), low, width)
        };
        let mut start = slots.start;
        while start < slots.end {
            let mut hits = lanes(&side.opposite, start, opposite) & lanes(&side.own, start, own);
            hits &= (1 << (slots.end - start).min(LANES)) - 1;
            while hits != 0 {
                let slot = start + hits.trailing_zeros() as usize;
                prefetch(&side.boundaries, slot);
                if !take(&side.boundaries[slot]) {
                    return;
                }
                hits &= hits - 1;
            }
            start += LANES;
        }
    }
}
