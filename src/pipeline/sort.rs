//! The sort of the reference, told as progress.

use std::sync::Arc;

use crate::engine::reference::{Reference, sorted_bytes};
use crate::engine::rlz::Greedy;
use crate::error::Result;
use crate::progress::{Observer, Progress};
use crate::stream::as_rlz::AsRlz;
use crate::stream::rlz_reader::RlzStream;
use crate::tuning::Tuning;

/// Says that a reference is about to be sorted, and what memory that takes.
pub fn announce(reference: &Reference, report: Observer) {
    let bytes = reference.len();
    report(Progress::Reference { bytes: bytes as u64, memory: sorted_bytes(bytes) });
}

/// The index with which to encode against a reference.
pub fn sort_watched(reference: Arc<Reference>, threads: usize, report: Observer) -> Result<Greedy> {
    let bytes = reference.len() as u64;
    announce(&reference, report);
    let report = |done| report(Progress::Sorting { done, bytes });
    Greedy::reporting(reference, threads, Tuning::default(), report)
}

/// What the LZ77 among some streams becomes RLZ with. If the first is LZ77, the reference is sorted, for greedy phrases.
pub fn sort_for_lz77<'a>(
    stream: &RlzStream,
    threads: usize,
    report: Observer<'a>,
) -> Result<AsRlz<'a>> {
    let sort = || sort_watched(Arc::clone(&stream.reference), threads, report);
    let suffixes = stream.starts_with_lz77().then(sort).transpose()?.map(|greedy| greedy.suffixes);
    Ok(AsRlz { suffixes, threads, tuning: Tuning::default(), report })
}
