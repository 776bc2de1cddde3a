//! The lexicographic and co-lexicographic orders of the boundaries of a greedy parse.
//!
//! Strings are compared only among distinct phrases, or distinct pairs of phrases. With d of those,
//! each order takes O(z′) time and O(d log d) LCE queries.

use std::cmp::Ordering;
use std::hash::Hash;

use rayon::prelude::*;

use crate::text::{Interner, Text};
use crate::word::{SortFailed, Word, suffix_array_of_words};

/// The first 16 bytes of a string, zero-padded, which decide most comparisons.
type SortKey = [u64; 2];

fn sort_key<'a>(bytes: impl Iterator<Item = &'a u8>) -> SortKey {
    let mut padded = [0; 16];
    padded.iter_mut().zip(bytes).for_each(|(slot, &byte)| *slot = byte);
    let key = u128::from_be_bytes(padded);
    [(key >> 64) as u64, key as u64]
}

/// Boundaries that have been grouped by a string beside them, and ranked by that string.
pub struct Ranking<W> {
    /// The rank of each boundary's string, from boundary 1 on.
    pub ranks: Vec<W>,
    /// For each rank, a boundary that has it.
    pub examples: Vec<W>,
}

/// Boundaries with equal `identity` must have equal strings.
fn rank_boundaries<W: Word, K: Copy + Eq + Hash>(
    text: &Text<W>,
    identity: impl Fn(usize) -> K,
    key: impl Fn(usize) -> SortKey + Sync,
    compare: impl Fn(usize, usize) -> Ordering + Sync,
) -> Ranking<W> {
    let mut groups = Interner::<K, W>::new();
    let mut firsts = Vec::new();
    let group = |boundary| {
        let group = groups.id(identity(boundary));
        if group.get() == firsts.len() {
            firsts.push(W::new(boundary));
        }
        group
    };
    let mut ranks: Vec<W> = (1..text.phrases()).map(group).collect();
    drop(groups);

    let mut sorted: Vec<(SortKey, W)> =
        firsts.into_par_iter().map(|first| (key(first.get()), first)).collect();
    let order = |a: &(SortKey, W), b: &(SortKey, W)| {
        a.0.cmp(&b.0).then_with(|| compare(a.1.get(), b.1.get()))
    };
    sorted.par_sort_unstable_by(order);
    let is_new: Vec<bool> = (0..sorted.len())
        .into_par_iter()
        .map(|i| i == 0 || order(&sorted[i - 1], &sorted[i]).is_ne())
        .collect();

    let mut rank_of_group = vec![W::NONE; sorted.len()];
    let mut examples = Vec::with_capacity(sorted.len());
    for ((_, first), is_new) in sorted.into_iter().zip(is_new) {
        if is_new {
            examples.push(first);
        }
        rank_of_group[ranks[first.get() - 1].get()] = W::new(examples.len() - 1);
    }
    ranks.par_iter_mut().for_each(|group| *group = rank_of_group[group.get()]);
    Ranking { ranks, examples }
}

/// The boundaries in the lexicographic order of the suffixes that start at them.
///
/// Extended phrases are prefix-free, so the suffixes sort as the sequences of their ranks do.
pub fn lexicographic<W: Word>(text: &Text<W>) -> Result<Vec<W>, SortFailed> {
    let next_byte =
        |phrase: usize| (phrase + 1 < text.phrases()).then(|| &text.phrase_bytes(phrase + 1)[0]);
    let extended = |phrase| {
        let start = text.boundary(phrase);
        (start, (start.rest as u64 + 1).min(text.len() - start.position))
    };
    let Ranking { mut ranks, examples } = rank_boundaries(
        text,
        |phrase| {
            (text.ids()[phrase].get() as u64) << 9
                | next_byte(phrase).map_or(256, |&byte| byte.into())
        },
        |phrase| sort_key(text.phrase_bytes(phrase).iter().chain(next_byte(phrase))),
        |a, b| {
            let ((a, a_len), (b, b_len)) = (extended(a), extended(b));
            text.compare(a, b, a_len.min(b_len)).order.then(a_len.cmp(&b_len))
        },
    );
    let mut boundaries = suffix_array_of_words(&mut ranks, { examples }.len())?;
    boundaries.par_iter_mut().for_each(|index| *index = W::new(index.get() + 1));
    Ok(boundaries)
}

/// The length of a boundary's left context: the two phrases before it, or the only one.
pub fn context_len<W: Word>(text: &Text<W>, boundary: usize) -> u64 {
    text.start(boundary) - text.start(boundary.saturating_sub(2))
}

/// The boundaries ranked by their left contexts, read from right to left.
pub fn colexicographic<W: Word>(text: &Text<W>) -> Ranking<W> {
    let ids = text.ids();
    rank_boundaries(
        text,
        |boundary| {
            (boundary.checked_sub(2).map_or(W::NONE, |phrase| ids[phrase]), ids[boundary - 1])
        },
        |boundary| {
            let phrases = (boundary.saturating_sub(2)..boundary).rev();
            sort_key(phrases.flat_map(|phrase| text.phrase_bytes(phrase).iter().rev()))
        },
        |a, b| {
            let (a_len, b_len) = (context_len(text, a), context_len(text, b));
            let shared =
                text.compare_backwards(text.boundary(a), text.boundary(b), a_len.min(b_len));
            shared.order.then(a_len.cmp(&b_len))
        },
    )
}
