//! Tries the boundaries that the context table has proposed.
//!
//! Extending one takes six misses in the cache. But the phrases around it must be long enough for the pattern, and
//! agree with those of a [`Rival`], which takes two to tell and rules out most.

use std::cmp::Reverse;

use super::rival::Rival;
use super::search::{Outcome, Search, cost};
use crate::error::Result;
use crate::index::Hit;
use crate::lanes::pause;
use crate::simd::prefetch;
use crate::word::Word;

/// The hits whose loads are under way together.
const BATCH: usize = 6;

/// How many hits ahead their phrases start to load.
const AHEAD: usize = 16;

impl<W: Word> Search<'_, '_, W> {
    /// Extends the hits that have at least `lead` bytes of the pattern in the phrase before them, or else all that
    /// come before their split. It leaves to the grid each split that has many.
    pub(super) async fn try_hits(&mut self, lead: u64) -> Result<()> {
        let mut hits = std::mem::take(&mut self.scratch.hits);
        hits.sort_by_key(|hit| Reverse(hit.split));
        for hits in hits.chunk_by(|a, b| a.split == b.split) {
            let split = hits[0].split;
            if !self.try_each(hits, split, lead.min(split)).await? {
                self.try_in_grids(split).await?;
            }
        }
        hits.clear();
        self.scratch.hits = hits;
        Ok(())
    }

    /// Tries the hits of one split, unless that takes the grid. It says which.
    async fn try_each(&mut self, mut hits: &[Hit], split: u64, lead: u64) -> Result<bool> {
        let text = &self.index.text;
        let is_many = hits.len() > text.tuning().grid.few_candidates;
        if is_many && self.grid(hits.len() as u64 * cost::HIT)?.is_some() {
            return Ok(false);
        }
        hits.iter().take(AHEAD).for_each(|hit| text.prefetch_phrase(hit.boundary));
        pause().await;
        // The greedy phrase at the split has the rest of what R has of the pattern.
        let in_phrase = self.in_reference.saturating_sub(split);
        let fits = |boundary: usize, rival: &Option<Rival<W>>| {
            text.distance(boundary - 1, boundary) >= lead
                && match rival {
                    Some(rival) => !rival.beats_by_lengths(boundary),
                    None => text.distance(boundary, boundary + 1) >= in_phrase,
                }
        };
        let (mut rival, mut extended) = (None::<Rival<W>>, 0);
        // The first may rule out the rest.
        let mut wanted = if hits.len() > BATCH { 2 } else { BATCH };
        let mut unloaded = hits.get(AHEAD..).unwrap_or_default();
        while !hits.is_empty() {
            let (mut batch, mut len, worthwhile) = ([0; BATCH], 0, self.worthwhile());
            // Where numbers decide, the few that pass them have their lengths loaded later.
            let by_numbers = rival.is_some() && text.cuts() > 0;
            while len < wanted
                && let Some(&Hit { boundary, most, .. }) = hits.split_off_first()
            {
                if hits.len() < unloaded.len() + AHEAD {
                    for later in unloaded.split_off(..AHEAD.min(unloaded.len())).unwrap_or_default()
                    {
                        match by_numbers {
                            true => prefetch(text.ids(), later.boundary),
                            false => text.prefetch_phrase(later.boundary),
                        }
                    }
                }
                batch[len] = boundary;
                len += usize::from(
                    most.is_none_or(|most| most >= worthwhile)
                        && (by_numbers || fits(boundary, &rival))
                        && !rival.as_ref().is_some_and(|rival| rival.beats_by_numbers(boundary)),
                );
            }
            if len > 0 {
                batch[..len].iter().for_each(|&boundary| text.prefetch_pieces_around(boundary));
                pause().await;
            }
            let loaded = std::mem::take(&mut len);
            for index in 0..loaded {
                if !by_numbers || fits(batch[index], &rival) {
                    text.prefetch_bytes_around(batch[index], split);
                    (batch[len], len) = (batch[index], len + 1);
                }
            }
            if len > 0 {
                pause().await;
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
            (extended, wanted) = (extended + len, BATCH.min(wanted + 1));
        }
        self.grid(if is_many { extended as u64 * cost::CANDIDATE } else { 0 }).map(|_| true)
    }
}
