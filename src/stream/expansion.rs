//! Writes the wanted text of an LZ77 stream: from its phrases in memory or, once they prove too large
//! for that, as a plain decoder that keeps the earlier text in a file. A short range of a stream in a file
//! is read from the blocks that it needs.

use std::fs::File;

use super::lz77_reader::{Lz77Stream, StreamFacts};
use super::store::{BATCH, Overflow, RangeWriter, TextStore};
use crate::access::{Allowance, Copying, History, Lz77Text, Sources, TooLarge, is_small_read};
use crate::disk::Backing;
use crate::engine::text::Checksum;
use crate::error::{Cause, Result};
use crate::format::lz77::Header;
use crate::progress::Summary;
use crate::support::meter::Reporter;
use crate::tuning::Tuning;

/// The text that is kept in memory when the rest can be read back from the output.
const MEMORY_BESIDE_OUTPUT: u64 = 1 << 26;

/// About the stored size of a block.
const BLOCK_BYTES: u64 = 1 << 14;

/// The most that a read from stored blocks takes.
const SWEEP_MEMORY: u64 = 1 << 25;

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
        let Some(file) = self.file_for_short_range(&stream) else {
            return self.load_and_write(stream);
        };
        let (text, facts) = stream.open_lazily()?;
        let read = |position, bytes: &mut [u8]| {
            Ok(if text.read_without_loading(position, bytes)? { Ok(()) } else { Err(TooLarge) })
        };
        if self.write(&facts, read)?.is_ok() {
            return Ok(facts.summary);
        }
        drop(text);
        self.writer.rewind();
        self.load_and_write(Lz77Stream::again(&facts, &file)?)
    }

    /// The stream's file, if the wanted text is best read from the blocks there.
    fn file_for_short_range(&self, stream: &Lz77Stream) -> Option<Backing> {
        let (file, wanted) =
            (stream.backing()?, self.writer.among_next(stream.header().text_bytes));
        let is_short =
            is_small_read(wanted.len() as u64, file.stream_bytes / BLOCK_BYTES, &Tuning::default());
        (is_short && !self.is_whole && self.memory >= SWEEP_MEMORY).then(|| file.clone())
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
        let read = |position, bytes: &mut [u8]| match text.read(position, bytes) {
            Err(error) if matches!(error.cause(), Cause::Resources(_)) => Ok(Err(TooLarge)),
            outcome => outcome.map(Ok),
        };
        if let Err(TooLarge) = self.write(&facts, read)? {
            facts.check(self.spill(header, text.into_sources())?.finish()?.checksum.value())?;
        }
        Ok(facts.summary)
    }

    /// Writes what is wanted, as far as `read` does not refuse.
    fn write(
        &mut self,
        facts: &StreamFacts,
        read: impl Fn(u64, &mut [u8]) -> Result<Result<(), TooLarge>>,
    ) -> Result<Result<(), TooLarge>> {
        let text_bytes = facts.header.text_bytes;
        let wanted = self.writer.among_next(text_bytes);
        let range = if self.is_whole { 0..text_bytes as usize } else { wanted };
        self.writer.skip(range.start as u64);
        let mut checksum = Checksum::new();
        let mut buffer = vec![0; BATCH.min(range.len())];
        for position in range.clone().step_by(BATCH) {
            let bytes = &mut buffer[..BATCH.min(range.end - position)];
            if let Err(refusal) = read(position as u64, bytes)? {
                return Ok(Err(refusal));
            }
            if self.is_whole {
                checksum.update(bytes);
            }
            self.writer.push(bytes)?;
            (self.report)((position + bytes.len() - range.start) as u64, range.len() as u64);
        }
        if self.is_whole { facts.check(checksum.value()).map(Ok) } else { Ok(Ok(())) }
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
