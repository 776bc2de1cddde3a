//! A panel of variants to an archive or an RLZ parse.

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

use super::calls::Calls;
use super::choices::{Choices, WantedSamples};
use super::collector::Collector;
use super::genome::{Genome, Reopen};
use super::population::Population;
use crate::archive::changing::{ArchiveFeed, Settings};
use crate::disk::InputFile;
use crate::engine::index::Origin;
use crate::engine::reference::{AnySuffixes, Sorting};
use crate::engine::rlz::{WantedSources, make_greedy};
use crate::engine::text::{AnyTextBuilder, Tally, Text};
use crate::error::{Cause, Result};
use crate::format::list::List;
use crate::format::packing::{Outlet, Unpacking};
use crate::format::sequence::fasta::{Fasta, is_residue};
use crate::format::{RlzFormat, Scanner, variants};
use crate::operations::encode::Encoder;
use crate::phrase::Phrase;
use crate::pipeline::sort::sort_watched;
use crate::progress::{Progress, Summary};
use crate::stream::input::{Input, Stream};
use crate::stream::rlz_writer::{RlzLayout, RlzWriter};
use crate::support::control;
use crate::support::debug::debug_by_fields;
use crate::support::meter::Meter;
use crate::support::pool::{Pool, thread_count};
use crate::support::word::Word;
use crate::tuning::Tuning;

/// The haplotypes of a VCF or BCF file, held as edits of their reference. It needs the feature `vcf`.
///
/// Its text is the reference's records that it has variants on, and then those of each haplotype of each
/// sample, in upper case and a line each. A haplotype is what `bcftools consensus` gives.
///
/// ```
/// use rlz2lz77::{Archive, Input, Packer, Panel};
///
/// let vcf = "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\tAnn\n\
///            20\t3\t.\tT\tC\t.\t.\t.\tGT\t0|1\n";
/// let input = Input::new("panel", vcf.as_bytes()).reference("reference", &b">20\nGATTACA\n"[..]);
/// let panel = Panel::read(input)?;
/// assert_eq!(panel.calls().haplotypes, 2);
///
/// let (mut packed, mut record) = (Vec::new(), Vec::new());
/// Packer::new().run_panel(panel, &mut packed)?;
/// Archive::new(&packed[..])?.find(b"Ann#2#20")?.write(&mut record)?;
/// assert_eq!(record, b">Ann#2#20\nGACTACA\n");
/// # Ok::<(), rlz2lz77::Error>(())
/// ```
pub struct Panel {
    population: Population,
    calls: Calls,
}

impl Panel {
    /// Reads all samples of the one reader of an input, whose reference is FASTA.
    ///
    /// # Errors
    ///
    /// If either is bad or cut short, the panel is unsorted or has no genotypes, or the two do not agree.
    pub fn read(input: Input) -> Result<Self> {
        PanelReader::new().read(input)
    }

    /// Reads only these samples, and puts them in this order.
    ///
    /// # Errors
    ///
    /// As for [`Panel::read`]; and if there is no name, or one is unknown or is given twice.
    pub fn read_samples(
        input: Input,
        samples: impl IntoIterator<Item = impl Into<Vec<u8>>>,
    ) -> Result<Self> {
        PanelReader::new().samples(samples).read(input)
    }

    /// What has become of its calls.
    pub fn calls(&self) -> Calls {
        self.calls
    }
}

/// Reads a [`Panel`], or a part of it.
///
/// ```
/// use rlz2lz77::{Archive, Input, Packer, PanelReader};
///
/// let vcf = "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\tAnn\n\
///            20\t3\t.\tT\tC\t.\t.\t.\tGT\t.|1\n";
/// let input = Input::new("panel", vcf.as_bytes()).reference("reference", &b">20\nGATTACA\n"[..]);
/// let panel = PanelReader::new().region("20:2-5").missing(b'N').read(input)?;
///
/// let mut packed = Vec::new();
/// Packer::new().run_panel(panel, &mut packed)?;
/// assert_eq!(Archive::new(&packed[..])?.record(b"Ann#1#20:2-5")?.letters(..)?, b"ANTA");
/// # Ok::<(), rlz2lz77::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct PanelReader {
    choices: Choices,
    reference_path: Option<PathBuf>,
}

impl PanelReader {
    /// A reader of all samples, on the whole of each contig that has variants.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes only these samples, and puts them in this order.
    pub fn samples(mut self, samples: impl IntoIterator<Item = impl Into<Vec<u8>>>) -> Self {
        self.choices.samples =
            Some(WantedSamples::Named(samples.into_iter().map(Into::into).collect()));
        self
    }

    /// Takes only the samples that a list or a table names, in its order. [`List::names`] tells how that is read.
    pub fn listed_samples(mut self, list: List) -> Self {
        self.choices.samples = Some(WantedSamples::Listed(list.into()));
        self
    }

    /// Adds `CONTIG` or `CONTIG:FROM-TO`, in the reference's coordinates, to the only parts that are taken.
    /// A variant that starts before it is not applied, and one that runs over its end is cut there.
    pub fn region(mut self, region: impl Into<Vec<u8>>) -> Self {
        self.choices.regions.push(region.into());
        self
    }

    /// Writes this letter, in upper case, in place of the first base of a record whose call is missing.
    pub fn missing(mut self, letter: u8) -> Self {
        self.choices.missing = Some(letter.to_ascii_uppercase());
        self
    }

    /// Whether the contigs without variants are taken too, unless there are regions.
    pub fn all_contigs(mut self, all_contigs: bool) -> Self {
        self.choices.all_contigs = all_contigs;
        self
    }

    /// Says that the input's reference is this file, and so can be read again. It is then read in step
    /// with the panel, and a wrong one shows at the first records and not after the last.
    pub fn reference_path(self, path: impl Into<PathBuf>) -> Self {
        PanelReader { reference_path: Some(path.into()), ..self }
    }

    /// Reads the one reader of an input, whose reference is FASTA.
    ///
    /// # Errors
    ///
    /// As for [`Panel::read_samples`]; and if a region is not in the reference or is given twice, or the
    /// letter for missing calls cannot stand in a sequence.
    pub fn read(&self, input: Input) -> Result<Panel> {
        if self.choices.missing.is_some_and(|letter| !is_residue(letter)) {
            return Err(
                Cause::Usage("a missing call is written as a letter, or one of *-.?~").into()
            );
        }
        let unpacking = input.marked_unpacking();
        let Input { first, more, reference, format, warn, .. } = input;
        let Some(reference) = reference.filter(|_| more.is_empty() && format == RlzFormat::Native)
        else {
            return Err(
                Cause::Usage("a panel is one reader, with a reference and no RLZ format").into()
            );
        };
        let name = reference.name.clone();
        let reopen = self.reference_path.as_ref().map(|path| -> Reopen {
            let name = name.clone();
            Box::new(move || lines_of(Stream::new(&name, InputFile::at(path.clone())), unpacking))
        });
        let genome = Genome::new(name, lines_of(reference, unpacking)?, reopen)?;
        let mut collector = Collector::new(&self.choices, genome, warn)?;
        let (population, calls) = first.open(unpacking)?.with(|scanner| {
            variants::read(scanner, &mut collector).map_err(|error| collector.explain(error))?;
            collector.finish(warn)
        })?;
        Ok(Panel { population, calls })
    }
}

/// FASTA as lines that are headers and sequences in turn.
fn lines_of(fasta: Stream, unpacking: Unpacking) -> Result<Scanner> {
    Ok(Scanner::new(fasta.open(unpacking)?.through(Fasta::with_headers)))
}

debug_by_fields!(Panel: calls);

impl Panel {
    /// Writes the archive of the haplotypes. No file is read for it, so it needs no plan.
    pub(crate) fn pack(self, settings: &Settings, output: &mut dyn Write) -> Result<Summary> {
        let population = self.population;
        population.check_names()?;
        settings.convert(output, |feed| {
            let mut feed = ArchiveFeed::new(feed, Arc::clone(&population.reference), settings)?;
            feed.origin = Origin::Unknown;
            feed.catalogue =
                population.emit(&Arc::clone(&feed.greedy), &mut |phrases| feed.phrases(phrases))?;
            feed.end()
        })
    }
}

impl Encoder {
    /// Writes the parse that [`Encoder::run`] would give of the text of a panel. It holds all the phrases,
    /// each repeated run once.
    ///
    /// # Errors
    ///
    /// If writing fails, or the format cannot be written.
    pub fn run_panel(&self, panel: Panel, mut output: impl Write) -> Result<Summary> {
        self.encode_panel(panel, &mut output)
    }

    fn encode_panel(
        &self,
        Panel { population, .. }: Panel,
        output: &mut dyn Write,
    ) -> Result<Summary> {
        let report = &control::report;
        let layout = RlzLayout::of(self.format)?;
        let reference = Arc::clone(&population.reference);
        let mut builder = AnyTextBuilder::new(Arc::clone(&reference), Tuning::default());
        let mut tally = Tally::new(reference.len() as u64);
        let threads = thread_count(self.threads);
        let greedy = sort_watched(Arc::clone(&reference), threads, report)?;
        report(Progress::Reading { rlz_phrases: 0 });
        population.emit(&greedy, &mut |phrases| {
            control::check()?;
            report(Progress::Reading { rlz_phrases: tally.phrases });
            phrases
                .iter()
                .try_for_each(|&phrase| tally.admit(phrase))
                .map(|()| builder.extend(phrases))
        })?;
        let pool = Pool::new(threads)?;
        let mut writer =
            RlzWriter::new(layout, reference.bytes(), false, Outlet::new(output, self.gzip))?;
        match (builder, greedy.suffixes) {
            (AnyTextBuilder::Narrow(text), AnySuffixes::Narrow(suffixes)) => {
                write_greedy(text.finish(), Sorting::Done(suffixes), &pool, &mut writer)?
            }
            (AnyTextBuilder::Wide(text), AnySuffixes::Wide(suffixes)) => {
                write_greedy(text.finish(), Sorting::Done(suffixes), &pool, &mut writer)?
            }
            // The phrases have outgrown the words of the reference.
            (builder, narrow) => {
                drop(narrow);
                let sorting =
                    Sorting::Waiting(Arc::clone(&reference), threads, Tuning::default().sort);
                write_greedy(builder.into_wide().finish(), sorting, &pool, &mut writer)?
            }
        }
        writer.finish(None)
    }
}

fn write_greedy<W: Word>(
    text: Text<W>,
    sorting: Sorting<W>,
    pool: &Pool,
    writer: &mut RlzWriter,
) -> Result<()> {
    let reference = Arc::clone(text.reference());
    let text = pool.run(|| {
        make_greedy(text, &*sorting.finish(|_| {})?, WantedSources::Leftmost, &Meter::silent())
            .map(|(greedy, _)| greedy)
    })??;
    let mut at = text.cursor(reference.len() as u64);
    while at.position < text.len() {
        match at.offset < reference.len() {
            true => {
                writer.put(&[Phrase::Copy { source: at.offset as u64, length: at.rest as u64 }])?
            }
            false => {
                (0..at.rest).try_for_each(|_| writer.put(&[Phrase::Literal(text.byte(at))]))?
            }
        }
        at = text.next(at);
    }
    Ok(())
}
