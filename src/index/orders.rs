//! The lexicographic and co-lexicographic orders of the boundaries of a greedy parse.
//!
//! Strings are compared only among distinct phrases, or distinct pairs of phrases. With d of those,
//! each order takes O(z′) time and O(d log d) LCE queries.

use std::cmp::Ordering;

use rayon::prelude::*;

use super::sort_key::SortKey;
use crate::text::{Groups, Text};
use crate::word::{SortFailed, Word, suffix_array_of_words};

/// Boundaries ranked by a string beside them.
pub struct Ranking<W> {
    /// The rank of each boundary's string, from boundary 1 on.
    pub ranks: Vec<W>,
    /// For each rank, the start of its string, and a boundary that has it.
    pub examples: Vec<(SortKey, W)>,
}

/// The boundaries of a group must have equal strings.
fn rank<W: Word>(
    groups: Groups<W>,
    key: impl Fn(usize) -> SortKey + Sync,
    compare: impl Fn(usize, usize) -> Ordering + Sync,
) -> Ranking<W> {
    let Groups { numbers: mut ranks, members } = groups;
    let mut examples: Vec<_> =
        members.into_par_iter().map(|member| (key(member.get()), member)).collect();
    let order = |a: &(SortKey, W), b: &(SortKey, W)| {
        a.0.cmp(&b.0).then_with(|| compare(a.1.get(), b.1.get()))
    };
    examples.par_sort_unstable_by(order);
    let differs = |i: usize| i == 0 || order(&examples[i - 1], &examples[i]).is_ne();
    let mut is_new =
        (0..examples.len()).into_par_iter().map(differs).collect::<Vec<_>>().into_iter();

    let (mut rank_of_group, mut distinct) = (vec![W::NONE; examples.len()], 0);
    examples.retain(|(_, member)| {
        let is_new = is_new.next() == Some(true);
        distinct += usize::from(is_new);
        rank_of_group[ranks[member.get() - 1].get()] = W::new(distinct - 1);
        is_new
    });
    ranks.par_iter_mut().for_each(|group| *group = rank_of_group[group.get()]);
    Ranking { ranks, examples }
}

/// The boundaries ranked by the extended phrases that start at them.
pub fn extended_phrases<W: Word>(text: &Text<W>) -> Ranking<W> {
    let extended = |phrase| {
        let start = text.boundary(phrase);
        (start, (start.rest as u64 + 1).min(text.len() - start.position))
    };
    let key = |phrase| {
        let (start, len) = extended(phrase);
        SortKey::after(text, start, len)
    };
    rank(Groups::of_extended_phrases(text), key, |a, b| {
        let ((a, a_len), (b, b_len)) = (extended(a), extended(b));
        text.compare(a, b, a_len.min(b_len)).order.then(a_len.cmp(&b_len))
    })
}

/// The boundaries in the lexicographic order of the suffixes that start at them.
///
/// Extended phrases are prefix-free, so the suffixes sort as the sequences of their ranks do.
pub fn lexicographic<W: Word>(extended_phrases: Ranking<W>) -> Result<Vec<W>, SortFailed> {
    let Ranking { mut ranks, examples } = extended_phrases;
    let alphabet = examples.len();
    drop(examples);
    let mut boundaries = suffix_array_of_words(&mut ranks, alphabet)?;
    boundaries.iter_mut().for_each(|index| *index = W::new(index.get() + 1));
    Ok(boundaries)
}

/// The length of a boundary's left context: the two phrases before it, or the only one.
#[inline]
pub fn context_len<W: Word>(text: &Text<W>, boundary: usize) -> u64 {
    text.start(boundary) - text.start(boundary.saturating_sub(2))
}

/// The boundaries ranked by their left contexts, read from right to left.
pub fn colexicographic<W: Word>(text: &Text<W>) -> Ranking<W> {
    let ids = text.ids();
    let pair = |boundary: usize| {
        (boundary.checked_sub(2).map_or(W::NONE, |phrase| ids[phrase]), ids[boundary - 1])
    };
    let key =
        |boundary| SortKey::before(text, text.boundary(boundary), context_len(text, boundary));
    rank(Groups::new(text, pair), key, |a, b| {
        let (a_len, b_len) = (context_len(text, a), context_len(text, b));
        let shared = text.compare_backwards(text.boundary(a), text.boundary(b), a_len.min(b_len));
        shared.order.then(a_len.cmp(&b_len))
    })
}
