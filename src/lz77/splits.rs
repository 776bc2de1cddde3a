//! The splits that matter, in place of the paper's loop over all of them.
//!
//! They are m itself and the branching nodes on the pattern's path in the suffix tree of R, deepest
//! first, until the rest of the first m + 1 bytes no longer occurs in R. A periodic pattern can have
//! a node in every period; then it is the boundaries that are listed, not the splits.
//! `docs/algorithm.md` has the proofs.

use super::search::{Search, cost};
use crate::error::Result;
use crate::index::{Boundaries, Index};
use crate::text::{Locus, Needle, Pattern};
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
        let Index { text, suffixes, .. } = self.index;
        let tuning = text.tuning();
        let mut split = self.in_reference.max(1);
        let mut nodes = Vec::new();
        let mut tried = 0_usize;
        loop {
            self.try_split(split)?;
            if split <= tuning.shallow_depth.max(1) {
                split -= 1;
            } else {
                if split < locus.depth {
                    locus = suffixes.shorten(self.pattern, locus, split);
                }
                split = suffixes.parent_depth(self.pattern, &locus);
            }
            tried += 1;
            // The look-up can cost more than a split, so a long path gets it only now and then.
            let milestone = tried.is_power_of_two();
            if split == 0
                || (milestone || tried < tuning.many_splits) && self.covered_by_last_split(split)
            {
                return Ok(());
            }

            if nodes.len() == 2 * PERIODS_TRIED {
                nodes.drain(..PERIODS_TRIED);
            }
            nodes.push(split);
            if tried >= tuning.many_splits
                && let Some(boundaries) = self.index.boundaries(cost::SPLIT)?
                && milestone
                && let Some(periodicity) = self.periodicity(&nodes)
                && let Some(floor) =
                    self.try_periodic_splits(boundaries, periodicity, &locus, split)
            {
                split = floor;
                nodes.clear();
            }
        }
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
        boundaries: &Boundaries<W>,
        periodicity: Periodicity,
        locus: &Locus,
        deepest: u64,
    ) -> Option<u64> {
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
                phases.push((phase, boundaries.columns(text, self.pattern.at(phase), phase)));
                node = suffixes.shorten(self.pattern, node, phase);
            }
            let listed: usize =
                phases.iter().map(|(_, columns)| boundaries.in_columns(columns).len()).sum();
            if listed as u64 <= 4 * phases.len() as u64 * ((deepest - floor) / period) {
                for (phase, columns) in &phases {
                    let last = deepest - (deepest - phase) % period;
                    for boundary in boundaries.in_columns(columns) {
                        self.try_alignments(boundary, *phase, last, periodicity);
                    }
                }
                return Some(floor);
            }
            floor *= 4;
        }
        None
    }

    /// Tries the two splits from `first` to `last`, whole periods apart, that can be best for one
    /// boundary: the deepest that fits, and the one at which both periodic stretches end together.
    fn try_alignments(
        &mut self,
        boundary: usize,
        first: u64,
        last: u64,
        Periodicity { period, len }: Periodicity,
    ) {
        let text = &self.index.text;
        let at = text.boundary(boundary);
        if at.position >= self.pattern.start.position + last {
            return;
        }
        let before = text.compare_backwards(self.pattern.at(last), at, last.min(at.position)).len;
        let after = text.lce(self.pattern.at(first), at, len - first);
        self.try_candidate(boundary, first + before.saturating_sub(first) / period * period);
        self.try_candidate(boundary, len - after);
    }
}
