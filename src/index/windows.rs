//! A Bloom filter of long windows around the boundaries, which rules a split out in constant time.
//!
//! In satellite DNA nearly every split of a match is a branching node, and the 32 bytes that the
//! context table sees are the same everywhere. Only a window with several mutations in it is rare. So
//! each boundary enters the filter with every pair of a left and a right length, from a short list of
//! powers of two. That is at most 64 entries of a byte each, and about 40 as a rule.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use crate::reference::HEAD;
use crate::text::{Cursor, Text};
use crate::word::Word;

/// The lengths are 0, the shortest, and its doubles.
const LENGTHS: usize = 8;

/// An error only costs time, so the hashes can be weak: polynomials modulo 2^64.
const BASE: u64 = 0x9E37_79B9_7F4A_7C15;

/// The hash of each prefix of a stretch of the text.
#[derive(Default)]
pub struct Prefixes(Vec<u64>);

impl Prefixes {
    pub fn read<W: Word>(&mut self, text: &Text<W>, mut from: Cursor, len: usize) {
        let mut hash = 0_u64;
        self.0.clear();
        self.0.push(hash);
        while let rest @ 1.. = len + 1 - self.0.len() {
            let step = rest.min(HEAD);
            self.0.extend(text.head(from)[..step].iter().map(|&byte| {
                hash = hash.wrapping_mul(BASE).wrapping_add(byte.into());
                hash
            }));
            from = text.advance(from, step as u64);
        }
    }

    pub fn len(&self) -> usize {
        self.0.len().saturating_sub(1)
    }
}

pub struct Windows {
    words: Vec<AtomicU64>,
    /// Each length, and the base to that power.
    lengths: [(usize, u64); LENGTHS],
}

impl Windows {
    pub fn new<W: Word>(text: &Text<W>) -> Self {
        let lengths = std::array::from_fn(|i| {
            let len = if i == 0 { 0 } else { text.tuning().shortest_window << (i - 1) };
            (len, BASE.wrapping_pow(len as u32))
        });
        let mut windows = Windows { words: Vec::new(), lengths };
        // Only a first boundary is asked about, so a window need not start before the phrase does.
        let before = |boundary: usize| {
            text.blocks()
                .before(text.blocks().kept(boundary))
                .map_or(0, |place| text.phrase_bytes(place.phrase).len())
        };
        let entries: usize = (1..text.phrases())
            .map(|boundary| (windows.fitting(before(boundary)) + 1) * LENGTHS)
            .sum();
        windows.words.resize_with(entries / 8 + 1, AtomicU64::default);

        (1..text.phrases()).into_par_iter().for_each_init(
            Prefixes::default,
            |prefixes, boundary| {
                let at = text.boundary(boundary);
                let (left, right) = (
                    windows.fitting(before(boundary)),
                    windows.fitting((text.len() - at.position) as usize),
                );
                let split = lengths[left].0;
                prefixes.read(text, text.retreat(at, split as u64), split + lengths[right].0);
                for (left, right) in
                    (0..=left).flat_map(|left| (0..=right).map(move |right| (left, right)))
                {
                    let (word, bits) = windows.entry(prefixes, split, left, right);
                    windows.words[word].fetch_or(bits, Relaxed);
                }
            },
        );
        windows
    }

    /// The longest window side.
    pub fn reach(&self) -> usize {
        self.lengths[LENGTHS - 1].0
    }

    /// The index of the longest length up to `len`.
    #[inline]
    fn fitting(&self, len: usize) -> usize {
        self.lengths[1..].iter().filter(|&&(length, _)| length <= len).count()
    }

    /// The word and the bits of the window with these two lengths around `split`.
    #[inline]
    fn entry(
        &self,
        Prefixes(hashes): &Prefixes,
        split: usize,
        left: usize,
        right: usize,
    ) -> (usize, u64) {
        let ((before, left_power), (after, right_power)) =
            (self.lengths[left], self.lengths[right]);
        let window = hashes[split + after].wrapping_sub(
            hashes[split - before].wrapping_mul(left_power).wrapping_mul(right_power),
        );
        let mixed = u128::from(window ^ ((left * LENGTHS + right) as u64).wrapping_mul(BASE))
            * u128::from(BASE);
        let mixed = (mixed >> 64) as u64 ^ mixed as u64;
        let word = (u128::from(mixed) * self.words.len() as u128) >> 64;
        (
            word as usize,
            [0, 6, 12, 18].iter().fold(0, |bits, shift| bits | 1 << (mixed >> shift & 63)),
        )
    }

    /// Whether the stretch may occur with its first boundary `split` bytes in, and match for `len`.
    #[inline]
    pub fn admits(&self, prefixes: &Prefixes, split: usize, len: usize) -> bool {
        let (word, bits) = self.entry(
            prefixes,
            split,
            self.fitting(split),
            self.fitting(len.min(prefixes.len()) - split),
        );
        self.words[word].load(Relaxed) & bits == bits
    }
}
