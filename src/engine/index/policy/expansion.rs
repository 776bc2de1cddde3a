//! Decides whether to expand a text, and index all of it as one reference.
//!
//! That is done only where the text has at most 100 bytes for each point, so the space
//! stays linear in the points. Chance matches with a long reference are longer, and qualify only if the
//! text is no collection.

use std::sync::Arc;

use super::satellite::{Repeats, repeats};
use crate::engine::reference::{Reference, repeated_share};
use crate::engine::text::{Text, TextBuilder};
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
    // Its suffix array takes no more memory than the index would, and less time.
    let is_dense = is_within(text, tuning.dense_ratio, 0);
    // In satellite DNA a phrase takes so many splits that more memory is the lesser cost.
    let spare = satellite_spare_bytes(text.reference());
    let is_short_satellite = || match repeats(text) {
        Repeats::Few => false,
        Repeats::Satellite => is_within(text, tuning.satellite_ratio, spare),
        Repeats::Runs => is_within(text, tuning.runs_ratio, spare),
    };
    let most_ratio = tuning.satellite_ratio.max(tuning.runs_ratio);
    if is_dense || is_within(text, most_ratio, spare) && is_short_satellite() {
        return Some(expand());
    }
    // These bytes are fewer than the index will take, even if they are only looked at.
    let whole = is_within(text, tuning.chance_ratio, 0).then(expand)?;
    (repeated_share(whole.reference().bytes()) < tuning.collection_share).then_some(whole)
}

/// Whether the reference, and the text after it less some `spare` bytes, each have at most `ratio` bytes for each point. The
/// reference takes its memory either way, but would be sorted a second time.
fn is_within<W: Word>(text: &Text<W>, ratio: u64, spare: u64) -> bool {
    let affordable = ratio.saturating_mul(text.points() as u64);
    let reference_bytes = text.reference().len() as u64;
    text.len() - reference_bytes <= affordable.saturating_add(spare)
        && reference_bytes <= affordable
        && text.len() <= W::CAPACITY as u64
}
