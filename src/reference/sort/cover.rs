//! Settles the suffixes that are tied to a depth of step², by a difference cover: after Burkhardt and
//! Kärkkäinen, "Fast lightweight suffix array construction and checking" (2003).
//!
//! The sample is the offsets that are, modulo the depth, below the step or a multiple of it. For any two
//! suffixes, some shift below the depth takes both into it. The sample's order is that of strings of
//! names, of which libsais sorts those that are tied. In a run, a few suffixes induce the order of the rest.

use std::cmp::Ordering;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;

use super::ties::TieMarks;
use crate::simd::{common_prefix, prefetch};
use crate::word::{SortFailed, suffix_array_of_words};

/// The ranks that a thread takes at a time.
const SECTION: usize = 1 << 16;

/// So many tied suffixes are worth a look for a period.
const MANY: usize = 32;

#[derive(Clone, Copy)]
struct Cover {
    /// The step is 2 to this power.
    bits: u32,
}

impl Cover {
    fn depth(self) -> usize {
        1 << (2 * self.bits)
    }

    /// The samples in each stretch of the depth.
    fn width(self) -> usize {
        (2 << self.bits) - 1
    }

    /// The number of an offset in the sample, if it is there.
    #[inline]
    fn index(self, offset: usize) -> Option<usize> {
        let (step, stretch) = (1 << self.bits, offset >> (2 * self.bits));
        let [high, low] = [offset >> self.bits, offset].map(|part| part & (step - 1));
        (high == 0 || low == 0)
            .then(|| stretch * self.width() + if high == 0 { low } else { step - 1 + high })
    }

    /// The shift that takes the first offset to a multiple of the step, and the second to below the step.
    #[inline]
    fn shift(self, a: usize, b: usize) -> usize {
        let whole_steps = b.wrapping_sub(a) >> self.bits << self.bits;
        whole_steps.wrapping_neg().wrapping_sub(a) & (self.depth() - 1)
    }
}

/// Sorts each group of marked suffixes. `step` is a power of two.
pub fn settle(
    text: &[u8],
    step: usize,
    marks: &TieMarks,
    suffixes: &mut [u32],
) -> Result<(), SortFailed> {
    if marks.next(0, true) >= suffixes.len() {
        return Ok(());
    }
    let cover = Cover { bits: step.ilog2() };
    let ranks = sample_ranks(cover, marks, suffixes)?;
    let settler = Settler { text, cover, ranks: &ranks };

    let (mut sections, mut rest, mut start) = (Vec::new(), suffixes, 0);
    while !rest.is_empty() {
        let section;
        (section, rest) =
            rest.split_at_mut(marks.next(start + SECTION.min(rest.len()), false) - start);
        start += section.len();
        sections.push((start - section.len(), section));
    }
    sections.into_par_iter().for_each(|(start, section)| {
        let mut next = 0;
        while let Some(tied) = (next..section.len()).find(|index| marks.is_tied(start + index)) {
            next = marks.next(start + tied, false) - start;
            settler.sort(&mut section[tied - 1..next]);
        }
    });
    Ok(())
}

/// A number for each suffix in the sample, that of the empty one being 0, in their order.
fn sample_ranks(cover: Cover, marks: &TieMarks, suffixes: &[u32]) -> Result<Vec<u32>, SortFailed> {
    let samples = (suffixes.len() / cover.depth() + 1) * cover.width();
    // A name is one more than the first rank among those that are tied.
    let names: Vec<_> = vec![0; samples].into_iter().map(AtomicU32::new).collect();
    let is_tied: Vec<_> = vec![false; samples].into_iter().map(AtomicBool::new).collect();
    let mut starts = vec![0];
    while let Some(&start) = starts.last().filter(|&&start| start < suffixes.len()) {
        starts.push(marks.next(suffixes.len().min(start + SECTION), false));
    }
    starts.par_windows(2).for_each(|section| {
        let mut first = section[0];
        for (rank, &suffix) in (section[0]..).zip(&suffixes[section[0]..section[1]]) {
            first = if marks.is_tied(rank) { first } else { rank };
            if let Some(index) = cover.index(suffix as usize) {
                names[index].store(first as u32 + 1, Relaxed);
                if first < rank || marks.is_tied(rank + 1) {
                    is_tied[index].store(true, Relaxed);
                }
            }
        }
    });
    let mut names: Vec<_> = names.into_iter().map(AtomicU32::into_inner).collect();

    // A suffix's names stand a stretch apart, and only those up to the first that is not tied matter.
    let is_tied = |index: usize| is_tied[index].load(Relaxed);
    let matters =
        |&index: &usize| is_tied(index) || index.checked_sub(cover.width()).is_some_and(is_tied);
    let column = |column: usize| {
        (column..samples).step_by(cover.width()).filter(matters).map(|index| index as u32)
    };
    let kept: Vec<u32> = (0..cover.width()).into_par_iter().flat_map_iter(column).collect();
    let mut symbols: Vec<u32> = kept.par_iter().map(|&index| names[index as usize]).collect();
    let mut alphabet = symbols.clone();
    alphabet.par_sort_unstable();
    alphabet.dedup();
    symbols
        .par_iter_mut()
        .for_each(|name| *name = alphabet.partition_point(|other| other < name) as u32);
    let letters = alphabet.len();
    drop(alphabet);

    let (mut name, mut rank) = (0, 0);
    for index in suffix_array_of_words(&mut symbols, letters)?
        .into_iter()
        .map(|place| kept[place as usize] as usize)
    {
        rank = if std::mem::replace(&mut name, names[index]) == name && name > 0 {
            rank + 1
        } else {
            name
        };
        names[index] = rank;
    }
    Ok(names)
}

struct Settler<'a> {
    text: &'a [u8],
    cover: Cover,
    ranks: &'a [u32],
}

impl Settler<'_> {
    /// The order of two suffixes that are tied.
    #[inline]
    fn compare(&self, a: u32, b: u32) -> Ordering {
        let shift = self.cover.shift(a as usize, b as usize);
        let rank =
            |suffix: u32| self.cover.index(suffix as usize + shift).map(|index| self.ranks[index]);
        rank(a).cmp(&rank(b))
    }

    /// Sorts all the suffixes that have one prefix of the depth.
    fn sort(&self, suffixes: &mut [u32]) {
        if suffixes.len() >= MANY {
            let prefix = &self.text[suffixes[0] as usize..][..self.cover.depth()];
            let is_period =
                |&period: &usize| common_prefix(prefix, &prefix[period..]) == prefix.len() - period;
            if let Some(period) = (1..=prefix.len() / 2).find(is_period) {
                return self.induce(suffixes, prefix, period);
            }
        }
        suffixes.par_sort_unstable_by(|&a, &b| self.compare(a, b));
    }

    /// Sorts suffixes whose prefix has a period. Those that break it within another period come first or
    /// last, and are sorted. Each of the others takes its place from the one a period later.
    fn induce(&self, suffixes: &mut [u32], prefix: &[u8], period: usize) {
        let text = self.text;
        let (first_period, last_period) = (&prefix[..period], &prefix[prefix.len() - period..]);
        let way_out = |&suffix: &u32| {
            let after = &text[suffix as usize + prefix.len()..];
            Some((after[..period.min(after.len())].cmp(last_period), suffix))
                .filter(|(order, _)| order.is_ne())
        };
        let mut breaking: Vec<_> = suffixes.par_iter().filter_map(way_out).collect();
        breaking.par_sort_unstable_by(|a, b| self.compare(a.1, b.1));
        let (below, above) =
            breaking.split_at(breaking.partition_point(|(order, _)| order.is_lt()));
        let before = |suffix: u32| {
            let start = (suffix as usize).checked_sub(period)?;
            prefetch(text, start.wrapping_sub(period));
            text[start..].iter().zip(first_period).all(|(a, b)| a == b).then_some(start as u32)
        };
        let mut spread = |seeds: &mut dyn Iterator<Item = &(Ordering, u32)>| {
            let mut filled =
                suffixes.iter_mut().zip(seeds).map(|(slot, seed)| *slot = seed.1).count();
            let mut next = 0;
            while next < filled {
                if let Some(earlier) = before(suffixes[next]) {
                    suffixes[filled] = earlier;
                    filled += 1;
                }
                next += 1;
            }
            suffixes.reverse();
        };
        // The greater ones are found from the last down, so the array is turned for them, and back.
        spread(&mut below.iter());
        spread(&mut above.iter().rev());
    }
}
