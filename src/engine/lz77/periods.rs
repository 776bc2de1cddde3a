//! The search for a periodic pattern, which can have a branching node in every period. It lists the
//! boundaries that could serve, not the splits (fact 4).

use std::ops::{ControlFlow, RangeInclusive};

use super::search::{Search, cost};
use crate::engine::index::{Index, ScanMeter};
use crate::engine::reference::{Locus, Needle};
use crate::engine::text::Cursor;
use crate::error::Result;
use crate::support::lanes::alone;
use crate::support::word::Word;

/// The boundaries whose periodic stretches a thread remembers.
const MOST_STRETCHES: usize = 1 << 16;

/// Trying a split takes as long as trying so many boundaries, and one of those as scanning so many entries of
/// the context table.
const BOUNDARIES_PER_SPLIT: usize = 4;
const ENTRIES_PER_BOUNDARY: usize = 64;

/// How many of the latest nodes suggest a period, by their distance from the newest.
pub(super) const PERIODS_TRIED: usize = 64;

/// The pattern's first `len` bytes have this period, and no more of them do.
#[derive(Clone, Copy)]
struct Periodicity {
    period: u64,
    len: u64,
}

impl<W: Word> Search<'_, '_, W> {
    /// If the pattern is periodic down to the last of some nodes, covers the splits from there down to a
    /// floor, which is returned.
    pub(super) fn skip_periodic_nodes(
        &mut self,
        nodes: &[u64],
        locus: &Locus,
    ) -> Result<Option<u64>> {
        let Some(periodicity) = self.periodicity(nodes) else { return Ok(None) };
        let deepest = nodes[nodes.len() - 1];
        // An exact repeat needs only the grid, which as a rule is the smaller.
        self.awaits_drops &= periodicity.len <= self.in_reference;
        if self.index.grid(0)?.is_none() {
            let floor = self.try_periodic_splits(periodicity, locus, deepest)?;
            if floor.is_some() || self.grid(deepest / periodicity.period * cost::SPLIT)?.is_none() {
                return Ok(floor);
            }
        }
        self.try_periodic_splits(periodicity, locus, deepest)
    }

    /// How many of the pattern's first `most` bytes have a period.
    fn periodic_len(&self, period: u64, most: u64) -> u64 {
        period + self.index.text.lce(self.pattern.start, self.pattern.at(period), most - period)
    }

    /// A period that holds down to the last of some nodes.
    fn periodicity(&self, nodes: &[u64]) -> Option<Periodicity> {
        let (&depth, deeper) = nodes.split_last()?;
        let periods = deeper.iter().rev().take(PERIODS_TRIED).map(|deeper| deeper - depth);
        periods.take_while(|&period| 2 * period <= depth).find_map(|period| {
            let len = self.periodic_len(period, self.pattern.len());
            (len >= depth).then_some(Periodicity { period, len })
        })
    }

    /// Covers the splits from some floor up to `deepest` by listing the boundaries that could serve
    /// them, and returns the floor. A higher floor leaves fewer boundaries and more splits; if the
    /// boundaries outnumber the splits at every floor, nothing is done.
    fn try_periodic_splits(
        &mut self,
        periodicity: Periodicity,
        locus: &Locus,
        deepest: u64,
    ) -> Result<Option<u64>> {
        let Index { text, suffixes, .. } = self.index;
        let (period, has_grid) = (periodicity.period, self.index.grid(0)?.is_some());
        let mut floor = match self.index.contexts(0)? {
            _ if has_grid => period,
            Some(contexts) => period.max(contexts.reach()),
            None => return Ok(None),
        };
        while floor + period <= deepest {
            // Every deeper node is one of those in the period above the floor, plus whole periods.
            let mut phases = Vec::new();
            let mut node = alone(suffixes.shorten(self.pattern, locus.clone(), floor + period));
            loop {
                let phase = suffixes.parent_depth(self.pattern, &node);
                if phase < floor {
                    break;
                }
                phases.push(phase);
                node = alone(suffixes.shorten(self.pattern, node, phase));
            }
            let most = BOUNDARIES_PER_SPLIT * phases.len() * ((deepest - floor) / period) as usize;
            if let Some(listed) = self.list_boundaries(&phases, most)? {
                for (phase, boundary) in listed {
                    let last = deepest - (deepest - phase) % period;
                    self.try_all_of_kind(text.boundary(boundary), |search, at| {
                        search.try_alignments(at, phase..=last, periodicity)
                    });
                }
                return Ok(Some(floor));
            }
            // The table sees no further back at a higher floor.
            floor = if has_grid { 4 * floor } else { deepest };
        }
        Ok(None)
    }

    /// For each of some splits, the boundaries that may be the first of an occurrence there, unless all are
    /// more than `most`.
    fn list_boundaries(&self, splits: &[u64], most: usize) -> Result<Option<Vec<(u64, usize)>>> {
        let text = &self.index.text;
        let mut listed = Vec::new();
        for &split in splits {
            let at = self.pattern.at(split);
            if let Some(grid) = self.index.grid(0)? {
                let columns = alone(grid.columns(text, at, split));
                let boundaries = grid.in_columns(&columns);
                if listed.len() + boundaries.len() > most {
                    return Ok(None);
                }
                listed.extend(boundaries.map(|boundary| (split, boundary)));
                continue;
            }
            let Some(contexts) = self.index.contexts(0)? else { return Ok(None) };
            let lead = contexts.lead(split, split);
            let probe = alone(contexts.probe(&text.head(text.retreat(at, lead))));
            let meter = ScanMeter::new(ENTRIES_PER_BOUNDARY * most, || ControlFlow::Break(()));
            let mut room = most - listed.len();
            let flow = contexts.search_split(&probe, (text.phrases(), lead), lead, meter, |hit| {
                room = room.checked_sub(1).map_or(ControlFlow::Break(()), ControlFlow::Continue)?;
                let boundary = text.boundary(hit.boundary);
                if text.phrase_before(hit.boundary) as u64 >= split
                    && text.compare_backwards(at, boundary, split).len == split
                {
                    listed.push((split, hit.boundary));
                }
                ControlFlow::Continue(())
            });
            if flow.is_break() {
                return Ok(None);
            }
        }
        Ok(Some(listed))
    }

    /// Tries a kept boundary in a periodic stretch. `try_one` returns how far the period holds after it.
    /// If that is into the next block, it may hold for other lengths in the other blocks of its kind, so
    /// the boundary is tried in each of them.
    pub(super) fn try_all_of_kind(
        &mut self,
        kept: Cursor,
        try_one: impl Fn(&mut Self, Cursor) -> u64,
    ) {
        let text = &self.index.text;
        let periodic = try_one(self, kept);
        if kept.place.block == text.cuts() {
            return;
        }
        let cut = text.cut(kept.place.block + 1);
        let to_cut = cut.position - kept.position;
        if periodic > to_cut {
            let cuts = &self.index.cuts;
            let columns =
                alone(cuts.columns(text, cut, to_cut + text.two_phrases_before(kept.place)));
            for other in cuts.in_columns(&columns) {
                try_one(self, text.retreat(text.cut(other), to_cut));
            }
        }
    }

    /// Tries the two of some splits, whole periods apart, that can be best for one boundary: the deepest
    /// that fits, and the one at which both periodic stretches end together. Returns how far the period
    /// holds after the boundary, or 0 if that lies too late to matter.
    fn try_alignments(
        &mut self,
        at: Cursor,
        splits: RangeInclusive<u64>,
        Periodicity { period, len }: Periodicity,
    ) -> u64 {
        let text = &self.index.text;
        let (first, last) = splits.into_inner();
        if at.position >= self.pattern.start.position + last {
            return 0;
        }
        let [before, after] = self.stretch_around(at, period);
        let deepest = first + before.min(last).saturating_sub(first) / period * period;
        let after = after.min(len - first);
        // A match goes on past the period only if both stretches end together, with the same byte.
        let goes_on = len < self.pattern.len()
            && at.position + after < text.len()
            && text.byte(self.pattern.at(len)) == text.byte(text.advance(at, after));
        for split in [deepest, len - after] {
            let is_aligned = split <= before && (split - first).is_multiple_of(period);
            let is_better = || self.is_better(at.position - split, len.min(split + after));
            if is_aligned && (goes_on && split + after == len || is_better()) {
                alone(self.try_candidate(at, split));
            }
        }
        after
    }

    /// How far the period of the bytes just before a cursor holds, before it and after it. Every phrase
    /// with that period asks again.
    fn stretch_around(&self, at: Cursor, period: u64) -> [u64; 2] {
        let text = &self.index.text;
        let mut stretches = self.stretches.borrow_mut();
        if stretches.len() == MOST_STRETCHES {
            stretches.clear();
        }
        *stretches.entry((at.position, period)).or_insert_with(|| {
            let earlier = text.retreat(at, period);
            [
                period + text.compare_backwards(at, earlier, earlier.position).len,
                text.lce(at, earlier, u64::MAX),
            ]
        })
    }
}
