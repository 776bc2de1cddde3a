//! Brings a text into the form in which it is indexed: greedy phrases, or all of it as one reference.

use std::sync::Arc;

use super::policy::expansion;
use crate::engine::reference::{Sorting, Suffixes};
use crate::engine::rlz::{WantedSources, make_greedy};
use crate::engine::text::{Groups, Text};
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

/// A text in the form in which it is indexed.
pub struct Prepared<W> {
    pub text: Text<W>,
    /// The sorted suffixes of the text's reference.
    pub suffixes: Arc<Suffixes<W>>,
    /// The checksum of the text as it was given.
    pub checksum: u64,
    /// The boundaries grouped by their extended phrases, if the check of the parse has grouped them.
    pub extended: Option<Groups<W>>,
}

/// Brings `text` into the form in which it is indexed. `sorting` is the sort of its reference.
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
    let (checksum, sources) = {
        let hashes = text.piece_hashes();
        let checksum = hashes.checksum();
        let is_cut_alike = origin == Origin::Encoder || hashes.promise_equal_cuts();
        (checksum, if is_cut_alike { WantedSources::Any } else { WantedSources::Leftmost })
    };
    let suffixes = finish(sorting, text.reference().len(), meter)?;
    let (text, extended) = match origin {
        Origin::Unknown => make_greedy(text, &suffixes, sources, meter)?,
        Origin::Encoder => (meter.after(Task::Check, meter.after(Task::Repair, text)), None),
    };
    Ok(Prepared { text, suffixes, checksum, extended })
}

fn sort_whole<W: Word>(text: Text<W>, meter: &Meter) -> Result<Prepared<W>> {
    meter.finish(Task::Check);
    let (whole, threads) = (Arc::clone(text.reference()), rayon::current_num_threads());
    let sorting = Sorting::of_whole_text(whole, threads, text.tuning().sort)?;
    let checksum = text.checksum();
    let suffixes = finish(sorting, text.reference().len(), meter)?;
    Ok(Prepared { text, suffixes, checksum, extended: None })
}

fn finish<W: Word>(sorting: Sorting<W>, bytes: usize, meter: &Meter) -> Result<Arc<Suffixes<W>>> {
    let mut progress = meter.part_by_part(Task::Reference, bytes as u64);
    sorting.finish(&mut progress).inspect(|_| progress(bytes as u64))
}
