//! The search of an archive, without expanding it.

#[cfg(test)]
mod tests;

use std::io;
use std::num::NonZeroUsize;
use std::sync::{Mutex, PoisonError};

use super::amplicons::{PairFate, Pairing, Product, primers_of};
use super::contents::{Contents, Findings};
use super::doubts::Doubts;
use super::hits::{Amplicon, Hit, HitCount};
use super::loaded::{DEFAULT_HIT_MEMORY, LoadedArchive, load};
use super::pattern::Pattern;
use super::primer_pair::PrimerPair;
use super::queries::Matching;
use super::rows::{Count, Counts, HeldRows, Row, Rows};
use super::text::MOST_MISMATCHES;
use super::walk::{Units, Walk};
use crate::archive::collection::{Collection, Handover, Job, Origin, Sharing};
use crate::archive::reading::Archive;
use crate::error::{Advice, Adviser, Cause, Error, Result, shown_start};
use crate::progress::{Observer, Progress};
use crate::support::control;
use crate::support::debug::debug_by_fields;
use crate::support::pool::thread_count;
use crate::tuning::Tuning;

/// The most letters in all patterns together.
const MOST_LETTERS: usize = 1 << 30;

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
        let (archive, walk) = (archive.whole()?, self.walk_for(patterns)?);
        let mut doubts = Doubts::new(patterns.len());
        let contents = self.find_rows(&walk, &self.job_for(archive), &mut |row| {
            doubts.note_hit(row.pattern, row.unit.record.is_some());
            control::check().and_then(|()| each(Hit::of(archive, row)).map_err(Error::write))
        })?;
        doubts.add(contents);
        self.advise.inspect(|advise| doubts.advise_on_patterns(&walk, patterns, advise));
        Ok(())
    }

    /// Like [`Locator::run`], for all archives of a `collection`, which has an example. They are searched side by side.
    ///
    /// # Errors
    ///
    /// As for [`Locator::run`], but the hits of earlier archives may come before the error of a damaged one.
    pub fn run_in(
        &self,
        collection: &Collection,
        patterns: &[Pattern],
        mut each: impl FnMut(Hit) -> io::Result<()>,
    ) -> Result<()> {
        if let Some(archive) = collection.single() {
            return self.run(archive, patterns, each);
        }
        let (walk, mut doubts) = (self.walk_for(patterns)?, Doubts::new(patterns.len()));
        let search = |job: &Job, send: &mut dyn FnMut(Findings<HeldRows>) -> Result<()>| {
            let mut held = HeldRows::default();
            let contents = self.find_rows(&walk, job, &mut |row| {
                held.push(row);
                if held.is_full() {
                    send(Findings::Some(std::mem::take(&mut held)))
                } else {
                    Ok(())
                }
            })?;
            send(Findings::Some(held)).and_then(|()| send(Findings::End(contents)))
        };
        collection.in_order(self.sharing(Handover::Names), &search, &mut |origin, findings| {
            let Some(held) = doubts.take(findings)? else { return Ok(()) };
            held.rows().try_for_each(|row| {
                doubts.note_hit(row.pattern, row.unit.record.is_some());
                each(Hit::of(origin.archive, row)).map_err(Error::write)
            })
        })?;
        self.advise.inspect(|advise| doubts.advise_on_patterns(&walk, patterns, advise));
        Ok(())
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
        self.count_in(&archive.clone().into(), patterns, |count| {
            each(HitCount {
                file: count.file.map(|_| archive.listing.path(count.file_index)),
                ..count
            })
        })
    }

    /// Like [`Locator::count`], for all archives of a `collection`.
    ///
    /// # Errors
    ///
    /// As for [`Locator::run_in`].
    pub fn count_in(
        &self,
        collection: &Collection,
        patterns: &[Pattern],
        mut each: impl FnMut(HitCount) -> io::Result<()>,
    ) -> Result<()> {
        let (walk, mut doubts) = (self.walk_for(patterns)?, Doubts::new(patterns.len()));
        let search = |job: &Job, send: &mut dyn FnMut(Findings<Vec<Count>>) -> Result<()>| {
            self.load(job, |archive| {
                let mut counts = Vec::new();
                Counts::of(&walk, archive, |count| Findings::gather(&mut counts, [count], send))?;
                send(Findings::Some(counts))?;
                send(Findings::End(Contents::of(archive, walk.has_other_letters)?))
            })
        };
        collection.in_order(self.sharing(Handover::Names), &search, &mut |origin, findings| {
            let listing = &origin.archive.listing;
            doubts.take(findings)?.into_iter().flatten().try_for_each(
                |Count { file, pattern, hits }| {
                    let file_index = origin.files_before + file.unwrap_or(0);
                    let file = file.map(|file| listing.file(file));
                    doubts.note_hit(pattern, file.is_some_and(|file| file.records > 0));
                    each(HitCount { file: file.map(|file| file.name), file_index, pattern, hits })
                        .map_err(Error::write)
                },
            )
        })?;
        self.advise.inspect(|advise| doubts.advise_on_patterns(&walk, patterns, advise));
        Ok(())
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
        let (archive, mut amplicons) = (archive.whole()?, Vec::new());
        let pair = PrimerPair::new(Vec::new(), forward, reverse);
        self.find_products(&archive.clone().into(), &[pair], longest, &mut |_, products| {
            let origin = Origin { archive, files_before: 0 };
            amplicons.extend(products.into_iter().map(|product| Amplicon::of(origin, product)));
            Ok(())
        })?;
        Ok(amplicons)
    }

    /// Like [`Locator::amplicons`], for any number of `pairs` in one pass over a `collection`. `each` gets the products as they
    /// are found, some of one archive at a time.
    ///
    /// # Errors
    ///
    /// As for [`Locator::amplicons`] and [`Locator::run_in`]. An [`Error`] that `each` has wrapped comes back as it was.
    pub fn amplicons_in(
        &self,
        collection: &Collection,
        pairs: &[PrimerPair],
        longest: u64,
        mut each: impl FnMut(&[Amplicon]) -> io::Result<()>,
    ) -> Result<()> {
        self.find_products(collection, pairs, longest, &mut |origin, products| {
            let amplicons = products.into_iter().map(|product| Amplicon::of(origin, product));
            each(&amplicons.collect::<Vec<_>>()).map_err(Error::of_callback)
        })
    }

    fn find_products(
        &self,
        collection: &Collection,
        pairs: &[PrimerPair],
        longest: u64,
        take: &mut dyn FnMut(Origin, Vec<Product>) -> Result<()>,
    ) -> Result<()> {
        let (patterns, primers) = primers_of(pairs)?;
        let walk = self.clone().forward_only(false).degenerate(true).walk_for(&patterns)?;
        let (mut doubts, fates) =
            (Doubts::new(0), Mutex::new(vec![PairFate::default(); pairs.len()]));
        let search = |job: &Job, send: &mut dyn FnMut(Findings<Vec<Product>>) -> Result<()>| {
            let (mut pairing, mut rows) = (Pairing::new(&primers, longest), Rows::default());
            let is_wanted = |product: &Product| !(product.is_reverse && self.matching.forward_only);
            let mut products = Vec::new();
            self.load(job, |archive| {
                walk.run(archive, Units::NucleicAcids, &mut |piece| {
                    Findings::gather(
                        &mut products,
                        pairing.enter(piece.unit).filter(is_wanted),
                        send,
                    )?;
                    rows.of(piece, |row| {
                        pairing.push(&row);
                        Ok(())
                    })
                })?;
                products.extend(pairing.end_record().filter(is_wanted));
                send(Findings::Some(products))?;
                let mut fates = fates.lock().unwrap_or_else(PoisonError::into_inner);
                fates.iter_mut().zip(pairing.fates()).for_each(|(all, own)| all.add(own));
                drop(fates);
                send(Findings::End(Contents::of(archive, false)?))
            })
        };
        collection.in_order(self.sharing(Handover::Text), &search, &mut |origin, findings| {
            let products = doubts.take(findings)?.filter(|products| !products.is_empty());
            products.map_or(Ok(()), |products| take(origin, products))
        })?;
        let fates = fates.into_inner().unwrap_or_else(PoisonError::into_inner);
        self.advise.inspect(|advise| doubts.advise_on_primers(pairs, &fates, advise));
        Ok(())
    }

    /// Hands on each hit in the archive of `job`, and returns what that archive has.
    fn find_rows(
        &self,
        walk: &Walk,
        job: &Job,
        take: &mut dyn FnMut(Row) -> Result<()>,
    ) -> Result<Contents> {
        let mut rows = Rows::default();
        self.load(job, |archive| {
            walk.run(archive, Units::All, &mut |piece| rows.of(piece, &mut *take))?;
            Contents::of(archive, walk.has_other_letters)
        })
    }

    fn sharing(&self, handover: Handover) -> Sharing<'a> {
        let progress = self.progress.unwrap_or(&control::report);
        Sharing { threads: thread_count(self.threads), handover, progress }
    }

    fn job_for(&self, archive: &'a Archive) -> Job<'a> {
        let Sharing { threads, progress, .. } = self.sharing(Handover::Text);
        Job::alone(archive, threads, progress)
    }

    fn load<T>(&self, job: &Job, search: impl FnOnce(&LoadedArchive) -> Result<T>) -> Result<T> {
        load(job, self.memory.unwrap_or(DEFAULT_HIT_MEMORY), &self.tuning.locate, search)
    }

    /// Checks `patterns`, and returns the walk that looks for them.
    fn walk_for<'p>(&self, patterns: &'p [Pattern]) -> Result<Walk<'p>> {
        self.check(patterns)?;
        Ok(Walk::new(patterns.iter().map(Pattern::letters).collect(), self.matching))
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
}

debug_by_fields!(Locator<'_>: matching, threads);
