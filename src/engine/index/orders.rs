//! The lexicographic and co-lexicographic orders of the boundaries, the cuts and the runs of a greedy parse.
//!
//! Strings are compared only among distinct phrases, pairs of phrases or blocks. With d of those, each
//! order takes linear time in the points and O(d log d) LCE queries.

use super::level::Level;
use super::overlaps::Overlaps;
use super::ranking::{Direction, Ranking, Ranks};
use crate::engine::text::{Groups, Text};
use crate::error::Result;
use crate::support::word::{Word, suffix_array_of_words};
use crate::support::{loops, threads};

/// The boundaries ranked by the extended phrases that start at them, which are equal within each of `groups`.
pub fn extended_phrases<W: Word>(text: &Text<W>, groups: Groups<W>) -> Ranks<W> {
    Ranking::new(text, groups, Direction::Forwards, |boundary| {
        let start = text.boundary(boundary);
        (start, (start.rest as u64 + 1).min(text.len() - start.position))
    })
    .into_ranks()
}

/// The cuts in the lexicographic order of the suffixes that start at them.
///
/// A block with the next cut's window and one more byte is no proper prefix of another such string, so
/// the suffixes sort as the sequences of their ranks do.
pub fn cuts_in_order<W: Word>(text: &Text<W>) -> Result<Vec<W>> {
    let blocks = text.blocks();
    let groups = Groups {
        numbers: blocks.sequence()[1..].iter().map(|kind| W::new(kind.get() - 1)).collect(),
        members: blocks.kinds().skip(1).map(|kind| W::new(kind.block)).collect(),
    };
    let ranking = Ranking::new(text, groups, Direction::Forwards, |cut| {
        let start = text.cut(cut);
        let end = match cut < text.cuts() {
            true => text.end_of_window(text.cut(cut + 1)).position + 1,
            false => text.len(),
        };
        (start, end - start.position)
    });
    points_in_order(ranking.into_ranks())
}

/// Returns the suffix array of `symbols`, and their buffer. libsais cannot be interrupted.
fn sort_suffixes<W: Word>(mut symbols: Vec<W>, alphabet: usize) -> Result<(Vec<W>, Vec<W>)> {
    let sort = move || suffix_array_of_words(&mut symbols, alphabet).map(|order| (order, symbols));
    threads::abandonable(sort)?
}

fn points_in_order<W: Word>(strings: Ranks<W>) -> Result<Vec<W>> {
    let (mut points, _) = sort_suffixes(strings.ranks, strings.distinct)?;
    points.iter_mut().for_each(|index| *index = W::new(index.get() + 1));
    Ok(points)
}

/// The boundaries in the lexicographic order of the suffixes that start at them, given that of the cuts.
///
/// Extended phrases are prefix-free, so the suffixes sort as the sequences of their ranks do. Each kept
/// block is followed by the next cut's window, and then by that cut's rank in place of all the rest.
pub fn boundaries_in_order<W: Word>(
    text: &Text<W>,
    strings: Ranks<W>,
    cuts: &[W],
) -> Result<Vec<W>> {
    if cuts.is_empty() {
        return points_in_order(strings);
    }
    let (ranks, alphabet) = (&strings.ranks, strings.distinct);
    let blocks = text.blocks();
    let kinds = blocks.kinds().len();
    let mut symbols = Vec::with_capacity(ranks.len() + kinds * (blocks.window() + 1));
    for (kind, next_cut) in blocks.kinds().zip(ranks_of_next_cuts(text, cuts)) {
        symbols.extend_from_slice(&ranks[kind.first.max(1) - 1..kind.end - 1]);
        if kind.block < cuts.len() {
            let after = std::iter::successors(Some(blocks.first(kind.block + 1)), |&place| {
                Some(blocks.after(place, 1))
            });
            symbols.extend(after.take(blocks.window()).map(|place| ranks[place.phrase - 1]));
            symbols.push(next_cut);
        }
    }
    drop(strings);
    let (mut order, mut symbols) = sort_suffixes(symbols, alphabet.max(kinds))?;

    symbols.clear();
    for kind in blocks.kinds() {
        symbols.extend((kind.first.max(1)..kind.end).map(W::new));
        symbols.extend(std::iter::repeat_n(
            W::NONE,
            if kind.block < cuts.len() { blocks.window() + 1 } else { 0 },
        ));
    }
    loops::update(&mut order, |_, index| *index = symbols[index.get()]);
    order.retain(|&boundary| boundary != W::NONE);
    order.shrink_to_fit();
    Ok(order)
}

/// For each kind, the rank of the cut after its first block, among such cuts.
fn ranks_of_next_cuts<W: Word>(text: &Text<W>, cuts: &[W]) -> Vec<W> {
    let blocks = text.blocks();
    let mut is_first = vec![0_u64; cuts.len() / 64 + 1];
    blocks.kinds().for_each(|kind| is_first[kind.block / 64] |= 1 << (kind.block % 64));
    let firsts = cuts
        .iter()
        .map(|cut| cut.get() - 1)
        .filter(|block| is_first[block / 64] >> (block % 64) & 1 == 1);
    let mut ranks = vec![W::NONE; blocks.kinds().len()];
    for (rank, block) in firsts.enumerate() {
        ranks[blocks.sequence()[block].get()] = W::new(rank);
    }
    ranks
}

/// The points of a level in the lexicographic order of their suffixes, by comparing those.
pub fn by_comparison<W: Word>(text: &Text<W>, level: &Level, points: usize) -> Vec<W> {
    let singles = Groups {
        numbers: (0..points).map(W::new).collect(),
        members: (1..=points).map(W::new).collect(),
    };
    let ranking = Ranking::new(text, singles, Direction::Forwards, |point| {
        let start = level.cursor(text, point);
        (start, text.len() - start.position)
    });
    ranking.examples.iter().map(|example| example.point).collect()
}

/// The boundaries, grouped by the two phrases before them.
pub fn boundaries_by_context<W: Word>(text: &Text<W>) -> Groups<W> {
    Groups::new(text, |boundary| {
        let phrases = text.blocks().preceding(boundary);
        phrases.map(|phrase| phrase.map_or(W::NONE, |phrase| text.ids()[phrase]))
    })
}

/// The cuts, grouped by the kind of the block before them.
pub fn cuts_by_context<W: Word>(text: &Text<W>) -> Groups<W> {
    let followed = text.blocks().kinds().filter(|kind| kind.block < text.cuts());
    Groups {
        numbers: text.blocks().sequence()[..text.cuts()].to_vec(),
        members: followed.map(|kind| W::new(kind.block + 1)).collect(),
    }
}

/// The points of a level ranked by their left contexts, read from right to left, and what those share. The points of
/// a group must have one context.
pub fn colexicographic<W: Word>(
    text: &Text<W>,
    level: &Level,
    groups: Groups<W>,
) -> (Ranking<W>, Overlaps) {
    let context = |point| {
        let end = level.cursor(text, point);
        (end, level.context_len(text, end))
    };
    let ranking = Ranking::new(text, groups, Direction::Backwards, context);
    let overlaps = ranking.overlaps(text, context);
    (ranking, overlaps)
}
