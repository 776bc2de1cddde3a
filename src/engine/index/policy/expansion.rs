//! Decides whether to expand a text, and index all of it as one reference.
//!
//! That is done only where the text has at most 100 bytes for each point, so the space
//! stays linear in the points. Chance matches with a long reference are longer, and qualify only if the
//! text is no collection.

use std::sync::Arc;

use super::satellite::{Repeats, repeats};
use crate::engine::reference::{Reference, repeated_share};
use crate::engine::text::{Piece, Text, TextBuilder};
use crate::support::word::Word;

/// The bytes after the reference that satellite DNA may have besides those for its points, and still be expanded. The drop
/// table would take about as much memory and time as their suffix array, since it sorts the reference again.
pub fn satellite_spare_bytes(reference: &Reference) -> u64 {
    2 * reference.len() as u64
}

/// All of the text as one reference, if that is the better form.
pub fn expansion<W: Word>(text: &Text<W>) -> Option<Text<W>> {
    let tuning = text.tuning().expansion;
    let expand = || TextBuilder::new(Arc::new(text.expand()), *text.tuning()).finish();
    let points = counted_points(text);
    let is_within = |ratio: u64, spare| is_within(text, ratio.saturating_mul(points), spare);
    // Its suffix array takes about as much memory as the index would, and less time.
    let is_dense = is_within(tuning.dense_ratio, 0);
    // In satellite DNA a phrase takes so many splits that more memory is the lesser cost.
    let spare = satellite_spare_bytes(text.reference());
    let is_short_satellite = || match repeats(text) {
        Repeats::Few => false,
        Repeats::Satellite => is_within(tuning.satellite_ratio, spare),
        Repeats::Runs => is_within(tuning.runs_ratio, spare),
    };
    let most_ratio = tuning.satellite_ratio.max(tuning.runs_ratio);
    if is_dense || is_within(most_ratio, spare) && is_short_satellite() {
        return Some(expand());
    }
    // These bytes are fewer than the index will take, even if they are only looked at.
    let whole = is_within(tuning.chance_ratio, 0).then(expand)?;
    (repeated_share(whole.reference().bytes()) < tuning.collection_share).then_some(whole)
}

/// The points of `text`, with one for each literal that has been joined to another, as in z′. But those can only double the count,
/// so that a text is never expanded for its gaps alone.
fn counted_points<W: Word>(text: &Text<W>) -> u64 {
    let joined = |piece: &Piece<W>| match piece.offset() >= text.reference().len() {
        true => piece.len() - 1,
        false => 0,
    };
    let literals = match text.pieces().iter().any(|piece| joined(piece) > 0) {
        true => text.ids().iter().map(|id| joined(&text.pieces()[id.get()])).sum(),
        false => 0,
    };
    (text.points() + text.points().min(literals)) as u64
}

/// Whether the reference, and the text after it less some `spare` bytes, each have at most the `affordable` bytes. The
/// reference takes its memory either way, but would be sorted a second time.
fn is_within<W: Word>(text: &Text<W>, affordable: u64, spare: u64) -> bool {
    let reference_bytes = text.reference().len() as u64;
    text.len() - reference_bytes <= affordable.saturating_add(spare)
        && reference_bytes <= affordable
        && text.len() <= W::CAPACITY as u64
}
