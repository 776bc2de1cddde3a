//! Starts the stages of a conversion, and joins them by their channels.

use std::io::Write;
use std::num::NonZeroUsize;
use std::thread;

use crossbeam_channel::bounded;

use super::decode::DecodeStage;
use super::index::{Feed, IndexStage};
use super::threads::Stages;
use super::write::WriteStage;
use super::{parse, read};
use crate::error::Result;
use crate::format::packing::Outlet;
use crate::phrase::PhraseKind;
use crate::progress::{Observer, Summary};
use crate::stream::input::Input;
use crate::stream::lz77_writer::Lz77Output;
use crate::support::control;
use crate::tuning::Tuning;

/// The settings that the stages of one conversion share.
pub struct Conversion<'a> {
    pub format: Lz77Output,
    pub threads: usize,
    pub tuning: Tuning,
    pub report: Observer<'a>,
}

impl Conversion<'_> {
    /// Converts streams. Without a `kind`, it is that of the first if that is LZ77, or else the default.
    pub fn of_streams(
        &self,
        input: Input,
        kind: Option<PhraseKind>,
        output: Outlet<&mut dyn Write>,
    ) -> Result<Summary> {
        let decode = DecodeStage::new(&input);
        let (of_reference, of_parses) = (input.bytes_unpacking(), input.parse_unpacking());
        let Input { first, more, reference, .. } = input;
        let parses = [first].into_iter().chain(more).map(|stream| (stream, of_parses));
        let streams =
            reference.map(|stream| (stream, of_reference)).into_iter().chain(parses).collect();

        self.run(output, |stages, feed| {
            thread::scope(|scope| {
                let (send_chunks, chunks) = bounded(4);
                let decoding = stages.spawn(scope, "decode", chunks, |from| {
                    decode.run(kind, self.threads, from, feed)
                })?;
                stages.run("read", || read::run(stages, streams, &send_chunks));
                drop(send_chunks);
                decoding.join().ok()?
            })
        })
    }

    /// Converts the parse that an encoder feeds from the calling thread, in place of the first two stages.
    pub fn of_encoder(
        &self,
        output: Outlet<&mut dyn Write>,
        encode: impl FnOnce(&Feed) -> Result<Summary>,
    ) -> Result<Summary> {
        self.run(output, |stages, feed| stages.run("encode", || encode(feed)))
    }

    fn run(
        &self,
        output: Outlet<&mut dyn Write>,
        first_stages: impl FnOnce(&Stages, &Feed) -> Option<Summary>,
    ) -> Result<Summary> {
        let stages = Stages::default();
        let stages_in_scope = || {
            thread::scope(|scope| {
                let (feed, index) = IndexStage::new(self.report);
                let (to_parse, indexed) = bounded(0);
                let (to_write, write) = WriteStage::new();
                stages.spawn(scope, "index", (index, to_parse), |(index, to)| {
                    index.run(self.threads, self.tuning, to)
                })?;
                stages.spawn(scope, "parse", (indexed, to_write), |(from, to)| {
                    parse::run(from, to, self.report)
                })?;
                let summary = first_stages(&stages, &feed)?;
                drop(feed);
                let phrases = stages.run("write", || write.run(self.format, output))?;
                Some(Summary { lz77_phrases: Some(phrases), ..summary })
            })
        };
        let summary = control::with_threads(NonZeroUsize::new(self.threads), stages_in_scope);
        stages.outcome(summary)
    }
}
