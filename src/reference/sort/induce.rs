//! Induces the order of all suffixes from that of the LMS suffixes, in one pass up the ranks and one down.
//!
//! A pass reads the byte before each suffix, and puts the suffix that starts there next among those with that
//! byte. The ranks that are filled already are taken in batches: all threads read a part each, and then, knowing
//! how many each has found, write them.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;

use crate::simd::prefetch;
use crate::tuning::SortTuning;

/// How many ranks ahead their text starts to load.
const AHEAD: usize = 32;

/// The parts of a batch for each thread, and of all.
const PARTS_PER_THREAD: usize = 4;
const MOST_PARTS: usize = 256;

/// Fewer ranks than this share of a part are not worth another thread.
const LEAST_SHARE_OF_PART: usize = 16;

/// A rank for each first byte.
type Ranks = [usize; 256];

/// What one thread has found in a part of a batch.
struct Finds {
    /// Suffixes and their first bytes, of which the first `len` count.
    suffixes: Vec<(u32, u8)>,
    len: usize,
    /// How many have each first byte, and later where the next of those goes.
    ranks: Ranks,
}

/// One pass, which goes `UP` the ranks or down.
#[derive(Clone, Copy)]
struct Pass<'a, const UP: bool> {
    text: &'a [u8],
    array: &'a [AtomicU32],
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

    /// Moves a place on by some ranks, and returns the least of them.
    #[inline(always)]
    fn claim(next: &mut usize, count: usize) -> usize {
        *next = if UP { *next + count } else { *next - count };
        if UP { *next - count } else { *next }
    }

    /// Finds the suffixes before those of some ranks, if their first bytes are `wanted`.
    #[inline]
    fn read(self, ranks: Range<usize>, wanted: &Range<usize>, finds: &mut Finds) {
        let part = &self.array[ranks];
        let before = |index: usize| {
            let index = if UP { index } else { part.len().wrapping_sub(index + 1) };
            part.get(index).map_or(0, |suffix| suffix.load(Relaxed) as usize).wrapping_sub(1)
        };
        (0..part.len().min(AHEAD)).for_each(|index| prefetch(self.text, before(index)));
        let (suffixes, mut len) = (&mut finds.suffixes[..part.len()], 0);
        for index in 0..part.len() {
            prefetch(self.text, before(index + AHEAD));
            if let Some(&byte) = self.text.get(before(index)) {
                suffixes[len] = (before(index) as u32, byte);
                len += usize::from(usize::from(byte).wrapping_sub(wanted.start) < wanted.len());
            }
        }
        finds.len = len;
    }

    #[inline]
    fn write(self, suffixes: &[(u32, u8)], next: &mut Ranks) {
        for &(suffix, byte) in suffixes {
            self.array[Self::claim(&mut next[usize::from(byte)], 1)].store(suffix, Relaxed);
        }
    }
}

struct Inducer<'a, const UP: bool> {
    pass: Pass<'a, UP>,
    /// Where the next suffix with each first byte goes: that rank, or on the way down the one below.
    next: Ranks,
    parts: &'a mut [Finds],
    report: &'a dyn Fn(usize),
    unreported: usize,
}

impl<const UP: bool> Inducer<'_, UP> {
    /// Goes through ranks that are filled.
    fn scan(&mut self, mut ranks: Range<usize>, wanted: Range<usize>) {
        let (pass, most) = (self.pass, self.parts[0].suffixes.len());
        while !ranks.is_empty() {
            let batch = Pass::<UP>::take(&mut ranks, most * self.parts.len());
            self.unreported += batch.len();
            if self.unreported >= most {
                (self.report)(std::mem::take(&mut self.unreported));
            }
            if batch.len() <= most / LEAST_SHARE_OF_PART {
                let finds = &mut self.parts[0];
                pass.read(batch, &wanted, finds);
                pass.write(&finds.suffixes[..finds.len], &mut self.next);
            } else {
                self.scan_in_parts(batch, &wanted);
            }
        }
    }

    fn scan_in_parts(&mut self, mut batch: Range<usize>, wanted: &Range<usize>) {
        let (pass, share) = (self.pass, batch.len().div_ceil(self.parts.len()));
        let shares: Vec<_> =
            self.parts.iter().map(|_| Pass::<UP>::take(&mut batch, share)).collect();
        self.parts.par_iter_mut().zip(shares).for_each(|(finds, ranks)| {
            pass.read(ranks, wanted, finds);
            finds.ranks = [0; 256];
            for &(_, byte) in &finds.suffixes[..finds.len] {
                finds.ranks[usize::from(byte)] += 1;
            }
        });
        for finds in self.parts.iter_mut() {
            for (own, next) in finds.ranks.iter_mut().zip(&mut self.next) {
                let count = std::mem::replace(own, *next);
                Pass::<UP>::claim(next, count);
            }
        }
        self.parts
            .par_iter_mut()
            .for_each(|finds| pass.write(&finds.suffixes[..finds.len], &mut finds.ranks));
    }

    /// Goes through the suffixes with one first byte that this pass places, from a rank on, as they come.
    fn scan_own(&mut self, byte: usize, mut from: usize) {
        while from != self.next[byte] {
            let to = self.next[byte];
            if UP {
                self.scan(from..to, byte..256)
            } else {
                self.scan(to..from, 0..byte + 1)
            }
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
    let add = |a: Ranks, b: Ranks| std::array::from_fn(|byte| a[byte] + b[byte]);
    let counts = text.par_chunks(1 << 18).map(count).reduce(|| [0; 256], add);
    std::array::from_fn(|byte| counts[..byte].iter().sum())
}

/// The suffix array, given the sorted LMS suffixes, on the threads of the present pool. `report` hears of the
/// ranks that have been read, which are fewer than two for each byte.
pub fn all(text: &[u8], lms: Vec<u32>, tuning: SortTuning, report: &dyn Fn(usize)) -> Vec<u32> {
    let Some(&last_byte) = text.last() else { return lms };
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
    let finds = |_| Finds { suffixes: vec![(0, 0); tuning.part_suffixes], len: 0, ranks: [0; 256] };
    let parts = (PARTS_PER_THREAD * rayon::current_num_threads()).min(MOST_PARTS);
    let parts = &mut (0..parts).map(finds).collect::<Vec<_>>()[..];

    let next = std::array::from_fn(|byte| firsts[byte]);
    let pass = Pass::<true> { text, array: &array };
    let mut up = Inducer { pass, next, parts, report, unreported: 0 };
    pass.write(&[(text.len() as u32 - 1, last_byte)], &mut up.next);
    for (byte, &first) in firsts[..256].iter().enumerate() {
        up.scan_own(byte, first);
        up.scan(lms_ranks(byte), 0..256);
    }

    let (placed_up_to, next) = (up.next, std::array::from_fn(|byte| firsts[byte + 1]));
    let pass = Pass::<false> { text, array: &array };
    let mut down = Inducer { pass, next, parts, report, unreported: 0 };
    for byte in (0..256).rev() {
        down.scan_own(byte, firsts[byte + 1]);
        down.scan(firsts[byte]..placed_up_to[byte], 0..byte);
    }
    array.into_iter().map(AtomicU32::into_inner).collect()
}
