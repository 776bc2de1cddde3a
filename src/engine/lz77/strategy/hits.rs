//! Tries the *hits*: the boundaries that the context table has proposed.
//!
//! Extending one takes six misses in the cache. But the phrases around it must be long enough for the pattern, and
//! agree with those of a [`Rival`], which takes two to tell and rules out most.

use std::cmp::Reverse;
use std::ops::ControlFlow;

use super::candidate::{Outcome, try_candidate};
use super::grid;
use super::rival::Rival;
use crate::engine::index::{Hit, ScanMeter};
use crate::engine::lz77::search::Search;
use crate::error::Result;
use crate::support::lanes::pause;
use crate::support::word::Word;
use crate::support::work::Work;

/// The hits whose loads are under way together.
const BATCH: usize = 6;

/// How many hits ahead their phrases start to load.
const AHEAD: usize = 16;

/// Reports a long scan for hits as it goes, and ends it once there is a grid. The value is any error in building that.
pub fn scan_meter<'a, W: Word>(
    search: &Search<'a, '_, W>,
) -> ScanMeter<impl FnMut() -> ControlFlow<Result<()>> + use<'a, W>> {
    let (index, situation) = (search.index, search.situation);
    let entries = index.text.tuning().search.few_entries;
    ScanMeter::new(entries, move || match index.report(&situation, Work::Entry, entries + 1) {
        Ok(()) if index.grid().is_none() => ControlFlow::Continue(()),
        built => ControlFlow::Break(built),
    })
}

/// Tries the hits in the search's scratch, and leaves to the grid each split that has many. The phrase before a hit must have
/// `least_before` bytes, or all of its split.
pub async fn try_hits<W: Word>(search: &mut Search<'_, '_, W>, least_before: u64) -> Result<()> {
    let mut hits = std::mem::take(&mut search.scratch.hits);
    hits.sort_by_key(|hit| Reverse(hit.split));
    for hits in hits.chunk_by(|a, b| a.split == b.split) {
        let split = hits[0].split;
        let is_many = hits.len() > search.index.text.tuning().search.few_candidates;
        if is_many {
            search.report(Work::Hit, hits.len())?;
        }
        if !is_many || search.index.grid().is_none() {
            let extended = try_each(search, hits, least_before.min(split)).await;
            if is_many {
                search.report(Work::Candidate, extended)?;
            }
        } else {
            grid::try_crowded_split(search, split).await?;
        }
    }
    hits.clear();
    search.scratch.hits = hits;
    Ok(())
}

/// Tries the hits of one split, and returns how many it has had to extend.
async fn try_each<W: Word>(
    search: &mut Search<'_, '_, W>,
    mut hits: &[Hit],
    least_before: u64,
) -> usize {
    let (text, split) = (&search.index.text, hits[0].split);
    Work::Hit.count(hits.len());
    hits.iter().take(AHEAD).for_each(|hit| text.prefetch_phrase(hit.boundary));
    pause().await;
    // The greedy phrase at the split has the rest of what R has of the pattern.
    let in_phrase = search.in_reference().saturating_sub(split);
    let (mut rival, mut extended) = (None::<Rival<W>>, 0);
    while !hits.is_empty() {
        let (mut batch, mut len, worthwhile) = ([0; BATCH], 0, search.worthwhile());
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
            match try_candidate(search, at, split).await {
                Outcome::Settled => return extended,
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
    extended
}
