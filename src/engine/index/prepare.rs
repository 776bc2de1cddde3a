//! Chooses the form in which a text is indexed: as greedy phrases, or all of it as one reference.
//!
//! The second is chosen only where the text has at most a few dozen bytes for each point, so the space
//! stays linear in the points. Chance matches with a long reference are longer, and qualify only if the
//! text is no collection.

use std::sync::Arc;

use super::satellite::is_satellite;
use crate::engine::reference::{Reference, Sorting, Suffixes, repeated_share};
use crate::engine::rlz::make_greedy;
use crate::engine::text::{Text, TextBuilder};
use crate::error::Result;
use crate::support::meter::{Meter, Task};
use crate::support::word::Word;

/// Where a parse comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Unknown,
    /// From the encoder or from an LZ77 parse, so it is greedy and has leftmost sources.
    Encoder,
}

pub struct Prepared<W> {
    pub text: Text<W>,
    /// Those of its reference.
    pub suffixes: Arc<Suffixes<W>>,
    /// That of the text as it was given.
    pub checksum: u64,
}

/// The text to index. `sorting` is that of the given one's reference.
pub fn prepare<W: Word>(
    text: Text<W>,
    mut sorting: Sorting<W>,
    origin: Origin,
    meter: &Meter,
) -> Result<Prepared<W>> {
    if let Some(whole) = expansion(&text) {
        drop((text, sorting));
        return sort_whole(whole, meter);
    }
    sorting.start();
    let (checksum, wants_leftmost) = {
        let hashes = text.piece_hashes();
        (hashes.checksum(), origin == Origin::Unknown && !hashes.is_cut_alike())
    };
    let suffixes = finish(sorting, text.reference().len(), meter)?;
    let text = match origin {
        Origin::Unknown => make_greedy(text, &suffixes, wants_leftmost, meter)?,
        Origin::Encoder => meter.after(Task::Check, meter.after(Task::Repair, text)),
    };
    Ok(Prepared { text, suffixes, checksum })
}

/// The bytes after the reference that satellite DNA may have besides those for its points, and still be expanded. The drop
/// table would take about as much memory and time as their suffix array, since it sorts the reference again.
pub fn satellite_spare_bytes(reference: &Reference) -> u64 {
    2 * reference.len() as u64
}

/// All of the text as one reference, if that is the better form.
fn expansion<W: Word>(text: &Text<W>) -> Option<Text<W>> {
    let tuning = text.tuning().expansion;
    let expand = || TextBuilder::new(Arc::new(text.expand()), *text.tuning()).finish();
    // Its suffix array takes no more memory than the index would, and less time.
    let is_dense = is_within(text, tuning.dense_ratio, 0);
    // In satellite DNA a phrase takes so many splits that more memory is the lesser cost.
    let spare = satellite_spare_bytes(text.reference());
    if is_dense || is_within(text, tuning.satellite_ratio, spare) && is_satellite(text) {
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

fn sort_whole<W: Word>(text: Text<W>, meter: &Meter) -> Result<Prepared<W>> {
    meter.finish(Task::Check);
    let (whole, threads) = (Arc::clone(text.reference()), rayon::current_num_threads());
    let sorting = Sorting::of_whole_text(whole, threads, text.tuning().sort)?;
    let checksum = text.checksum();
    let suffixes = finish(sorting, text.reference().len(), meter)?;
    Ok(Prepared { text, suffixes, checksum })
}

fn finish<W: Word>(sorting: Sorting<W>, bytes: usize, meter: &Meter) -> Result<Arc<Suffixes<W>>> {
    let mut progress = meter.part_by_part(Task::Reference, bytes as u64);
    sorting.finish(&mut progress).inspect(|_| progress(bytes as u64))
}
