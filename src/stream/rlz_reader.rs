//! Reads the RLZ parse of an input, in any format: first its reference, and then batches of checked
//! phrases. A native LZ77 stream counts as a parse too.

use std::sync::Arc;

use super::as_rlz::AsRlz;
use super::input::{Opened, Stream, Warn};
use super::lz77_reader::{Checks, Lz77Stream, StreamFacts};
use super::open_input::OpenInput;
use super::phrase_list::{Known, PhraseList};
use crate::engine::reference::Reference;
use crate::engine::rlz::{Greedy, GreedyMerger, Seams, TakePhrases};
use crate::engine::text::Tally;
use crate::error::{Advice, Error, Result};
use crate::format::catalogue::Catalogue;
use crate::format::catalogue::joining::JoinedCatalogue;
use crate::format::packing::Unpacking;
use crate::format::rlz::native::RlzFrameReader;
use crate::format::rlz::{PhraseSink, kuruppu, rlztools, varki};
use crate::format::sniff::{self, Expected};
use crate::format::{RlzFormat, Scanner, lz77};
use crate::phrase::{Phrase, PhraseKind};
use crate::tuning::Tuning;

pub const BATCH_PHRASES: usize = 1 << 12;

/// What is known once a whole parse has been read.
pub struct Totals {
    pub tally: Tally,
    /// The unpacked bytes of its streams.
    pub stream_bytes: u64,
    pub catalogues: JoinedCatalogue,
    /// Whether the phrases are known to be greedy, and to have their leftmost sources.
    pub is_greedy: bool,
    /// The phrases of the first stream, if that is LZ77, and the length of its text.
    pub first_lz77: Option<(PhraseList, u64)>,
}

impl Totals {
    /// The catalogue for an output of all this text, as it is stored, if any input has one.
    pub fn carried_catalogue(&self) -> Result<Option<Vec<u8>>> {
        let catalogues = Some(&self.catalogues).filter(|catalogues| catalogues.has_catalogue());
        catalogues.map(|catalogues| catalogues.columns(catalogues.names()?).encode()).transpose()
    }
    /// The LZ77 phrases of this kind that the text is known to start with, whatever follows it.
    pub fn take_known(&mut self, kind: PhraseKind) -> Option<Known> {
        let (phrases, text_bytes) =
            self.first_lz77.take().filter(|(phrases, _)| phrases.kind == kind)?;
        Some(phrases.into_settled(text_bytes))
    }
}

/// A parse whose reference has been read, and whose phrases are to come.
pub struct RlzStream<'a> {
    pub reference: Arc<Reference>,
    /// Whether its first stream has a catalogue.
    pub has_catalogue: bool,
    first: Begun<'a>,
    more: Vec<Stream<'a>>,
    format: RlzFormat,
    unpacking: Unpacking,
    warn: Warn<'a>,
}

/// A stream that has been read up to its first phrase.
enum Begun<'a> {
    Headerless(Opened<'a>),
    Rlz(Opened<'a>, RlzFrameReader),
    Lz77(PhraseList, Box<StreamFacts>),
}

impl<'a> Begun<'a> {
    /// The stream and its reference, which must equal any that is `known`.
    fn new(
        mut stream: Opened<'a>,
        format: RlzFormat,
        known: Option<Arc<Reference>>,
    ) -> Result<(Self, Arc<Reference>)> {
        if format != RlzFormat::Native
            && let Some(reference) = known
        {
            return Ok((Begun::Headerless(stream), reference));
        }
        let name = stream.name.clone();
        let shared = |bytes: Vec<u8>| match known {
            None => Ok(Arc::new(Reference::new(bytes))),
            Some(known) if known.bytes() == bytes => Ok(known),
            Some(_) => {
                Err(Error::malformed("its reference differs from the one that came before it")
                    .advise(Advice::Repack)
                    .in_input(&name))
            }
        };
        if stream.with(lz77::is_ahead)? {
            let stream = Lz77Stream::new(stream, Checks::Catalogue)?;
            let mut phrases = PhraseList::new(stream.header().kind);
            let facts = stream.read_blocks(|block| {
                phrases.extend(block);
                Ok(())
            })?;
            let reference = shared(phrases.start_of_text(facts.header.reference_bytes)?)?;
            return Ok((Begun::Lz77(phrases, Box::new(facts)), reference));
        }
        let (frames, reference) = stream.with(RlzFrameReader::new)?;
        Ok((Begun::Rlz(stream, frames), shared(reference)?))
    }
}

impl<'a> RlzStream<'a> {
    pub fn new(input: OpenInput<'a>) -> Result<Self> {
        let OpenInput { first, more, reference, format, unpacking, warn } = input;
        let (first, reference) = Begun::new(first, format, reference)?;
        let has_catalogue = match &first {
            Begun::Headerless(_) => false,
            Begun::Rlz(_, frames) => frames.has_catalogue(),
            Begun::Lz77(_, facts) => facts.has_catalogue,
        };
        Ok(RlzStream { reference, has_catalogue, first, more, format, unpacking, warn })
    }

    pub fn starts_with_lz77(&self) -> bool {
        matches!(self.first, Begun::Lz77(..))
    }

    /// Hands on all the phrases.
    pub fn read(self, as_rlz: &AsRlz, take: TakePhrases) -> Result<Totals> {
        let RlzStream { reference, first, more, format, unpacking, warn, .. } = self;
        let tally = Tally::new(reference.len() as u64);
        let mut batches = Batches {
            take,
            as_rlz,
            seams: Seams::new(GreedyMerger::new(Arc::clone(&reference), as_rlz.suffixes.clone())),
            reference: &reference,
            greedy: None,
            is_first: true,
            text_bytes: tally.text_bytes,
            batch: Vec::with_capacity(BATCH_PHRASES),
            totals: Totals {
                tally,
                stream_bytes: 0,
                catalogues: JoinedCatalogue::default(),
                is_greedy: as_rlz.suffixes.is_some(),
                first_lz77: None,
            },
        };
        let begin = |stream: Stream<'a>| {
            Ok(Begun::new(stream.open(unpacking)?, format, Some(Arc::clone(&reference)))?.0)
        };
        let mut phrases = 0;
        for stream in std::iter::once(Ok::<_, Error>(first)).chain(more.into_iter().map(begin)) {
            batches.read(stream?, format, warn)?;
            // An error names a phrase by its number in its own file.
            phrases += std::mem::take(&mut batches.totals.tally.phrases);
        }
        batches.end_seams()?;
        batches.flush()?;
        batches.totals.tally.phrases += phrases;
        Ok(batches.totals)
    }
}

/// Checks the phrases of each stream, and gathers them.
struct Batches<'t> {
    take: TakePhrases<'t>,
    as_rlz: &'t AsRlz<'t>,
    /// Joins the phrases of one LZ77 stream to those of the next.
    seams: Seams,
    reference: &'t Arc<Reference>,
    /// Parses the text of `varki-bits` again.
    greedy: Option<Greedy>,
    batch: Vec<Phrase>,
    is_first: bool,
    /// The end of the streams that have been read, of which the last phrases may not have been counted yet.
    text_bytes: u64,
    totals: Totals,
}

impl Batches<'_> {
    fn flush(&mut self) -> Result<()> {
        (self.take)(&self.batch).map(|()| self.batch.clear())
    }

    fn end_seams(&mut self) -> Result<()> {
        self.seams.finish().into_iter().try_for_each(|phrase| self.push(phrase))
    }

    fn read(&mut self, stream: Begun, format: RlzFormat, warn: Warn) -> Result<()> {
        if !matches!(stream, Begun::Lz77(..)) {
            self.totals.is_greedy = false;
            self.end_seams()?;
        }
        let (reference_bytes, start) = (self.totals.tally.reference_bytes, self.text_bytes);
        let mut end = None;
        let shift = start - reference_bytes;
        let (name, stream_bytes, catalogue) = match stream {
            Begun::Headerless(mut stream) => {
                let name = stream.name.clone();
                let warn = |warning: &str| warn(&format!("{name}: {warning}"));
                stream.with(|scanner| self.read_headerless(scanner, format, &warn))?;
                (stream.name, stream.scanner.offset(), None)
            }
            Begun::Rlz(mut stream, frames) => {
                let catalogue = stream.with(|scanner| {
                    let stored = frames.read(scanner, self)?;
                    let text_bytes = self.totals.tally.text_bytes - shift;
                    stored
                        .map(|stored| Catalogue::new(&stored, reference_bytes, text_bytes))
                        .transpose()
                })?;
                (stream.name, stream.scanner.offset(), catalogue)
            }
            Begun::Lz77(phrases, facts) => {
                let (as_rlz, reference) = (self.as_rlz, self.reference);
                let mut take = |batch: &[Phrase]| {
                    self.seams.extend(batch).into_iter().try_for_each(|phrase| self.push(phrase))
                };
                as_rlz
                    .translate((&phrases, &facts), reference, Some(&mut take))
                    .map_err(|error| error.in_input(&facts.name))?;
                self.seams.end_run();
                end = Some(shift + facts.header.text_bytes);
                if self.is_first {
                    self.totals.first_lz77 = Some((phrases, facts.header.text_bytes));
                }
                (facts.name, facts.stream_bytes, facts.catalogue)
            }
        };
        self.totals.stream_bytes += stream_bytes;
        let start = if std::mem::take(&mut self.is_first) { 0 } else { start };
        self.text_bytes = end.unwrap_or(self.totals.tally.text_bytes);
        self.totals.catalogues.push(&name, catalogue, start..self.text_bytes, shift);
        Ok(())
    }

    fn read_headerless(
        &mut self,
        scanner: &mut Scanner,
        format: RlzFormat,
        warn: &dyn Fn(&str),
    ) -> Result<()> {
        let reference = self.reference.bytes();
        let start: Vec<u8> =
            scanner.peek(sniff::START_BYTES)?.iter().take(sniff::MOST_BYTES).copied().collect();
        let read = match format {
            _ if sniff::is_native(&start) => {
                return Err(sniff::wrong_format(&start, Expected::Headerless));
            }
            RlzFormat::Native => return Err(sniff::wrong_format(&start, Expected::Rlz)),
            RlzFormat::Pairs32 => rlztools::read_fixed::<8>(scanner, self),
            RlzFormat::Pairs64 => rlztools::read_fixed::<16>(scanner, self),
            RlzFormat::Vbyte => rlztools::read_vbyte(scanner, self),
            RlzFormat::Ascii => rlztools::read_ascii(scanner, self),
            RlzFormat::Varki => varki::Pairs::read(scanner).and_then(|pairs| pairs.emit(self)),
            RlzFormat::VarkiBits => self.read_bits(scanner),
            RlzFormat::Kuruppu => kuruppu::read(scanner, reference, self, warn),
        };
        read.map_err(|error| sniff::explain(error, format, &start, reference))
    }

    fn read_bits(&mut self, scanner: &mut Scanner) -> Result<()> {
        let reference = self.reference;
        let pairs = varki::Pairs::read(scanner)?;
        let mut text = pairs.bit_text(reference.bytes())?;
        let greedy = match self.greedy.take() {
            Some(greedy) => greedy,
            None => Greedy::new(Arc::clone(reference), 1, Tuning::default())?,
        };
        greedy.parse(&mut text, &mut |phrases| {
            phrases.iter().try_for_each(|&phrase| self.push(phrase))
        })?;
        self.greedy = Some(greedy);
        Ok(())
    }
}

impl PhraseSink for Batches<'_> {
    #[inline(always)]
    fn push(&mut self, phrase: Phrase) -> Result<()> {
        self.totals.tally.admit(phrase)?;
        self.batch.push(phrase);
        if self.batch.len() == BATCH_PHRASES { self.flush() } else { Ok(()) }
    }
}
