//! Groups the boundaries by what stands beside them, so that work is done once for each group.
//!
//! Each thread numbers the keys of its own share, and only the distinct ones are merged serially.

use std::hash::Hash;

use rayon::prelude::*;

use super::{Interner, Text};
use crate::word::Word;

pub struct Groups<W> {
    /// The group of each boundary, from boundary 1 on.
    pub numbers: Vec<W>,
    /// The first boundary of each group.
    pub firsts: Vec<W>,
}

impl<W: Word> Groups<W> {
    pub fn new<K: Copy + Eq + Hash>(text: &Text<W>, key: impl Fn(usize) -> K + Sync) -> Self {
        let number = |seen: &mut Interner<K, W>, firsts: &mut Vec<W>, boundary: usize| {
            let number = seen.id(key(boundary));
            if number.get() == firsts.len() {
                firsts.push(W::new(boundary));
            }
            number
        };
        let mut numbers = vec![W::new(0); text.phrases().saturating_sub(1)];
        // Shares repeat each other's work, unless each has many boundaries for every distinct phrase.
        let share = numbers
            .len()
            .div_ceil(rayon::current_num_threads())
            .max(4 * text.distinct_phrases())
            .max(1);
        let number_share = |(index, numbers): (usize, &mut [W])| {
            let (mut seen, mut firsts) = (Interner::new(), Vec::new());
            for (slot, boundary) in numbers.iter_mut().zip(1 + index * share..) {
                *slot = number(&mut seen, &mut firsts, boundary);
            }
            firsts
        };
        let mut shares: Vec<Vec<W>> =
            numbers.par_chunks_mut(share).enumerate().map(number_share).collect();
        if shares.len() <= 1 {
            return Groups { numbers, firsts: shares.pop().unwrap_or_default() };
        }

        let (mut seen, mut firsts) = (Interner::new(), Vec::new());
        shares
            .iter_mut()
            .flatten()
            .for_each(|first| *first = number(&mut seen, &mut firsts, first.get()));
        // The first share was merged first, so its numbers stand.
        numbers.par_chunks_mut(share).zip(&shares).skip(1).for_each(|(numbers, merged)| {
            numbers.iter_mut().for_each(|number| *number = merged[number.get()]);
        });
        Groups { numbers, firsts }
    }

    /// Groups by the phrase after the boundary, and the byte after that.
    pub fn of_extended_phrases(text: &Text<W>) -> Self {
        let first_bytes: Vec<u8> =
            text.pieces.iter().map(|piece| text.reference.storage()[piece.offset.get()]).collect();
        Groups::new(text, |phrase| {
            let next = text.ids.get(phrase + 1).map_or(256, |id| first_bytes[id.get()].into());
            (text.ids[phrase].get() as u64) << 9 | next
        })
    }
}
