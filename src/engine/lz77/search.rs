//! The occurrences of a pattern that cross a boundary, where R has its first m bytes and no more.
//!
//! This file finds those that do so at a given *split*; `splits` says which are worth trying. Only kept
//! boundaries are searched. An occurrence at any other has a kept one that matches as far as the next cut,
//! and is found from there.

use std::cell::RefCell;

use hashbrown::HashMap;

use crate::engine::index::{Hit, Index, LevelGrid, Probes};
use crate::engine::reference::{HEAD, Needle};
use crate::engine::text::{Cursor, Pattern};
use crate::error::Result;
use crate::support::word::Word;

/// Rough costs in nanoseconds, which decide when a deferred part of the index is built.
pub(super) mod cost {
    /// Extending one candidate.
    pub const CANDIDATE: u64 = 200;
    /// Holding one hit against a rival.
    pub const HIT: u64 = 50;
    /// Looking at one stray or gap.
    pub const STRAY: u64 = 10;
    /// Trying one split of a long match.
    pub const SPLIT: u64 = 1200;
    /// Trying one of a chance match in the grid.
    pub const GRID_SPLIT: u64 = 2500;
    /// Entries of the context table scanned in a nanosecond.
    pub const ENTRIES_PER_UNIT: u64 = 1;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Match {
    pub source: u64,
    pub length: u64,
}

/// What has come of a candidate.
pub(super) enum Outcome {
    Failed,
    /// So many bytes match after the split.
    Matched(u64),
    /// It runs through the window of the next cut. So does any better one, which the cuts have found.
    Settled,
}

/// For a position and a period, how far that holds before and after it.
pub(super) type Stretches = HashMap<(u64, u64), [u64; 2]>;

/// The room that one search works in.
#[derive(Default)]
pub struct Scratch {
    /// Boundaries that may have the pattern around them.
    pub hits: Vec<Hit>,
    pub probes: Probes,
}

/// How far the search of all splits at once has come.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Probing {
    Untouched,
    Tried,
}

/// The search for one pattern.
pub(super) struct Search<'a, 'b, W> {
    pub index: &'a Index<W>,
    pub pattern: &'b Pattern<'a, W>,
    /// m, the length of the longest prefix that occurs in R.
    pub in_reference: u64,
    pub best: Match,
    /// A cursor at its source or a little after, unless it has been found in R.
    near_best: Option<Cursor>,
    pub scratch: &'b mut Scratch,
    pub stretches: &'b RefCell<Stretches>,
    /// Whether the drop table could serve this search, and has not yet been asked.
    pub awaits_drops: bool,
    /// Those that have been tried one by one.
    pub splits_tried: usize,
    /// The split at m has found a second boundary there only if it is at least so far from the first.
    pub last_lead: u64,
    pub probing: Probing,
}

impl<'a, 'b, W: Word> Search<'a, 'b, W> {
    /// It starts from the best match in R.
    #[inline]
    pub fn new(
        index: &'a Index<W>,
        pattern: &'b Pattern<'a, W>,
        best: Match,
        scratch: &'b mut Scratch,
        stretches: &'b RefCell<Stretches>,
    ) -> Self {
        Search {
            index,
            pattern,
            in_reference: best.length,
            best,
            near_best: None,
            scratch,
            stretches,
            awaits_drops: false,
            splits_tried: 0,
            last_lead: 0,
            probing: Probing::Untouched,
        }
    }

    /// The source of the best match, and its length.
    #[inline]
    pub fn finish(&self) -> (Cursor, u64) {
        let (text, Match { source, length }) = (&self.index.text, self.best);
        match self.near_best {
            Some(near) => (text.retreat(near, near.position - source), length),
            None => (text.cursor(source), length),
        }
    }

    /// The shortest match worth having. One as long as the best may still lie further left.
    pub fn worthwhile(&self) -> u64 {
        self.best.length.max(self.in_reference + 1)
    }

    /// The shortest match at a kept boundary that can lead to one worth having. With blocks, a match
    /// stands for those of its kind only as far as its key reaches.
    pub fn promising(&self, split: u64) -> u64 {
        let reach = self
            .index
            .text
            .blocks()
            .rule()
            .map_or(u64::MAX, |rule| split + 1 + rule.least_reach as u64);
        self.worthwhile().min(reach.max(self.in_reference + 1))
    }

    /// Charges the cost of doing without the grid, and returns that if it is worth building. Where the drop table would
    /// spare the work, the cost counts towards that instead. It has as many candidates for the first split.
    pub fn grid_account(&self) -> impl Fn(u64) -> Result<Option<&'a LevelGrid<W>>> + use<'a, W> {
        let (index, position) = (self.index, self.pattern.start.position);
        let argues_for_drops = self.awaits_drops && self.splits_tried > 0;
        move |cost| match argues_for_drops {
            true => index.drops(cost, position).and_then(|_| index.grid(0)),
            false => index.grid(cost),
        }
    }

    /// One charge to that account.
    pub fn grid(&self, cost: u64) -> Result<Option<&'a LevelGrid<W>>> {
        self.grid_account()(cost)
    }

    pub fn is_better(&self, source: u64, length: u64) -> bool {
        length > self.best.length || length == self.best.length && source < self.best.source
    }

    /// Offers the occurrence that has `split` bytes before a cursor.
    #[inline]
    pub fn offer(&mut self, at: Cursor, split: u64, length: u64) {
        let source = at.position - split;
        if self.is_better(source, length) {
            (self.best, self.near_best) = (Match { source, length }, Some(at));
        }
    }

    /// Tries the occurrence that would have `split` bytes before the boundary at a cursor.
    #[inline]
    pub async fn try_candidate(&mut self, boundary: Cursor, split: u64) -> Outcome {
        let text = &self.index.text;
        // A string that occurs in R touches two phrases at most.
        if split <= self.in_reference && !text.is_within_two_phrases(boundary.place, split) {
            return Outcome::Failed;
        }
        let Some(length) = self.extend(boundary, split).filter(|&length| length > split) else {
            return Outcome::Failed;
        };
        if let Some(split) = self.next_cut(boundary, split, length) {
            self.try_cuts(self.pattern.at(split)).await;
            let cut = text.cut(boundary.place.block + 1);
            if length - split > text.end_of_window(cut).position - cut.position {
                return Outcome::Settled;
            }
        }
        Outcome::Matched(length - split)
    }

    /// Offers the occurrence that has `split` bytes before a cursor, and returns its length, if it starts
    /// before the pattern.
    #[inline]
    pub fn extend(&mut self, at: Cursor, split: u64) -> Option<u64> {
        let text = &self.index.text;
        at.position.checked_sub(split).filter(|&source| source < self.pattern.start.position)?;
        let source = text.retreat(at, split);
        let length = text.lce(self.pattern.start, source, self.pattern.len());
        self.offer(source, 0, length);
        Some(length)
    }

    /// Where in the pattern the cut after an occurrence's boundary lies, if the occurrence runs through it.
    #[inline]
    fn next_cut(&self, boundary: Cursor, split: u64, length: u64) -> Option<u64> {
        let text = &self.index.text;
        // Where the block's last phrase starts is in the cache, as a rule, and the cut is not.
        if boundary.place.block >= text.cuts()
            || length - split <= text.distance(boundary.place.phrase, boundary.place.end - 1)
        {
            return None;
        }
        let split = split + (text.blocks().start(boundary.place.block + 1) - boundary.position);
        (split < length).then_some(split)
    }

    /// Tries all occurrences that have a cut at one place of the pattern.
    async fn try_cuts(&mut self, at: Cursor) {
        let split = at.position - self.pattern.start.position;
        let Index { text, pool, .. } = self.index;
        let grid = &self.index.cuts;
        let lengths = self.worthwhile().saturating_sub(split).max(1)..=self.pattern.len() - split;
        let columns = grid.columns(text, at, split).await;
        if let Some((cut, after)) = grid.longest(text, pool, columns, at, lengths).await {
            self.offer(cut, split, split + after);
        }
    }

    /// Finds the best occurrence that has `split` bytes before a boundary, `least_before` of them in one phrase.
    pub async fn try_split(&mut self, split: u64, least_before: u64) -> Result<()> {
        if self.settled_at_own_cut(split).await
            || self.try_split_in_contexts(split, least_before).await?
        {
            return Ok(());
        }
        // Only a chance match has splits that the table would have spared.
        self.index.contexts(if self.in_reference < HEAD as u64 { cost::GRID_SPLIT } else { 0 })?;
        self.try_grid(split).await
    }

    /// The same without the context table.
    pub async fn try_in_grids(&mut self, split: u64) -> Result<()> {
        if self.settled_at_own_cut(split).await { Ok(()) } else { self.try_grid(split).await }
    }

    /// If the pattern has a boundary of its own at `split`, tries the next cut, and says whether that
    /// settles the split. It does once the best match runs through that cut's window, since any other
    /// that matches so far has a cut there too.
    #[inline]
    pub async fn settled_at_own_cut(&mut self, split: u64) -> bool {
        let text = &self.index.text;
        if text.cuts() == 0 {
            return false;
        }
        let at = self.pattern.at(split);
        if text.depth(at) > 0 || at.place.block >= text.cuts() {
            return false;
        }
        let start = self.pattern.start.position;
        let cut = text.load_cut(at.place.block + 1).await;
        self.try_cuts(cut).await;
        self.worthwhile() > text.end_of_window(cut).position - start
    }

    pub async fn try_grid(&mut self, split: u64) -> Result<()> {
        let Index { text, pool, .. } = self.index;
        let grid = self.index.required_grid()?;
        let at = self.pattern.at(split);
        let columns = grid.columns(text, at, split).await;
        let lengths = self.promising(split) - split..=self.pattern.len() - split;
        let Some((boundary, after)) = grid.longest(text, pool, columns, at, lengths).await else {
            return Ok(());
        };
        self.offer(boundary, split, split + after);
        if let Some(split) = self.next_cut(boundary, split, split + after) {
            self.try_cuts(self.pattern.at(split)).await;
        }
        Ok(())
    }
}
