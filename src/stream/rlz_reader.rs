//! Reads the RLZ parse of an [`Input`], in any format, as a reference and batches of checked phrases.
//! A native LZ77 stream counts as one too.

use std::borrow::Cow;
use std::sync::Arc;

use super::input::{Input, Opened, Stream, Warn};
use super::lz77_reader::AsRlz;
use crate::collection::Joined;
use crate::error::{Cause, Error, Result};
use crate::format::catalogue::Catalogue;
use crate::format::packing::Unpacking;
use crate::format::rlz::{self, PhraseSink, kuruppu, rlztools, varki};
use crate::format::sniff::Expected;
use crate::format::{RlzFormat, Scanner, frame, lz77, magic, sniff};
use crate::phrase::{Phrase, PhraseKind};
use crate::reference::Reference;
use crate::rlz::Greedy;
use crate::text::Tally;
use crate::tuning::Tuning;

pub const BATCH_PHRASES: usize = 1 << 12;

/// What a reader hands on: the reference once, and then the phrases.
pub enum Part {
    /// With whether the first stream has a catalogue.
    Reference(Arc<Reference>, bool),
    Phrases(Vec<Phrase>),
}

/// What is known once a whole parse has been read.
pub struct Totals {
    pub tally: Tally,
    /// The unpacked bytes of its streams.
    pub stream_bytes: u64,
    pub catalogues: Joined,
}

/// An input whose separate reference has been read, and whose first stream is open.
pub struct OpenInput<'a> {
    pub first: Opened<'a>,
    more: Vec<Stream<'a>>,
    reference: Option<Arc<Reference>>,
    format: RlzFormat,
    unpacking: Unpacking,
    warn: Warn<'a>,
}

impl<'a> OpenInput<'a> {
    pub fn open(input: Input<'a>) -> Result<Self> {
        let unpacking = input.parse_unpacking();
        let of_reference = input.bytes_unpacking();
        let Input { first, more, reference, format, warn, .. } = input;
        if reference.is_none() && format != RlzFormat::Native {
            return Err(Cause::Usage("a headerless format needs its reference (-r)").into());
        }
        let read = |stream: Stream| {
            stream.open(of_reference)?.read_all().map(Reference::new).map(Arc::new)
        };
        Ok(OpenInput {
            reference: reference.map(read).transpose()?,
            first: first.open(unpacking)?,
            more,
            format,
            unpacking,
            warn,
        })
    }

    /// The kind of phrase that the first stream has, if it is native LZ77.
    pub fn first_kind(&mut self) -> Result<Option<PhraseKind>> {
        if !self.first.with(is_lz77)? {
            return Ok(None);
        }
        self.first.with(lz77::native::peek_kind)
    }

    /// Whether this is a native LZ77 stream and nothing else, which some operations have a faster way for.
    pub fn is_lz77(&mut self) -> Result<bool> {
        Ok(self.first.with(is_lz77)?
            && self.format == RlzFormat::Native
            && self.more.is_empty()
            && self.reference.is_none())
    }

    /// The only stream, which is to be read as LZ77.
    pub fn into_lz77(self) -> Result<Opened<'a>> {
        match self {
            OpenInput { first, more, reference: None, format: RlzFormat::Native, .. }
                if more.is_empty() =>
            {
                Ok(first)
            }
            _ => Err(Cause::Usage(
                "an LZ77 stream stands alone: it takes no reference and no other inputs",
            )
            .into()),
        }
    }

    /// Reads the whole parse.
    pub fn read_rlz(mut self, take: &mut dyn FnMut(Part) -> Result<()>) -> Result<Totals> {
        let has_catalogue = self.first.with(frame::claims_catalogue)?;
        let OpenInput { first, more, reference, format, unpacking, warn } = self;
        let batch = Vec::with_capacity(BATCH_PHRASES);
        let catalogues = Joined::default();
        let mut reader = RlzReader {
            take,
            reference: None,
            greedy: None,
            batch,
            tally: Tally::new(0),
            has_catalogue,
            catalogues,
        };
        if let Some(reference) = reference {
            reader.set_reference(reference)?;
        }
        let (mut phrases, mut stream_bytes) = (0, 0);
        for stream in
            std::iter::once(Ok(first)).chain(more.into_iter().map(|stream| stream.open(unpacking)))
        {
            let mut stream = stream?;
            let name = stream.name.clone();
            let warn = |warning: &str| warn(&format!("{name}: {warning}"));
            stream.with(|scanner| reader.read(scanner, format, &warn))?;
            stream_bytes += stream.scanner.offset();
            // An error names a phrase by its number in its own file.
            phrases += std::mem::take(&mut reader.tally.phrases);
        }
        reader.flush()?;
        Ok(Totals {
            tally: Tally { phrases, ..reader.tally },
            stream_bytes,
            catalogues: reader.catalogues,
        })
    }
}

fn is_lz77(scanner: &mut Scanner) -> Result<bool> {
    Ok(scanner.peek(sniff::START_BYTES)?.starts_with(&magic::LZ77))
}

struct RlzReader<'t> {
    take: &'t mut dyn FnMut(Part) -> Result<()>,
    reference: Option<Arc<Reference>>,
    /// Parses the text of `varki-bits` again.
    greedy: Option<Greedy>,
    batch: Vec<Phrase>,
    tally: Tally,
    has_catalogue: bool,
    catalogues: Joined,
}

impl RlzReader<'_> {
    fn set_reference(&mut self, reference: Arc<Reference>) -> Result<()> {
        self.tally = Tally::new(reference.len() as u64);
        self.reference = Some(Arc::clone(&reference));
        (self.take)(Part::Reference(reference, self.has_catalogue))
    }

    fn flush(&mut self) -> Result<()> {
        (self.take)(Part::Phrases(std::mem::replace(
            &mut self.batch,
            Vec::with_capacity(BATCH_PHRASES),
        )))
    }

    fn read(
        &mut self,
        scanner: &mut Scanner,
        format: RlzFormat,
        warn: &dyn Fn(&str),
    ) -> Result<()> {
        let Some(reference) = self.reference.clone().filter(|_| format != RlzFormat::Native) else {
            return self.read_native(scanner);
        };
        let start: Vec<u8> =
            scanner.peek(sniff::START_BYTES)?.iter().take(sniff::MOST_BYTES).copied().collect();
        if sniff::is_native(&start) {
            return Err(sniff::wrong_format(&start, Expected::Headerless));
        }
        let read = match format {
            RlzFormat::Native => self.read_native(scanner),
            RlzFormat::Pairs32 => rlztools::read_fixed::<8>(scanner, self),
            RlzFormat::Pairs64 => rlztools::read_fixed::<16>(scanner, self),
            RlzFormat::Vbyte => rlztools::read_vbyte(scanner, self),
            RlzFormat::Ascii => rlztools::read_ascii(scanner, self),
            RlzFormat::Varki => varki::Pairs::read(scanner).and_then(|pairs| pairs.emit(self)),
            RlzFormat::VarkiBits => self.read_bits(scanner, &reference),
            RlzFormat::Kuruppu => kuruppu::read(scanner, reference.bytes(), self, warn),
        };
        read.map_err(|error| sniff::explain(error, format, &start, reference.bytes()))
    }

    fn read_native(&mut self, scanner: &mut Scanner) -> Result<()> {
        let shift = self.tally.text_bytes - self.tally.reference_bytes;
        let catalogue = if is_lz77(scanner)? {
            let parse = AsRlz::read(scanner)?;
            self.share_reference(parse.reference().into())?;
            parse.phrases().try_for_each(|phrase| self.push(phrase))?;
            parse.catalogue
        } else {
            let (stream, reference) = rlz::native::RlzFrameReader::new(scanner)?;
            self.share_reference(reference.into())?;
            stream.read(scanner, self)?
        };
        if let Some(stored) = catalogue {
            let Tally { reference_bytes, text_bytes, .. } = self.tally;
            self.catalogues
                .push(Catalogue::new(&stored, reference_bytes, text_bytes - shift)?, shift);
        }
        Ok(())
    }

    /// Takes the reference of a native stream, which must equal any that came before.
    fn share_reference(&mut self, bytes: Cow<[u8]>) -> Result<()> {
        match &self.reference {
            None => self.set_reference(Arc::new(Reference::new(bytes.into_owned()))),
            Some(known) if known.bytes() == &*bytes => Ok(()),
            Some(_) => {
                Err(Error::malformed("its reference differs from the one that came before it"))
            }
        }
    }

    fn read_bits(&mut self, scanner: &mut Scanner, reference: &Arc<Reference>) -> Result<()> {
        let pairs = varki::Pairs::read(scanner)?;
        let mut text = pairs.bit_text(reference.bytes())?;
        let greedy = self
            .greedy
            .take()
            .map_or_else(|| Greedy::new(Arc::clone(reference), 1, Tuning::default()), Ok)?;
        greedy.parse(&mut text, &mut |phrases| {
            phrases.iter().try_for_each(|&phrase| self.push(phrase))
        })?;
        self.greedy = Some(greedy);
        Ok(())
    }
}

impl PhraseSink for RlzReader<'_> {
    #[inline(always)]
    fn push(&mut self, phrase: Phrase) -> Result<()> {
        self.tally.admit(phrase)?;
        self.batch.push(phrase);
        if self.batch.len() == BATCH_PHRASES { self.flush() } else { Ok(()) }
    }
}
