//! Phrases as they come, for as long as most are distinct.
//!
//! Numbering a phrase takes a miss in the cache, and saves nothing unless it recurs. So at first only a sample is
//! numbered. That is chosen by the phrases' sources, and so tells how many of all are distinct.

use super::interner::Interner;
use super::piece::Piece;
use crate::support::word::{Word, reserve_gently};

/// One source in 2 to this power is sampled.
const SAMPLE_BITS: u32 = 5;

/// A sample may be short of its share by so many.
const SAMPLE_ERROR: usize = 4;

pub struct Unnumbered<W> {
    pub pieces: Vec<Piece<W>>,
    sample: Interner<Piece<W>, W>,
}

impl<W: Word> Unnumbered<W> {
    pub fn new() -> Self {
        Unnumbered { pieces: Vec::new(), sample: Interner::new() }
    }

    #[inline]
    pub fn extend(&mut self, more: impl ExactSizeIterator<Item = Piece<W>>) {
        const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;
        let known = self.pieces.len();
        reserve_gently(&mut self.pieces, more.len());
        self.pieces.extend(more);
        let is_sampled = |piece: &Piece<W>| {
            (piece.offset() as u64).wrapping_mul(MIXER) >> (64 - SAMPLE_BITS) == 0
        };
        self.sample.number(self.pieces[known..].iter().copied().filter(is_sampled), drop);
    }

    /// About how many are distinct.
    pub fn distinct(&self) -> usize {
        (self.sample.keys().len() + SAMPLE_ERROR) << SAMPLE_BITS
    }
}
