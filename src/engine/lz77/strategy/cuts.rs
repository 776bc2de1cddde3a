//! The query among the cuts. It serves a text with blocks, for matches that run on into the next block.
//!
//! The other strategies search only the kept boundaries. An occurrence at any other has a kept one that matches as far as
//! the next cut, and all that match so far have a cut at the same place of the pattern (facts 5 and 6 in `docs/proofs.md`).

use crate::engine::index::{Index, LevelGrid};
use crate::engine::lz77::search::{Search, Verdict};
use crate::engine::reference::Needle;
use crate::engine::text::Cursor;
use crate::support::word::Word;

/// The place in the pattern of the cut after an occurrence's boundary, if the occurrence runs through it.
#[inline]
pub fn next_cut<W: Word>(
    search: &Search<W>,
    boundary: Cursor,
    split: u64,
    length: u64,
) -> Option<Cursor> {
    let text = &search.index.text;
    // Where the block's last phrase starts is in the cache, as a rule, and the cut is not.
    if boundary.place.block >= text.cuts()
        || length - split <= text.distance(boundary.place.phrase, boundary.place.end - 1)
    {
        return None;
    }
    let depth = split + (text.blocks().start(boundary.place.block + 1) - boundary.position);
    (depth < length).then(|| search.pattern.at(depth))
}

/// Tries all occurrences that have a point of `grid` where the pattern has the cursor `at`.
#[inline]
pub async fn try_points<W: Word>(search: &mut Search<'_, '_, W>, grid: &LevelGrid<W>, at: Cursor) {
    let Index { text, pool, .. } = search.index;
    let depth = at.position - search.pattern.start.position;
    let lengths = search.worthwhile().saturating_sub(depth).max(1)..=search.pattern.len() - depth;
    let columns = grid.columns(text, at, depth).await;
    if let Some((point, after)) = grid.longest(text, pool, columns, at, lengths).await {
        search.offer(point, depth, depth + after);
    }
}

/// If the pattern has a boundary of its own at `split`, tries its own next cut. That settles the split once the best
/// match runs through that cut's window, since any other that matches so far has a cut there too.
#[inline]
pub async fn try_own_cut<W: Word>(search: &mut Search<'_, '_, W>, split: u64) -> Verdict {
    let text = &search.index.text;
    if text.cuts() == 0 {
        return Verdict::Open;
    }
    let at = search.pattern.at(split);
    if text.depth(at) > 0 || at.place.block >= text.cuts() {
        return Verdict::Open;
    }
    let cut = text.load_cut(at.place.block + 1).await;
    try_points(search, &search.index.cuts, cut).await;
    match search.worthwhile() > text.end_of_window(cut).position - search.pattern.start.position {
        true => Verdict::Settled,
        false => Verdict::Open,
    }
}
