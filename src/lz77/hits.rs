//! Tries the boundaries that the context table has proposed.
//!
//! Extending one takes six misses in the cache. So where there are many, most are ruled out more cheaply:
//! by a [`Rival`] if they match up to the split, and else by the phrase before it.

use std::cmp::Reverse;

use super::rival::Rival;
use super::search::{Outcome, Search, cost};
use crate::error::Result;
use crate::index::Hit;
use crate::reference::HEAD;
use crate::simd::common_suffix;
use crate::word::Word;

/// The hits whose loads are under way together.
const BATCH: usize = 6;

/// How many hits ahead the numbers of their phrases start to load.
const AHEAD: usize = 12;

impl<W: Word> Search<'_, '_, W> {
    /// Extends the hits, and leaves to the grid each split that has many or has lost twins.
    pub(super) async fn try_hits(&mut self) -> Result<()> {
        let mut hits = std::mem::take(&mut self.scratch.hits);
        hits.sort_by_key(|hit| Reverse((hit.split, hit.most.is_none())));
        for hits in hits.chunk_by_mut(|a, b| a.split == b.split) {
            let split = hits[0].split;
            if !self.try_each(hits, split).await? {
                self.try_in_grids(split).await?;
            }
        }
        hits.clear();
        self.scratch.hits = hits;
        Ok(())
    }

    /// Tries the hits of one split, unless that takes the grid. It says which.
    async fn try_each(&mut self, mut hits: &mut [Hit], split: u64) -> Result<bool> {
        let text = &self.index.text;
        let is_many = hits.len() > text.tuning().grid.few_candidates;
        if is_many && self.grid(hits.len() as u64 * cost::SIFTING)?.is_some() {
            return Ok(false);
        }
        let (mut rival, mut extended, mut failed, mut is_sifted) = (None::<Rival<W>>, 0, 0, false);
        // The first tell how the rest can be ruled out.
        let mut wanted = if hits.len() > BATCH { 2 } else { BATCH };
        while !hits.is_empty() {
            if 2 * failed > extended && hits.len() > BATCH && !is_sifted {
                (hits, is_sifted) = (self.sift(hits, split).await, true);
            }
            let (mut batch, mut len) = ([0; BATCH], 0);
            while len < wanted
                && let Some(&mut hit) = hits.split_off_first_mut()
            {
                hits.get(AHEAD).inspect(|later| text.prefetch_phrase(later.boundary));
                if hit.most.is_some_and(|most| most < self.worthwhile()) {
                    continue;
                }
                if hit.has_more_twins {
                    return Ok(false);
                }
                batch[len] = hit.boundary;
                len += usize::from(!rival.as_ref().is_some_and(|rival| rival.beats(hit.boundary)));
            }
            if extended == 0 {
                hits.iter().take(AHEAD + 1).for_each(|hit| text.prefetch_phrase(hit.boundary));
            }
            if len > 0 {
                text.load_around(batch[..len].iter().map(|&boundary| (boundary, split))).await;
            }
            for at in batch[..len].iter().map(|&boundary| text.boundary(boundary)) {
                match self.try_candidate(at, split).await? {
                    Outcome::Settled => return Ok(true),
                    Outcome::Failed => failed += 1,
                    Outcome::Matched(after) => {
                        if !hits.is_empty()
                            && rival.as_ref().is_none_or(|rival| after > rival.after)
                        {
                            rival = Some(Rival::new(text, at, after));
                        }
                    }
                }
            }
            (extended, wanted) = (extended + len, BATCH.min(wanted + 1));
        }
        self.grid(if is_many { extended as u64 * cost::CANDIDATE } else { 0 }).map(|_| true)
    }

    /// The hits whose phrase before may end as the pattern does at their split.
    async fn sift<'h>(&self, hits: &'h mut [Hit], split: u64) -> &'h mut [Hit] {
        const COMPARED: usize = 2 * HEAD;
        let text = &self.index.text;
        let mut buffer = [0; COMPARED];
        let before = &mut buffer[..COMPARED.min(split as usize)];
        text.copy(self.pattern.at(split - before.len() as u64), before);
        let mut kept = 0;
        for first in (0..hits.len()).step_by(2 * BATCH) {
            let batch = first..hits.len().min(first + 2 * BATCH);
            text.load_ends(hits[batch.clone()].iter().map(|hit| hit.boundary)).await;
            for index in batch {
                let hit = hits[index];
                let phrase = text.phrase_bytes(hit.boundary - 1);
                let agrees = common_suffix(phrase, before) == phrase.len().min(before.len());
                hits[kept] = hit;
                kept += usize::from(
                    agrees || hit.has_more_twins || text.blocks().starts_kind(hit.boundary),
                );
            }
        }
        &mut hits[..kept]
    }
}
