//! A panel of variants to an archive or an RLZ parse.

use std::fmt;
use std::io::Write;
use std::sync::Arc;

use super::encode::Encoder;
use super::pack::{ArchiveFeed, Packer};
use crate::collection::panel::{Calls, Collector, Population};
use crate::error::{Cause, Result};
use crate::format::packing::Outlet;
use crate::format::sequence::fasta::Fasta;
use crate::format::{RlzFormat, variants};
use crate::meter::Meter;
use crate::phrase::{Phrase, PhraseKind};
use crate::pool::{Pool, thread_count};
use crate::reference::Sorting;
use crate::rlz::make_greedy;
use crate::stream::input::Input;
use crate::stream::rlz_writer::{RlzLayout, RlzWriter};
use crate::stream::summary::Summary;
use crate::text::{AnyTextBuilder, Tally, Text};
use crate::tuning::Tuning;
use crate::word::Word;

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
        Self::collect(input, Collector::new(None))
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
        let samples: Vec<_> = samples.into_iter().map(Into::into).collect();
        if samples.is_empty() {
            return Err(Cause::Name("the list of samples is empty".into()).into());
        }
        Self::collect(input, Collector::new(Some(samples)))
    }

    /// What has become of its calls.
    pub fn calls(&self) -> Calls {
        self.calls
    }

    /// The panel comes first, so that only the records that it needs are kept of a whole genome.
    fn collect(input: Input, mut collector: Collector) -> Result<Self> {
        let unpacking = input.marked_unpacking();
        let Input { first, more, reference, format, .. } = input;
        let Some(reference) = reference.filter(|_| more.is_empty() && format == RlzFormat::Native)
        else {
            return Err(
                Cause::Usage("a panel is one reader, with a reference and no RLZ format").into()
            );
        };
        let mut reference = reference.open(unpacking)?.through(Fasta::with_headers);
        // A reference that is no FASTA is refused before the work.
        reference.with(|lines| lines.at_end())?;
        let mut panel = first.open(unpacking)?;
        panel.with(|scanner| {
            variants::read(scanner, &mut collector).map_err(|error| collector.explain(error))?;
            collector.check_complete()
        })?;
        let sequences = reference.with(|lines| collector.read_reference(lines))?;
        let (population, calls) = panel.with(|_| collector.finish(sequences))?;
        Ok(Panel { population, calls })
    }
}

impl fmt::Debug for Panel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Panel").field("calls", &self.calls).finish_non_exhaustive()
    }
}

impl Packer<'_> {
    /// Packs the haplotypes of a panel. The records are called `SAMPLE#HAPLOTYPE#CONTIG`, and their files
    /// `SAMPLE#HAPLOTYPE.fa`, after `reference.fa`.
    ///
    /// # Errors
    ///
    /// As for [`Packer::run`].
    pub fn run_panel(
        &self,
        Panel { population, .. }: Panel,
        mut output: impl Write,
    ) -> Result<Summary> {
        population.check_names()?;
        self.convert(&mut output, |feed| {
            let mut feed =
                ArchiveFeed::new(feed, Arc::clone(&population.reference), PhraseKind::Triples)?;
            let catalogue = population
                .emit(thread_count(self.threads), &mut |phrases| feed.phrases(phrases))?;
            feed.end(catalogue)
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
    pub fn run_panel(
        &self,
        Panel { population, .. }: Panel,
        mut output: impl Write,
    ) -> Result<Summary> {
        let layout = RlzLayout::of(self.format)?;
        let reference = Arc::clone(&population.reference);
        let mut builder = AnyTextBuilder::new(Arc::clone(&reference), Tuning::default());
        let mut tally = Tally::new(reference.len() as u64);
        let threads = thread_count(self.threads);
        population.emit(threads, &mut |phrases| {
            phrases
                .iter()
                .try_for_each(|&phrase| tally.admit(phrase))
                .map(|()| builder.extend(phrases))
        })?;
        let pool = Pool::new(threads)?;
        let mut writer =
            RlzWriter::new(layout, reference.bytes(), false, Outlet::new(&mut output, self.gzip))?;
        match builder {
            AnyTextBuilder::Narrow(text) => write_greedy(text.finish(), &pool, &mut writer)?,
            AnyTextBuilder::Wide(text) => write_greedy(text.finish(), &pool, &mut writer)?,
        }
        writer.finish(None)
    }
}

fn write_greedy<W: Word>(text: Text<W>, pool: &Pool, writer: &mut RlzWriter) -> Result<()> {
    let reference = Arc::clone(text.reference());
    let sorting = Sorting::start(Arc::clone(&reference), pool.threads())?;
    let text = pool.run(|| make_greedy(text, &sorting.finish()?, true, &Meter::silent()))??;
    let mut at = text.cursor(reference.len() as u64);
    while at.position < text.len() {
        writer.put(&[match at.offset < reference.len() {
            true => Phrase::Copy { source: at.offset as u64, length: at.rest as u64 },
            false => Phrase::Literal(text.byte(at)),
        }])?;
        at = text.next(at);
    }
    Ok(())
}
