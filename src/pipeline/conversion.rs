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

use super::input::{Input, Opened, Stream, Warn};
use super::lz77_writer::Lz77Writer;
use super::progress::Progress;
use super::rlz_reader::{Part, Source};
use super::stages::{ChunkReader, Stages, hung_up};
use super::summary::Summary;
use crate::error::Result;
use crate::format::lz77::native::{self, BLOCK_PHRASES, Header};
use crate::format::packing::Output;
use crate::format::{Lz77Format, RlzFormat};
use crate::lz77::{Builder, Building, Engine};
use crate::phrase::{PhraseKind, Triple};
use crate::text::Tally;
use crate::tuning::Tuning;

pub struct Conversion<'a> {
    pub format: Lz77Format,
    /// Without one, that of the first input if it is LZ77, or else the default.
    pub kind: Option<PhraseKind>,
    pub threads: usize,
    pub report: &'a (dyn Fn(Progress) + Sync),
}

/// What the index stage takes.
pub enum Decoded {
    Part(Part),
    /// The parse has all been checked.
    End(Tally, PhraseKind),
    /// The phrases are known already.
    Finished(Header, Vec<Triple>),
}

/// What the parse stage takes.
enum Indexed {
    Engine(Box<dyn Engine>),
    Finished(Vec<Triple>),
}

/// What the write stage takes.
enum Parsed {
    Header(Header),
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
    pub fn run(&self, input: Input, output: Output<&mut dyn Write>) -> Result<Summary> {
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

        let stages = Stages::default();
        let summary = thread::scope(|scope| {
            let (send_chunks, chunks) = bounded(4);
            let (send_decoded, decoded) = bounded(4);
            let (send_indexed, indexed) = bounded(0);
            let (send_parsed, parsed) = bounded(0);
            let decoding =
                stages.spawn(scope, "decode", (chunks, send_decoded), |(from, to)| {
                    self.decode(outline, from, to)
                })?;
            stages.spawn(scope, "index", (decoded, send_indexed), |(from, to)| {
                self.build(from, to)
            })?;
            stages
                .spawn(scope, "parse", (indexed, send_parsed), |(from, to)| self.parse(from, to))?;
            stages.run("read", || stages.send_streams(streams, &send_chunks))?;
            drop(send_chunks);
            let phrases = stages.run("write", || self.write(&parsed, output))?;
            Some(Summary { lz77_phrases: Some(phrases), ..decoding.join().ok()?? })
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
        let mut source = Source::open(input)?;
        let given = source.first_kind()?;
        let kind = self.kind.or(given).unwrap_or_default();
        if given == Some(kind) && source.is_lz77()? {
            return pass_on(source.into_lz77()?, to);
        }
        let mut rlz_phrases = 0;
        let (tally, _) = source.read_rlz(&mut |part| {
            if let Part::Phrases(phrases) = &part {
                rlz_phrases += phrases.len() as u64;
                (self.report)(Progress::Reading { rlz_phrases });
            }
            to.send(Decoded::Part(part)).map_err(hung_up)
        })?;
        to.send(Decoded::End(tally, kind)).map_err(hung_up)?;
        Ok(Summary::of_rlz(tally))
    }

    fn build(&self, from: &Receiver<Decoded>, to: &Sender<(Header, Indexed)>) -> Result<()> {
        let mut builder = match from.recv().map_err(hung_up)? {
            Decoded::Part(Part::Reference(reference)) => {
                Builder::new(reference, self.threads, Tuning::default())?
            }
            Decoded::Finished(header, phrases) => {
                return to.send((header, Indexed::Finished(phrases))).map_err(hung_up);
            }
            _ => unreachable!("the reference comes first"),
        };
        let (tally, kind) = loop {
            match from.recv().map_err(hung_up)? {
                Decoded::Part(Part::Phrases(phrases)) => builder.extend(&phrases),
                Decoded::End(tally, kind) => break (tally, kind),
                _ => unreachable!("phrases follow the reference"),
            }
        };
        (self.report)(Progress::Indexing(Summary::of_rlz(tally)));
        let (engine, checksum) = builder.finish(&|Building { done, work, points }| {
            (self.report)(Progress::Building { done, work, points })
        })?;
        let Tally { reference_bytes, text_bytes, .. } = tally;
        let header = Header { kind, reference_bytes, text_bytes, checksum };
        to.send((header, Indexed::Engine(engine))).map_err(hung_up)
    }

    fn parse(&self, from: &Receiver<(Header, Indexed)>, to: &Sender<Parsed>) -> Result<()> {
        let (header @ Header { kind, text_bytes, .. }, indexed) = from.recv().map_err(hung_up)?;
        let mut block = Vec::with_capacity(BLOCK_PHRASES);
        let mut done = 0;
        (self.report)(Progress::Parsing { done, text_bytes });
        to.send(Parsed::Header(header)).map_err(hung_up)?;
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
    fn write(&self, from: &Receiver<Parsed>, output: Output<&mut dyn Write>) -> Result<u64> {
        let Parsed::Header(header) = from.recv().map_err(hung_up)? else {
            unreachable!("the header comes first");
        };
        let mut writer = Lz77Writer::new(self.format, header, output);
        while let Parsed::Block(phrases) = from.recv().map_err(hung_up)? {
            writer.put(&phrases)?;
        }
        writer.finish()
    }
}

/// Sends the phrases of an LZ77 stream, once all of it has been read.
fn pass_on(mut stream: Opened, to: &Sender<Decoded>) -> Result<Summary> {
    let mut reader = stream.with(native::Reader::new)?;
    let (mut phrases, mut block) = (Vec::new(), Vec::new());
    while stream.with(|scanner| reader.next_block(scanner, &mut block))? {
        phrases.append(&mut block);
    }
    to.send(Decoded::Finished(reader.header, phrases)).map_err(hung_up)?;
    Ok(Summary::of_lz77(&reader))
}
