//! The paper's query for one split. It serves every pattern, and is what the other strategies fall back on.

use super::cuts;
use crate::engine::index::Index;
use crate::engine::lz77::search::{Search, Verdict};
use crate::engine::reference::Needle;
use crate::error::Result;
use crate::support::word::Word;
use crate::support::work::Work;

/// As [`try_split`], for a split that has many candidates. The pattern's own cut is tried first, and may settle it.
pub async fn try_crowded_split<W: Word>(search: &mut Search<'_, '_, W>, split: u64) -> Result<()> {
    match cuts::try_own_cut(search, split).await {
        Verdict::Settled => Ok(()),
        Verdict::Open => try_split(search, split).await,
    }
}

/// Finds the best occurrence that has `split` bytes before a boundary.
pub async fn try_split<W: Word>(search: &mut Search<'_, '_, W>, split: u64) -> Result<()> {
    let Index { text, pool, .. } = search.index;
    let (grid, at) = (search.index.require_grid()?, search.pattern.at(split));
    Work::GridQuery.count(1);
    let columns = grid.columns(text, at, split).await;
    let lengths = search.promising(split) - split..=search.pattern.len() - split;
    let Some((boundary, after)) = grid.longest(text, pool, columns, at, lengths).await else {
        return Ok(());
    };
    search.offer(boundary, split, split + after);
    if let Some(cut) = cuts::next_cut(search, boundary, split, split + after) {
        cuts::try_points(search, &search.index.cuts, cut).await;
    }
    Ok(())
}
