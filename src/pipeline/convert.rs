//! RLZ to LZ77, as five stages joined by bounded channels:
//!
//! read and gunzip → decode → build the index → parse → encode, gzip and write
//!
//! Nothing is written until all has been read, so the calling thread serves as both the first stage
//! and the last, and neither the reader nor the writer has to be `Send`.

use std::fmt;
use std::io::Write;
use std::num::NonZeroUsize;
use std::thread;

use bytes::Bytes;
use crossbeam_channel::{Receiver, Sender, bounded};

use super::Summary;
use super::input::{Input, Stream, Warn};
use super::rlz_reader::{Part, Source};
use super::stages::{ChunkReader, Stages, hung_up};
use crate::error::{Cause, Result};
use crate::format::lz77::native::{BLOCK_PHRASES, Header};
use crate::format::lz77::plain::Layout;
use crate::format::packing::Output;
use crate::format::{Lz77Format, RlzFormat, lz77};
use crate::lz77::{Builder, Engine};
use crate::phrase::{PhraseKind, Triple};
use crate::text::Tally;
use crate::tuning::Tuning;

/// More threads than this are not started.
const MAX_THREADS: usize = 1024;

/// How far a conversion has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Progress {
    /// The input is being read.
    #[non_exhaustive]
    Reading {
        /// The RLZ phrases so far.
        rlz_phrases: u64,
    },
    /// The input has been read and checked, and the index is being built.
    Indexing(Summary),
    /// Phrases are being found and written.
    #[non_exhaustive]
    Parsing {
        /// The bytes of text that they cover so far.
        done: u64,
        /// The length of the text.
        text_bytes: u64,
    },
}

/// Converts an RLZ parse to the LZ77 parse of the reference and the text.
///
/// The output depends on the text, the reference's length and the format, and on nothing else.
///
/// ```
/// use rlz2lz77::{Converter, Input, Lz77Format, RlzFormat};
///
/// let input = Input::new("parse", &b"2 3\n120 0\n"[..])
///     .reference("reference", &b"abaab"[..])
///     .format(RlzFormat::Ascii);
/// let mut tsv = Vec::new();
/// Converter::new().format(Lz77Format::Tsv).run(input, &mut tsv)?;
/// assert_eq!(tsv, b"0\t0\t97\n0\t0\t98\n1\t0\t97\n4\t1\t120\n");
/// # Ok::<(), rlz2lz77::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Converter<'a> {
    format: Lz77Format,
    kind: Option<PhraseKind>,
    gzip: bool,
    threads: Option<NonZeroUsize>,
    progress: Option<&'a (dyn Fn(Progress) + Sync)>,
}

/// What the decode stage sends: the parts of the parse, and its sizes once it has all been checked.
enum Decoded {
    Part(Part),
    End(Tally),
}

/// What the parse stage sends.
enum Parsed {
    Header(Header),
    Block(Vec<Triple>),
    End,
}

impl<'a> Converter<'a> {
    /// A converter to native triples, on all available cores.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the output format.
    pub fn format(self, format: Lz77Format) -> Self {
        Converter { format, ..self }
    }

    /// Sets the kind of phrase, for the formats that can hold both.
    pub fn phrases(self, kind: PhraseKind) -> Self {
        Converter { kind: Some(kind), ..self }
    }

    /// Whether to gzip the output.
    pub fn gzip(self, gzip: bool) -> Self {
        Converter { gzip, ..self }
    }

    /// Sets how many threads build the index and parse, up to 1,024.
    pub fn threads(self, threads: NonZeroUsize) -> Self {
        Converter { threads: Some(threads), ..self }
    }

    /// Sets a function that the stages call as they advance, each from its own thread.
    pub fn progress(self, progress: &'a (dyn Fn(Progress) + Sync)) -> Self {
        Converter { progress: Some(progress), ..self }
    }

    /// Reads and checks the whole input, then writes and flushes the phrases in blocks as it finds them.
    ///
    /// # Errors
    ///
    /// The first error of any stage, a panic included. After one, a native or gzipped output has no
    /// end, so that it cannot be taken for complete. A read that blocks delays the return, unless
    /// the reader answers [`Interrupted`](std::io::ErrorKind::Interrupted) from time to time.
    pub fn run<'i>(&self, input: impl Into<Input<'i>>, mut output: impl Write) -> Result<Summary> {
        self.run_erased(input.into(), &mut output)
    }

    fn run_erased(&self, input: Input, output: &mut dyn Write) -> Result<Summary> {
        let (kind, layout) = self.kind_and_layout()?;
        let of_reference = input.bytes_unpacking();
        let of_parses = input.parse_unpacking();
        let Input { first, more, reference, format, warn, .. } = input;
        let names = Names {
            reference: reference.as_ref().map(|stream| stream.name.clone()),
            first: first.name.clone(),
            more: more.iter().map(|stream| stream.name.clone()).collect(),
        };
        let parses = [first].into_iter().chain(more).map(|stream| (stream, of_parses));
        let streams =
            reference.map(|stream| (stream, of_reference)).into_iter().chain(parses).collect();

        let stages = Stages::default();
        let summary = thread::scope(|scope| {
            let (send_chunks, chunks) = bounded(4);
            let (send_decoded, decoded) = bounded(4);
            let (send_index, index) = bounded(0);
            let (send_parsed, parsed) = bounded(0);
            let decoding =
                stages.spawn(scope, "decode", (chunks, send_decoded), |(from, to)| {
                    self.decode(names, format, warn, from, to)
                })?;
            stages.spawn(scope, "index", (decoded, send_index), |(from, to)| {
                self.build(kind, from, to)
            })?;
            stages
                .spawn(scope, "parse", (index, send_parsed), |(from, to)| self.parse(from, to))?;
            stages.run("read", || stages.send_streams(streams, &send_chunks))?;
            drop(send_chunks);
            let phrases =
                stages.run("write", || write(layout, &parsed, Output::new(output, self.gzip)))?;
            Some(Summary { lz77_phrases: Some(phrases), ..Summary::of_rlz(decoding.join().ok()??) })
        });
        stages.outcome(summary)
    }

    /// The kind of phrase, and the layout unless the format is the native one.
    fn kind_and_layout(&self) -> Result<(PhraseKind, Option<Layout>)> {
        let chosen = self.kind.unwrap_or_default();
        let (kind, layout) = match self.format {
            Lz77Format::Native => (chosen, None),
            Lz77Format::Tsv => (chosen, Some(Layout::Tsv(chosen))),
            Lz77Format::Pairs64 => (PhraseKind::Pairs, Some(Layout::Pairs(8))),
            Lz77Format::Pairs40 => (PhraseKind::Pairs, Some(Layout::Pairs(5))),
            Lz77Format::Dynamic => (PhraseKind::Triples, Some(Layout::Dynamic)),
        };
        if self.kind.is_some_and(|chosen| chosen != kind) {
            return Err(
                Cause::Usage("64x2 and 40x2 hold only pairs, and dynamic only triples").into()
            );
        }
        Ok((kind, layout))
    }

    fn report(&self, progress: Progress) {
        self.progress.inspect(|report| report(progress));
    }

    fn decode(
        &self,
        names: Names,
        format: RlzFormat,
        warn: Warn,
        from: &Receiver<Result<Bytes>>,
        to: &Sender<Decoded>,
    ) -> Result<Tally> {
        let stream = |name| Stream::new(name, ChunkReader::new(from));
        let (first, more) = (stream(names.first), names.more.into_iter().map(stream).collect());
        let input =
            Input { first, more, reference: names.reference.map(stream), format, raw: true, warn };
        let mut rlz_phrases = 0;
        let (tally, _) = Source::open(input)?.read_rlz(&mut |part| {
            if let Part::Phrases(phrases) = &part {
                rlz_phrases += phrases.len() as u64;
                self.report(Progress::Reading { rlz_phrases });
            }
            to.send(Decoded::Part(part)).map_err(hung_up)
        })?;
        to.send(Decoded::End(tally)).map_err(hung_up)?;
        Ok(tally)
    }

    fn build(
        &self,
        kind: PhraseKind,
        from: &Receiver<Decoded>,
        to: &Sender<(Box<dyn Engine>, Header)>,
    ) -> Result<()> {
        let threads = self
            .threads
            .or_else(|| thread::available_parallelism().ok())
            .map_or(1, NonZeroUsize::get);
        let Ok(Decoded::Part(Part::Reference(reference))) = from.recv() else {
            return Err(hung_up(()));
        };
        let mut builder = Builder::new(reference, threads.min(MAX_THREADS), Tuning::default())?;
        let tally = loop {
            match from.recv().map_err(hung_up)? {
                Decoded::Part(Part::Phrases(phrases)) => builder = builder.extend(&phrases),
                Decoded::Part(Part::Reference(_)) => unreachable!("the reference comes once"),
                Decoded::End(tally) => break tally,
            }
        };
        self.report(Progress::Indexing(Summary::of_rlz(tally)));
        let (engine, checksum) = builder.finish()?;
        let Tally { reference_bytes, text_bytes, .. } = tally;
        to.send((engine, Header { kind, reference_bytes, text_bytes, checksum })).map_err(hung_up)
    }

    fn parse(&self, from: &Receiver<(Box<dyn Engine>, Header)>, to: &Sender<Parsed>) -> Result<()> {
        let (engine, header @ Header { kind, text_bytes, .. }) = from.recv().map_err(hung_up)?;
        let (mut block, mut done) = (Vec::with_capacity(BLOCK_PHRASES), 0);
        self.report(Progress::Parsing { done, text_bytes });
        to.send(Parsed::Header(header)).map_err(hung_up)?;
        engine.parse(kind, &mut |phrase| {
            block.push(phrase);
            done += kind.span(phrase);
            if block.len() == BLOCK_PHRASES || done == text_bytes {
                to.send(Parsed::Block(std::mem::replace(
                    &mut block,
                    Vec::with_capacity(BLOCK_PHRASES),
                )))
                .map_err(hung_up)?;
                self.report(Progress::Parsing { done, text_bytes });
            }
            Ok(())
        })?;
        to.send(Parsed::End).map_err(hung_up)
    }
}

impl fmt::Debug for Converter<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Converter");
        fields.field("format", &self.format).field("kind", &self.kind).field("gzip", &self.gzip);
        fields.field("threads", &self.threads).finish_non_exhaustive()
    }
}

/// The names of the streams that the read stage sends, in their order.
struct Names {
    reference: Option<String>,
    first: String,
    more: Vec<String>,
}

/// Returns the number of phrases.
fn write(
    layout: Option<Layout>,
    from: &Receiver<Parsed>,
    mut output: Output<&mut dyn Write>,
) -> Result<u64> {
    let (mut bytes, mut native, mut count) = (Vec::new(), None, 0);
    loop {
        match from.recv().map_err(hung_up)? {
            Parsed::Header(header) => {
                native = layout.is_none().then(|| lz77::native::Writer::new(header, &mut bytes))
            }
            Parsed::Block(phrases) => {
                if let Some(native) = &mut native {
                    native.put(&phrases, &mut bytes);
                }
                if let Some(layout) = layout {
                    (count + 1..).zip(&phrases).try_for_each(|(number, &phrase)| {
                        lz77::plain::put(layout, number, phrase, &mut bytes)
                    })?;
                }
                count += phrases.len() as u64;
                output.drain(&mut bytes)?;
                output.flush()?;
            }
            Parsed::End => break,
        }
    }
    if let Some(native) = native {
        native.finish(&mut bytes);
    }
    output.write(&bytes)?;
    output.finish().map(|()| count)
}
