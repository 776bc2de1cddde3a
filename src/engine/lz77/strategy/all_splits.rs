//! All splits at once, by a few probes of the context table. It serves patterns whose match with R is short, as it is by
//! chance in sequence that R lacks. There every one of the m splits can succeed.
//!
//! A hit whose context differs from the pattern's bounds its own length. So only the best of those is
//! compared with the text, and if it is as long as it claims, no other can be better. Hits with equal
//! contexts are all tried.

use std::ops::ControlFlow;

use super::hits::{scan_meter, try_hits};
use super::rare_bytes;
use crate::engine::index::{Contexts, Hit};
use crate::engine::lz77::search::{Scratch, Search, Verdict};
use crate::engine::reference::Needle;
use crate::error::Result;
use crate::support::lanes::{alone, pause};
use crate::support::word::Word;

/// What a scan of the table is to find.
#[derive(Clone, Copy)]
struct Wanted {
    most_split: u64,
    /// Shorter matches are passed over.
    least_length: u64,
}

/// What is made of the lengths that hits claim by their symbols.
#[derive(Clone, Copy, PartialEq)]
enum Claims {
    Trusted,
    Doubted,
}

/// What a scan has come to. Its other hits are in the search's scratch.
enum Listing {
    /// The scan has been given up.
    Crowded,
    /// The scan has ended, with the best of the hits that bound their own lengths.
    Complete(Option<Hit>),
}

/// Tries every split up to `most_split`, which is within the table's reach. It gives up if the table is crowded, and there is
/// another way.
#[inline(always)]
pub async fn try_up_to<W: Word>(
    search: &mut Search<'_, '_, W>,
    contexts: &Contexts<W>,
    most_split: u64,
) -> Result<Verdict> {
    contexts.announce(search.pattern.head(), &mut search.scratch.probes);
    pause().await;
    contexts.look_up(&mut search.scratch.probes);
    pause().await;
    if search.scratch.probes.has_wide {
        contexts.close_in(&mut search.scratch.probes).await;
    }
    if search.scratch.probes.may_have_rare_byte
        && let Some(len) = rare_bytes::prefix_with_one(search, contexts)
    {
        return try_with_rare_byte(search, contexts, most_split, len);
    }
    scan(search, contexts, Wanted { most_split, least_length: 0 }).await
}

/// Tries every split up to `most_split` for a pattern whose first `len` bytes end with a rare one. The table is asked only for
/// matches that it selects well.
#[cold]
fn try_with_rare_byte<W: Word>(
    search: &mut Search<W>,
    contexts: &Contexts<W>,
    most_split: u64,
    len: u64,
) -> Result<Verdict> {
    let least_length = contexts.selective();
    let verdict = alone(scan(search, contexts, Wanted { most_split, least_length }))?;
    if verdict == Verdict::Open || search.worthwhile() >= least_length {
        return Ok(verdict);
    }
    match rare_bytes::try_places(search, contexts, len)? {
        Verdict::Open if search.index.grid().is_none() => {
            alone(scan(search, contexts, Wanted { most_split, least_length: 0 }))
        }
        verdict => Ok(verdict),
    }
}

/// Lists the hits and tries them. Different bytes may share a symbol, so if the best hit is shorter than it claims,
/// it starts again and trusts no claim.
#[inline(always)]
async fn scan<W: Word>(
    search: &mut Search<'_, '_, W>,
    contexts: &Contexts<W>,
    wanted: Wanted,
) -> Result<Verdict> {
    let text = &search.index.text;
    for claims in [Claims::Trusted, Claims::Doubted] {
        let Listing::Complete(best) = list_hits(search, contexts, wanted, claims)? else {
            return Ok(Verdict::Open);
        };
        if !search.scratch.hits.is_empty() {
            try_hits(search, wanted.most_split).await?;
        }
        let Some(best) = best.filter(|hit| hit.most >= Some(search.worthwhile())) else { break };
        text.prefetch_phrase(best.boundary);
        pause().await;
        text.load_around(&[best.boundary], best.split).await;
        if offer_if_as_claimed(search, best) {
            break;
        }
    }
    Ok(Verdict::Settled)
}

/// Offers a hit that bounds its own length and returns true, unless the hit turns out shorter than that.
#[inline]
fn offer_if_as_claimed<W: Word>(
    search: &mut Search<W>,
    Hit { boundary, split, most }: Hit,
) -> bool {
    let (text, length) = (&search.index.text, most.unwrap_or(0));
    let at = text.boundary(boundary);
    if at.position < split {
        return false;
    }
    let source = text.retreat(at, split);
    let is_equal = search.pattern.starts_as(source, length);
    if is_equal {
        search.offer(source, 0, length);
    }
    is_equal
}

/// Lists the `Wanted` hits in the search's scratch. If their `claims` are trusted, it keeps only the best of those that bound
/// their own lengths.
#[inline]
fn list_hits<W: Word>(
    search: &mut Search<W>,
    contexts: &Contexts<W>,
    Wanted { most_split, least_length }: Wanted,
    claims: Claims,
) -> Result<Listing> {
    let text = &search.index.text;
    let (start, len, last) =
        (search.pattern.start.position, search.pattern.len(), search.last_boundary());
    let is_earlier = |hit: &Hit| hit.boundary < last || text.start(last) < start + hit.split;
    let (mut least, mut best) = (search.worthwhile().max(least_length), None::<Hit>);
    // Past the contexts lies the byte that R lacks, which single splits can use to tell many hits apart.
    let has_other_way =
        search.in_reference() >= contexts.context_bytes() || search.index.grid().is_some();
    let most_hits = if has_other_way { text.tuning().search.few_hits } else { usize::MAX };
    let meter = scan_meter(search);
    let Scratch { hits, probes } = search.scratch;
    hits.clear();
    let flow = contexts.search(probes, (last, most_split), least, meter, |hit| {
        match hit.most.map(|most| most.min(len)) {
            Some(most) if most < least => {}
            _ if !is_earlier(&hit) => {}
            Some(most) if claims == Claims::Trusted => {
                // An occurrence starts in the phrase before its first boundary, so this is their order.
                let is_left =
                    |other: Hit| (hit.boundary, other.split) < (other.boundary, hit.split);
                if most > least || best.is_none_or(is_left) {
                    (least, best) = (most, Some(Hit { most: Some(most), ..hit }));
                }
            }
            _ if hits.len() == most_hits => return ControlFlow::Break(Ok(())),
            _ => hits.push(hit),
        }
        ControlFlow::Continue(least)
    });
    match flow {
        ControlFlow::Break(built) => built.map(|()| Listing::Crowded),
        ControlFlow::Continue(()) => Ok(Listing::Complete(best)),
    }
}
