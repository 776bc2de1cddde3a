//! The conversion, as five stages joined by bounded channels:
//!
//! read and unpack → decode → build the index → parse → encode, gzip and write
//!
//! Nothing is written until all has been read, so the calling thread serves as both the first stage
//! and the last, and neither the reader nor the writer has to be `Send`. An LZ77 stream that needs no
//! parsing goes from the second stage straight to the last.

use std::io::Write;
use std::thread;

use bytes::Bytes;
use crossbeam_channel::{Receiver, Sender, bounded};

use super::progress::Progress;
use super::stages::{ChunkReader, Stages, hung_up};
use crate::error::Result;
use crate::format::lz77::native::{self, BLOCK_PHRASES, Header};
use crate::format::packing::Outlet;
use crate::format::{Lz77Format, RlzFormat};
use crate::lz77::{Builder, Building, Engine};
use crate::phrase::{PhraseKind, Triple};
use crate::stream::input::{Input, Opened, Stream, Warn};
use crate::stream::lz77_reader::catalogue_of;
use crate::stream::lz77_writer::Lz77Writer;
use crate::stream::rlz_reader::{OpenInput, Part, Totals};
use crate::stream::summary::Summary;
use crate::text::Tally;
use crate::tuning::Tuning;

pub struct Conversion<'a> {
    pub format: Lz77Format,
    /// Without one, that of the first input if it is LZ77, or else the default.
    pub kind: Option<PhraseKind>,
    pub threads: usize,
    pub report: &'a (dyn Fn(Progress) + Sync),
}

/// A catalogue as it is stored, if there is one.
type CatalogueBytes = Option<Vec<u8>>;

/// What the index stage takes.
pub enum Decoded {
    Part(Part),
    /// The parse has all been checked.
    End(Tally, PhraseKind, CatalogueBytes),
    /// The phrases are known already.
    Finished(Opening, Vec<Triple>),
}

/// What the writer has to know at the start.
pub struct Opening {
    header: Header,
    catalogue: CatalogueBytes,
}

/// What the parse stage takes.
enum Indexed {
    Engine(Box<dyn Engine>),
    Finished(Vec<Triple>),
}

/// What the write stage takes.
enum Parsed {
    Opening(Opening),
    Block(Vec<Triple>),
    End,
}

/// What the decode stage has to know of the streams that the read stage sends, in their order.
struct Outline<'a> {
    reference: Option<String>,
    first: String,
    more: Vec<String>,
    format: RlzFormat,
    warn: Warn<'a>,
}

impl Conversion<'_> {
    pub fn run(&self, input: Input, output: Outlet<&mut dyn Write>) -> Result<Summary> {
        let of_reference = input.bytes_unpacking();
        let of_parses = input.parse_unpacking();
        let Input { first, more, reference, format, warn, .. } = input;
        let outline = Outline {
            reference: reference.as_ref().map(|stream| stream.name.clone()),
            first: first.name.clone(),
            more: more.iter().map(|stream| stream.name.clone()).collect(),
            format,
            warn,
        };
        let parses = [first].into_iter().chain(more).map(|stream| (stream, of_parses));
        let streams =
            reference.map(|stream| (stream, of_reference)).into_iter().chain(parses).collect();

        self.run_from(output, |stages, decoded| {
            thread::scope(|scope| {
                let (send_chunks, chunks) = bounded(4);
                let decoding = stages
                    .spawn(scope, "decode", chunks, |from| self.decode(outline, from, decoded))?;
                stages.run("read", || stages.send_streams(streams, &send_chunks));
                drop(send_chunks);
                decoding.join().ok()?
            })
        })
    }

    /// Converts the parse that `first_stages` send from the calling thread, and that they sum up.
    pub fn run_from(
        &self,
        output: Outlet<&mut dyn Write>,
        first_stages: impl FnOnce(&Stages, &Sender<Decoded>) -> Option<Summary>,
    ) -> Result<Summary> {
        let stages = Stages::default();
        let summary = thread::scope(|scope| {
            let (send_decoded, decoded) = bounded(4);
            let (send_indexed, indexed) = bounded(0);
            let (send_parsed, parsed) = bounded(0);
            stages.spawn(scope, "index", (decoded, send_indexed), |(from, to)| {
                self.build(from, to)
            })?;
            stages
                .spawn(scope, "parse", (indexed, send_parsed), |(from, to)| self.parse(from, to))?;
            let summary = first_stages(&stages, &send_decoded)?;
            drop(send_decoded);
            let phrases = stages.run("write", || self.write(&parsed, output))?;
            Some(Summary { lz77_phrases: Some(phrases), ..summary })
        });
        stages.outcome(summary)
    }

    fn decode(
        &self,
        outline: Outline,
        from: &Receiver<Result<Bytes>>,
        to: &Sender<Decoded>,
    ) -> Result<Summary> {
        let Outline { reference, first, more, format, warn } = outline;
        let stream = |name| Stream::new(name, ChunkReader::new(from));
        let more = more.into_iter().map(stream).collect();
        let input = Input {
            first: stream(first),
            more,
            reference: reference.map(stream),
            format,
            raw: true,
            warn,
        };
        let mut source = OpenInput::open(input)?;
        let given = source.first_kind()?;
        let kind = self.kind.or(given).unwrap_or_default();
        if given == Some(kind) && source.is_lz77()? {
            return pass_on(source.into_lz77()?, to);
        }
        let mut rlz_phrases = 0;
        let Totals { tally, catalogues, .. } = source.read_rlz(&mut |part| {
            if let Part::Phrases(phrases) = &part {
                rlz_phrases += phrases.len() as u64;
                (self.report)(Progress::Reading { rlz_phrases });
            }
            to.send(Decoded::Part(part)).map_err(hung_up)
        })?;
        to.send(Decoded::End(tally, kind, catalogues.encode()?)).map_err(hung_up)?;
        Ok(Summary::of_rlz(tally))
    }

    fn build(&self, from: &Receiver<Decoded>, to: &Sender<(Opening, Indexed)>) -> Result<()> {
        let mut builder = match from.recv().map_err(hung_up)? {
            Decoded::Part(Part::Reference(reference, _)) => {
                Builder::new(reference, self.threads, Tuning::default())?
            }
            Decoded::Finished(opening, phrases) => {
                return to.send((opening, Indexed::Finished(phrases))).map_err(hung_up);
            }
            _ => unreachable!("the reference comes first"),
        };
        let (tally, kind, catalogue) = loop {
            match from.recv().map_err(hung_up)? {
                Decoded::Part(Part::Phrases(phrases)) => builder.extend(&phrases),
                Decoded::End(tally, kind, catalogue) => break (tally, kind, catalogue),
                _ => unreachable!("phrases follow the reference"),
            }
        };
        (self.report)(Progress::Indexing(Summary::of_rlz(tally)));
        let (engine, checksum) = builder.finish(&|Building { done, work, points }| {
            (self.report)(Progress::Building { done, work, points })
        })?;
        let Tally { reference_bytes, text_bytes, .. } = tally;
        let header = Header { kind, reference_bytes, text_bytes, checksum };
        to.send((Opening { header, catalogue }, Indexed::Engine(engine))).map_err(hung_up)
    }

    fn parse(&self, from: &Receiver<(Opening, Indexed)>, to: &Sender<Parsed>) -> Result<()> {
        let (opening, indexed) = from.recv().map_err(hung_up)?;
        let Header { kind, text_bytes, .. } = opening.header;
        let mut block = Vec::with_capacity(BLOCK_PHRASES);
        let mut done = 0;
        (self.report)(Progress::Parsing { done, text_bytes });
        to.send(Parsed::Opening(opening)).map_err(hung_up)?;
        let mut emit = |phrase| {
            block.push(phrase);
            done += kind.span(phrase);
            if block.len() == BLOCK_PHRASES || done == text_bytes {
                let full = std::mem::replace(&mut block, Vec::with_capacity(BLOCK_PHRASES));
                to.send(Parsed::Block(full)).map_err(hung_up)?;
                (self.report)(Progress::Parsing { done, text_bytes });
            }
            Ok(())
        };
        match indexed {
            Indexed::Engine(engine) => engine.parse(kind, &mut emit)?,
            Indexed::Finished(phrases) => phrases.into_iter().try_for_each(emit)?,
        }
        to.send(Parsed::End).map_err(hung_up)
    }

    /// Returns the number of phrases.
    fn write(&self, from: &Receiver<Parsed>, output: Outlet<&mut dyn Write>) -> Result<u64> {
        let Parsed::Opening(Opening { header, catalogue }) = from.recv().map_err(hung_up)? else {
            unreachable!("the header comes first");
        };
        let mut writer = Lz77Writer::new(self.format, header, catalogue, output);
        while let Parsed::Block(phrases) = from.recv().map_err(hung_up)? {
            writer.put(&phrases)?;
        }
        writer.finish()
    }
}

/// Sends the phrases of an LZ77 stream, once all of it has been read.
fn pass_on(mut stream: Opened, to: &Sender<Decoded>) -> Result<Summary> {
    let mut reader = stream.with(native::BlockReader::new)?;
    let (mut phrases, mut block) = (Vec::new(), Vec::new());
    while stream.with(|scanner| reader.next_block(scanner, &mut block))? {
        phrases.append(&mut block);
    }
    stream.with(|_| catalogue_of(&reader))?;
    let summary = Summary::of_lz77(&reader);
    let opening =
        Opening { header: reader.header, catalogue: reader.catalogue.map(|stored| stored.bytes) };
    to.send(Decoded::Finished(opening, phrases)).map_err(hung_up).map(|()| summary)
}
