//! Cuts phrases into blocks as they arrive, and stores each distinct block once.
//!
//! Blocks are of one *kind* if they have the same key: their phrases, the two before them, and their
//! *reach* after them. That is the next cut's window and one more byte, and at least what the rule asks.
//! Keys are compared in full, so a hash decides nothing. A block costs a word, and a new one its key.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::cuts::CutRule;
use super::piece::Piece;
use crate::word::{Word, reserve_gently};

/// The phrases before a block that are part of its key.
const BEFORE: usize = 2;

pub struct Dictionary<W> {
    rule: CutRule,
    /// The phrases that are in no block yet, from `start` on, and at least two before them.
    pending: Vec<[W; 2]>,
    start: usize,
    /// The next index of `pending` that may be a cut.
    unscanned: usize,
    keys: Vec<[W; 2]>,
    /// For each kind, where its key starts and how many phrases its blocks have.
    kinds: Vec<(usize, usize)>,
    table: HashTable<W>,
    hasher: DefaultHashBuilder,
    /// The kind of each block.
    sequence: Vec<W>,
    kept: usize,
}

fn key_range<W>(kinds: &[(usize, usize)], keys: &[W], kind: usize) -> Range<usize> {
    kinds[kind].0..kinds.get(kind + 1).map_or(keys.len(), |next| next.0)
}

impl<W: Word> Dictionary<W> {
    pub fn new(rule: CutRule) -> Self {
        Dictionary {
            rule,
            // No phrase is empty, so these make the first keys unlike any other.
            pending: vec![Piece::new(0, 0).0; BEFORE],
            start: BEFORE,
            unscanned: BEFORE + 1,
            keys: Vec::new(),
            kinds: Vec::new(),
            table: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
            sequence: Vec::new(),
            kept: 0,
        }
    }

    pub fn rule(&self) -> CutRule {
        self.rule
    }

    pub fn blocks(&self) -> usize {
        self.sequence.len()
    }

    /// The phrases of the first block of each kind, and those that are in no block yet.
    pub fn kept(&self) -> usize {
        self.kept + self.pending.len() - self.start
    }

    /// A bound on the length of any array that is indexed by these blocks and phrases.
    pub fn size(&self) -> usize {
        self.blocks().max(self.keys.len()) + self.pending.len()
    }

    #[inline]
    pub fn extend(&mut self, pieces: impl Iterator<Item = Piece<W>>) {
        /// Phrases that are gathered before they are cut.
        const BATCH: usize = 1 << 10;
        self.pending.extend(pieces.map(|piece| piece.0));
        if self.pending.len() >= self.unscanned + BATCH {
            self.cut(false);
        }
    }

    /// Closes every block whose key is complete. At the end of the text, a key can be short of its reach.
    pub fn cut(&mut self, at_end: bool) {
        loop {
            let next = self.rule.next_cut(&self.pending, self.unscanned);
            self.unscanned = next.unwrap_or_else(|undecided| undecided);
            let Ok(cut) = next else { break };
            let whole = |&last: &[W; 2]| (self.pending.len() - 1, Piece(last).len());
            let short = || self.pending.last().filter(|_| at_end).map(whole);
            let Some((last, bytes)) = self.reach(cut).or_else(short) else { break };
            let uncut = self.pending[last];
            self.pending[last] = Piece::new(Piece(uncut).offset(), bytes).0;
            self.close(cut, last + 1);
            self.pending[last] = uncut;
        }
        let done = self.start - BEFORE;
        self.pending.drain(..done);
        self.start -= done;
        self.unscanned -= done;
    }

    /// The last phrase that the reach after a cut touches, and how many of its bytes.
    #[inline]
    fn reach(&self, cut: usize) -> Option<(usize, usize)> {
        let mut missing = self.rule.least_reach;
        for (index, &piece) in self.pending.iter().enumerate().skip(cut) {
            if index >= cut + self.rule.window && Piece(piece).len() >= missing {
                return Some((index, missing.max(1)));
            }
            missing = missing.saturating_sub(Piece(piece).len());
        }
        None
    }

    /// Ends the present block at `cut`, with a key that ends at `key_end`.
    #[inline]
    fn close(&mut self, cut: usize, key_end: usize) {
        let Dictionary { pending, keys, kinds, table, hasher, .. } = self;
        let key = &pending[self.start - BEFORE..key_end];
        let len = cut - self.start;
        let hash = hasher.hash_one(key.as_flattened());
        let is_same = |kind: &W| {
            kinds[kind.get()].1 == len
                && keys[key_range(kinds, keys, kind.get())].as_flattened() == key.as_flattened()
        };
        let kind = table.find(hash, is_same).copied().unwrap_or_else(|| {
            let kind = W::new(kinds.len());
            kinds.push((keys.len(), len));
            reserve_gently(keys, key.len());
            keys.extend_from_slice(key);
            self.kept += len;
            let hash_of =
                |kind: &W| hasher.hash_one(keys[key_range(kinds, keys, kind.get())].as_flattened());
            *table.insert_unique(hash, kind, hash_of).get()
        });
        reserve_gently(&mut self.sequence, 1);
        self.sequence.push(kind);
        self.start = cut;
        self.unscanned = cut + 1;
    }

    fn phrases_of(&self, kind: usize) -> &[[W; 2]] {
        let (start, len) = self.kinds[kind];
        &self.keys[start + BEFORE..][..len]
    }

    /// All the phrases so far, in stretches.
    pub fn replay(&self) -> impl Iterator<Item = &[[W; 2]]> {
        self.sequence
            .iter()
            .map(|kind| self.phrases_of(kind.get()))
            .chain([&self.pending[self.start..]])
    }

    /// Closes the last block, hands on the phrases of each kind, and returns the kind of each block.
    pub fn finish(mut self, mut take: impl FnMut(&[[W; 2]])) -> Vec<W> {
        self.cut(true);
        self.close(self.pending.len(), self.pending.len());
        self.table = HashTable::new();
        (0..self.kinds.len()).for_each(|kind| take(self.phrases_of(kind)));
        self.sequence
    }
}
