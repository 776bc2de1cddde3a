//! The hits of patterns in their order, or their counts.

use super::contents::RESULTS_AT_ONCE;
use super::loaded::{LoadedArchive, Unit};
use super::walk::{Piece, Placed, Units, Walk};
use crate::archive::strand;
use crate::error::Result;

/// One hit of a pattern, within its record or file.
pub struct Row<'a> {
    pub unit: Unit,
    pub pattern: usize,
    pub is_reverse: bool,
    pub start: u64,
    pub mismatches: u32,
    /// What the unit has there, on the pattern's strand.
    pub matched: &'a [u8],
}

/// Rows on their way to another thread.
#[derive(Default)]
pub struct HeldRows {
    /// Each row without what it has matched, and the length of that.
    rows: Vec<(Row<'static>, usize)>,
    matched: Vec<u8>,
}

impl HeldRows {
    pub fn push(&mut self, row: Row) {
        self.matched.extend_from_slice(row.matched);
        self.rows.push((Row { matched: &[], ..row }, row.matched.len()));
    }

    /// Whether these rows are enough to be sent.
    pub fn is_full(&self) -> bool {
        const MATCHED_BYTES: usize = 1 << 16;
        self.rows.len() >= RESULTS_AT_ONCE || self.matched.len() >= MATCHED_BYTES
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        let mut rest = &self.matched[..];
        self.rows.iter().map(move |(row, len)| Row {
            matched: rest.split_off(..*len).unwrap_or_default(),
            ..*row
        })
    }
}

/// Buffers in which hits are put in order.
#[derive(Default)]
pub struct Rows {
    /// The hits at one place: pattern, strand, and which occurrence there.
    hits: Vec<(u32, bool, usize)>,
    matched: Vec<u8>,
}

impl Rows {
    /// Hands on the hits of a piece by their starts, then by their patterns, and the forward strand first.
    pub fn of(&mut self, piece: &Piece, mut take: impl FnMut(Row) -> Result<()>) -> Result<()> {
        let unit = piece.unit;
        let mut placed: Vec<Placed> = piece.occurrences().collect();
        if unit.is_turned {
            placed.reverse();
            placed.sort_by_key(|occurrence| occurrence.start);
        }
        for together in placed.chunk_by(|a, b| a.start == b.start) {
            self.hits.clear();
            for (index, occurrence) in together.iter().enumerate() {
                let owners = piece.owners.of(occurrence.needle, unit.is_turned);
                self.hits.extend(owners.map(|(pattern, is_reverse)| (pattern, is_reverse, index)));
            }
            self.hits.sort_unstable();
            for &(pattern, is_reverse, index) in &self.hits {
                let Placed { start, mismatches, stored, .. } = together[index];
                stored.clone_into(&mut self.matched);
                if unit.is_turned {
                    strand::turn(&mut self.matched);
                }
                if is_reverse {
                    strand::turn_for_printing(&mut self.matched);
                }
                take(Row {
                    unit,
                    pattern: pattern as usize,
                    is_reverse,
                    start,
                    mismatches,
                    matched: &self.matched,
                })?;
            }
        }
        Ok(())
    }
}

/// A count for each of many things, of which few may be above 0.
#[derive(Default)]
struct Tally {
    counts: Vec<u64>,
    counted: Vec<u32>,
}

impl Tally {
    #[inline]
    fn add(&mut self, thing: u32, count: u64) {
        if self.counts.len() <= thing as usize {
            self.counts.resize(thing as usize + 1, 0);
        }
        if self.counts[thing as usize] == 0 {
            self.counted.push(thing);
        }
        self.counts[thing as usize] += count;
    }

    /// Takes out each thing that has been counted, with its count.
    fn drain(&mut self) -> impl Iterator<Item = (u32, u64)> {
        self.counted
            .drain(..)
            .map(|thing| (thing, std::mem::take(&mut self.counts[thing as usize])))
    }
}

/// How often a pattern occurs in a file.
pub struct Count {
    pub file: Option<usize>,
    pub pattern: usize,
    pub hits: u64,
}

/// The hits of each pattern in the present file.
#[derive(Default)]
pub struct Counts {
    file: Option<usize>,
    of_needles: Tally,
    of_patterns: Tally,
}

impl Counts {
    /// Hands `take` the count for each file of `archive` and each pattern of `walk` that have hits, in order.
    pub fn of(
        walk: &Walk,
        archive: &LoadedArchive,
        mut take: impl FnMut(Count) -> Result<()>,
    ) -> Result<()> {
        let mut counts = Counts::default();
        walk.run(archive, Units::All, &mut |piece| {
            if counts.file != piece.unit.file {
                counts.end_file(&mut take)?;
                counts.file = piece.unit.file;
            }
            // Many patterns may be equal, so the needles are counted first.
            piece.occurrences().for_each(|occurrence| counts.of_needles.add(occurrence.needle, 1));
            for (needle, count) in counts.of_needles.drain() {
                let owners = piece.owners.of(needle, piece.unit.is_turned);
                owners.for_each(|(pattern, _)| counts.of_patterns.add(pattern, count));
            }
            Ok(())
        })?;
        counts.end_file(&mut take)
    }

    fn end_file(&mut self, take: &mut impl FnMut(Count) -> Result<()>) -> Result<()> {
        self.of_patterns.counted.sort_unstable();
        self.of_patterns.drain().try_for_each(|(pattern, hits)| {
            take(Count { file: self.file, pattern: pattern as usize, hits })
        })
    }
}
