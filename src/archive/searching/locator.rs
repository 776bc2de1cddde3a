//! The search of an archive, without expanding it.

#[cfg(test)]
mod tests;

use std::cell::Cell;
use std::io;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::path::Path;

use super::amplicons::{Pairing, Product};
use super::doubts::{Outcome, advise_on_files, advise_on_patterns, advise_on_primers};
use super::molecules::{Molecule, Molecules};
use super::pattern::Pattern;
use super::queries::{Matching, has_other_strand};
use super::rows::{Counts, Row, Rows};
use super::text::Resources;
use super::walk::{Units, Walk};
use crate::archive::names::{NO_RECORD, qualified};
use crate::archive::reading::{Archive, Item, Record};
use crate::error::{Advice, Adviser, Cause, Error, Result, shown, shown_start};
use crate::format::table::is_mostly_bases;
use crate::progress::{Observer, Progress};
use crate::support::control;
use crate::support::debug::debug_by_fields;
use crate::support::pool::{Pool, thread_count};
use crate::tuning::Tuning;

/// The most substitutions in a hit.
const MOST_MISMATCHES: u32 = 32;

/// The most letters in all patterns together.
const MOST_LETTERS: usize = 1 << 30;

const DEFAULT_MEMORY: u64 = 1 << 31;

/// Finds every occurrence of some patterns in an [`Archive`], without expanding it.
///
/// In FASTA, case and line ends do not count, and no hit crosses a record's end. In DNA and RNA, T and U are equal and both
/// strands are searched; a protein has neither rule. Any other file is searched byte for byte, on one strand.
///
/// ```
/// use rlz2lz77::{Archive, Locator, Packer, Pattern, Strand};
///
/// let mut packed = Vec::new();
/// Packer::new().run([("a.fa", &b">one\nGATT\naca\n"[..]), ("b.fa", b">two\nCCTGTAAT\n")], &mut packed)?;
/// let archive = Archive::new(&packed[..])?;
///
/// let mut hits = Vec::new();
/// Locator::new().run(&archive, &[Pattern::new("TTACA")], |hit| {
///     hits.push((hit.record.unwrap().name(), hit.letters, hit.strand));
///     Ok(())
/// })?;
/// assert_eq!(hits, [(&b"one"[..], 2..7, Strand::Forward), (b"two", 2..7, Strand::Reverse)]);
/// # Ok::<(), rlz2lz77::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Locator<'a> {
    matching: Matching,
    threads: Option<NonZeroUsize>,
    memory: Option<u64>,
    progress: Option<Observer<'a>>,
    advise: Option<Adviser<'a>>,
    tuning: Tuning,
}

/// A strand of a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Strand {
    /// The strand that the record's file has.
    Forward,
    /// The reverse complement of the forward strand.
    Reverse,
}

impl Strand {
    fn of(is_reverse: bool) -> Self {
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

impl Hit<'_, '_> {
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
    /// The index of the pattern.
    pub pattern: usize,
    /// Its hits, of which there is at least one.
    pub hits: u64,
}

/// A stretch of a record from one primer to another, both included. [`Locator::amplicons`] has an example.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Amplicon<'a> {
    /// Its file.
    pub file: &'a Path,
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
    /// Its letters from the forward primer on, as a region to be written.
    pub fn item(&self) -> Item<'a> {
        let name = self.record.archive.finder().own_name(self.record.number);
        Item {
            reversed: self.strand == Strand::Reverse,
            ..self.record.region_called(name, self.letters.clone())
        }
    }
}

impl<'a> Locator<'a> {
    /// A search for exact matches, on all available cores.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the substitutions that a hit may have: up to 32, and fewer than the shortest pattern has letters.
    pub fn mismatches(self, mismatches: u32) -> Self {
        Locator { matching: Matching { mismatches, ..self.matching }, ..self }
    }

    /// Whether the letters of a pattern that has only IUPAC codes stand for their bases, and inosine (I) for any.
    /// A letter of the text that is no base, such as N, is then a mismatch. Proteins are not affected.
    pub fn degenerate(self, reads_codes: bool) -> Self {
        Locator { matching: Matching { reads_codes, ..self.matching }, ..self }
    }

    /// Whether the other strand is left out. It always is for a pattern with letters that are no IUPAC codes.
    pub fn forward_only(self, forward_only: bool) -> Self {
        Locator { matching: Matching { forward_only, ..self.matching }, ..self }
    }

    /// Sets how many threads search, up to 1,024. The hits and their order are the same for any.
    pub fn threads(self, threads: NonZeroUsize) -> Self {
        Locator { threads: Some(threads), ..self }
    }

    /// Sets the bytes in which hits are held, about 20 for each; by default 2 GiB. Once they need more, the rest of the text is scanned
    /// plainly, which takes time by its length but no more memory.
    pub fn hit_memory(self, bytes: u64) -> Self {
        Locator { memory: Some(bytes), ..self }
    }

    /// Sets a function that is called as the archive is loaded and searched.
    pub fn progress(self, progress: &'a (dyn Fn(Progress) + Sync)) -> Self {
        Locator { progress: Some(progress), ..self }
    }

    /// Sets a function that hears, after a search, of each visible reason why it could not find what was likely meant: IUPAC
    /// codes that were not read, for example, or a file's name as a pattern. It also gets the way out, if there is one.
    pub fn on_advice(self, advise: &'a (dyn Fn(&str, Option<Advice>) + Sync)) -> Self {
        Locator { advise: Some(advise), ..self }
    }

    /// Hands on each hit, in the order of the files, the records, the starts and the patterns, and the forward strand first.
    ///
    /// # Errors
    ///
    /// Before any hit: [`Cause::Pattern`] if one is empty or no longer than the mismatches, and any error for an archive that is
    /// damaged. An error of `each` ends the search, and comes back as [`Cause::Write`].
    pub fn run<'r>(
        &self,
        archive: &'r Archive,
        patterns: &[Pattern],
        mut each: impl FnMut(Hit<'r, '_>) -> io::Result<()>,
    ) -> Result<()> {
        let (archive, mut rows) = (archive.whole()?, Rows::default());
        let mut take = |Row { unit, pattern, is_reverse, start, mismatches, matched }: Row| {
            control::check()?;
            each(Hit {
                file: unit.file.map(|file| archive.listing.path(file)),
                record: unit.record.map(|number| Record { archive, number }),
                pattern,
                strand: Strand::of(is_reverse),
                letters: start..start + matched.len() as u64,
                mismatches,
                matched,
            })
            .map_err(Error::write)
        };
        let mut outcomes = vec![Outcome::NoHit; patterns.len()];
        self.walk(archive, patterns, &mut |walk| {
            walk.run(Units::All, &mut |piece| {
                let outcome = Outcome::of_hit(piece.unit.record.is_some());
                rows.of(piece, |row| {
                    outcomes[row.pattern] = outcome.max(outcomes[row.pattern]);
                    take(row)
                })
            })?;
            self.advise_on(walk, patterns, &outcomes)
        })
    }

    /// Hands on the count of each pattern in each file that has it, in the order of the files and the patterns.
    ///
    /// # Errors
    ///
    /// As for [`Locator::run`].
    pub fn count<'r>(
        &self,
        archive: &'r Archive,
        patterns: &[Pattern],
        mut each: impl FnMut(HitCount<'r>) -> io::Result<()>,
    ) -> Result<()> {
        let archive = archive.whole()?;
        let mut take = |file: Option<usize>, pattern, hits| {
            each(HitCount { file: file.map(|file| archive.listing.path(file)), pattern, hits })
                .map_err(Error::write)
        };
        let mut outcomes = vec![Outcome::NoHit; patterns.len()];
        self.walk(archive, patterns, &mut |walk| {
            Counts::of(walk, |file, pattern, hits| {
                let has_records = file.is_some_and(|file| archive.listing.file(file).records > 0);
                outcomes[pattern] = Outcome::of_hit(has_records).max(outcomes[pattern]);
                take(file, pattern, hits)
            })?;
            self.advise_on(walk, patterns, &outcomes)
        })
    }

    fn advise_on(&self, walk: &Walk, patterns: &[Pattern], outcomes: &[Outcome]) -> Result<()> {
        let Some(advise) = self.advise else { return Ok(()) };
        if walk
            .patterns
            .iter()
            .any(|letters| has_other_strand(letters, true) || is_mostly_bases(letters))
        {
            advise_on_files(walk, advise);
        }
        advise_on_patterns(walk, outcomes, &|pattern| patterns[pattern].name(), advise)
    }

    /// Each stretch of a record from a hit of the `forward` primer to the nearest hit after it of the `reverse` primer's reverse
    /// complement, on either strand, that has at most `longest` letters. They are in the order of the records and their starts.
    /// The primers' IUPAC codes always stand for their bases, as with [`Locator::degenerate`].
    ///
    /// ```
    /// use rlz2lz77::{Archive, Locator, Packer};
    ///
    /// let mut packed = Vec::new();
    /// Packer::new().run([("a.fa", &b">one\nTTGACCaaaaCGGATT\n"[..])], &mut packed)?;
    /// let archive = Archive::new(&packed[..])?;
    ///
    /// let amplicons = Locator::new().amplicons(&archive, b"GACC", b"TCCG", 100)?;
    /// let mut fasta = Vec::new();
    /// amplicons[0].item().write(&mut fasta)?;
    /// assert_eq!(fasta, b">one:3-14\nGACCaaaaCGGA\n");
    /// # Ok::<(), rlz2lz77::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Locator::run`], and if a primer has a letter that is no IUPAC code.
    pub fn amplicons<'r>(
        &self,
        archive: &'r Archive,
        forward: &[u8],
        reverse: &[u8],
        longest: u64,
    ) -> Result<Vec<Amplicon<'r>>> {
        let archive = archive.whole()?;
        if let Some(primer) =
            [forward, reverse].into_iter().find(|primer| !has_other_strand(primer, true))
        {
            return Err(Cause::Pattern(format!(
                "the primer '{}' has letters that are no IUPAC codes",
                shown(primer)
            ))
            .into());
        }
        let primers =
            [Pattern::named("forward primer", forward), Pattern::named("reverse primer", reverse)];
        let mut pairing =
            Pairing::new([forward, reverse].map(|primer| primer.len() as u64), longest);
        let mut rows = Rows::default();
        let mut has_nucleic_acids = true;
        self.clone().forward_only(false).degenerate(true).walk(archive, &primers, &mut |walk| {
            walk.run(Units::NucleicAcids, &mut |piece| {
                rows.of(piece, |row| {
                    pairing.push(&row);
                    Ok(())
                })
            })?;
            self.advise.inspect(|advise| advise_on_files(walk, advise));
            walk.molecules.has_any(Molecule::NucleicAcid).map(|any| has_nucleic_acids = any)
        })?;
        if let Some(advise) = self.advise.filter(|_| !pairing.has_products()) {
            advise_on_primers(pairing.near_misses, has_nucleic_acids, advise);
        }
        let amplicon = |Product { record, letters, is_reverse, mismatches }| Amplicon {
            mismatches,
            file: archive.listing.path(archive.listing.catalogue.file_number_of(record)),
            record: Record { archive, number: record },
            letters,
            strand: Strand::of(is_reverse),
        };
        let products = pairing.finish().into_iter();
        Ok(products
            .filter(|product| !(product.is_reverse && self.matching.forward_only))
            .map(amplicon)
            .collect())
    }

    fn check(&self, patterns: &[Pattern]) -> Result<()> {
        let mismatches = self.matching.mismatches;
        let letters: usize = patterns.iter().map(|pattern| pattern.letters().len()).sum();
        let fault = match (1..)
            .zip(patterns)
            .find(|(_, pattern)| pattern.letters().len() <= mismatches as usize)
        {
            Some((number, pattern)) => {
                let name = shown_start(pattern.name());
                match pattern.letters().len() {
                    0 => format!("pattern {number}, '{name}', is empty"),
                    len => format!(
                        "pattern {number}, '{name}', has {len} letters, so with {mismatches} mismatches it would match anywhere"
                    ),
                }
            }
            None if mismatches > MOST_MISMATCHES => {
                format!("{mismatches} mismatches are past the limit of {MOST_MISMATCHES}")
            }
            None if letters > MOST_LETTERS => {
                format!("the patterns have {letters} letters, and the limit is {MOST_LETTERS}")
            }
            None => return Ok(()),
        };
        Err(Cause::Pattern(fault).into())
    }

    /// Checks the patterns, loads the archive, and lends the walk through it.
    fn walk(
        &self,
        archive: &Archive,
        patterns: &[Pattern],
        go: &mut dyn FnMut(&Walk) -> Result<()>,
    ) -> Result<()> {
        self.check(patterns)?;
        let (progress, text) = (self.progress.unwrap_or(&control::report), &archive.text);
        let loading = |done, work| progress(Progress::Loading { done, work });
        archive.named(text.load(text.len(), &loading))?;
        if archive.facts.is_small() {
            archive.check_text(progress)?;
        }
        let furthest = Cell::new(0);
        let report = |position: u64| {
            furthest.set(position.max(furthest.get()));
            progress(Progress::Searching { done: furthest.get(), text_bytes: text.len() });
        };
        let pool = Pool::new(thread_count(self.threads))?;
        let memory = self.memory.unwrap_or(DEFAULT_MEMORY);
        let walk = Walk {
            catalogue: &archive.listing.catalogue,
            has_catalogue: archive.facts.has_catalogue,
            patterns: &patterns.iter().map(Pattern::letters).collect::<Vec<_>>(),
            matching: self.matching,
            molecules: Molecules::new(archive.restorer()),
            resources: Resources {
                text,
                pool: &pool,
                memory,
                tuning: &self.tuning.locate,
                report: &report,
            },
        };
        if patterns.is_empty() { Ok(()) } else { go(&walk) }
    }
}

debug_by_fields!(Locator<'_>: matching, threads);
