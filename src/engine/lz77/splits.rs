//! The splits that matter, in place of the paper's loop over all of them.
//!
//! They are m itself and the branching nodes on the pattern's path in the suffix tree of R, deepest
//! first, until the rest of the first m + 1 bytes no longer occurs in R. `periods` takes over for a
//! periodic pattern. Where searches take many splits, the drop table lists the few that can succeed.
//! `docs/algorithm.md` has the proofs.

use super::periods::PERIODS_TRIED;
use super::search::{Search, cost};
use crate::engine::index::ListedDrop;
use crate::engine::reference::Locus;
use crate::engine::reference::sorted::gallop;
use crate::engine::text::Pattern;
use crate::error::Result;
use crate::support::lanes::alone;
use crate::support::word::Word;

impl<W: Word> Search<'_, '_, W> {
    /// `locus` is that of the pattern's first m bytes.
    pub(super) async fn try_splits_that_matter(&mut self, mut locus: Locus) -> Result<()> {
        self.awaits_drops = self.in_reference >= self.index.text.tuning().drops.least_match;
        let mut split = self.in_reference.max(1);
        if self.settled_at_own_cut(split).await {
            split = self.node_above(&mut locus, split).await;
            if split == 0 || self.covered_by_last_split(split).await {
                return Ok(());
            }
        }
        self.try_nodes_from(split, locus).await?;
        if self.awaits_drops {
            self.index.drops(
                self.splits_tried.saturating_sub(self.index.text.tuning().policy.usual_splits)
                    as u64
                    * cost::SPLIT,
                self.pattern.start.position,
            )?;
        }
        Ok(())
    }

    /// Tries a split and the nodes above it, unless the drop table takes over.
    async fn try_nodes_from(&mut self, mut split: u64, mut locus: Locus) -> Result<()> {
        let many_splits = self.index.text.tuning().search.many_splits;
        let mut nodes = Vec::new();
        while !self.try_drops()? {
            if self.try_all_splits(split).await? {
                break;
            }
            let above = self.node_above(&mut locus, split).await;
            // Only the split at m stands for a second boundary too, and then the first is at a node.
            self.try_split(split, if split == self.in_reference { split - above } else { split })
                .await?;
            let tried = self.splits_tried + 1;
            (split, self.splits_tried) = (above, tried);
            // The look-up can cost more than a split, so a long path gets it only now and then.
            let milestone = tried.is_power_of_two();
            if split == 0
                || (milestone || tried < many_splits) && self.covered_by_last_split(split).await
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
        Ok(())
    }

    /// The next split above `depth` that is a branching node, or 0. `locus` follows along.
    async fn node_above(&self, locus: &mut Locus, depth: u64) -> u64 {
        let suffixes = &self.index.suffixes;
        if depth == 1 {
            return 0;
        }
        *locus = suffixes.shorten(self.pattern, locus.clone(), depth).await;
        suffixes.parent_depth(self.pattern, locus)
    }

    /// Tries the places that the drop table lists, and says whether that has settled the search.
    fn try_drops(&mut self) -> Result<bool> {
        if !self.awaits_drops {
            return Ok(false);
        }
        let Some(drops) = self.index.drops(0, self.pattern.start.position)? else {
            return Ok(false);
        };
        self.awaits_drops = false;
        let text = &self.index.text;
        let m = self.in_reference;
        let Some(drops) = drops else { return Ok(false) };
        let entries = drops.like(text, self.pattern.at(m + 1), m);
        let last = text.last_kept(self.pattern.start) + 1;
        let mut rest = &entries[..entries.partition_point(|entry| (entry.depth.get() as u64) < m)];
        let mut periodic = 0;
        while let Some(first) = rest.first() {
            let is_alike = |index: usize| {
                (rest[index].depth, rest[index].period) == (first.depth, first.period)
            };
            let (group, later) = rest.split_at(gallop(rest.len(), is_alike));
            let group = &group[..group.partition_point(|entry| entry.boundary.get() <= last)];
            // The grid cannot take periodic drops over, so once they outnumber the splits, those are tried instead.
            periodic += if first.period > 0 { group.len() as u64 } else { 0 };
            if periodic > m {
                return Ok(false);
            }
            self.try_drops_at(m - first.depth.get() as u64, group)?;
            rest = later;
        }
        Ok(true)
    }

    /// Tries drops that all lie as far into their phrases and have one period, or leaves their split to the grid if
    /// they are many.
    fn try_drops_at(&mut self, split: u64, entries: &[ListedDrop<W>]) -> Result<()> {
        let (text, count) = (&self.index.text, entries.len() as u64);
        let m = self.in_reference.min(u32::MAX.into()) as u32;
        let possible = entries.iter().filter(|entry| entry.matched >= m);
        if entries.first().is_some_and(|entry| entry.period > 0) {
            possible.clone().for_each(|entry| self.try_later_periods(entry, split));
        }
        let is_long = entries.len() > text.tuning().search.few_entries;
        if is_long && self.grid(count / cost::ENTRIES_PER_UNIT)?.is_some()
            || possible.clone().nth(text.tuning().search.few_candidates).is_some()
                && self.grid(count * cost::CANDIDATE)?.is_some()
        {
            return alone(self.try_in_grids(split));
        }
        let boundaries = possible.map(|entry| entry.boundary.get());
        boundaries.clone().for_each(|boundary| text.prefetch_boundary(boundary));
        boundaries
            .for_each(|boundary| _ = alone(self.try_candidate(text.boundary(boundary), split)));
        Ok(())
    }

    /// Of the occurrences whole periods after that at a drop, only one can be better: that in which the
    /// period ends where the pattern's does.
    fn try_later_periods(&mut self, entry: &ListedDrop<W>, split: u64) {
        let text = &self.index.text;
        let period = u64::from(entry.period);
        self.try_all_of_kind(text.boundary(entry.boundary.get()), |search, at| {
            let Some(length) = search.extend(at, split) else { return 0 };
            let start = text.retreat(at, split);
            let periodic = period + text.lce(start, text.advance(start, period), u64::MAX);
            if let Some(shift) =
                periodic.checked_sub(length).filter(|&shift| shift < split && shift % period == 0)
            {
                alone(search.try_candidate(at, split - shift));
            }
            periodic.saturating_sub(split)
        })
    }

    /// Whether an occurrence whose first boundary is at `split`, or before it, has its second at m, and
    /// was found from there.
    async fn covered_by_last_split(&self, split: u64) -> bool {
        if self.in_reference - split < self.last_lead {
            return false;
        }
        let rest =
            Pattern::new(&self.index.text, self.pattern.at(split), self.in_reference + 1 - split);
        !self.index.suffixes.contains(&rest).await
    }
}
