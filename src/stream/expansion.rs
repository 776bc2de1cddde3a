//! Writes the wanted text of an LZ77 stream: from its phrases in memory or, once they prove too large for that, as a plain
//! decoder that keeps the earlier text in a file. A range of a stream in a file is left to [`LazyText`](crate::access::LazyText),
//! which chooses between decoding some blocks and loading them.

use std::fs::File;

use super::lz77_reader::{Lz77Stream, StreamFacts};
use super::store::{BATCH, Overflow, RangeWriter, TextStore};
use crate::access::{Allowance, Copying, History, Lz77Text, Sources, TooLarge};
use crate::engine::text::Checksum;
use crate::error::{Cause, Result};
use crate::format::lz77::Header;
use crate::progress::Summary;
use crate::support::control;
use crate::support::meter::Reporter;
use crate::tuning::Tuning;

/// The text that is kept in memory when the rest can be read back from the output.
const MEMORY_BESIDE_OUTPUT: u64 = 1 << 26;

/// The most that a read from stored blocks takes.
const SWEEP_MEMORY: u64 = 1 << 25;

/// Whether `outcome` has failed only because the phrases do not fit in memory.
fn lacks_memory(outcome: &Result<()>) -> bool {
    outcome.as_ref().is_err_and(|error| matches!(error.cause(), Cause::Resources(_)))
}

/// One run of decoding an LZ77 stream.
pub struct Expansion<'a, 'w> {
    pub writer: &'a mut RangeWriter<'w>,
    /// The output, if it takes the whole text and can be read back.
    pub file: Option<&'a File>,
    /// Whether to go through all the text, and check it.
    pub is_whole: bool,
    pub memory: u64,
    /// Hears of the text that is gone through once the stream has been read.
    pub report: Reporter<'a>,
}

impl<'a, 'w> Expansion<'a, 'w> {
    pub fn run(mut self, stream: Lz77Stream) -> Result<Summary> {
        let is_range = !self.is_whole && self.memory >= SWEEP_MEMORY;
        let Some(file) = stream.backing().filter(|_| is_range).cloned() else {
            return self.load_and_write(stream);
        };
        let (text, facts) = stream.open_lazily(self.memory)?;
        let wanted = self.writer.among_next(text.len());
        let written =
            (text.expect(wanted.len() as u64, wanted.end as u64, &control::report_loading))
                .and_then(|()| self.write(&facts, &|position, bytes| text.read(position, bytes)));
        if !lacks_memory(&written) {
            return written.map(|()| facts.summary);
        }
        drop(text);
        self.writer.rewind();
        self.load_and_write(Lz77Stream::again(&facts, &file)?)
    }

    fn load_and_write(mut self, mut stream: Lz77Stream) -> Result<Summary> {
        let header @ Header { kind, .. } = stream.header();
        let allowance = Allowance(self.memory);
        let mut sources =
            Sources::new(Copying::for_reading(header.reference_bytes, allowance), allowance);
        let mut block = Vec::new();
        while stream.next_block(&mut block)? {
            let mut left = &block[..];
            if let Err(TooLarge) = sources.extend(kind, &mut left) {
                let mut history = self.spill(header, sources)?;
                left.iter().try_for_each(|&phrase| history.push(kind, phrase))?;
                let facts = stream.read(|phrase| history.push(kind, phrase))?;
                return facts.check(history.finish()?.checksum.value()).map(|()| facts.summary);
            }
        }
        let facts = stream.finish()?;
        let text = Lz77Text::new(sources, Tuning::default());
        let mut written = self.write(&facts, &|position, bytes| text.read(position, bytes));
        if lacks_memory(&written) {
            written =
                facts.check(self.spill(header, text.into_sources())?.finish()?.checksum.value());
        }
        written.map(|()| facts.summary)
    }

    /// Writes the wanted text, which `read` gives by its positions.
    fn write(
        &mut self,
        facts: &StreamFacts,
        read: &dyn Fn(u64, &mut [u8]) -> Result<()>,
    ) -> Result<()> {
        let text_bytes = facts.header.text_bytes;
        let wanted = self.writer.among_next(text_bytes);
        let range = if self.is_whole { 0..text_bytes as usize } else { wanted };
        self.writer.skip(range.start as u64);
        let mut checksum = Checksum::new();
        let mut buffer = vec![0; BATCH.min(range.len())];
        for position in range.clone().step_by(BATCH) {
            let bytes = &mut buffer[..BATCH.min(range.end - position)];
            read(position as u64, bytes)?;
            if self.is_whole {
                checksum.update(bytes);
            }
            self.writer.push(bytes)?;
            (self.report)((position + bytes.len() - range.start) as u64, range.len() as u64);
        }
        if self.is_whole { facts.check(checksum.value()) } else { Ok(()) }
    }

    /// A plain decoder that has been through the text of `sources`. What has been written before is
    /// not written again.
    fn spill(
        self,
        Header { text_bytes, .. }: Header,
        sources: Sources,
    ) -> Result<History<TextStore<'a, 'w>>> {
        let (memory, overflow) = match self.file {
            Some(file) => (self.memory.min(MEMORY_BESIDE_OUTPUT), Overflow::Output(file)),
            None if text_bytes <= self.memory => (text_bytes, Overflow::Unneeded),
            None => (self.memory, Overflow::temporary(self.memory..text_bytes)?),
        };
        self.writer.rewind();
        let store = TextStore { writer: self.writer, overflow, checksum: Checksum::new() };
        let mut history = History::new(store, memory as usize, BATCH);
        history.replay(&sources).map(|()| history)
    }
}
