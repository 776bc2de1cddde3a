//! The splits that matter, in place of the paper's loop over all of them.
//!
//! They are m itself and the branching nodes on the pattern's path in the suffix tree of R, deepest
//! first, until the rest of the first m + 1 bytes no longer occurs in R. A periodic pattern can have
//! a node in every period; then it is the boundaries that are listed, not the splits.
//! `docs/algorithm.md` has the proofs.

use std::ops::RangeInclusive;

use super::search::{Search, cost};
use crate::error::Result;
use crate::index::{Grids, Index, Prefixes, Windows};
use crate::reference::{Locus, Needle};
use crate::text::{Cursor, Pattern};
use crate::word::Word;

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
        let many_splits = self.index.text.tuning().many_splits;
        let mut split = self.in_reference.max(1);
        let (mut nodes, mut tried, mut prefixes) = (Vec::new(), 0_usize, Prefixes::default());
        loop {
            self.try_split(split)?;
            tried += 1;
            let cost = if tried >= many_splits { cost::SPLIT } else { 0 };
            split = match self.index.windows(cost)?.filter(|_| tried > 1) {
                Some(windows) => {
                    self.admitted_node_above(&mut locus, split, windows, &mut prefixes)
                }
                None => self.node_above(&mut locus, split),
            };
            // The look-up can cost more than a split, so a long path gets it only now and then.
            let milestone = tried.is_power_of_two();
            if split == 0 || (milestone || tried < many_splits) && self.covered_by_last_split(split)
            {
                return Ok(());
            }

            if nodes.len() == 2 * PERIODS_TRIED {
                nodes.drain(..PERIODS_TRIED);
            }
            nodes.push(split);
            if tried >= many_splits
                && let Some(grids) = self.index.grids(cost)?
                && milestone
                && let Some(periodicity) = self.periodicity(&nodes)
                && let Some(floor) = self.try_periodic_splits(grids, periodicity, &locus, split)?
            {
                split = floor;
                nodes.clear();
            }
        }
    }

    /// The next split above `depth` that may be a branching node, or 0. `locus` follows along.
    fn node_above(&self, locus: &mut Locus, depth: u64) -> u64 {
        let Index { text, suffixes, .. } = self.index;
        if depth <= text.tuning().shallow_depth.max(1) {
            return depth - 1;
        }
        if depth < locus.depth {
            *locus = suffixes.shorten(self.pattern, locus.clone(), depth);
        }
        suffixes.parent_depth(self.pattern, locus)
    }

    /// The same, passing over the splits that the window filter rules out.
    fn admitted_node_above(
        &self,
        locus: &mut Locus,
        depth: u64,
        windows: &Windows,
        prefixes: &mut Prefixes,
    ) -> u64 {
        // Hashing a longer match would take time for each of its bytes.
        if depth > 16 * windows.reach() as u64 {
            return self.node_above(locus, depth);
        }
        let len = self.promising(1).min(depth + windows.reach() as u64) as usize;
        if prefixes.len() < len {
            prefixes.read(
                &self.index.text,
                self.pattern.start,
                (2 * len).min(self.pattern.len() as usize),
            );
        }
        let admitted = |&split: &u64| windows.admits(prefixes, split as usize, len);
        let mut depth = depth;
        while let Some(deepest) = (1..depth).rev().find(admitted) {
            let node = self.node_above(locus, deepest + 1);
            if node == deepest {
                return node;
            }
            depth = node + 1;
        }
        0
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
                        self.try_all_of_kind(
                            grids,
                            text.boundary(boundary),
                            *phase..=last,
                            periodicity,
                        )?;
                    }
                }
                return Ok(Some(floor));
            }
            floor *= 4;
        }
        Ok(None)
    }

    /// Tries the alignments of a kept boundary. If the period runs on into the next block, the other
    /// blocks of its kind may keep it for other lengths, so the boundary is tried in each of them.
    fn try_all_of_kind(
        &mut self,
        grids: &Grids<W>,
        kept: Cursor,
        splits: RangeInclusive<u64>,
        periodicity: Periodicity,
    ) -> Result<()> {
        let text = &self.index.text;
        let periodic = self.try_alignments(kept, splits.clone(), periodicity)?;
        if kept.place.block == text.cuts() {
            return Ok(());
        }
        let cut = text.cut(kept.place.block + 1);
        let to_cut = cut.position - kept.position;
        if periodic > to_cut {
            let columns =
                grids.cuts.grid.columns(text, cut, to_cut + text.two_phrases_before(kept.place));
            for other in grids.cuts.grid.in_columns(&columns) {
                self.try_alignments(
                    text.retreat(text.cut(other), to_cut),
                    splits.clone(),
                    periodicity,
                )?;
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
