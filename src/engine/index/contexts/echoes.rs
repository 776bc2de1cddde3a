//! The kept boundaries that need no entries.
//!
//! As a rule a new kind of block differs from an earlier one in a phrase or two, and from there on they agree. A boundary is
//! an *echo* if an earlier kind has its reach, and its phrases from the second before it to the end of its block. That kind's
//! boundary then stands for it, as in fact 5. Finding them takes one sort of the kinds.

use std::hash::BuildHasher;

use hashbrown::DefaultHashBuilder;
use rayon::prelude::*;

use crate::engine::text::{BEFORE, Cursor, Text};
use crate::support::loops;
use crate::support::word::Word;

/// A kind whose block is followed by a cut.
struct KindEnd<'a, W> {
    kind: usize,
    ids: &'a [W],
    /// That cut, the bytes of the reach after it, and a hash of some of them.
    cut: Cursor,
    reach: u64,
    hash: u64,
}

/// Whether each kept boundary is an echo. A text without blocks has none, and gets no list.
pub fn echoes<W: Word>(text: &Text<W>) -> Vec<bool> {
    let Some(rule) = text.blocks().rule() else { return Vec::new() };
    let kind_ends = kind_ends(text, rule.least_reach);
    let mut sorted: Vec<_> = kind_ends.iter().map(|end| (end.hash, end)).collect();
    sorted.par_sort_unstable_by(|(a_hash, a), (b_hash, b)| {
        a_hash.cmp(b_hash).then_with(|| a.ids.iter().rev().cmp(b.ids.iter().rev()))
    });
    let with_previous = loops::tabulate(sorted.len(), |rank| {
        let end = sorted[rank].1;
        (end.kind, sorted[..rank].last().map_or(0, |(_, other)| shared(text, end, other)))
    });

    // The best earlier kind is the nearest on either side. Those on the stack rise, and each has what it shares with the last.
    let (mut most, mut stack) = (vec![0; kind_ends.len()], Vec::new());
    for (kind, mut shared) in with_previous {
        while let Some(later) = stack.pop_if(|top| *top > kind) {
            (most[later], shared) = (shared.max(most[later]), shared.min(most[later]));
        }
        most[kind] = shared;
        stack.push(kind);
    }
    let mut echoes = vec![false; text.phrases()];
    for (kind, shared) in text.blocks().kinds().zip(most) {
        echoes[kind.end - shared.saturating_sub(BEFORE)..kind.end].fill(true);
    }
    echoes
}

/// Returns the end of each kind of block but the last.
fn kind_ends<W: Word>(text: &Text<W>, least_reach: usize) -> Vec<KindEnd<'_, W>> {
    let hasher = DefaultHashBuilder::default();
    loops::tabulate(text.blocks().kinds().len() - 1, |kind| {
        let place = text.blocks().original(kind);
        let cut = text.cut(place.block + 1);
        let end = text.end_of_window(cut);
        let reach = (end.position + 1 - cut.position).max(least_reach as u64);
        let hash = hasher.hash_one((&text.head(cut)[..least_reach], reach, text.byte(end)));
        KindEnd { kind, ids: &text.ids()[place.first..place.end], cut, reach, hash }
    })
}

/// The phrases with which both blocks end, if they have the same reach.
fn shared<W: Word>(text: &Text<W>, a: &KindEnd<W>, b: &KindEnd<W>) -> usize {
    if (a.hash, a.reach) != (b.hash, b.reach) || text.lce(a.cut, b.cut, a.reach) < a.reach {
        return 0;
    }
    a.ids.iter().rev().zip(b.ids.iter().rev()).take_while(|(a, b)| a == b).count()
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    use super::*;
    use crate::oracle::{Case, for_seeds};
    use crate::tuning::Tuning;

    #[test]
    fn an_earlier_boundary_with_entries_stands_for_each_echo() {
        let found = AtomicUsize::new(0);
        for_seeds(1000, |rng| {
            let case = Case::random(1000, false, rng);
            let text = case.compressed(Tuning::random(rng));
            let echoes = echoes(&text);
            let surroundings = |boundary: usize| {
                let (at, rule) = (text.boundary(boundary), text.blocks().rule()?);
                let cut = (at.place.block < text.cuts()).then(|| text.cut(at.place.block + 1))?;
                let end = (text.end_of_window(cut).position + 1)
                    .max(cut.position + rule.least_reach as u64);
                let start = at.position - text.two_phrases_before(at.place);
                let bytes = case.text.get(start as usize..end as usize)?;
                Some((at.position - start, cut.position - start, bytes))
            };
            let mut entered = std::collections::HashSet::new();
            for (boundary, &is_echo) in echoes.iter().enumerate().skip(1) {
                if is_echo {
                    assert!(entered.contains(&surroundings(boundary).unwrap()), "{case:?}");
                    found.fetch_add(1, Relaxed);
                } else {
                    entered.extend(surroundings(boundary));
                }
            }
        });
        assert!(found.into_inner() > 300);
    }
}
