//! An archive whose text has been loaded for a search, and the occurrences in each of its records and plain files.

use std::cell::Cell;
use std::ops::Range;

use super::molecules::Molecules;
use super::text::{Occurrence, Occurrences, Occurring, Resources, Sieve};
use crate::archive::collection::Job;
use crate::archive::reading::Restorer;
use crate::error::Result;
use crate::format::catalogue::Catalogue;
use crate::progress::Progress;
use crate::support::control;
use crate::support::pool::Pool;
use crate::tuning::LocateTuning;

/// The bytes in which the occurrences of a search are held, unless it is told otherwise.
pub const DEFAULT_HIT_MEMORY: u64 = 1 << 31;

/// What no hit can leave: a record, a file that is not FASTA, or the text of a stream without a catalogue.
#[derive(Clone, Copy)]
pub struct Unit {
    pub file: Option<usize>,
    pub record: Option<usize>,
    /// Where it starts in the text of its file.
    pub start: u64,
    pub len: u64,
    pub is_turned: bool,
}

/// The occurrences that start in a part of a unit, as its file had it.
pub struct Section<'a> {
    pub unit: Unit,
    starts: Range<u64>,
    /// The section's occurrences, among others. Their positions exceed those in the unit, as it is stored, by `origin`.
    pub occurring: Occurring<'a>,
    origin: u64,
}

impl Section<'_> {
    /// Where an occurrence of `len` bytes starts in the unit as its file had it, if it is one of this section's.
    #[inline]
    pub fn start_of(&self, hit: &Occurrence, len: u64) -> Option<u64> {
        let stored_start = hit.start.wrapping_sub(self.origin);
        let after = self.unit.len.checked_sub(stored_start + len)?;
        Some(if self.unit.is_turned { after } else { stored_start })
            .filter(|start| self.starts.contains(start))
    }
}

/// An archive that is ready to be searched.
pub struct LoadedArchive<'a> {
    /// The catalogue, which has no files if the stream has none.
    pub catalogue: &'a Catalogue,
    pub has_catalogue: bool,
    pub resources: Resources<'a>,
    pub molecules: Molecules<'a>,
}

/// Loads the archive of `job`, and lends it to `search`. `hit_memory` is shared among all jobs.
pub fn load<T>(
    job: &Job,
    hit_memory: u64,
    tuning: &LocateTuning,
    search: impl FnOnce(&LoadedArchive) -> Result<T>,
) -> Result<T> {
    let Job { archive, threads, all_threads, progress } = *job;
    let text = &archive.text;
    archive
        .named(text.load(text.len(), &|done, work| progress(Progress::Loading { done, work })))?;
    if archive.facts.is_small() {
        archive.check_text(progress)?;
    }
    let furthest = Cell::new(0);
    let report = &|position: u64| {
        furthest.set(position.max(furthest.get()));
        progress(Progress::Searching { done: furthest.get(), text_bytes: text.len() });
    };
    let (pool, memory) = (&Pool::new(threads)?, hit_memory / all_threads as u64 * threads as u64);
    search(&LoadedArchive {
        catalogue: &archive.listing.catalogue,
        has_catalogue: archive.facts.has_catalogue,
        molecules: Molecules::new(archive.restorer()),
        resources: Resources { text, pool, memory, tuning, report },
    })
}

impl<'a> LoadedArchive<'a> {
    pub fn restorer(&self) -> Restorer<'a> {
        Restorer { catalogue: self.catalogue, text: self.resources.text }
    }

    /// The units that are not empty, in order.
    pub fn units(&self) -> impl Iterator<Item = Unit> {
        let catalogue = self.catalogue;
        let whole = |file, len| Unit { file, record: None, start: 0, len, is_turned: false };
        let of_files = catalogue.files().iter().enumerate().flat_map(move |(number, file)| {
            let of_record = move |record: usize| Unit {
                record: Some(record),
                start: catalogue.records()[record].start,
                is_turned: catalogue.is_turned(record),
                ..whole(Some(number), catalogue.records()[record].letters)
            };
            [whole(Some(number), file.plain_bytes())]
                .into_iter()
                .chain(file.records.clone().map(of_record))
        });
        of_files
            .chain((!self.has_catalogue).then(|| whole(None, self.resources.text.len())))
            .filter(|unit| unit.len > 0)
    }

    /// Starts to look for what `sieve` finds, in the units that are `wanted`.
    pub fn occurrences(
        &self,
        sieve: &'a dyn Sieve,
        wanted: impl Fn(&Unit) -> bool,
    ) -> Occurrences<'a> {
        let bytes = self.units().filter(wanted).map(|unit| unit.len).fold(0, u64::saturating_add);
        Occurrences::new(sieve, bytes, self.resources)
    }

    /// Where a range of a unit as it is stored lies in the text: its parts in the reference and after it.
    fn locate(&self, unit: Unit, range: Range<u64>) -> [Range<u64>; 2] {
        match unit.file {
            Some(file) => self.catalogue.locate(
                &self.catalogue.files()[file],
                unit.start + range.start..unit.start + range.end,
            ),
            None => [0..0, range],
        }
    }

    /// Hands `take` the `occurrences` that start in the range `starts` of `unit`, and halves that while they are too many.
    pub fn visit(
        &self,
        occurrences: &mut Occurrences,
        unit: Unit,
        starts: Range<u64>,
        take: &mut dyn FnMut(Section) -> Result<()>,
    ) -> Result<()> {
        control::check()?;
        let longest = occurrences.longest;
        // In a turned record, an occurrence that starts there is stored so that it ends there.
        let (stored, shortest_section) = match unit.is_turned {
            true => (
                (unit.len - starts.end + 1).saturating_sub(longest)..unit.len - starts.start,
                longest,
            ),
            false => (starts.clone(), 1),
        };
        let may_split = starts.end - starts.start > shortest_section;
        let [within, after] = self.locate(unit, stored.start..unit.len.min(stored.end + longest));
        if within.is_empty() || after.is_empty() || within.end == after.start {
            let first = if within.is_empty() { after.start } else { within.start };
            let in_text = first..first + (stored.end - stored.start);
            if occurrences.prepare(&in_text, may_split)? {
                let (occurring, origin) =
                    (occurrences.within(&in_text), first.wrapping_sub(stored.start));
                return take(Section { unit, starts, occurring, origin });
            }
        } else if starts.end - starts.start <= longest {
            // Archives have been joined, and the text of others has come between the two parts of this unit.
            let (restorer, file) =
                (self.restorer(), &self.catalogue.files()[unit.file.unwrap_or_default()]);
            let read =
                |position, bytes: &mut [u8]| restorer.read(file, unit.start + position, bytes);
            let found = occurrences.scan_plainly((&read, unit.len), &stored)?;
            return take(Section { unit, starts, occurring: found.within(&stored), origin: 0 });
        }
        let middle = starts.start.midpoint(starts.end);
        self.visit(occurrences, unit, starts.start..middle, take)?;
        self.visit(occurrences, unit, middle..starts.end, take)
    }
}
