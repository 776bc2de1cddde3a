//! Groups the boundaries by what stands beside them, so that work is done once for each group.

use std::cell::Cell;
use std::hash::Hash;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::compressed::Text;
use super::interner::Interner;
use super::piece::Piece;
use crate::support::loops;
use crate::support::word::Word;

/// The boundaries that a thread takes at a time.
const SECTION: usize = 1 << 12;

/// A partition of the boundaries.
pub struct Groups<W> {
    /// The group of each boundary, from boundary 1 on.
    pub numbers: Vec<W>,
    /// A boundary of each group.
    pub members: Vec<W>,
}

impl<W: Word> Groups<W> {
    /// Each thread numbers the keys of its own share, and only the distinct ones are merged serially.
    pub fn new<K: Copy + Eq + Hash>(text: &Text<W>, key: impl Fn(usize) -> K + Sync) -> Self {
        // Puts the numbers of boundaries in their places, and returns the first boundary with each.
        let number = |boundaries: &mut [W]| {
            let slots = Cell::from_mut(boundaries).as_slice_of_cells();
            let mut unnumbered = slots.iter();
            let mut firsts = Vec::new();
            Interner::new().number(slots.iter().map(|slot| key(slot.get().get())), |number: W| {
                let boundary = unnumbered.next().expect("each key has a slot").replace(number);
                if number.get() == firsts.len() {
                    firsts.push(boundary);
                }
            });
            firsts
        };
        let mut numbers =
            loops::tabulate(text.phrases().saturating_sub(1), |index| W::new(index + 1));
        // Shares repeat each other's work, unless each has many boundaries for every distinct phrase.
        let share = numbers
            .len()
            .div_ceil(rayon::current_num_threads())
            .max(text.tuning().text.grouping_ratio * text.pieces().len())
            .max(1);
        let mut shares = loops::map(numbers.chunks_mut(share), number);
        if shares.len() <= 1 {
            return Groups { numbers, members: shares.pop().unwrap_or_default() };
        }

        let mut merged = shares.concat();
        let firsts = number(&mut merged);
        let mut rest = &merged[..];
        let shares: Vec<_> =
            shares.into_iter().filter_map(|share| rest.split_off(..share.len())).collect();
        // The first share was merged first, so its numbers stand.
        loops::for_each(numbers.chunks_mut(share).zip(&shares).skip(1), |(numbers, merged)| {
            numbers.iter_mut().for_each(|number| *number = merged[number.get()]);
        });
        Groups { numbers, members: firsts }
    }

    /// Groups by the phrase after the boundary, and the byte after that.
    ///
    /// There are few enough such pairs for a bit each, and the rank of its bit numbers a group, which
    /// is faster than hashing.
    pub fn of_extended_phrases(text: &Text<W>) -> Self {
        let mut letters = Interner::<u8, u32>::new();
        let letter =
            |piece: &Piece<W>| letters.id(text.reference().storage()[piece.offset()]) as u8;
        let first_letters: Vec<u8> = text.pieces().iter().map(letter).collect();
        let (first_letters, letters) = (&first_letters[..], letters.keys().len());
        let (ids, blocks) = (text.ids(), text.blocks());
        // The word and the mask of a phrase's bit.
        let bit_of = move |phrase: usize| {
            let next = first_letters[ids[blocks.following(phrase)].get()];
            let bit = ids[phrase].get() * letters + usize::from(next);
            (bit / 64, 1_u64 << (bit % 64))
        };
        let section =
            |index: usize| 1 + index * SECTION..(ids.len() - 1).min(1 + (index + 1) * SECTION);

        let mut numbers = vec![W::new(0); text.phrases().saturating_sub(1)];
        let bits: Vec<_> =
            (0..(text.pieces().len() * letters).div_ceil(64)).map(|_| AtomicU64::new(0)).collect();
        let mark = |index| {
            let (bits, mut found) = (&bits[..], Vec::new());
            for phrase in section(index) {
                let (word, mask) = bit_of(phrase);
                if bits[word].load(Relaxed) & mask == 0
                    && bits[word].fetch_or(mask, Relaxed) & mask == 0
                {
                    found.push(W::new(phrase));
                }
            }
            found
        };
        let found = loops::map(0..numbers.len().div_ceil(SECTION), mark);

        let mut groups = 0;
        let with_rank = |word: AtomicU64| {
            let (word, before) = (word.into_inner(), groups);
            groups += word.count_ones() as usize;
            (word, before)
        };
        let ranked: Vec<(u64, usize)> = bits.into_iter().map(with_rank).collect();
        loops::for_each(numbers.chunks_mut(SECTION).enumerate(), |(index, numbers)| {
            let ranked = &ranked[..];
            for (number, phrase) in numbers.iter_mut().zip(section(index)) {
                let (word, mask) = bit_of(phrase);
                *number =
                    W::new(ranked[word].1 + (ranked[word].0 & (mask - 1)).count_ones() as usize);
            }
        });

        let mut members = vec![W::NONE; groups];
        found
            .into_iter()
            .flatten()
            .for_each(|member| members[numbers[member.get() - 1].get()] = member);
        // The last phrase has no byte after it, and is a group by itself.
        if let Some(last) = numbers.last_mut() {
            *last = W::new(groups);
            members.push(W::new(text.phrases() - 1));
        }
        Groups { numbers, members }
    }
}
