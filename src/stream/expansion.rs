//! Writes the wanted text of an LZ77 stream: from its phrases in memory or, once they prove too large
//! for that, as a plain decoder that keeps the earlier text in a file.

use std::fs::File;

use super::lz77_reader::{Ending, Lz77Stream};
use super::store::{BATCH, Overflow, Selection, TextStore};
use super::summary::Summary;
use crate::access::{Allowance, Copying, History, Lz77Text, Sources, TooLarge};
use crate::error::Result;
use crate::format::lz77::Header;
use crate::text::Checksum;
use crate::tuning::Tuning;

/// The text that is kept in memory when the rest can be read back from the output.
const MEMORY_BESIDE_OUTPUT: u64 = 1 << 26;

pub struct Expansion<'a, 'w> {
    pub selection: &'a mut Selection<'w>,
    /// The output, if it takes the whole text and can be read back.
    pub file: Option<&'a File>,
    /// Whether to go through all the text, and check it.
    pub is_whole: bool,
    pub memory: u64,
}

impl<'a, 'w> Expansion<'a, 'w> {
    pub fn run(mut self, mut stream: Lz77Stream) -> Result<Summary> {
        let header @ Header { kind, .. } = stream.header();
        let allowance = Allowance(self.memory);
        let mut sources =
            Sources::new(Copying::for_reading(header.reference_bytes, allowance), allowance);
        let mut block = Vec::new();
        while stream.next_block(&mut block)? {
            if let Some(left) = block.iter().position(|&phrase| sources.push(kind, phrase).is_err())
            {
                let mut history = self.spill(header, sources)?;
                block[left..].iter().try_for_each(|&phrase| history.push(kind, phrase))?;
                let ending = stream.read(|phrase| history.push(kind, phrase))?;
                return ending.check(history.finish()?.checksum.value()).map(|()| ending.summary);
            }
        }
        let ending = stream.finish()?;
        let text = Lz77Text::new(sources, Tuning::default());
        if let Err(TooLarge) = self.write(&ending, &text)? {
            ending.check(self.spill(header, text.into_sources())?.finish()?.checksum.value())?;
        }
        Ok(ending.summary)
    }

    fn write(&mut self, ending: &Ending, text: &Lz77Text) -> Result<Result<(), TooLarge>> {
        let wanted = self.selection.among_next(text.len());
        let range = if self.is_whole { 0..text.len() as usize } else { wanted };
        self.selection.skip(range.start as u64);
        let mut checksum = Checksum::new();
        let mut buffer = vec![0; BATCH.min(range.len())];
        for position in range.clone().step_by(BATCH) {
            let bytes = &mut buffer[..BATCH.min(range.end - position)];
            if let Err(refusal) = text.read(position as u64, bytes) {
                return Ok(Err(refusal));
            }
            if self.is_whole {
                checksum.update(bytes);
            }
            self.selection.push(bytes)?;
        }
        if self.is_whole { ending.check(checksum.value()).map(Ok) } else { Ok(Ok(())) }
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
        self.selection.rewind();
        let store = TextStore { selection: self.selection, overflow, checksum: Checksum::new() };
        let mut history = History::new(store, memory as usize, BATCH);
        history.replay(&sources).map(|()| history)
    }
}
