//! Chooses the form in which a text is indexed: as greedy phrases, or all of it as one reference.
//!
//! The second is chosen only where the text has at most a few dozen bytes for each point, so the space
//! stays linear in the points. Chance matches with a long reference are longer, and qualify only if the
//! text is no collection.

use std::sync::Arc;

use crate::error::Result;
use crate::meter::{Meter, Task};
use crate::reference::{HEAD, Sorting, Suffixes, repeated_share};
use crate::rlz::make_greedy;
use crate::text::{Pattern, Text, TextBuilder};
use crate::word::Word;

/// The boundaries that are looked up to see whether the text is satellite DNA, and for each one of those
/// that must be.
const SAMPLES: usize = 256;
const SAMPLES_PER_CROWDED: usize = 8;

/// Below this, chance matches are so long that each has dozens of splits.
const SIMPLE_BITS_PER_BYTE: f64 = 1.5;

/// A text is a collection if so much of it repeats: a third of what two equal genomes would.
const COLLECTION_SHARE: f64 = 1.0 / 6.0;

/// Where a parse comes from.
#[derive(Clone, Copy)]
pub enum Origin {
    Unknown,
    /// All from one run of the encoder, so it is greedy and has leftmost sources.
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
    let tuning = *text.tuning();
    // These bytes are fewer than the index will take, even if they are only looked at.
    let whole = is_within(&text, tuning.expansion.chance_ratio(), 0).then(|| expand(&text));
    if whole.is_none() {
        sorting.start();
    }
    let checksum = whole.as_ref().unwrap_or(&text).checksum();
    let is_no_collection =
        |whole: &Text<W>| repeated_share(whole.reference().bytes()) < COLLECTION_SHARE;
    if let Some(whole) = whole.filter(|whole| is_dense(&text) || is_no_collection(whole)) {
        drop((text, sorting));
        return sort_whole(whole, checksum, meter);
    }
    let suffixes = finish(sorting, text.reference().len(), meter)?;
    let text = match origin {
        Origin::Unknown => make_greedy(text, &suffixes, false, meter)?,
        Origin::Encoder => meter.after(Task::Check, meter.after(Task::Repair, text)),
    };
    // In a simple text a phrase takes so many splits that more memory is the lesser cost.
    // The drop table would sort the reference again, so that much more can be afforded.
    let spare = text.reference().len() as u64;
    if is_within(&text, tuning.expansion.satellite_flatten_ratio, spare)
        && is_simple(&text, &suffixes)
    {
        drop(suffixes);
        let whole = expand(&text);
        drop(text);
        return sort_whole(whole, checksum, &Meter::silent());
    }
    Ok(Prepared { text, suffixes, checksum })
}

/// Whether the suffix array of all the text takes no more memory than the index would, and less time.
fn is_dense<W: Word>(text: &Text<W>) -> bool {
    is_within(text, text.tuning().expansion.flatten_ratio, 0)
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

/// Whether the text is simple, as satellite DNA is: it has hardly more than two letters, or many phrases are
/// like many suffixes of the reference, from their start or from their middle on.
fn is_simple<W: Word>(text: &Text<W>, suffixes: &Suffixes<W>) -> bool {
    let is_crowded = |&boundary: &usize| {
        let start = text.boundary(boundary);
        let patterns = [start, text.advance(start, start.rest as u64 / 2)]
            .map(|at| Pattern::new(text, at, (text.len() - at.position).min(HEAD as u64)));
        patterns
            .iter()
            .any(|pattern| suffixes.bucket(pattern).len() > text.tuning().search.crowded_bucket)
    };
    // The step is odd, since copies and literals may take turns.
    let samples = (1..text.phrases()).step_by(text.phrases().div_ceil(SAMPLES) | 1);
    suffixes.keys().bits_per_byte() < SIMPLE_BITS_PER_BYTE
        || samples.clone().filter(is_crowded).count() * SAMPLES_PER_CROWDED > samples.len()
}

fn expand<W: Word>(text: &Text<W>) -> Text<W> {
    TextBuilder::new(Arc::new(text.expand()), *text.tuning()).finish()
}

fn sort_whole<W: Word>(text: Text<W>, checksum: u64, meter: &Meter) -> Result<Prepared<W>> {
    meter.finish(Task::Check);
    let (whole, threads) = (Arc::clone(text.reference()), rayon::current_num_threads());
    let sorting = Sorting::of_whole_text(whole, threads, text.tuning().sort)?;
    let suffixes = finish(sorting, text.reference().len(), meter)?;
    Ok(Prepared { text, suffixes, checksum })
}

fn finish<W: Word>(sorting: Sorting<W>, bytes: usize, meter: &Meter) -> Result<Arc<Suffixes<W>>> {
    let mut progress = meter.part_by_part(Task::Reference, bytes as u64);
    sorting.finish(&mut progress).inspect(|_| progress(bytes as u64))
}
