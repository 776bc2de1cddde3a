//! An LZ77 parse in memory, read by following its sources back.
//!
//! The start of the text and all short phrases are copied out as *flat* bytes. What is left is a list
//! of *runs*, each a long copy and the flat bytes after it. A run takes about 28 bytes. A read takes a *hop*,
//! at worst a binary search, for each run that it meets on any level; that is few in a population,
//! but a chain of copies can be z hops deep.

use std::ops::Range;

use super::allowance::{Allowance, TooLarge};
use super::tasks::{ReadTask, plan_copy, repeat};
use crate::phrase::{PhraseKind, Triple};
use crate::support::signposts::Signposts;
use crate::support::simd::prefetch;

/// The longest match that is ever copied out after the start of the text.
const LONGEST_SHORT: u64 = 64;

/// Which phrases are copied out.
#[derive(Clone, Copy, Debug)]
pub struct Copying {
    /// The bytes at the start of the text that are copied out, as far as they are within `free` bytes plus `short` for each
    /// phrase.
    pub start: u64,
    pub free: u64,
    /// The longest match that is copied out after the start.
    pub short: u64,
}

impl Copying {
    /// Returns the choice that suits reading. `reference_bytes` is only a header's claim, so the phrases have to earn the room
    /// for it.
    pub fn for_reading(reference_bytes: u64, allowance: Allowance) -> Self {
        const FREE_BYTES: u64 = 32 << 20;
        Copying {
            start: reference_bytes.min(allowance.0 / 2),
            free: FREE_BYTES,
            short: LONGEST_SHORT,
        }
    }
}

/// The bytes that a short copy always moves. It drops the surplus, so that its length costs no branch.
const AT_ONCE: usize = 32;

/// A short match stays a copy if it takes more hops than this.
const HOPS_TO_COPY_OUT: u64 = 16;

/// A copy of `length` bytes from `source` to `start`, and then some flat bytes.
pub struct CopyRun {
    pub start: u64,
    pub source: u64,
    pub length: u64,
    pub flat: Range<usize>,
}

/// The phrases of an LZ77 parse as flat bytes and long copies.
pub struct Sources {
    flat: Vec<u8>,
    /// Where each run starts. The first has no copy.
    starts: Vec<u64>,
    signposts: Signposts,
    /// The source of each run, and where its bytes start in `flat`.
    links: Vec<(u64, usize)>,
    len: u64,
    copying: Copying,
    allowance: Allowance,
}

impl Sources {
    pub fn new(copying: Copying, allowance: Allowance) -> Self {
        Sources {
            flat: Vec::new(),
            starts: vec![0],
            signposts: Signposts::default(),
            links: vec![(0, 0)],
            len: 0,
            copying,
            allowance,
        }
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    /// About the bytes that these sources take.
    pub fn memory(&self) -> u64 {
        const BYTES_PER_RUN: usize = 28;
        (self.flat.capacity() + self.starts.capacity() * BYTES_PER_RUN) as u64
    }

    pub fn flat(&self) -> &[u8] {
        &self.flat
    }

    /// Returns the memory that these sources may still take.
    pub fn allowance(&self) -> Allowance {
        self.allowance
    }

    pub fn runs(&self) -> impl ExactSizeIterator<Item = CopyRun> {
        (0..self.starts.len()).map(|index| self.run(index))
    }

    #[inline]
    fn run(&self, index: usize) -> CopyRun {
        let start = self.starts[index];
        let (source, flat_start) = self.links[index];
        let end = self.starts.get(index + 1).map_or(self.len, |&next| next);
        let flat = flat_start..self.links.get(index + 1).map_or(self.flat.len(), |next| next.1);
        CopyRun { start, source, length: end - start - flat.len() as u64, flat }
    }

    /// The start of the text, up to the first copy.
    #[inline]
    fn flat_start(&self) -> &[u8] {
        &self.flat[..self.links.get(1).map_or(self.flat.len(), |second| second.1)]
    }

    /// Appends phrases whose sources lie before them, and takes each off the slice, as far as they fit.
    pub fn extend(&mut self, kind: PhraseKind, phrases: &mut &[Triple]) -> Result<(), TooLarge> {
        const AHEAD: usize = 16;
        while let Some(&phrase) = phrases.first() {
            if let Some(later) = phrases.get(AHEAD) {
                prefetch(&self.flat, later.source as usize);
                prefetch(&self.flat, later.source as usize + AT_ONCE - 1);
            }
            self.push(kind, phrase)?;
            *phrases = &phrases[1..];
        }
        Ok(())
    }

    /// Shortens the text to `len` bytes, which must be the end of a phrase.
    pub fn truncate(&mut self, len: u64) {
        let runs = self.starts.partition_point(|&start| start < len).max(1);
        let last = self.run(runs - 1);
        self.flat.truncate(last.flat.start + (len - last.start - last.length) as usize);
        self.starts.truncate(runs);
        self.signposts = Signposts::default();
        self.links.truncate(runs);
        self.len = len;
    }

    /// Appends a phrase, or else changes nothing.
    #[inline]
    fn push(&mut self, kind: PhraseKind, phrase: Triple) -> Result<(), TooLarge> {
        let Triple { length, source, byte } = phrase;
        let Copying { start, free, short } = self.copying;
        let in_start = match self.starts.len() {
            1 => length.min(start.min(free).saturating_sub(self.len)),
            _ => 0,
        };
        let rest = length - in_start;
        self.allowance.reserve(&mut self.flat, (in_start + rest.min(short)) as usize + 1)?;
        self.allowance.reserve(&mut self.starts, 1)?;
        self.allowance.reserve(&mut self.links, 1)?;

        let period = self.len - source;
        if in_start > 0 {
            self.copy_within_start(source as usize, in_start as usize);
        }
        if rest > 0 {
            // Of the sources of the rest, the first gives the longest period.
            self.push_copy(source + if in_start > 0 { in_start % period } else { 0 }, rest);
        }
        if kind.has_byte(length) {
            self.flat.push(byte);
            self.len += 1;
        }
        self.copying.free = free.saturating_add(short);
        Ok(())
    }

    /// Appends bytes from the flat start of the text, which they may overlap if all is flat.
    #[inline]
    fn copy_within_start(&mut self, source: usize, length: usize) {
        let end = self.flat.len() + length;
        if length <= AT_ONCE
            && self.flat.capacity() - self.flat.len() >= AT_ONCE
            && let Some(&bytes) = self.flat[source..].first_chunk::<AT_ONCE>()
        {
            self.flat.extend_from_slice(&bytes);
            self.flat.truncate(end);
        }
        while self.flat.len() < end {
            let step = (end - self.flat.len()).min(self.flat.len() - source);
            self.flat.extend_from_within(source..source + step);
        }
        self.len += length as u64;
    }

    #[inline]
    fn push_copy(&mut self, source: u64, length: u64) {
        if length <= self.copying.short {
            if source + length <= self.flat_start().len() as u64 {
                return self.copy_within_start(source as usize, length as usize);
            }
            let bytes = &mut [0; LONGEST_SHORT as usize][..length as usize];
            let period = bytes.len().min((self.len - source) as usize);
            if self.follow(source, &mut bytes[..period], HOPS_TO_COPY_OUT).is_some() {
                repeat(bytes, period);
                self.flat.extend_from_slice(bytes);
                self.len += length;
                return;
            }
        }
        self.starts.push(self.len);
        self.signposts.update(&self.starts, |&start| start);
        self.links.push((source, self.flat.len()));
        self.len += length;
    }

    /// Fills `bytes` from `position` on, within the text. Returns the hops taken, or gives up after `most_hops`.
    pub fn follow(&self, position: u64, bytes: &mut [u8], most_hops: u64) -> Option<u64> {
        let mut tasks = Vec::new();
        let mut hops = self.fill(position, 0..bytes.len(), bytes, &mut tasks);
        while let Some(task) = tasks.pop() {
            if hops > most_hops {
                return None;
            }
            match task {
                ReadTask::Fill { position, part } => {
                    hops += self.fill(position, part, bytes, &mut tasks)
                }
                ReadTask::Repeat { period, part } => repeat(&mut bytes[part], period),
            }
        }
        Some(hops)
    }

    /// Fills `part` of `bytes` with the text from `position` on where that is flat, and adds `tasks` for its copies. Returns
    /// the hops.
    fn fill(
        &self,
        mut position: u64,
        mut part: Range<usize>,
        bytes: &mut [u8],
        tasks: &mut Vec<ReadTask>,
    ) -> u64 {
        if let Some(flat) = self.flat_start().get(position as usize..position as usize + part.len())
        {
            bytes[part].copy_from_slice(flat);
            return 0;
        }
        let first = self.signposts.count_before(&self.starts, |&start| start, position + 1) - 1;
        let mut index = first;
        while !part.is_empty() {
            let run = self.run(index);
            let skip = position - run.start;
            let copied = part.len().min(run.length.saturating_sub(skip) as usize);
            if copied > 0 {
                plan_copy([run.source, run.start], skip, part.start..part.start + copied, tasks);
            }
            let flat = &self.flat[run.flat][skip.saturating_sub(run.length) as usize..];
            let flat = &flat[..flat.len().min(part.len() - copied)];
            bytes[part.start + copied..][..flat.len()].copy_from_slice(flat);
            part.start += copied + flat.len();
            position += (copied + flat.len()) as u64;
            index += 1;
        }
        (index - first) as u64
    }
}
