//! A phrase as it is stored.

use std::ops::Range;

use crate::engine::reference::Reference;
use crate::phrase::Phrase;
use crate::support::word::Word;

/// A stretch of [`Reference::storage`]: its offset and its length.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Piece<W>(pub [W; 2]);

impl<W: Word> Piece<W> {
    #[inline]
    pub fn new(offset: usize, len: usize) -> Self {
        Piece([W::new(offset), W::new(len)])
    }

    #[inline]
    pub fn of(phrase: Phrase, reference: &Reference) -> Self {
        match phrase {
            Phrase::Literal(byte) => Piece::new(reference.literal_offset(byte), 1),
            Phrase::Copy { source, length } => Piece::new(source as usize, length as usize),
        }
    }

    /// The phrase that it is, given the length of the reference. It must not be several literals, which only a [`Text`](super::Text)
    /// joins.
    #[inline]
    pub fn phrase(self, reference_bytes: usize) -> Phrase {
        debug_assert!(self.offset() < reference_bytes || self.len() == 1);
        match self.offset().checked_sub(reference_bytes) {
            Some(byte) => Phrase::Literal(byte as u8),
            None => Phrase::Copy { source: self.offset() as u64, length: self.len() as u64 },
        }
    }

    /// Returns this piece in words of the type `V`, which it must fit.
    #[inline]
    pub fn resized<V: Word>(self) -> Piece<V> {
        Piece::new(self.offset(), self.len())
    }

    #[inline]
    pub fn offset(self) -> usize {
        self.0[0].get()
    }

    #[inline]
    pub fn len(self) -> usize {
        self.0[1].get()
    }

    #[inline]
    pub fn range(self) -> Range<usize> {
        self.offset()..self.offset() + self.len()
    }
}
