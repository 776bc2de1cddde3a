//! The plain decoder of LZ77 phrases, which needs the earlier text.
//!
//! Leftmost sources crowd at the start of the text, so that is the part kept in memory. What does not
//! fit is read back from a [`Store`].

use super::sources::Sources;
use crate::error::Result;
use crate::phrase::{PhraseKind, Triple};

/// Where the decoded text goes, and comes back from.
pub trait Store {
    /// Takes the next bytes of the text.
    fn append(&mut self, bytes: &[u8]) -> Result<()>;

    /// Gives back appended bytes that lie past the part in memory.
    fn read_at(&mut self, position: u64, bytes: &mut [u8]) -> Result<()>;
}

/// The text that has been decoded so far, partly in memory and partly in the store `S`.
pub struct History<S> {
    store: S,
    /// The start of the text, up to `memory` bytes.
    start: Vec<u8>,
    memory: usize,
    /// The bytes after the `stored` ones, fewer than `batch`.
    recent: Vec<u8>,
    batch: usize,
    stored: u64,
}

impl<S: Store> History<S> {
    pub fn new(store: S, memory: usize, batch: usize) -> Self {
        History {
            store,
            start: Vec::new(),
            memory,
            recent: Vec::with_capacity(batch),
            batch,
            stored: 0,
        }
    }

    /// Appends a phrase, whose source must lie before it.
    pub fn push(
        &mut self,
        kind: PhraseKind,
        Triple { length, source, byte }: Triple,
    ) -> Result<()> {
        let period = self.stored + self.recent.len() as u64 - source;
        let mut done = 0;
        while done < length {
            // A phrase that overlaps itself is periodic, so each copy can be twice the last.
            let from = source + if done < period { done } else { done % period };
            done += self.copy(from, (length - done) as usize)? as u64;
            self.flush_from(self.batch)?;
        }
        if kind.has_byte(length) {
            self.recent.push(byte);
        }
        self.flush_from(self.batch)
    }

    /// Appends all the text of a parse in memory.
    pub fn replay(&mut self, sources: &Sources) -> Result<()> {
        for run in sources.runs() {
            if run.length > 0 {
                self.push(
                    PhraseKind::Pairs,
                    Triple { length: run.length, source: run.source, byte: 0 },
                )?;
            }
            for &byte in &sources.flat()[run.flat] {
                self.push(PhraseKind::Pairs, Triple { length: 0, source: 0, byte })?;
            }
        }
        Ok(())
    }

    /// Appends text from the position `from` on: as many of the `wanted` bytes as are stored in one piece. Returns their
    /// number.
    fn copy(&mut self, from: u64, wanted: usize) -> Result<usize> {
        let before = self.recent.len();
        let wanted = wanted.min(self.batch - before);
        if let Some(offset) = from.checked_sub(self.stored) {
            self.recent.extend_from_within(offset as usize..before.min(offset as usize + wanted));
        } else if let Some(bytes @ [_, ..]) = self.start.get(from as usize..) {
            self.recent.extend_from_slice(&bytes[..wanted.min(bytes.len())]);
        } else {
            self.recent.resize(before + wanted.min((self.stored - from) as usize), 0);
            self.store.read_at(from, &mut self.recent[before..])?;
        }
        Ok(self.recent.len() - before)
    }

    fn flush_from(&mut self, least: usize) -> Result<()> {
        if self.recent.len() < least {
            return Ok(());
        }
        self.store.append(&self.recent)?;
        let room = self.memory - self.start.len();
        let kept = &self.recent[..room.min(self.recent.len())];
        if self.start.capacity() - self.start.len() < kept.len() {
            self.start.reserve_exact(room.min(kept.len().max(self.start.len())));
        }
        self.start.extend_from_slice(kept);
        self.stored += self.recent.len() as u64;
        self.recent.clear();
        Ok(())
    }

    pub fn finish(mut self) -> Result<S> {
        self.flush_from(1)?;
        Ok(self.store)
    }
}
