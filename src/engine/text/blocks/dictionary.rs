//! Cuts phrases into blocks as they arrive, and stores each distinct block once.
//!
//! Blocks are of one *kind* if they have the same key: their phrases, the two before them, and their
//! *reach* after them. That is the next cut's window and one more byte, and at least what the rule asks.
//! A block costs a word, and a new one its key.

use super::cuts::CutRule;
use super::kinds::{Key, Kinds};
use crate::engine::text::kept::Kept;
use crate::engine::text::piece::Piece;
use crate::support::word::{Word, reserve_gently};

/// The phrases before a block that are part of its key: as many as an occurrence can have before its split.
pub const BEFORE: usize = 2;

/// Whether more phrases of the text will arrive.
#[derive(Clone, Copy, PartialEq)]
pub enum Arrival {
    GoesOn,
    HasEnded,
}

/// The distinct blocks so far, and the sequence of their kinds.
pub struct Dictionary<W> {
    rule: CutRule,
    /// The phrases that are in no block yet, from `start` on, and at least two before them.
    pending: Vec<[W; 2]>,
    start: usize,
    /// The next index of `pending` that may be a cut.
    unscanned: usize,
    kinds: Kinds<W>,
    /// The kind of each block.
    sequence: Vec<W>,
    /// The phrases of the first block of each kind, and where each kind starts and the last ends.
    kept: Kept<W>,
    firsts: Vec<usize>,
}

impl<W: Word> Dictionary<W> {
    pub fn new(rule: CutRule) -> Self {
        Dictionary {
            rule,
            // No phrase is empty, so these make the first keys unlike any other.
            pending: vec![Piece::new(0, 0).0; BEFORE],
            start: BEFORE,
            unscanned: BEFORE + 1,
            kinds: Kinds::new(),
            sequence: Vec::new(),
            kept: Kept::new(),
            firsts: vec![0],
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
        self.kept.ids.len() + self.pending.len() - self.start
    }

    /// A bound on the length of any array that is indexed by these blocks and phrases.
    pub fn size(&self) -> usize {
        self.blocks().max(self.kinds.size()) + self.pending.len()
    }

    #[inline]
    pub fn extend(&mut self, pieces: impl Iterator<Item = Piece<W>>) {
        /// Phrases that are gathered before they are cut.
        const GATHERED: usize = 1 << 11;
        self.pending.extend(pieces.map(|piece| piece.0));
        if self.pending.len() >= self.unscanned + GATHERED {
            self.cut(Arrival::GoesOn);
        }
    }

    /// Closes every block whose key is complete. Once the `arrival` of phrases has ended, a key can be short of its reach.
    pub fn cut(&mut self, arrival: Arrival) {
        /// Blocks whose look-ups are under way together.
        const BATCH: usize = 32;
        let Dictionary { rule, pending, start, unscanned, kinds, sequence, kept, firsts } = self;
        let mut next_key = || {
            let next = rule.next_cut(pending, *unscanned);
            *unscanned = next.unwrap_or_else(|undecided| undecided);
            let cut = next.ok()?;
            let rest = (pending.len() - 1, *pending.last()?);
            let (end, last) =
                reach(*rule, pending, cut).or((arrival == Arrival::HasEnded).then_some(rest))?;
            let key = Key { pieces: &pending[*start - BEFORE..end], last, block_len: cut - *start };
            *start = cut;
            *unscanned = cut + 1;
            Some(key)
        };
        let (mut batch, mut fresh) = (Vec::with_capacity(BATCH), Vec::new());
        loop {
            batch.extend(
                std::iter::from_fn(&mut next_key).take(BATCH).map(|key| (key, kinds.hash(key))),
            );
            if batch.is_empty() {
                break;
            }
            batch.iter().for_each(|(key, hash)| kinds.prefetch(*hash, key.pieces.len()));
            reserve_gently(sequence, batch.len());
            for (key, hash) in batch.drain(..) {
                sequence.push(kinds.kind(key, hash));
                if kinds.len() == firsts.len() {
                    fresh.extend_from_slice(&key.pieces[BEFORE..][..key.block_len]);
                    firsts.push(kept.ids.len() + fresh.len());
                }
            }
        }
        kept.extend(fresh.into_iter().map(Piece));
        let done = self.start - BEFORE;
        self.pending.drain(..done);
        self.start -= done;
        self.unscanned -= done;
    }

    /// The kept phrases, the numbers of those of each block in turn, and the phrases after the last.
    pub fn replay(&self) -> (&Kept<W>, impl Iterator<Item = &[W]>, &[[W; 2]]) {
        let block = |kind: &W| &self.kept.ids[self.firsts[kind.get()]..self.firsts[kind.get() + 1]];
        (&self.kept, self.sequence.iter().map(block), &self.pending[self.start..])
    }

    /// All the phrases, without blocks.
    pub fn uncut(mut self) -> Kept<W> {
        self.kinds = Kinds::new();
        let ids = self.replay().1.collect::<Vec<_>>().concat();
        let mut all = Kept { ids, ..self.kept };
        all.extend(self.pending[self.start..].iter().copied().map(Piece));
        all
    }

    /// The kept phrases, the first of them for each kind, and the kind of each block.
    pub fn finish(mut self) -> (Kept<W>, Vec<usize>, Vec<W>) {
        self.cut(Arrival::HasEnded);
        // Nothing follows the last block, so it is of a kind of its own.
        self.kept.extend(self.pending[self.start..].iter().copied().map(Piece));
        self.sequence.push(W::new(self.kinds.len()));
        (self.kept, self.firsts, self.sequence)
    }
}

/// The index of the last phrase that the reach after a cut touches, and the part of it that it does.
#[inline]
fn reach<W: Word>(rule: CutRule, pieces: &[[W; 2]], cut: usize) -> Option<(usize, [W; 2])> {
    let mut missing = rule.least_reach;
    for (index, piece) in (cut..).zip(pieces[cut..].iter().copied().map(Piece)) {
        if index >= cut + rule.window && piece.len() >= missing {
            return Some((index, Piece::new(piece.offset(), missing.max(1)).0));
        }
        missing = missing.saturating_sub(piece.len());
    }
    None
}
