//! Tries one boundary that a table has proposed, by comparing the text around it with the pattern.

use super::cuts;
use crate::engine::lz77::search::Search;
use crate::engine::text::Cursor;
use crate::support::word::Word;

/// What has come of a candidate.
pub enum Outcome {
    Failed,
    /// The bytes that match after the split.
    Matched(u64),
    /// The candidate runs through the window of the next cut. So does any better one, which the cuts have found.
    Settled,
}

/// Tries the occurrence that would have `split` bytes before the boundary at a cursor.
#[inline]
pub async fn try_candidate<W: Word>(
    search: &mut Search<'_, '_, W>,
    boundary: Cursor,
    split: u64,
) -> Outcome {
    let text = &search.index.text;
    // A string that occurs in R touches two phrases at most.
    if split <= search.in_reference() && !text.is_within_two_phrases(boundary.place, split) {
        return Outcome::Failed;
    }
    let Some(length) = search.extend(boundary, split).filter(|&length| length > split) else {
        return Outcome::Failed;
    };
    if let Some(in_pattern) = cuts::next_cut(search, boundary, split, length) {
        cuts::try_points(search, &search.index.cuts, in_pattern).await;
        let cut = text.cut(boundary.place.block + 1);
        if length > text.end_of_window(cut).position - (boundary.position - split) {
            return Outcome::Settled;
        }
    }
    Outcome::Matched(length - split)
}
