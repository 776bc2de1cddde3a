//! Text to greedy RLZ, as a stream.

use std::io::{BufRead, Read, Write};
use std::num::NonZeroUsize;
use std::sync::Arc;

use crate::engine::reference::Reference;
use crate::error::{Advice, Cause, Error, Result};
use crate::format::packing::{Outlet, Unpacking};
use crate::format::sequence::fasta::Fasta;
use crate::format::{RlzFormat, Scanner, sniff};
use crate::pipeline::sort::sort_watched;
use crate::progress::{Progress, Summary};
use crate::stream::input::{Input, Opened, Stream, Warn};
use crate::stream::rlz_writer::{RlzLayout, RlzWriter};
use crate::support::pool::thread_count;
use crate::support::{adapters, control};

/// Parses a text greedily against a reference, giving each phrase its leftmost source.
///
/// It holds the reference and its index, and streams the text. The reference is that of the
/// [`Input`], or the start of the text.
///
/// ```
/// use rlz2lz77::{Encoder, RlzFormat};
///
/// let mut parse = Vec::new();
/// let encoder = Encoder::new().reference_length(5).format(RlzFormat::Ascii);
/// encoder.run(&b"abaabaabx"[..], &mut parse)?;
/// assert_eq!(parse, b"2 3\n120 0\n");
/// # Ok::<(), rlz2lz77::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Encoder {
    pub(crate) format: RlzFormat,
    pub(crate) gzip: bool,
    reference_length: Option<u64>,
    fasta: bool,
    keep_case: bool,
    pub(crate) threads: Option<NonZeroUsize>,
}

impl Encoder {
    /// An encoder of plain bytes to the native format.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the output format: the native one, or one of rlztools', which omit the reference.
    pub fn format(self, format: RlzFormat) -> Self {
        Encoder { format, ..self }
    }

    /// Whether to gzip the output.
    pub fn gzip(self, gzip: bool) -> Self {
        Encoder { gzip, ..self }
    }

    /// Takes the first `length` bytes of the text as the reference.
    pub fn reference_length(self, length: u64) -> Self {
        Encoder { reference_length: Some(length), ..self }
    }

    /// Whether the text and the reference are FASTA. Each record then becomes its sequence and one
    /// `\n`, headers are dropped, and the first record is the reference if there is no other.
    pub fn fasta(self, fasta: bool) -> Self {
        Encoder { fasta, ..self }
    }

    /// Whether FASTA sequences keep their case, instead of becoming upper case.
    pub fn keep_case(self, keep_case: bool) -> Self {
        Encoder { keep_case, ..self }
    }

    /// Sets how many threads parse, up to 1,024. The default is all available cores, and the output is
    /// the same for any.
    pub fn threads(self, threads: NonZeroUsize) -> Self {
        Encoder { threads: Some(threads), ..self }
    }

    /// Encodes the whole input.
    ///
    /// # Errors
    ///
    /// If reading or writing fails, the input is bad gzip or FASTA, or there is not exactly one way
    /// to the reference.
    pub fn run<'a>(&self, input: impl Into<Input<'a>>, mut output: impl Write) -> Result<Summary> {
        self.encode(input.into(), &mut output)
    }

    fn encode(&self, input: Input, output: &mut dyn Write) -> Result<Summary> {
        let report = &control::report;
        let output = Outlet::new(output, self.gzip);
        let unpacking = if self.fasta { input.marked_unpacking() } else { input.bytes_unpacking() };
        let Input { first, more, reference, format: RlzFormat::Native, warn, .. } = input else {
            return Err(
                Cause::Usage("the input of an encoder is text, and has no RLZ format").into()
            );
        };
        let layout = RlzLayout::of(self.format)?;
        let open = |stream| self.open(stream, unpacking, warn);
        let streams = std::iter::once(first).chain(more).map(open);
        let mut text = Scanner::new(concatenated(streams));
        let reference = self.read_reference(reference.map(open).transpose()?, &mut text, warn)?;
        let reference = Arc::new(Reference::new(reference));
        let greedy = sort_watched(Arc::clone(&reference), thread_count(self.threads), report)?;
        report(Progress::Reading { rlz_phrases: 0 });

        let mut writer = RlzWriter::new(layout, reference.bytes(), false, output)?;
        let mut rlz_phrases = 0;
        greedy.parse(&mut text, &mut |phrases| {
            rlz_phrases += phrases.len() as u64;
            report(Progress::Reading { rlz_phrases });
            writer.put(phrases)
        })?;
        writer.finish(None)
    }

    fn open<'a>(&self, stream: Stream<'a>, unpacking: Unpacking, warn: Warn) -> Result<Opened<'a>> {
        let mut stream = stream.open(unpacking)?;
        if self.fasta {
            return Ok(stream.through(|scanner| Fasta::new(scanner, self.keep_case)));
        }
        if unpacking != Unpacking::Nothing
            && let Some(found) =
                stream.with(|scanner| Ok(sniff::wrapping(scanner.peek(sniff::START_BYTES)?)))?
        {
            let name = &stream.name;
            warn(&format!(
                "{name}: it {found}, and is taken byte for byte; unpack it first, or give --raw"
            ));
        }
        Ok(stream)
    }

    fn read_reference(
        &self,
        given: Option<Opened>,
        text: &mut Scanner,
        warn: Warn,
    ) -> Result<Vec<u8>> {
        const NO_MATCHES: &str = "so each byte of the text becomes a phrase";
        let mut bytes = Vec::new();
        match (given, self.reference_length) {
            (Some(stream), None) => {
                let name = stream.name.clone();
                bytes = stream.read_all()?;
                if bytes.is_empty() || self.fasta && bytes.iter().all(|&byte| byte == b'\n') {
                    warn(&format!(
                        "{name}: the reference is empty, {NO_MATCHES}; did a command that makes it fail?"
                    ));
                }
            }
            (None, Some(wanted)) => {
                let text_bytes = text.append_to(&mut bytes, wanted)?;
                if text_bytes < wanted {
                    return Err(Error::from(Cause::TextTooShort { wanted, text_bytes })
                        .advise(Advice::ShortenReference));
                }
            }
            (None, None) if self.fasta => {
                if text.read_until(b'\n', &mut bytes).map_err(Error::read)? == 1
                    && !text.at_end()?
                {
                    warn(&format!("the first record is the reference and is empty, {NO_MATCHES}"));
                }
            }
            _ => {
                return Err(Error::from(Cause::Usage(
                    "give either a reference or a reference length",
                ))
                .advise(Advice::ChooseReference));
            }
        }
        Ok(bytes)
    }
}

/// A reader of `streams` one after another, each opened when its turn comes.
fn concatenated<'a>(mut streams: impl Iterator<Item = Result<Opened<'a>>>) -> impl Read {
    let mut current: Option<Opened> = None;
    adapters::reader(move |into| {
        loop {
            if let read @ 1.. = current.as_mut().map_or(Ok(0), |stream| stream.read(into))? {
                return Ok(read);
            }
            current = streams.next().transpose().map_err(Error::into_io)?;
            if current.is_none() {
                return Ok(0);
            }
        }
    })
}
