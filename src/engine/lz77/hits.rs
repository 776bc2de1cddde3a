//! Tries the boundaries that the context table has proposed.
//!
//! Extending one takes six misses in the cache. But the phrases around it must be long enough for the pattern, and
//! agree with those of a [`Rival`], which takes two to tell and rules out most.

use std::cmp::Reverse;

use super::rival::Rival;
use super::search::{Outcome, Search, cost};
use crate::engine::index::Hit;
use crate::error::Result;
use crate::support::lanes::pause;
use crate::support::word::Word;

/// The hits whose loads are under way together.
const BATCH: usize = 6;

/// How many hits ahead their phrases start to load.
const AHEAD: usize = 16;

impl<W: Word> Search<'_, '_, W> {
    /// Extends the hits, and leaves to the grid each split that has many. The phrase before a hit must have
    /// `least_before` bytes, or all of its split.
    pub(super) async fn try_hits(&mut self, least_before: u64) -> Result<()> {
        let mut hits = std::mem::take(&mut self.scratch.hits);
        hits.sort_by_key(|hit| Reverse(hit.split));
        for hits in hits.chunk_by(|a, b| a.split == b.split) {
            let split = hits[0].split;
            if !self.try_each(hits, split, least_before.min(split)).await? {
                self.try_in_grids(split).await?;
            }
        }
        hits.clear();
        self.scratch.hits = hits;
        Ok(())
    }

    /// Tries the hits of one split, unless that takes the grid. It says which.
    async fn try_each(&mut self, mut hits: &[Hit], split: u64, least_before: u64) -> Result<bool> {
        let text = &self.index.text;
        let is_many = hits.len() > text.tuning().search.few_candidates;
        if is_many && self.grid(hits.len() as u64 * cost::HIT)?.is_some() {
            return Ok(false);
        }
        hits.iter().take(AHEAD).for_each(|hit| text.prefetch_phrase(hit.boundary));
        pause().await;
        // The greedy phrase at the split has the rest of what R has of the pattern.
        let in_phrase = self.in_reference.saturating_sub(split);
        let (mut rival, mut extended) = (None::<Rival<W>>, 0);
        while !hits.is_empty() {
            let (mut batch, mut len, worthwhile) = ([0; BATCH], 0, self.worthwhile());
            while len < BATCH
                && let Some(&Hit { boundary, most, .. }) = hits.split_off_first()
            {
                hits.get(AHEAD - 1).inspect(|later| text.prefetch_phrase(later.boundary));
                batch[len] = boundary;
                len += usize::from(
                    most.is_none_or(|most| most >= worthwhile)
                        && text.distance(boundary - 1, boundary) >= least_before
                        && match &rival {
                            Some(rival) => !rival.beats(boundary),
                            None => text.distance(boundary, boundary + 1) >= in_phrase,
                        },
                );
            }
            if len > 0 {
                text.load_around(&batch[..len], split).await;
            }
            for &boundary in &batch[..len] {
                if rival.as_ref().is_some_and(|rival| rival.beats(boundary)) {
                    continue;
                }
                let at = text.boundary(boundary);
                match self.try_candidate(at, split).await {
                    Outcome::Settled => return Ok(true),
                    Outcome::Failed => {}
                    Outcome::Matched(after) => {
                        if (!hits.is_empty() || boundary != batch[len - 1])
                            && rival.as_ref().is_none_or(|rival| after > rival.after)
                        {
                            rival = Some(Rival::new(text, at, after));
                        }
                    }
                }
            }
            extended += len;
        }
        self.grid(if is_many { extended as u64 * cost::CANDIDATE } else { 0 }).map(|_| true)
    }
}
