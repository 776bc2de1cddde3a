//! The decode stage: from the bytes of the streams to a reference and checked RLZ phrases.

use std::sync::Arc;

use bytes::Bytes;
use crossbeam_channel::Receiver;

use super::index::{Closing, Feed};
use super::read::next_stream;
use super::sort::sort_for_lz77;
use super::write::Opening;
use crate::engine::index::Origin;
use crate::error::Result;
use crate::format::RlzFormat;
use crate::phrase::PhraseKind;
use crate::progress::Summary;
use crate::stream::input::{Input, Stream, Warn};
use crate::stream::lz77_reader::{Checks, Lz77Stream};
use crate::stream::open_input::OpenInput;
use crate::stream::rlz_reader::RlzStream;

/// What this stage knows of the streams that the read stage sends, in their order.
pub struct DecodeStage<'a> {
    reference: Option<String>,
    first: String,
    more: Vec<String>,
    format: RlzFormat,
    warn: Warn<'a>,
}

impl<'a> DecodeStage<'a> {
    pub fn new(input: &Input<'a>) -> Self {
        DecodeStage {
            reference: input.reference.as_ref().map(|stream| stream.name.clone()),
            first: input.first.name.clone(),
            more: input.more.iter().map(|stream| stream.name.clone()).collect(),
            format: input.format,
            warn: input.warn,
        }
    }

    /// Without a `kind`, that of the first input is wanted if it is LZ77, or else the default.
    pub fn run(
        self,
        kind: Option<PhraseKind>,
        threads: usize,
        from: &Receiver<Result<Bytes>>,
        to: &Feed,
    ) -> Result<Summary> {
        let DecodeStage { reference, first, more, format, warn } = self;
        let stream = |name| Stream::new(name, next_stream(from));
        let mut input = OpenInput::open(Input {
            first: stream(first),
            more: more.into_iter().map(stream).collect(),
            reference: reference.map(stream),
            format,
            raw: true,
            warn,
        })?;
        let given = input.first_kind()?;
        let kind = kind.or(given).unwrap_or_default();
        if given == Some(kind) && input.is_lz77()? {
            return pass_on(input.into_lz77(Checks::Catalogue)?, to);
        }
        let stream = RlzStream::new(input)?;
        let as_rlz = sort_for_lz77(&stream, threads, to.report)?;
        let mut feed = to.reference(Arc::clone(&stream.reference), as_rlz.suffixes.clone())?;
        let mut totals = stream.read(&as_rlz, &mut |phrases| feed.send(phrases))?;
        drop(as_rlz);
        let origin = if totals.is_greedy { Origin::Encoder } else { Origin::Unknown };
        let (known, catalogue) = (totals.take_known(kind), totals.carried_catalogue()?);
        feed.end(totals.tally, Closing { kind, known, origin, catalogue })
    }
}

/// Sends the phrases of an LZ77 stream, once all of it has been read.
fn pass_on(stream: Lz77Stream, to: &Feed) -> Result<Summary> {
    let mut phrases = Vec::new();
    let facts = stream.read(|phrase| {
        phrases.push(phrase);
        Ok(())
    })?;
    let catalogue = facts.carried_catalogue()?;
    to.finished(Opening { header: facts.header, catalogue }, Box::new(phrases.into_iter()))?;
    Ok(facts.summary)
}
