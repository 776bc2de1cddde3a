//! The state of one search: the pattern, and its best occurrence so far. The strategies share it.

use crate::engine::index::{Hit, Index, Probes, Situation};
use crate::engine::reference::Needle;
use crate::engine::text::{Cursor, Pattern};
use crate::error::Result;
use crate::support::word::Word;
use crate::support::work::Work;

/// An earlier occurrence of a prefix of the pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Match {
    pub source: u64,
    pub length: u64,
}

/// What a strategy says of the occurrences that it was asked about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    /// None of them is better than the search's best.
    Settled,
    /// Another strategy must find out.
    Open,
}

/// The room that one search after another works in.
#[derive(Default)]
pub struct Scratch {
    /// Boundaries that may have the pattern around them.
    pub hits: Vec<Hit>,
    pub probes: Probes,
}

/// The search for one pattern, of which R has the first m bytes and no more.
pub struct Search<'a, 'b, W> {
    pub index: &'a Index<W>,
    pub pattern: &'b Pattern<'a, W>,
    pub situation: Situation,
    pub best: Match,
    /// A cursor at the source of the best match or a little after, unless that match has been found in R.
    near_best: Option<Cursor>,
    pub scratch: &'b mut Scratch,
}

impl<'a, 'b, W: Word> Search<'a, 'b, W> {
    /// Starts the search for `pattern` from its `best` match in R.
    #[inline]
    pub fn new(
        index: &'a Index<W>,
        pattern: &'b Pattern<'a, W>,
        best: Match,
        scratch: &'b mut Scratch,
    ) -> Self {
        let (position, in_reference) = (pattern.start.position, best.length);
        let situation = Situation { position, in_reference, ..Situation::default() };
        Search { index, pattern, situation, best, near_best: None, scratch }
    }

    /// The source of the best match, and its length.
    #[inline]
    pub fn finish(&self) -> (Cursor, u64) {
        let (text, Match { source, length }) = (&self.index.text, self.best);
        match self.near_best {
            Some(near) => (text.retreat(near, near.position - source), length),
            None => (text.cursor(source), length),
        }
    }

    /// m, the length of the longest prefix that occurs in R.
    #[inline]
    pub fn in_reference(&self) -> u64 {
        self.situation.in_reference
    }

    /// The shortest match worth having. One as long as the best may still lie further left.
    pub fn worthwhile(&self) -> u64 {
        self.best.length.max(self.in_reference() + 1)
    }

    /// The shortest match at a kept boundary that can lead to one worth having. With blocks, a match
    /// stands for those of its kind only as far as its key reaches.
    pub fn promising(&self, split: u64) -> u64 {
        let rule = self.index.text.blocks().rule();
        let reach = rule.map_or(u64::MAX, |rule| split + 1 + rule.least_reach as u64);
        self.worthwhile().min(reach.max(self.in_reference() + 1))
    }

    /// The last boundary of an occurrence that starts earlier. In a greedy parse, at most one lies inside
    /// the pattern's first m bytes.
    pub fn last_boundary(&self) -> usize {
        self.index.text.last_kept(self.pattern.start) + 1
    }

    /// Tells the index of work that some part of it could spare.
    #[inline]
    pub fn report(&self, work: Work, times: usize) -> Result<()> {
        self.index.report(&self.situation, work, times)
    }

    pub fn is_better(&self, source: u64, length: u64) -> bool {
        length > self.best.length || length == self.best.length && source < self.best.source
    }

    /// Offers the occurrence of `length` bytes that has `split` of them before a cursor.
    #[inline]
    pub fn offer(&mut self, at: Cursor, split: u64, length: u64) {
        let source = at.position - split;
        if self.is_better(source, length) {
            (self.best, self.near_best) = (Match { source, length }, Some(at));
        }
    }

    /// Offers the occurrence that has `split` bytes before a cursor, and returns its length, if it starts
    /// before the pattern.
    #[inline]
    pub fn extend(&mut self, at: Cursor, split: u64) -> Option<u64> {
        let text = &self.index.text;
        at.position.checked_sub(split).filter(|&source| source < self.pattern.start.position)?;
        Work::Candidate.count(1);
        let source = text.retreat(at, split);
        let length = text.lce(self.pattern.start, source, self.pattern.len());
        self.offer(source, 0, length);
        Some(length)
    }
}
