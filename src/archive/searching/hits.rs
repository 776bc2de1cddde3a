//! What a search hands on.

use std::ops::Range;
use std::path::Path;

use super::amplicons::Product;
use super::rows::Row;
use crate::archive::collection::Origin;
use crate::archive::names::{NO_RECORD, qualified};
use crate::archive::reading::{Archive, Item, Record};

/// A strand of a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Strand {
    /// The strand that the record's file has.
    Forward,
    /// The reverse complement of the forward strand.
    Reverse,
}

impl Strand {
    pub(crate) fn of(is_reverse: bool) -> Self {
        if is_reverse { Strand::Reverse } else { Strand::Forward }
    }
}

/// An occurrence of a pattern. Its names last as long as the archive, and `matched` until the next hit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Hit<'a, 'm> {
    /// Its file, unless the stream has no catalogue.
    pub file: Option<&'a Path>,
    /// Its record, if the file is FASTA.
    pub record: Option<Record<'a>>,
    /// The index of its pattern.
    pub pattern: usize,
    /// The strand that has the pattern.
    pub strand: Strand,
    /// Its place in the record, the file or the text, counted from 0 on the forward strand.
    pub letters: Range<u64>,
    /// How many of its letters do not match.
    pub mismatches: u32,
    /// What stands there; in FASTA, in upper case and on the pattern's strand.
    pub matched: &'m [u8],
}

impl<'a, 'm> Hit<'a, 'm> {
    /// The hit that `row` is in `archive`.
    #[inline]
    pub(super) fn of(archive: &'a Archive, row: Row<'m>) -> Self {
        let Row { unit, pattern, is_reverse, start, mismatches, matched } = row;
        Hit {
            file: unit.file.map(|file| archive.listing.path(file)),
            record: unit.record.map(|number| archive.record_at(number)),
            pattern,
            strand: Strand::of(is_reverse),
            letters: start..start + matched.len() as u64,
            mismatches,
            matched,
        }
    }
    /// The name by which [`Archive::interval`] finds its place again: [`Record::qualified_name`], or `.@FILE` outside a record.
    pub fn qualified_name(&self) -> Vec<u8> {
        let file = self.file.map_or(NO_RECORD, |file| file.as_os_str().as_encoded_bytes());
        self.record.map_or_else(|| qualified(NO_RECORD, file), |record| record.qualified_name())
    }
}

/// How often a pattern occurs in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct HitCount<'a> {
    /// The file, unless the stream has no catalogue.
    pub file: Option<&'a Path>,
    /// The index of the file among all that are searched.
    pub file_index: usize,
    /// The index of the pattern.
    pub pattern: usize,
    /// Its hits, of which there is at least one.
    pub hits: u64,
}

/// A stretch of a record from one primer to another, both included. [`Locator::amplicons`](crate::Locator::amplicons) has an example.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Amplicon<'a> {
    /// Its file.
    pub file: &'a Path,
    /// The index of that file among all that are searched.
    pub file_index: usize,
    /// The index of its pair of primers.
    pub pair: usize,
    /// Its record.
    pub record: Record<'a>,
    /// Its place there, counted from 0 on the forward strand.
    pub letters: Range<u64>,
    /// The strand on which it starts with the forward primer.
    pub strand: Strand,
    /// The mismatches of both primers together.
    pub mismatches: u32,
}

impl<'a> Amplicon<'a> {
    pub(super) fn of(Origin { archive, files_before }: Origin<'a>, product: Product) -> Self {
        let Product { file, record, pair, letters, is_reverse, mismatches } = product;
        Amplicon {
            file: archive.listing.path(file),
            file_index: files_before + file,
            pair,
            record: archive.record_at(record),
            letters,
            strand: Strand::of(is_reverse),
            mismatches,
        }
    }
    /// Its letters from the forward primer on, as a region to be written.
    pub fn item(&self) -> Item<'a> {
        let name = self.record.archive.finder().own_name(self.record.number);
        Item {
            reversed: self.strand == Strand::Reverse,
            ..self.record.region_called(name, self.letters.clone())
        }
    }
}
