//! Ranks points by a string beside them, with one comparison sort of a member of each group.
//!
//! The first 16 bytes settle most of the order. Each run of equal keys is then finished by itself, while
//! its strings are in the cache.

use rayon::prelude::*;

use super::overlaps::Overlaps;
use super::sort_key::SortKey;
use crate::engine::reference::Comparison;
use crate::engine::text::{Cursor, Groups, Text};
use crate::support::control::Scope;
use crate::support::loops;
use crate::support::word::Word;

/// The side of a point on which its string lies.
#[derive(Clone, Copy)]
pub enum Direction {
    /// The string starts at the point.
    Forwards,
    /// The string ends at the point, and is read from right to left.
    Backwards,
}

/// A cursor, and the length of the string beside it.
type Span = (Cursor, u64);

impl Direction {
    fn key<W: Word>(self, text: &Text<W>, (at, len): Span) -> SortKey {
        match self {
            Direction::Forwards => SortKey::after(text, at, len),
            Direction::Backwards => SortKey::before(text, at, len),
        }
    }

    #[inline]
    fn compare<W: Word>(
        self,
        text: &Text<W>,
        &(a, a_len): &Span,
        &(b, b_len): &Span,
    ) -> Comparison {
        let Comparison { len, order } = match self {
            Direction::Forwards => text.compare(a, b, a_len.min(b_len)),
            Direction::Backwards => text.compare_backwards(a, b, a_len.min(b_len)),
        };
        Comparison { len, order: order.then(a_len.cmp(&b_len)) }
    }
}

/// One of the distinct strings.
#[derive(Clone, Copy)]
pub struct Example<W> {
    pub key: SortKey,
    /// A point that has it.
    pub point: W,
    /// If the string before has the same key, how much it shares with that, up to a word's capacity; or
    /// else 0. While ranks are given out, [`Word::NONE`] marks a string that equals the one before.
    shared: W,
}

/// The order of the distinct strings beside some points.
pub struct Ranking<W> {
    /// The rank of each point's string, from point 1 on.
    pub ranks: Vec<W>,
    /// The string of each rank.
    pub examples: Vec<Example<W>>,
}

impl<W: Word> Ranking<W> {
    /// Ranks the points of `text` by the `string` beside each. The points in each of `groups` must have equal strings.
    pub fn new(
        text: &Text<W>,
        groups: Groups<W>,
        direction: Direction,
        string: impl Fn(usize) -> Span + Sync,
    ) -> Self {
        let Groups { numbers: mut ranks, members } = groups;
        let example = |point: W| Example {
            key: direction.key(text, string(point.get())),
            point,
            shared: W::new(0),
        };
        let mut examples = loops::tabulate(members.len(), |group| example(members[group]));
        drop(members);
        examples.par_sort_unstable_by_key(|example| example.key);
        let runs = examples.par_chunk_by_mut(|a, b| a.key == b.key).filter(|run| run.len() > 1);
        let scope = Scope::present();
        let compare = |a: &Span, b: &Span| {
            scope.checkpoint();
            direction.compare(text, a, b)
        };
        runs.for_each(|run| sort_run(run, &string, compare));

        let mut rank_of_group = vec![W::NONE; examples.len()];
        let mut distinct = 0;
        examples.retain(|example| {
            distinct += usize::from(example.shared != W::NONE);
            rank_of_group[ranks[example.point.get() - 1].get()] = W::new(distinct - 1);
            example.shared != W::NONE
        });
        loops::update(&mut ranks, |_, group| *group = rank_of_group[group.get()]);
        Ranking { ranks, examples }
    }

    /// What each distinct string shares with the one before it. They must be those that were ranked.
    pub fn overlaps(&self, text: &Text<W>, string: impl Fn(usize) -> Span + Sync) -> Overlaps {
        let shared = |rank: usize| shared_with_previous(&self.examples[..=rank], &string);
        Overlaps::new(self.examples.len(), shared, text.tuning().grid.longest_overlap)
    }

    pub fn into_ranks(self) -> Ranks<W> {
        Ranks { ranks: self.ranks, distinct: self.examples.len() }
    }
}

/// The ranks of a [`Ranking`], and how many differ.
pub struct Ranks<W> {
    pub ranks: Vec<W>,
    pub distinct: usize,
}

/// What the last of some strings shares with the one before it.
fn shared_with_previous<W: Word>(examples: &[Example<W>], string: impl Fn(usize) -> Span) -> W {
    let [.., previous, last] = examples else { return W::new(0) };
    match previous.key.common_prefix(last.key) {
        SortKey::BYTES => last.shared,
        len if len == 0 || last.key.settles(len) => W::new(len as usize),
        len => W::new(len.min(string(previous.point.get()).1) as usize),
    }
}

fn sort_run<W: Word>(
    run: &mut [Example<W>],
    string: &(impl Fn(usize) -> Span + Sync),
    compare: impl Fn(&Span, &Span) -> Comparison + Sync,
) {
    let strings: Vec<_> =
        run.iter().map(|example| (string(example.point.get()), example.point)).collect();
    let mut sorted: Vec<_> = strings.iter().collect();
    sorted.par_sort_by(|a, b| compare(&a.0, &b.0).order);
    run[0].point = sorted[0].1;
    for (example, pair) in run[1..].iter_mut().zip(sorted.windows(2)) {
        example.point = pair[1].1;
        let Comparison { len, order } = compare(&pair[0].0, &pair[1].0);
        example.shared =
            if order.is_eq() { W::NONE } else { W::new(W::CAPACITY.min(len as usize)) };
    }
}
