//! One split, by one probe of the context table. It serves a text whose index has started with that table, for the
//! splits that are too deep for `all_splits`, and spares the grid unless many boundaries have the same context.

use std::ops::ControlFlow;

use super::hits::{scan_meter, try_hits};
use crate::engine::index::{Contexts, Hit};
use crate::engine::lz77::search::{Search, Verdict};
use crate::error::Result;
use crate::support::word::Word;

/// Tries one split by the context that starts `lead` bytes before it. The phrase before the boundary must have
/// `least_before` bytes. It gives up if there is a grid, and the table is crowded there.
pub async fn try_split<W: Word>(
    search: &mut Search<'_, '_, W>,
    contexts: &Contexts<W>,
    (split, lead): (u64, u64),
    least_before: u64,
) -> Result<Verdict> {
    let (text, skipped) = (&search.index.text, split - lead);
    let head = text.head(search.pattern.at(skipped));
    let (limits, least) = ((search.last_boundary(), lead), search.promising(split) - skipped);
    let probe = contexts.probe(&head).await;
    let most_hits = search.index.grid().map_or(usize::MAX, |_| text.tuning().search.few_candidates);
    let (meter, hits) = (scan_meter(search), &mut search.scratch.hits);
    hits.clear();
    let flow = contexts.search_split(&probe, limits, least, meter, |hit| {
        if hits.len() == most_hits {
            return ControlFlow::Break(Ok(()));
        }
        hits.push(Hit { split, most: hit.most.map(|most| most + skipped), ..hit });
        ControlFlow::Continue(())
    });
    if let ControlFlow::Break(built) = flow {
        return built.map(|()| Verdict::Open);
    }
    if !hits.is_empty() {
        try_hits(search, least_before).await?;
    }
    Ok(Verdict::Settled)
}
