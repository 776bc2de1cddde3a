//! The screen of an archive or a collection for genes.

use std::io;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::path::Path;

use super::genes::{RELIABLE_IDENTITY, Thresholds, letters_of};
use super::loci::{Locus, LocusFinder, best_of_each};
use super::regions::Regions;
use super::windows::{WINDOW, WindowIndex};
use crate::archive::collection::{Collection, Handover, Job, Origin, Sharing};
use crate::archive::reading::{Archive, Record};
use crate::archive::searching::contents::{Contents, Findings};
use crate::archive::searching::doubts::{Doubts, like_others};
use crate::archive::searching::hits::Strand;
use crate::archive::searching::loaded::{DEFAULT_HIT_MEMORY, LoadedArchive, load};
use crate::archive::searching::molecules::Molecule;
use crate::archive::searching::pattern::Pattern;
use crate::error::{Advice, Adviser, Error, Result, shown_start};
use crate::progress::{Observer, Progress};
use crate::support::debug::debug_by_fields;
use crate::support::pool::thread_count;
use crate::support::{control, loops};
use crate::tuning::Tuning;

/// Finds the loci at which genes stand, also with substitutions and gaps, and names the gene that fits each best.
///
/// The best gene has the highest score in a local alignment, with the scores of BLAST's task `blastn`, among those that reach the
/// least identity and coverage. One that stands there whole and exactly wins over any that does not, and other ties go to the first.
/// Hits that share over half of the shorter are one locus. Like BLAST it starts from seeds, so it can miss a short or distant hit.
///
/// ```
/// use rlz2lz77::{Archive, Packer, Pattern, Screener};
///
/// let gene = "ATGAGTATTCAACATTTCCGTGTCGCCCTTATTCCCTTTTTTGCGGCATTTTGCCTTCCTGTTTTTGCTCACCCAGAAACGCTGGTGAAAGTAAAAGATG";
/// let genome = format!(">one\nGATTACA{}GATTACA\n", gene.replace("CACCCAG", "CATCCAG"));
/// let mut packed = Vec::new();
/// Packer::new().run([("a.fa", genome.as_bytes())], &mut packed)?;
///
/// let mut hits = Vec::new();
/// Screener::new().run(&Archive::new(&packed[..])?, &[Pattern::named("bla", gene)], |hit| {
///     hits.push((hit.identity(), hit.coverage(), hit.letters));
///     Ok(())
/// })?;
/// assert_eq!(hits, [(99.0, 100.0, 7..107)]);
/// # Ok::<(), rlz2lz77::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Screener<'a> {
    thresholds: Thresholds,
    threads: Option<NonZeroUsize>,
    memory: Option<u64>,
    progress: Option<Observer<'a>>,
    advise: Option<Adviser<'a>>,
    pub(super) tuning: Tuning,
}

/// A locus, and the gene that fits it best. [`Screener`] has an example.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GeneHit<'a> {
    /// Its file.
    pub file: &'a Path,
    /// The index of that file among all that are searched.
    pub file_index: usize,
    /// Its record.
    pub record: Record<'a>,
    /// The index of its gene.
    pub gene: usize,
    /// The strand that has the gene.
    pub strand: Strand,
    /// The aligned letters of the record, counted from 0 on the forward strand.
    pub letters: Range<u64>,
    /// The aligned letters of the gene, counted from 0.
    pub gene_letters: Range<u64>,
    /// The columns of the alignment that have a gap.
    pub gaps: u64,
    /// Whether the record ends before the gene does, as at a broken contig.
    pub is_at_edge: bool,
    matches: u64,
    columns: u64,
    gene_length: u64,
}

impl<'a> GeneHit<'a> {
    fn of(
        Origin { archive, files_before }: Origin<'a>,
        (record, locus): RecordLocus,
        genes: &[Pattern],
    ) -> Self {
        let Locus { gene, is_reverse, alignment, .. } = locus;
        let (file, record) =
            (archive.listing.catalogue.file_number_of(record), archive.record_at(record));
        let (gene_length, letters, aligned) =
            (genes[gene].letters().len() as u64, alignment.of_text, alignment.of_gene);
        let mut room = [letters.start, record.length() - letters.end];
        if is_reverse {
            room.reverse();
        }
        GeneHit {
            file: archive.listing.path(file),
            file_index: files_before + file,
            record,
            gene,
            strand: Strand::of(is_reverse),
            is_at_edge: aligned.start > room[0] || gene_length - aligned.end > room[1],
            letters,
            gene_letters: aligned,
            gaps: alignment.gaps,
            matches: alignment.matches,
            columns: alignment.columns,
            gene_length,
        }
    }

    /// The percentage of the alignment's columns that match.
    pub fn identity(&self) -> f64 {
        100.0 * self.matches as f64 / self.columns as f64
    }

    /// The percentage of the gene that is aligned.
    pub fn coverage(&self) -> f64 {
        100.0 * (self.gene_letters.end - self.gene_letters.start) as f64 / self.gene_length as f64
    }
}

/// A locus, after the number of its record.
type RecordLocus = (usize, Locus);
type Loci = Vec<RecordLocus>;

impl<'a> Screener<'a> {
    /// A screen for hits with 80% identity and 80% coverage, on all available cores.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the least identity of a hit, from 70 to 100 percent. Below 80, hits are missed more often.
    pub fn min_identity(self, identity: f64) -> Self {
        Screener { thresholds: Thresholds { identity, ..self.thresholds }, ..self }
    }

    /// Sets the least percentage of a gene that a hit must have.
    pub fn min_coverage(self, coverage: f64) -> Self {
        Screener { thresholds: Thresholds { coverage, ..self.thresholds }, ..self }
    }

    /// Sets how many threads search, up to 1,024. The hits and their order are the same for any.
    pub fn threads(self, threads: NonZeroUsize) -> Self {
        Screener { threads: Some(threads), ..self }
    }

    /// As [`Locator::hit_memory`](crate::Locator::hit_memory), for the short matches from which loci are found.
    pub fn hit_memory(self, bytes: u64) -> Self {
        Screener { memory: Some(bytes), ..self }
    }

    /// Sets a function that is called as the archives are loaded and searched.
    pub fn progress(self, progress: &'a (dyn Fn(Progress) + Sync)) -> Self {
        Screener { progress: Some(progress), ..self }
    }

    /// Sets a function that hears of each visible reason why hits may be missed, such as genes that are too short.
    pub fn on_advice(self, advise: &'a (dyn Fn(&str, Option<Advice>) + Sync)) -> Self {
        Screener { advise: Some(advise), ..self }
    }

    /// Hands on each locus of `genes` in `archive`, in the order of the files, the records and the starts.
    ///
    /// # Errors
    ///
    /// Before any hit: [`Cause::Pattern`](crate::Cause::Pattern) if a gene is empty, is no sequence of nucleotides or has over 100,000
    /// letters; [`Cause::Usage`](crate::Cause::Usage) for a threshold out of its range; and any error for an archive that is damaged.
    /// An error of `each` ends the screen, and comes back as [`Cause::Write`](crate::Cause::Write).
    pub fn run<'r>(
        &self,
        archive: &'r Archive,
        genes: &[Pattern],
        mut each: impl FnMut(GeneHit<'r>) -> io::Result<()>,
    ) -> Result<()> {
        let origin = Origin { archive: archive.whole()?, files_before: 0 };
        self.find(&origin.archive.clone().into(), genes, &mut |_, locus| {
            each(GeneHit::of(origin, locus, genes))
        })
    }

    /// Like [`Screener::run`], for all archives of a `collection`. They are searched side by side.
    ///
    /// # Errors
    ///
    /// As for [`Screener::run`], but the hits of earlier archives may come before the error of a damaged one.
    pub fn run_in(
        &self,
        collection: &Collection,
        genes: &[Pattern],
        mut each: impl FnMut(GeneHit) -> io::Result<()>,
    ) -> Result<()> {
        self.find(collection, genes, &mut |origin, locus| each(GeneHit::of(origin, locus, genes)))
    }

    fn find(
        &self,
        collection: &Collection,
        genes: &[Pattern],
        take: &mut dyn FnMut(Origin, RecordLocus) -> io::Result<()>,
    ) -> Result<()> {
        self.thresholds.check()?;
        let letters = letters_of(genes)?;
        let index = WindowIndex::new(&letters, self.thresholds)?;
        self.advise.inspect(|advise| self.advise_on_genes(genes, &index, advise));
        let (finder, mut doubts) =
            (LocusFinder::new(letters, index, self.thresholds), Doubts::new(0));
        let search = |job: &Job, send: &mut dyn FnMut(Findings<Loci>) -> Result<()>| {
            load(job, self.memory.unwrap_or(DEFAULT_HIT_MEMORY), &self.tuning.locate, |archive| {
                screen(archive, &finder, &mut |loci| send(Findings::Some(loci)))?;
                send(Findings::End(Contents::of(archive, false)?))
            })
        };
        let progress = self.progress.unwrap_or(&control::report);
        let sharing =
            Sharing { threads: thread_count(self.threads), handover: Handover::Names, progress };
        collection.in_order(sharing, &search, &mut |origin, findings| {
            doubts
                .take(findings)?
                .into_iter()
                .flatten()
                .try_for_each(|locus| take(origin, locus).map_err(Error::write))
        })?;
        if let Some(advise) = self.advise {
            doubts.advise_on_files(advise);
            if !doubts.contents.has_nucleic_acids {
                advise(
                    "the archive has no FASTA record of DNA or RNA, and only those are screened",
                    None,
                );
            }
        }
        Ok(())
    }

    /// Tells of an identity or of `genes` for which hits may be missed.
    fn advise_on_genes(&self, genes: &[Pattern], index: &WindowIndex, advise: Adviser) {
        if self.thresholds.identity < RELIABLE_IDENTITY {
            advise(
                &format!("hits with less than {RELIABLE_IDENTITY}% identity may be missed"),
                None,
            );
        }
        let tell = |is_meant: &dyn Fn(&Pattern, u32) -> bool, fault: &str, advice| {
            let mut meant =
                genes.iter().zip(&index.counts).filter(|&(gene, &windows)| is_meant(gene, windows));
            if let Some((first, _)) = meant.next() {
                advise(
                    &format!(
                        "the gene '{}'{} {fault}",
                        shown_start(first.name()),
                        like_others(meant.count(), "")
                    ),
                    advice,
                );
            }
        };
        let fault = format!(
            "has under {WINDOW} letters, or nothing but runs and short repeats, so it cannot be found"
        );
        tell(&|_, windows| windows == 0, &fault, Some(Advice::LocateExactly));
        let reliable = self.thresholds.reliable_letters();
        let is_short = |gene: &Pattern, windows: u32| {
            let letters = gene.letters().len() as f64 * self.thresholds.coverage / 100.0;
            windows > 0 && (letters < reliable as f64 || (windows as usize) < reliable - WINDOW)
        };
        let fault = format!(
            "may have hits of under {reliable} letters beside any repeats, which can be missed if their identity is near the least"
        );
        tell(&is_short, &fault, None);
    }
}

debug_by_fields!(Screener<'_>: thresholds, threads);

/// Hands `take` the loci of `archive` in order, those of some records at a time.
fn screen(
    archive: &LoadedArchive,
    finder: &LocusFinder,
    take: &mut dyn FnMut(Loci) -> Result<()>,
) -> Result<()> {
    const REGIONS_AT_ONCE: usize = 1 << 12;
    let mut occurrences = archive.occurrences(&finder.index, |unit| unit.record.is_some());
    let (mut regions, mut anchors, mut waiting) = (Regions::default(), Vec::new(), Vec::new());
    for unit in archive.units() {
        let Some(record) = unit.record else { continue };
        archive.visit(&mut occurrences, unit, 0..unit.len, &mut |section| {
            let placed = |hit| {
                Some((
                    section.start_of(hit, WINDOW as u64)?,
                    hit.needle ^ u32::from(unit.is_turned),
                ))
            };
            anchors.extend(section.occurring.hits.iter().filter_map(placed));
            anchors.sort_unstable();
            for (start, needle) in anchors.drain(..) {
                regions.add(start, finder.index.families[needle as usize / 2], needle % 2 == 1);
            }
            Ok(())
        })?;
        let before = waiting.len();
        waiting.extend(regions.end_record(unit.len).map(|letters| (record, letters)));
        if waiting.len() > before && archive.molecules.of_record(record)? == Molecule::Protein {
            waiting.truncate(before);
        }
        if waiting.len() >= REGIONS_AT_ONCE {
            take(loci_of(&std::mem::take(&mut waiting), archive, finder)?)?;
        }
    }
    take(loci_of(&waiting, archive, finder)?)
}

/// Returns the loci in `regions`, which are all those of some records, from all threads.
fn loci_of(
    regions: &[(usize, Range<u64>)],
    archive: &LoadedArchive,
    finder: &LocusFinder,
) -> Result<Loci> {
    let restorer = archive.restorer();
    let of_region = |(record, range): &(usize, Range<u64>)| -> Result<Vec<Locus>> {
        let mut letters = Vec::new();
        restorer.append_letters(*record, range.clone(), &mut letters)?;
        let mut loci = finder.loci_in(letters);
        for Range { start, end } in loci.iter_mut().map(|locus| &mut locus.alignment.of_text) {
            (*start, *end) = (range.start + *start, range.start + *end);
        }
        Ok(loci)
    };
    let mut found =
        archive.resources.pool.run(|| loops::map(regions.iter(), of_region))?.into_iter();
    let mut loci = Vec::new();
    for of_record in regions.chunk_by(|a, b| a.0 == b.0) {
        let all = found.by_ref().take(of_record.len()).collect::<Result<Vec<_>>>()?.concat();
        loci.extend(best_of_each(all).into_iter().map(|locus| (of_record[0].0, locus)));
    }
    Ok(loci)
}
