//! Induces the order of all suffixes from that of the LMS suffixes, in one pass up the ranks and one down.
//!
//! A pass reads the byte before a suffix, and puts the suffix that starts there next among those with that
//! byte. The pass up does so where that suffix is the greater of the two, and the pass down where it is the
//! smaller. A bit for each rank says which, so the text is read at random only once for each suffix.
//!
//! The ranks that are filled already are taken in batches: all threads read a part each, and then, knowing
//! how many each has found, write them.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;

use super::bits::Bits;
use crate::support::loops;
use crate::support::simd::{prefetch, set_bits};
use crate::tuning::SortTuning;

/// How many ranks ahead their text starts to load.
const AHEAD: usize = 32;

/// The parts of a batch for each thread, and of all.
const PARTS_PER_THREAD: usize = 4;
const MOST_PARTS: usize = 256;

/// A rank for each first byte.
type Ranks = [usize; 256];

/// A suffix that is to be placed.
#[derive(Clone, Copy, Default)]
struct Induced {
    suffix: u32,
    byte: u8,
    follows_smaller: bool,
}

/// What one thread has found in a part of a batch.
struct Finds {
    suffixes: Vec<Induced>,
    /// How many have each first byte, and later where the next of those goes.
    ranks: Ranks,
}

/// One pass, which goes `UP` the ranks or down.
#[derive(Clone, Copy)]
struct Pass<'a, const UP: bool> {
    text: &'a [u8],
    array: &'a [AtomicU32],
    /// The ranks whose suffixes come after a smaller one in the text.
    follow_smaller: &'a Bits,
}

impl<const UP: bool> Pass<'_, UP> {
    /// Takes up to `most` ranks from the end at which the pass starts.
    fn take(ranks: &mut Range<usize>, most: usize) -> Range<usize> {
        let len = ranks.len().min(most);
        if UP {
            ranks.start += len;
            ranks.start - len..ranks.start
        } else {
            ranks.end -= len;
            ranks.end..ranks.end + len
        }
    }

    /// Moves the place `next` on by `count` ranks, and returns the least of them.
    #[inline(always)]
    fn claim(next: &mut usize, count: usize) -> usize {
        *next = if UP { *next + count } else { *next - count };
        if UP { *next - count } else { *next }
    }

    /// The suffix before one that is not the first.
    #[inline(always)]
    fn before(self, suffix: u32) -> Induced {
        let (suffix, byte) = (suffix - 1, self.text[suffix as usize - 1]);
        let earlier = self.text.get((suffix as usize).wrapping_sub(1));
        let follows_smaller =
            earlier.is_some_and(|&earlier| earlier < byte || !UP && earlier == byte);
        Induced { suffix, byte, follows_smaller }
    }

    /// Finds the suffixes that those of some ranks induce.
    #[inline]
    fn read(self, mut ranks: Range<usize>, found: &mut Vec<Induced>) {
        found.clear();
        while !ranks.is_empty() {
            let in_word = if UP { 64 - ranks.start % 64 } else { (ranks.end - 1) % 64 + 1 };
            let part = Self::take(&mut ranks, in_word);
            let word = self.follow_smaller.word(part.start / 64) >> (part.start % 64);
            let bits = if UP { !word } else { word.reverse_bits() >> (64 - part.len()) };
            for step in set_bits(bits & u64::MAX >> (64 - part.len())) {
                let rank = if UP { part.start + step } else { part.end - 1 - step };
                if let suffix @ 1.. = self.array[rank].load(Relaxed) {
                    found.push(Induced { suffix, ..Induced::default() });
                }
            }
        }
        for index in 0..found.len() {
            let later = found.get(index + AHEAD).map_or(1, |later| later.suffix as usize);
            prefetch(self.text, later - 1);
            found[index] = self.before(found[index].suffix);
        }
    }

    /// Places a few suffixes.
    #[inline]
    fn write_few(self, suffixes: &[Induced], next: &mut Ranks) {
        for &Induced { suffix, byte, follows_smaller } in suffixes {
            let rank = Self::claim(&mut next[usize::from(byte)], 1);
            self.array[rank].store(suffix, Relaxed);
            if follows_smaller {
                self.follow_smaller.insert(rank..rank + 1);
            }
        }
    }

    /// Places many `suffixes`, and gathers their bits in whole words.
    #[inline]
    fn write(self, suffixes: &[Induced], next: &mut Ranks) {
        let mut words = [0_u64; 256];
        for &Induced { suffix, byte, follows_smaller } in suffixes {
            let rank = Self::claim(&mut next[usize::from(byte)], 1);
            self.array[rank].store(suffix, Relaxed);
            let word = &mut words[usize::from(byte)];
            *word |= u64::from(follows_smaller) << (rank % 64);
            if rank % 64 == if UP { 63 } else { 0 } {
                self.follow_smaller.insert_word(rank / 64, std::mem::take(word));
            }
        }
        for (word, next) in words.into_iter().zip(next).filter(|(word, _)| *word != 0) {
            self.follow_smaller.insert_word(*next / 64, word);
        }
    }
}

/// A [`Pass`] that is under way, with its buffers.
struct Inducer<'a, const UP: bool> {
    pass: Pass<'a, UP>,
    /// Where the next suffix with each first byte goes: that rank, or on the way down the one below.
    next: Ranks,
    parts: &'a mut [Finds],
    tuning: SortTuning,
    report: &'a dyn Fn(usize),
    unreported: usize,
}

impl<const UP: bool> Inducer<'_, UP> {
    /// Goes through ranks that are filled.
    fn scan(&mut self, mut ranks: Range<usize>) {
        let (pass, most) = (self.pass, self.tuning.part_suffixes);
        while !ranks.is_empty() {
            let batch = Pass::<UP>::take(&mut ranks, most * self.parts.len());
            self.unreported += batch.len();
            if self.unreported >= most {
                (self.report)(std::mem::take(&mut self.unreported));
            }
            match batch.len() / most.div_ceil(self.tuning.least_share_of_part) {
                0 | 1 => {
                    pass.read(batch, &mut self.parts[0].suffixes);
                    pass.write_few(&self.parts[0].suffixes, &mut self.next);
                }
                parts => self.scan_in_parts(batch, parts.min(self.parts.len())),
            }
        }
    }

    fn scan_in_parts(&mut self, mut batch: Range<usize>, parts: usize) {
        let (pass, share, parts) =
            (self.pass, batch.len().div_ceil(parts), &mut self.parts[..parts]);
        let shares: Vec<_> = parts.iter().map(|_| Pass::<UP>::take(&mut batch, share)).collect();
        loops::for_each(parts.iter_mut().zip(shares), |(finds, ranks)| {
            pass.read(ranks, &mut finds.suffixes);
            finds.ranks = [0; 256];
            finds.suffixes.iter().for_each(|found| finds.ranks[usize::from(found.byte)] += 1);
        });
        for finds in parts.iter_mut() {
            for (own, next) in finds.ranks.iter_mut().zip(&mut self.next) {
                let count = std::mem::replace(own, *next);
                Pass::<UP>::claim(next, count);
            }
        }
        loops::for_each(parts.iter_mut(), |finds| pass.write(&finds.suffixes, &mut finds.ranks));
    }

    /// Goes through the suffixes with one first byte that this pass places, from a rank on, as they come.
    fn scan_own(&mut self, byte: usize, mut from: usize) {
        while from != self.next[byte] {
            let to = self.next[byte];
            self.scan(from.min(to)..from.max(to));
            from = to;
        }
    }
}

/// How many suffixes start with a smaller byte than each, and then all.
fn first_ranks(text: &[u8]) -> [usize; 257] {
    let count = |bytes: &[u8]| {
        // Several tables keep a run from waiting for one count.
        let mut counts = [[0_u32; 256]; 4];
        let (fours, rest) = bytes.as_chunks::<4>();
        for bytes in fours.iter().map(|four| &four[..]).chain([rest]) {
            counts.iter_mut().zip(bytes).for_each(|(counts, &byte)| counts[usize::from(byte)] += 1);
        }
        std::array::from_fn(|byte| counts.iter().map(|counts| counts[byte] as usize).sum())
    };
    let share = text.len().div_ceil(rayon::current_num_threads());
    let add = |a: Ranks, b: Ranks| std::array::from_fn(|byte| a[byte] + b[byte]);
    let counts = loops::map(text.chunks(share), count).into_iter().fold([0; 256], add);
    std::array::from_fn(|byte| counts[..byte].iter().sum())
}

/// The suffix array, given the sorted LMS suffixes, on the threads of the present pool. `report` hears of the
/// ranks that have been read, which are fewer than two for each byte.
pub fn all(text: &[u8], lms: Vec<u32>, tuning: SortTuning, report: &dyn Fn(usize)) -> Vec<u32> {
    if text.is_empty() {
        return lms;
    }
    let firsts = first_ranks(text);
    let lms_firsts: [usize; 257] = std::array::from_fn(|byte| {
        lms.partition_point(|&suffix| usize::from(text[suffix as usize]) < byte)
    });
    let lms_ranks = |byte: usize| {
        firsts[byte + 1] - (lms_firsts[byte + 1] - lms_firsts[byte])..firsts[byte + 1]
    };
    let (mut array, others) = (lms, text.len() - lms_firsts[256]);
    array.reserve_exact(others);
    array.par_extend(rayon::iter::repeat_n(0, others));
    for byte in (0..256).rev() {
        array.copy_within(lms_firsts[byte]..lms_firsts[byte + 1], lms_ranks(byte).start);
    }

    let array: Vec<_> = array.into_iter().map(AtomicU32::new).collect();
    let finds = |_| Finds { suffixes: Vec::new(), ranks: [0; 256] };
    let parts = (PARTS_PER_THREAD * rayon::current_num_threads()).min(MOST_PARTS);
    let parts = &mut (0..parts).map(finds).collect::<Vec<_>>()[..];
    let follow_smaller = &Bits::new(text.len());

    let next = std::array::from_fn(|byte| firsts[byte]);
    let pass = Pass::<true> { text, array: &array, follow_smaller };
    let mut up = Inducer { pass, next, parts, tuning, report, unreported: 0 };
    pass.write_few(&[pass.before(text.len() as u32)], &mut up.next);
    for (byte, &first) in firsts[..256].iter().enumerate() {
        up.scan_own(byte, first);
        up.scan(lms_ranks(byte));
    }

    let (placed_up_to, next) = (up.next, std::array::from_fn(|byte| firsts[byte + 1]));
    let pass = Pass::<false> { text, array: &array, follow_smaller };
    let mut down = Inducer { pass, next, parts, tuning, report, unreported: 0 };
    for byte in (0..256).rev() {
        down.scan_own(byte, firsts[byte + 1]);
        down.scan(firsts[byte]..placed_up_to[byte]);
    }
    array.into_iter().map(AtomicU32::into_inner).collect()
}
