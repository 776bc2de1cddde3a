//! The seeds of the needles, and the margins that they call for.
//!
//! A needle is tiled with seeds that do not overlap. With k mismatches, one of any k + 1 of them occurs exactly.
//! The *reach* is the least distance such that, around any place in any needle, k + 1 seeds lie within it. So an
//! occurrence that touches a byte of the text has an exact seed within that distance of the byte.

use super::needles::{BASES, Needles, bases_of};
use crate::support::simd::set_bits;
use crate::tuning::LocateTuning;

/// The longest seed, in bytes.
pub const LONGEST: usize = 16;

/// The bounds that are tried on the strings that a seed with codes stands for, as powers of two.
const SPELLING_BITS: [u8; 5] = [0, 2, 4, 6, 8];

/// What the seeds of a needle are like.
#[derive(Clone, Copy)]
pub struct SeedShape {
    pub width: u8,
    /// Each stands for at most 2 to this power of strings.
    spelling_bits: u8,
}

/// How many bytes can be scanned in the time that it takes to rule out a chance match of a seed.
const BYTES_PER_CANDIDATE: u64 = 16;

/// The offsets of the seeds of this `shape` in the needle with this `number`: from the left, each as early as its codes allow.
pub fn offsets(needles: &Needles, number: u32, shape: SeedShape) -> impl Iterator<Item = usize> {
    let width = usize::from(shape.width);
    let (letters, is_degenerate) = (needles.letters(number), needles.get(number).is_degenerate);
    let is_usable = move |seed: &[u8]| {
        !is_degenerate
            || seed.iter().map(|&code| u64::from(bases_of(code).count_ones())).product::<u64>()
                <= 1 << shape.spelling_bits
    };
    let mut next = 0;
    std::iter::from_fn(move || {
        let offset = next + letters[next..].windows(width).position(is_usable)?;
        next = offset + width;
        Some(offset)
    })
}

/// Hands on each string that a seed stands for, with zeros after it.
pub fn spell(seed: &[u8], is_degenerate: bool, take: &mut impl FnMut(&[u8; LONGEST])) {
    fn spell_rest(codes: &[u8], word: &mut [u8; LONGEST], take: &mut impl FnMut(&[u8; LONGEST])) {
        let Some((&code, before)) = codes.split_last() else { return take(word) };
        for base in set_bits(bases_of(code)) {
            word[before.len()] = BASES[base];
            spell_rest(before, word, take);
        }
    }
    let mut word = [0; LONGEST];
    word[..seed.len()].copy_from_slice(seed);
    spell_rest(if is_degenerate { seed } else { &[] }, &mut word, take);
}

/// The reach that a needle of `len` letters needs, given the offsets of more seeds than it may have mismatches.
pub fn reach(offsets: &[usize], width: usize, len: usize, mismatches: usize) -> usize {
    let from_start = offsets[mismatches] + width - 1;
    let from_end = len - 1 - offsets[offsets.len() - 1 - mismatches];
    let in_between = offsets
        .windows(mismatches + 2)
        .map(|seeds| (seeds[mismatches + 1] + width - 1 - seeds[0]) / 2);
    in_between.fold(from_start.max(from_end), usize::max)
}

/// The shape of the seeds of each needle: that whose chance matches are fewest, so no seed lies in a spacer of N.
///
/// Each width takes a pass over the text. So needles take a narrower one than they could while it has few chance matches.
pub fn shapes(needles: &Needles, tuning: &LocateTuning) -> Vec<SeedShape> {
    let parts = needles.mismatches as usize + 1;
    let best = |number: u32| {
        let needle = needles.get(number);
        let by_length = tuning.seed_bytes.min(needle.len as usize / parts) as u8;
        let widest = |&spelling_bits: &u8| {
            let mut shapes = (1..=by_length).rev().map(|width| SeedShape { width, spelling_bits });
            shapes.find(|&shape| offsets(needles, number, shape).nth(parts - 1).is_some())
        };
        let bounds = &SPELLING_BITS[..if needle.is_degenerate { SPELLING_BITS.len() } else { 1 }];
        // Of two shapes with as many chance matches, that with fewer spellings has the smaller table.
        let selectivity =
            |shape: &SeedShape| 2 * i32::from(shape.width) - i32::from(shape.spelling_bits);
        bounds
            .iter()
            .rev()
            .filter_map(widest)
            .max_by_key(selectivity)
            .expect("any letter is a seed")
    };
    let mut shapes: Vec<_> = (0..needles.len()).map(best).collect();
    let mut letters = [0; LONGEST + 1];
    (0..).zip(&shapes).for_each(|(number, shape)| {
        letters[usize::from(shape.width)] += u64::from(needles.get(number).len)
    });
    let mut taken = [0; LONGEST + 1];
    let (mut present, mut seeds) = (0, 0);
    for (width, &letters) in letters.iter().enumerate().filter(|(_, letters)| **letters > 0) {
        if present == 0 || (seeds + letters / present) * BYTES_PER_CANDIDATE > 1 << (2 * present) {
            (present, seeds) = (width as u64, 0);
        }
        seeds += letters / present;
        taken[width] = present as u8;
    }
    shapes.iter_mut().for_each(|shape| shape.width = taken[usize::from(shape.width)]);
    shapes
}
