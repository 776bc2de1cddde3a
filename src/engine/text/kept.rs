//! The phrases that a text keeps, as they are collected: a number for each, and each distinct one once.

use super::interner::Interner;
use super::piece::Piece;
use crate::support::word::{Word, reserve_gently};

/// A list of phrases, each stored as the number of its piece.
pub struct Kept<W> {
    pub pieces: Interner<Piece<W>, W>,
    pub ids: Vec<W>,
}

impl<W: Word> Kept<W> {
    pub fn new() -> Self {
        Kept { pieces: Interner::new(), ids: Vec::new() }
    }

    #[inline]
    pub fn extend(&mut self, more: impl ExactSizeIterator<Item = Piece<W>>) {
        reserve_gently(&mut self.ids, more.len());
        self.pieces.number(more, |id| self.ids.push(id));
    }

    #[inline]
    pub fn pieces_of(&self, ids: &[W]) -> impl ExactSizeIterator<Item = Piece<W>> {
        ids.iter().map(|id| self.pieces.keys()[id.get()])
    }
}
