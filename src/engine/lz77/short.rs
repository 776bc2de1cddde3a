//! The searches in the context table: of all splits at once if m is short, and else of one at a time.
//!
//! A hit whose window differs from the pattern's bounds its own length. So only the best of those is
//! compared with the text, and if it is as long as it claims, no other can be better. Hits with equal
//! windows are all extended, or left to the grid if they are many.

use std::ops::ControlFlow;

use super::search::{Probing, Scratch, Search, cost};
use crate::engine::index::{Contexts, Hit, ScanMeter};
use crate::engine::reference::{HEAD, Needle};
use crate::error::Result;
use crate::support::lanes::pause;
use crate::support::word::Word;

impl<'a, W: Word> Search<'a, '_, W> {
    /// Ends a long scan if the grid exists, or is worth building for it. The value is any error in that.
    fn scan_meter(&self) -> ScanMeter<impl FnMut() -> ControlFlow<Result<()>> + use<'a, W>> {
        let (patience, grid) = (self.index.text.tuning().search.few_entries, self.grid_account());
        ScanMeter::new(patience, move || match grid(1 + patience as u64 / cost::ENTRIES_PER_UNIT) {
            Ok(None) => ControlFlow::Continue(()),
            built => ControlFlow::Break(built.map(drop)),
        })
    }

    /// The last boundary of an occurrence that starts earlier. In a greedy parse, at most one lies inside
    /// the pattern's first m bytes.
    fn last_boundary(&self) -> usize {
        self.index.text.last_kept(self.pattern.start) + 1
    }

    /// Tries every split up to one, unless there is no table that reaches so far or it is too crowded. It
    /// says which.
    #[inline]
    pub(super) async fn try_all_splits(&mut self, most_split: u64) -> Result<bool> {
        let text = &self.index.text;
        let Some(contexts) =
            self.index.contexts(0)?.filter(|contexts| most_split < contexts.reach())
        else {
            return Ok(false);
        };
        if self.in_reference == 0
            && let Some(gaps) = contexts.gaps()
            && self.index.grid(0)?.is_none()
        {
            return self.index.grid(self.try_gaps(gaps)).map(|_| true);
        }
        match std::mem::replace(&mut self.probing, Probing::Tried) {
            Probing::Untouched => {
                contexts.announce(self.pattern.head(), &mut self.scratch.probes);
                pause().await;
                contexts.look_up(&mut self.scratch.probes);
                pause().await;
            }
            Probing::Tried => return Ok(false),
        }
        if self.scratch.probes.has_wide {
            contexts.close_in(&mut self.scratch.probes).await;
        }
        let has_stray = self.scratch.probes.may_have_stray && self.in_reference < contexts.reach();
        let head = &self.pattern.head()[..=self.in_reference.min(HEAD as u64 - 1) as usize];
        let mut stray = if has_stray { contexts.through_stray(head) } else { None };
        let mut is_trusted = true;
        loop {
            // A stray ends the match with R early, so at first only matches that select well are sought.
            let floor = if stray.is_some() { contexts.selective() } else { 0 };
            let ControlFlow::Continue(winner) =
                self.list_hits(contexts, most_split, floor, is_trusted)?
            else {
                return Ok(false);
            };
            if !self.scratch.hits.is_empty() {
                self.try_hits(most_split).await?;
            }
            if let Some(winner) = winner.filter(|hit| hit.most >= Some(self.worthwhile())) {
                text.prefetch_phrase(winner.boundary);
                pause().await;
                text.load_around(&[winner.boundary], winner.split).await;
                if !self.offer_if_equal(winner) {
                    is_trusted = false;
                    continue;
                }
            }
            let Some(len) = stray.take().filter(|_| self.worthwhile() < floor) else {
                return Ok(true);
            };
            if let Some(is_settled) = self.try_strays(contexts, len)? {
                return Ok(is_settled);
            }
        }
    }

    /// Offers a hit that bounds its length, unless it is shorter than that. It says which.
    #[inline]
    fn offer_if_equal(&mut self, Hit { boundary, split, most }: Hit) -> bool {
        let (text, length) = (&self.index.text, most.unwrap_or(0));
        let at = text.boundary(boundary);
        if at.position < split {
            return false;
        }
        let source = text.retreat(at, split);
        let is_equal = self.pattern.starts_as(source, length);
        if is_equal {
            self.offer(source, 0, length);
        }
        is_equal
    }

    /// Lists the hits of all splits up to one that may have `floor` bytes, unless they are too many. If the
    /// symbols are trusted, it leaves out those that bound their own lengths, and returns the best of them.
    #[inline]
    fn list_hits(
        &mut self,
        contexts: &Contexts<W>,
        most_split: u64,
        floor: u64,
        is_trusted: bool,
    ) -> Result<ControlFlow<(), Option<Hit>>> {
        let text = &self.index.text;
        let (start, len, last) =
            (self.pattern.start.position, self.pattern.len(), self.last_boundary());
        let is_earlier = |hit: &Hit| hit.boundary < last || text.start(last) < start + hit.split;
        let (mut least, mut winner) = (self.worthwhile().max(floor), None::<Hit>);
        // Past the windows lies the byte that R lacks, which single splits can use to tell many hits apart.
        let most_hits =
            self.most_hits(self.in_reference >= contexts.window(), text.tuning().search.few_hits)?;
        let meter = self.scan_meter();
        let Scratch { hits, probes, .. } = self.scratch;
        hits.clear();
        let flow = contexts.search(probes, (last, most_split), least, meter, |hit| {
            match hit.most.map(|most| most.min(len)) {
                Some(most) if most < least => {}
                _ if !is_earlier(&hit) => {}
                Some(most) if is_trusted => {
                    // An occurrence starts in the phrase before its first boundary, so this is their order.
                    let is_left =
                        |other: Hit| (hit.boundary, other.split) < (other.boundary, hit.split);
                    if most > least || winner.is_none_or(is_left) {
                        (least, winner) = (most, Some(Hit { most: Some(most), ..hit }));
                    }
                }
                _ if hits.len() == most_hits => return ControlFlow::Break(Ok(())),
                _ => hits.push(hit),
            }
            ControlFlow::Continue(least)
        });
        match flow {
            ControlFlow::Break(built) => built.map(ControlFlow::Break),
            ControlFlow::Continue(()) => Ok(ControlFlow::Continue(winner)),
        }
    }

    /// The hits at which a search of so many splits gives up, if there is the grid or some other way.
    #[inline]
    fn most_hits(&self, has_other_way: bool, splits: usize) -> Result<usize> {
        Ok(match has_other_way || self.index.grid(0)?.is_some() {
            true => splits,
            false => usize::MAX,
        })
    }

    /// Tries every split where no match is longer than a window, and the pattern's first `len` bytes end
    /// with a stray. It says nothing if strays are too common for that to help.
    #[cold]
    fn try_strays(&mut self, contexts: &Contexts<W>, len: u64) -> Result<Option<bool>> {
        let text = &self.index.text;
        let Some(strays) = contexts.strays_like(text, self.pattern.at(len), len) else {
            return Ok(None);
        };
        let is_many = strays.len() > text.tuning().search.few_entries;
        if is_many && self.index.grid(strays.len() as u64 * cost::STRAY)?.is_some() {
            return Ok(Some(false));
        }
        for (source, most) in strays {
            let is_promising =
                most.is_none_or(|most| most > self.in_reference && self.is_better(source, most));
            if is_promising && source < self.pattern.start.position {
                self.extend(text.cursor(source), 0);
            }
        }
        Ok(Some(true))
    }

    /// Tries one split, unless there is no table or it is too crowded for that. It says which. The phrase before
    /// it must have `least_before` bytes.
    pub(super) async fn try_split_in_contexts(
        &mut self,
        split: u64,
        least_before: u64,
    ) -> Result<bool> {
        let Some(contexts) = self.index.contexts(0)? else { return Ok(false) };
        let lead = contexts.lead(split, self.in_reference + 1);
        if split == self.in_reference {
            self.last_lead = lead;
        }
        let head = self.index.text.head(self.pattern.at(split - lead));
        let (limits, least) =
            ((self.last_boundary(), lead), self.promising(split) - (split - lead));
        let probe = contexts.probe(&head).await;
        let (meter, most_hits) = (
            self.scan_meter(),
            self.most_hits(false, self.index.text.tuning().search.few_candidates)?,
        );
        let hits = &mut self.scratch.hits;
        hits.clear();
        let flow = contexts.search_split(&probe, limits, least, meter, |hit| {
            if hits.len() == most_hits {
                return ControlFlow::Break(Ok(()));
            }
            hits.push(Hit { split, most: hit.most.map(|most| most + (split - lead)), ..hit });
            ControlFlow::Continue(())
        });
        if let ControlFlow::Break(built) = flow {
            return built.map(|()| false);
        }
        if !hits.is_empty() {
            self.try_hits(least_before).await?;
        }
        Ok(true)
    }
}
