//! One read from blocks of phrases that are not in memory.
//!
//! Sources lie further left than their phrases. So the parts that are still to be filled are taken from right to
//! left, and each block is decoded at most once, and only if the read leads there.

use std::collections::BinaryHeap;
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};

use super::lz77_text::Lz77Text;
use super::tasks::{ReadTask, plan_copy, repeat};
use crate::error::Result;
use crate::phrase::{PhraseKind, Triple};

/// The hops that take as long as decoding one block. A hop, which follows one copy to its source, is the unit of all costs.
pub const HOPS_PER_BLOCK: u64 = 512;

/// An LZ77 parse in blocks, of which any can be decoded.
pub trait StoredParse: Send + Sync + UnwindSafe + RefUnwindSafe {
    fn kind(&self) -> PhraseKind;

    /// Where each block starts in the text, and where the last ends.
    fn starts(&self) -> &[u64];

    /// Replaces `phrases` with those of a block. They cover its text, and their sources lie before them.
    fn decode(&self, block: usize, phrases: &mut Vec<Triple>) -> Result<()>;
}

/// The `len` bytes of text before `end`, which belong in the buffer from `at` on.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Wanted {
    end: u64,
    len: usize,
    at: usize,
}

impl Wanted {
    fn new(position: u64, part: Range<usize>) -> Self {
        Wanted { end: position + part.len() as u64, len: part.len(), at: part.start }
    }

    fn start(&self) -> u64 {
        self.end - self.len as u64
    }
}

/// A read in progress from the stored blocks of a parse.
pub struct Sweep<'a> {
    parse: &'a dyn StoredParse,
    /// The text of the first blocks.
    loaded: &'a Lz77Text,
    /// The latest block, and where each of its phrases starts.
    phrases: Vec<Triple>,
    starts: Vec<u64>,
    pub hops: u64,
}

impl<'a> Sweep<'a> {
    pub fn new(parse: &'a dyn StoredParse, loaded: &'a Lz77Text) -> Self {
        Sweep { parse, loaded, phrases: Vec::new(), starts: Vec::new(), hops: 0 }
    }

    /// Fills `bytes` from `position` on and returns true, unless that takes more than `most_hops` hops.
    pub fn read(&mut self, position: u64, bytes: &mut [u8], most_hops: u64) -> Result<bool> {
        let mut wanted = BinaryHeap::from([Wanted::new(position, 0..bytes.len())]);
        let (mut tasks, mut repeats) = (Vec::new(), Vec::new());
        while let Some(mut part) = wanted.pop() {
            if part.end <= self.loaded.len() {
                self.loaded.read(part.start(), &mut bytes[part.at..][..part.len])?;
                continue;
            }
            if self.hops >= most_hops {
                return Ok(false);
            }
            let block_start = self.enter_block_before(part.end)?;
            if let before @ 1.. = block_start.saturating_sub(part.start()) as usize {
                wanted.push(Wanted { end: block_start, len: before, at: part.at });
                part = Wanted { len: part.len - before, at: part.at + before, ..part };
            }
            self.fill(part, bytes, &mut tasks);
            for task in tasks.drain(..) {
                match task {
                    ReadTask::Fill { position, part } => wanted.push(Wanted::new(position, part)),
                    ReadTask::Repeat { period, part } => repeats.push((period, part)),
                }
            }
        }
        repeats.into_iter().rev().for_each(|(period, part)| repeat(&mut bytes[part], period));
        Ok(true)
    }

    /// Makes the block with the byte before `end` the latest, and returns its start.
    fn enter_block_before(&mut self, end: u64) -> Result<u64> {
        if self.starts.first().is_none_or(|&start| end <= start) {
            let block = self.parse.starts().partition_point(|&start| start < end) - 1;
            self.parse.decode(block, &mut self.phrases)?;
            let (kind, mut next) = (self.parse.kind(), self.parse.starts()[block]);
            self.starts.clear();
            self.starts.extend(self.phrases.iter().map(|&phrase| {
                next += kind.span(phrase);
                next - kind.span(phrase)
            }));
            self.hops += HOPS_PER_BLOCK;
        }
        Ok(self.starts[0])
    }

    /// Writes the bytes that the phrases of a part of the latest block have, and leaves tasks for their copies.
    fn fill(&mut self, part: Wanted, bytes: &mut [u8], tasks: &mut Vec<ReadTask>) {
        let (mut position, mut rest) = (part.start(), part.at..part.at + part.len);
        let mut index = self.starts.partition_point(|&start| start <= position) - 1;
        while !rest.is_empty() {
            let (start, Triple { length, source, byte }) =
                (self.starts[index], self.phrases[index]);
            let skip = position - start;
            let copied = rest.len().min((length - skip) as usize);
            if copied > 0 {
                plan_copy([source, start], skip, rest.start..rest.start + copied, tasks);
                rest.start += copied;
            }
            if self.parse.kind().has_byte(length)
                && let Some(at) = rest.next()
            {
                bytes[at] = byte;
            }
            position = start + self.parse.kind().span(self.phrases[index]);
            index += 1;
            self.hops += 1;
        }
    }
}
