//! Tries the boundaries that the context table has proposed.
//!
//! Extending one takes six misses in the cache. So where there are many, a [`Rival`] rules out most.

use std::cmp::Reverse;

use super::rival::Rival;
use super::search::{Outcome, Search, cost};
use crate::error::Result;
use crate::index::Hit;
use crate::word::Word;

/// The hits whose loads are under way together.
const BATCH: usize = 6;

/// How many hits ahead the numbers of their phrases start to load.
const AHEAD: usize = 12;

impl<W: Word> Search<'_, '_, W> {
    /// Extends the hits, and leaves to the grid each split that has many.
    pub(super) async fn try_hits(&mut self) -> Result<()> {
        let mut hits = std::mem::take(&mut self.scratch.hits);
        hits.sort_by_key(|hit| Reverse((hit.split, hit.most.is_none())));
        for hits in hits.chunk_by(|a, b| a.split == b.split) {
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
    async fn try_each(&mut self, mut hits: &[Hit], split: u64) -> Result<bool> {
        let text = &self.index.text;
        let is_many = hits.len() > text.tuning().grid.few_candidates;
        if is_many && self.grid(hits.len() as u64 * cost::HIT)?.is_some() {
            return Ok(false);
        }
        let (mut rival, mut extended) = (None::<Rival<W>>, 0);
        // The first may rule out the rest.
        let mut wanted = if hits.len() > BATCH { 2 } else { BATCH };
        while !hits.is_empty() {
            let (mut batch, mut len) = ([0; BATCH], 0);
            while len < wanted
                && let Some(hit) = hits.split_off_first()
            {
                hits.get(AHEAD).inspect(|later| text.prefetch_phrase(later.boundary));
                if hit.most.is_some_and(|most| most < self.worthwhile()) {
                    continue;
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
                match self.try_candidate(at, split).await {
                    Outcome::Settled => return Ok(true),
                    Outcome::Failed => {}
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
}
