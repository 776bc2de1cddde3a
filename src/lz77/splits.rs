//! The splits that matter, in place of the paper's loop over all of them.
//!
//! They are m itself and the branching nodes on the pattern's path in the suffix tree of R, deepest
//! first, until the rest of the first m + 1 bytes no longer occurs in R. A periodic pattern can have
//! a node in every period; then it is the boundaries that are listed, not the splits.
//! Where searches take many splits, the drop table lists the few that can succeed.
//! `docs/algorithm.md` has the proofs.

use std::ops::RangeInclusive;

use super::search::{Search, cost};
use crate::error::Result;
use crate::index::{Entry, Grids, Index};
use crate::reference::sorted::gallop;
use crate::reference::{Locus, Needle};
use crate::text::{Cursor, Pattern};
use crate::word::Word;

/// A search that takes more splits than this argues for the drop table.
const USUAL_SPLITS: usize = 3;

/// How many of the latest nodes suggest a period, by their distance from the newest.
const PERIODS_TRIED: usize = 64;

/// The pattern's first `len` bytes have this period, and no more of them do.
#[derive(Clone, Copy)]
struct Periodicity {
    period: u64,
    len: u64,
}

impl<W: Word> Search<'_, '_, W> {
    /// `locus` is that of the pattern's first m bytes.
    pub(super) fn try_splits_that_matter(&mut self, mut locus: Locus) -> Result<()> {
        self.awaits_drops = self.in_reference >= self.index.text.tuning().long_match;
        let mut split = self.in_reference.max(1);
        if self.settled_at_own_cut(split)? {
            split = self.node_above(&mut locus, split);
            if split == 0 || self.covered_by_last_split(split) {
                return Ok(());
            }
        }
        let tried = self.try_nodes_from(split, locus)?;
        if self.awaits_drops {
            self.index.drops(tried.saturating_sub(USUAL_SPLITS) as u64 * cost::SPLIT)?;
        }
        Ok(())
    }

    /// Tries a split and the nodes above it, unless the drop table takes over. Returns how many it took.
    fn try_nodes_from(&mut self, mut split: u64, mut locus: Locus) -> Result<usize> {
        let many_splits = self.index.text.tuning().many_splits;
        let mut nodes = Vec::new();
        let mut tried = 0_usize;
        // A search that goes on and on does not wait for its end to argue for the table.
        while !self.try_drops(if tried > many_splits { cost::SPLIT } else { 0 })? {
            self.try_split(split)?;
            tried += 1;
            split = self.node_above(&mut locus, split);
            // The look-up can cost more than a split, so a long path gets it only now and then.
            let milestone = tried.is_power_of_two();
            if split == 0 || (milestone || tried < many_splits) && self.covered_by_last_split(split)
            {
                break;
            }
            if nodes.len() == 2 * PERIODS_TRIED {
                nodes.drain(..PERIODS_TRIED);
            }
            nodes.push(split);
            if milestone
                && tried >= many_splits
                && let Some(floor) = self.skip_periodic_nodes(&nodes, &locus)?
            {
                split = floor;
                nodes.clear();
            }
        }
        Ok(tried)
    }

    /// If the pattern is periodic down to the last of some nodes, covers the splits from there down to a
    /// floor, which is returned.
    fn skip_periodic_nodes(&mut self, nodes: &[u64], locus: &Locus) -> Result<Option<u64>> {
        let Some(periodicity) = self.periodicity(nodes) else { return Ok(None) };
        let deepest = nodes[nodes.len() - 1];
        // An exact repeat needs only the grids, which as a rule are the smaller.
        self.awaits_drops &= periodicity.len <= self.in_reference;
        let Some(grids) = self.grids(deepest / periodicity.period * cost::SPLIT)? else {
            return Ok(None);
        };
        self.try_periodic_splits(grids, periodicity, locus, deepest)
    }

    /// The next split above `depth` that may be a branching node, or 0. `locus` follows along.
    fn node_above(&self, locus: &mut Locus, depth: u64) -> u64 {
        let Index { text, suffixes, .. } = self.index;
        if depth <= text.tuning().shallow_depth.max(1) {
            return depth - 1;
        }
        *locus = suffixes.shorten(self.pattern, locus.clone(), depth);
        suffixes.parent_depth(self.pattern, locus)
    }

    /// Tries the places that the drop table lists, and says whether that has settled the search. If there
    /// is no table yet, `cost` counts towards it.
    fn try_drops(&mut self, cost: u64) -> Result<bool> {
        if !self.awaits_drops {
            return Ok(false);
        }
        let Some(drops) = self.index.drops(cost)? else { return Ok(false) };
        self.awaits_drops = false;
        let text = &self.index.text;
        let m = self.in_reference;
        let Some(drops) = drops else { return Ok(false) };
        let entries = drops.like(text, self.pattern.at(m + 1), m);
        let last = text.last_kept(self.pattern.start) + 1;
        let mut rest = &entries[..entries.partition_point(|entry| (entry.depth.get() as u64) < m)];
        while let Some(first) = rest.first() {
            let (group, later) =
                rest.split_at(gallop(rest.len(), |index| rest[index].depth == first.depth));
            self.try_drops_at(
                m - first.depth.get() as u64,
                &group[..group.partition_point(|entry| entry.boundary.get() <= last)],
            )?;
            rest = later;
        }
        Ok(true)
    }

    /// Tries drops that all lie as far into their phrases, or leaves their split to the grid if they are many.
    fn try_drops_at(&mut self, split: u64, entries: &[Entry<W>]) -> Result<()> {
        let text = &self.index.text;
        let m = self.in_reference.min(u32::MAX.into()) as u32;
        let possible = entries.iter().filter(|entry| entry.matched >= m);
        possible
            .clone()
            .filter(|entry| entry.period > 0)
            .try_for_each(|entry| self.try_later_periods(entry, split))?;

        if possible.clone().nth(text.tuning().few_candidates).is_some()
            && self.grids(entries.len() as u64 * cost::CANDIDATE)?.is_some()
        {
            return if self.settled_at_own_cut(split)? { Ok(()) } else { self.try_grid(split) };
        }
        let mut boundaries = possible.map(|entry| entry.boundary.get());
        boundaries.clone().for_each(|boundary| text.prefetch_boundary(boundary));
        boundaries.try_for_each(|boundary| self.try_candidate(text.boundary(boundary), split))
    }

    /// Of the occurrences whole periods after that at a drop, only one can be better: that in which the
    /// period ends where the pattern's does.
    fn try_later_periods(&mut self, entry: &Entry<W>, split: u64) -> Result<()> {
        let text = &self.index.text;
        let period = u64::from(entry.period);
        self.try_all_of_kind(text.boundary(entry.boundary.get()), |search, at| {
            let Some(length) = search.extend(at, split) else { return Ok(0) };
            let start = text.retreat(at, split);
            let periodic = period + text.lce(start, text.advance(start, period), u64::MAX);
            if let Some(shift) =
                periodic.checked_sub(length).filter(|&shift| shift < split && shift % period == 0)
            {
                search.try_candidate(at, split - shift)?;
            }
            Ok(periodic.saturating_sub(split))
        })
    }

    /// Whether an occurrence whose first boundary is at `split`, or before it, has its second at m.
    fn covered_by_last_split(&self, split: u64) -> bool {
        let rest =
            Pattern::new(&self.index.text, self.pattern.at(split), self.in_reference + 1 - split);
        self.index.suffixes.contain(&[rest]) == [false]
    }

    /// A period that holds down to the last of some nodes.
    fn periodicity(&self, nodes: &[u64]) -> Option<Periodicity> {
        let (&depth, deeper) = nodes.split_last()?;
        let periods = deeper.iter().rev().take(PERIODS_TRIED).map(|deeper| deeper - depth);
        periods.take_while(|&period| 2 * period <= depth).find_map(|period| {
            let (text, pattern) = (&self.index.text, self.pattern);
            let len = period + text.lce(pattern.start, pattern.at(period), pattern.len() - period);
            (len >= depth).then_some(Periodicity { period, len })
        })
    }

    /// Covers the splits from some floor up to `deepest` by listing the boundaries that could serve
    /// them, and returns the floor. A higher floor leaves fewer boundaries and more splits; if the
    /// boundaries outnumber the splits at every floor, nothing is done.
    fn try_periodic_splits(
        &mut self,
        grids: &Grids<W>,
        periodicity: Periodicity,
        locus: &Locus,
        deepest: u64,
    ) -> Result<Option<u64>> {
        let Index { text, suffixes, .. } = self.index;
        let period = periodicity.period;
        let mut floor = period.max(2 * text.tuning().shallow_depth);
        while floor + period <= deepest {
            // Every deeper node is one of those in the period above the floor, plus whole periods.
            let mut phases = Vec::new();
            let mut node = suffixes.shorten(self.pattern, locus.clone(), floor + period);
            loop {
                let phase = suffixes.parent_depth(self.pattern, &node);
                if phase < floor {
                    break;
                }
                phases.push((phase, grids.boundaries.columns(text, self.pattern.at(phase), phase)));
                node = suffixes.shorten(self.pattern, node, phase);
            }
            let listed: usize =
                phases.iter().map(|(_, columns)| grids.boundaries.in_columns(columns).len()).sum();
            if listed as u64 <= 4 * phases.len() as u64 * ((deepest - floor) / period) {
                for (phase, columns) in &phases {
                    let last = deepest - (deepest - phase) % period;
                    for boundary in grids.boundaries.in_columns(columns) {
                        self.try_all_of_kind(text.boundary(boundary), |search, at| {
                            search.try_alignments(at, *phase..=last, periodicity)
                        })?;
                    }
                }
                return Ok(Some(floor));
            }
            floor *= 4;
        }
        Ok(None)
    }

    /// Tries a kept boundary in a periodic stretch. `try_one` returns how far the period holds after it.
    /// If that is into the next block, it may hold for other lengths in the other blocks of its kind, so
    /// the boundary is tried in each of them.
    fn try_all_of_kind(
        &mut self,
        kept: Cursor,
        try_one: impl Fn(&mut Self, Cursor) -> Result<u64>,
    ) -> Result<()> {
        let text = &self.index.text;
        let periodic = try_one(self, kept)?;
        if kept.place.block == text.cuts() {
            return Ok(());
        }
        let cut = text.cut(kept.place.block + 1);
        let to_cut = cut.position - kept.position;
        if periodic > to_cut {
            let cuts = &self.index.required_grids()?.cuts.grid;
            let columns = cuts.columns(text, cut, to_cut + text.two_phrases_before(kept.place));
            for other in cuts.in_columns(&columns) {
                try_one(self, text.retreat(text.cut(other), to_cut))?;
            }
        }
        Ok(())
    }

    /// Tries the two of some splits, whole periods apart, that can be best for one boundary: the deepest
    /// that fits, and the one at which both periodic stretches end together. Returns how far the period
    /// holds after the boundary, or 0 if that lies too late to matter.
    fn try_alignments(
        &mut self,
        at: Cursor,
        splits: RangeInclusive<u64>,
        Periodicity { period, len }: Periodicity,
    ) -> Result<u64> {
        let text = &self.index.text;
        let (first, last) = splits.into_inner();
        if at.position >= self.pattern.start.position + last {
            return Ok(0);
        }
        let before = text.compare_backwards(self.pattern.at(last), at, last.min(at.position)).len;
        let after = text.lce(self.pattern.at(first), at, len - first);
        self.try_candidate(at, first + before.saturating_sub(first) / period * period)?;
        self.try_candidate(at, len - after).map(|()| after)
    }
}
