//! The searches in the context table: of all splits at once if m is short, and else of one at a time.
//!
//! A hit whose window differs from the pattern's bounds its own length. So only the best of those is
//! compared with the text, and if it is as long as it claims, no other can be better. Hits with equal
//! windows are all extended, or left to the grid if they are many.

use std::cmp::Reverse;
use std::ops::ControlFlow;

use super::search::{Care, Search, cost};
use crate::error::Result;
use crate::index::{Contexts, Hit, Index, Probes, ScanMeter};
use crate::reference::Needle;
use crate::word::Word;

/// A search of all splits gives up at as many hits as so many single ones may have.
const SPLITS_PER_PROBE: usize = 2;

/// Ends a long scan if the grid exists, or is worth building for it. The value is any error in that.
fn scan_meter<W: Word>(
    index: &Index<W>,
    awaits_drops: bool,
) -> ScanMeter<impl FnMut() -> ControlFlow<Result<()>>> {
    let patience = index.text.tuning().contexts.context_scan;
    ScanMeter::new(patience, move || {
        match index.grids_or_drops(1 + patience as u64 / cost::ENTRIES_PER_UNIT, awaits_drops) {
            Ok(None) => ControlFlow::Continue(()),
            built => ControlFlow::Break(built.map(drop)),
        }
    })
}

impl<W: Word> Search<'_, '_, W> {
    /// The last boundary of an occurrence that starts earlier. In a greedy parse, at most one lies inside
    /// the pattern's first m bytes.
    fn last_boundary(&self) -> usize {
        self.index.text.last_kept(self.pattern.start) + 1
    }

    /// Tries every split up to one, unless there is no table that reaches so far or it is too crowded. It
    /// says which.
    #[inline]
    pub(super) fn try_all_splits(&mut self, most_split: u64, care: Care) -> Result<bool> {
        let text = &self.index.text;
        let Some(contexts) =
            self.index.contexts(0)?.filter(|contexts| most_split < contexts.reach())
        else {
            return Ok(false);
        };
        let Some(probes) = self.probes.take() else { return Ok(false) };
        if self.in_reference < contexts.reach()
            && let Some(len) =
                contexts.through_stray(&self.pattern.head()[..=self.in_reference as usize])
            && let Some(is_settled) = self.try_strays(contexts, len)?
        {
            return Ok(is_settled);
        }
        let (start, len, last) =
            (self.pattern.start.position, self.pattern.len(), self.last_boundary());
        let limits = (last, most_split);
        let is_earlier = |hit: &Hit| hit.boundary < last || text.start(last) < start + hit.split;
        let (mut least, mut winner) = (self.worthwhile(), None::<Hit>);
        let meter = scan_meter(self.index, false);
        // Past the windows lies the byte that R lacks, which single splits can use to tell many hits apart.
        let has_other_way =
            self.in_reference >= contexts.window() || self.index.grids(0)?.is_some();
        let most_hits = if has_other_way {
            SPLITS_PER_PROBE * text.tuning().grid.few_candidates
        } else {
            usize::MAX
        };
        self.hits.clear();
        let flow = contexts.search(probes, limits, least, meter, |hit| {
            match hit.most.map(|most| most.min(len)) {
                _ if !is_earlier(&hit) => {}
                None if self.hits.len() == most_hits => return ControlFlow::Break(Ok(())),
                None => self.hits.push(hit),
                Some(most) if most < least => {}
                Some(most) => {
                    // An occurrence starts in the phrase before its first boundary, so this is their order.
                    let is_left =
                        |other: Hit| (hit.boundary, other.split) < (other.boundary, hit.split);
                    if most > least || winner.is_none_or(is_left) {
                        (least, winner) = (most, Some(hit));
                    }
                }
            }
            ControlFlow::Continue(least)
        });
        if let ControlFlow::Break(built) = flow {
            return built.map(|()| false);
        }
        self.try_hits()?;
        let Some(winner) = winner.filter(|_| least >= self.worthwhile()) else { return Ok(true) };
        if care == Care::Guess && contexts.is_faithful() {
            self.offer(text.start(winner.boundary).saturating_sub(winner.split), least);
        } else if self.extend(text.boundary(winner.boundary), winner.split) != Some(least) {
            return self.try_each_hit(contexts, probes, limits);
        }
        Ok(true)
    }

    /// The same where the pattern's first `len` bytes end with a stray, which every longer match has too.
    /// It says nothing if strays are too common for that to help.
    #[cold]
    fn try_strays(&mut self, contexts: &Contexts<W>, len: u64) -> Result<Option<bool>> {
        let text = &self.index.text;
        if self.index.grids(0)?.is_some() {
            return Ok(contexts.is_faithful().then_some(false));
        }
        let Some(strays) = contexts.strays_like(text, self.pattern.at(len), len) else {
            return Ok(None);
        };
        if self.index.grids(strays.len() as u64 * cost::CANDIDATE)?.is_some() {
            return Ok(Some(false));
        }
        let last = self.pattern.start.position + len;
        strays
            .iter()
            .filter(|(_, end)| *end < last)
            .for_each(|&(_, end)| _ = self.extend(text.cursor(end), len));
        Ok(Some(true))
    }

    /// The same where a symbol has stood for two bytes, so that no hit can be taken at its word.
    #[cold]
    fn try_each_hit(
        &mut self,
        contexts: &Contexts<W>,
        probes: Probes,
        limits: (usize, u64),
    ) -> Result<bool> {
        let text = &self.index.text;
        let flow = contexts.search(
            probes,
            limits,
            self.worthwhile(),
            scan_meter(self.index, false),
            |hit| {
                match hit.most {
                    Some(most) if most >= self.worthwhile() && hit.has_more_twins => {
                        self.hits.push(hit)
                    }
                    Some(most) if most >= self.worthwhile() => {
                        _ = self.extend(text.boundary(hit.boundary), hit.split)
                    }
                    _ => {}
                }
                ControlFlow::Continue(self.worthwhile())
            },
        );
        match flow {
            ControlFlow::Break(built) => built.map(|()| false),
            ControlFlow::Continue(()) => self.try_hits().map(|()| true),
        }
    }

    /// Tries one split, unless there is no table or it is too crowded for that. It says which.
    pub(super) fn try_split_in_contexts(&mut self, split: u64) -> Result<bool> {
        let Some(contexts) = self.index.contexts(0)? else { return Ok(false) };
        let lead = contexts.lead(split, self.in_reference + 1);
        if split == self.in_reference {
            self.last_lead = lead;
        }
        let head = self.index.text.head(self.pattern.at(split - lead));
        let (limits, least) =
            ((self.last_boundary(), lead), self.promising(split) - (split - lead));
        let meter = scan_meter(self.index, self.awaits_drops);
        self.hits.clear();
        let most_hits = self
            .index
            .grids(0)?
            .map_or(usize::MAX, |_| self.index.text.tuning().grid.few_candidates);
        let flow = contexts.search_split(&head, limits, least, meter, |hit| {
            self.hits.push(Hit { split, most: hit.most.map(|most| most + (split - lead)), ..hit });
            if self.hits.len() > most_hits {
                ControlFlow::Break(Ok(()))
            } else {
                ControlFlow::Continue(())
            }
        });
        match flow {
            ControlFlow::Break(built) => built.map(|()| false),
            ControlFlow::Continue(()) => self.try_hits().map(|()| true),
        }
    }

    /// Extends the hits, and leaves to the grid each split that has many or has lost twins.
    #[inline]
    fn try_hits(&mut self) -> Result<()> {
        if self.hits.is_empty() {
            return Ok(());
        }
        /// How many hits ahead each stage of loading runs.
        const AHEAD: [usize; 3] = [6, 4, 2];
        let (text, few) = (&self.index.text, self.index.text.tuning().grid.few_candidates);
        let mut hits = std::mem::take(self.hits);
        hits.sort_unstable_by_key(|hit| Reverse((hit.split, hit.most.unwrap_or(u64::MAX))));
        hits.iter().take(AHEAD[0]).for_each(|hit| text.prefetch_boundary(hit.boundary));
        for hits in hits.chunk_by(|a, b| a.split == b.split) {
            let mut is_for_grid =
                hits.len() > few && self.grids(hits.len() as u64 * cost::CANDIDATE)?.is_some();
            for (index, hit) in hits.iter().enumerate() {
                if is_for_grid || hit.most.is_some_and(|most| most < self.worthwhile()) {
                    break;
                }
                is_for_grid = hit.has_more_twins;
                if !is_for_grid {
                    for (stage, ahead) in AHEAD.into_iter().enumerate() {
                        hits.get(index + ahead)
                            .inspect(|later| text.prefetch_around(later.boundary, stage));
                    }
                    self.try_candidate(text.boundary(hit.boundary), hit.split)?;
                }
            }
            if is_for_grid && !self.settled_at_own_cut(hits[0].split)? {
                self.try_grid(hits[0].split)?;
            }
        }
        hits.clear();
        *self.hits = hits;
        Ok(())
    }
}
