//! The text T = R·S in compressed form, with random access.
//!
//! A [`Text`] is a sequence of pieces of the [`Reference`]. R itself is phrase 0, unless it is empty.
//! Each distinct piece is stored once, so a phrase costs one word and four and a half bytes.
//! *Boundary* b, from 1, is the start of phrase b.
//!
//! Text positions and lengths are `u64`. Reference offsets, phrase numbers and ranks are `usize`.

mod builder;
mod confirm;
mod fingerprint;
mod groups;
mod interner;
mod lce;
mod pattern;
mod polynomial;
mod starts;
#[cfg(test)]
mod tests;

use std::sync::{Arc, OnceLock};

pub use builder::{AnyTextBuilder, Tally};
pub use confirm::Confirmer;
pub use groups::Groups;
pub use interner::Interner;
pub use pattern::Pattern;
pub use polynomial::{CHECKSUM_BASE, Checksum, StretchHashes};

use crate::reference::{HEAD, Reference};
use crate::simd::prefetch;
use crate::tuning::Tuning;
use crate::word::Word;
use builder::TextBuilder;
use fingerprint::Fingerprints;
use starts::Starts;

/// A non-empty stretch of [`Reference::storage`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Piece<W> {
    offset: W,
    len: W,
}

impl<W: Word> Piece<W> {
    pub fn new(offset: usize, len: usize) -> Self {
        Piece { offset: W::new(offset), len: W::new(len) }
    }

    fn range(self) -> std::ops::Range<usize> {
        self.offset.get()..self.offset.get() + self.len.get()
    }
}

/// A text position that has been looked up, so that reading from it needs no search.
#[derive(Clone, Copy, Debug)]
pub struct Cursor {
    pub position: u64,
    /// The phrase that holds the position; the phrase count at the end of the text.
    pub phrase: usize,
    /// Where the byte at the position is stored.
    pub offset: usize,
    /// Bytes from the position to the end of its phrase.
    pub rest: usize,
}

pub struct Text<W> {
    reference: Arc<Reference>,
    pieces: Vec<Piece<W>>,
    /// For each phrase, its index in `pieces`.
    ids: Vec<W>,
    starts: Starts<W>,
    /// Drawn when the first LCE query runs past its budget.
    fingerprints: OnceLock<Fingerprints>,
    tuning: Tuning,
}

impl<W: Word> Text<W> {
    fn new(
        reference: Arc<Reference>,
        pieces: Vec<Piece<W>>,
        mut ids: Vec<W>,
        tuning: Tuning,
    ) -> Self {
        ids.shrink_to_fit();
        let starts = Starts::new(ids.iter().map(|id| pieces[id.get()].len.get() as u64));
        Text { reference, pieces, ids, starts, fingerprints: OnceLock::new(), tuning }
    }

    /// The same text cut into other phrases. Ids past the present pieces index `more_pieces`.
    pub fn recut(self, more_pieces: Vec<Piece<W>>, ids: Vec<W>) -> Self {
        let Text { reference, mut pieces, tuning, .. } = { self };
        pieces.reserve_exact(more_pieces.len());
        pieces.extend(more_pieces);
        Text::new(reference, pieces, ids, tuning)
    }

    /// The same text as one reference without phrases.
    pub fn flatten(self) -> Self {
        let mut bytes = Vec::with_capacity(self.len() as usize + Reference::TAIL);
        for phrase in 0..self.phrases() {
            bytes.extend_from_slice(self.phrase_bytes(phrase));
        }
        TextBuilder::new(Arc::new(Reference::new(bytes))).finish(self.tuning)
    }

    /// n, the length in bytes.
    pub fn len(&self) -> u64 {
        self.starts.end()
    }

    pub fn reference(&self) -> &Arc<Reference> {
        &self.reference
    }

    pub fn tuning(&self) -> &Tuning {
        &self.tuning
    }

    pub fn phrases(&self) -> usize {
        self.ids.len()
    }

    pub fn distinct_phrases(&self) -> usize {
        self.pieces.len()
    }

    /// A number for each phrase. Equal numbers mean equal bytes; the converse does not hold.
    pub fn ids(&self) -> &[W] {
        &self.ids
    }

    /// The position of a phrase, or n for the phrase count.
    #[inline]
    pub fn start(&self, phrase: usize) -> u64 {
        self.starts.get(phrase)
    }

    #[inline]
    fn piece(&self, phrase: usize) -> Piece<W> {
        self.pieces[self.ids[phrase].get()]
    }

    #[inline]
    pub fn phrase_bytes(&self, phrase: usize) -> &[u8] {
        &self.reference.storage()[self.piece(phrase).range()]
    }

    /// Starts to load what [`Text::boundary`] reads first.
    #[inline]
    pub fn prefetch_boundary(&self, phrase: usize) {
        prefetch(&self.ids, phrase);
        self.starts.prefetch(phrase);
    }

    /// Starts to load the phrases that a parse will soon come to: the piece of one, and the bytes of
    /// a nearer one.
    #[inline]
    pub fn prefetch_after(&self, at: Cursor) {
        if let Some([.., near, _, _, far]) = self.ids.get(at.phrase..at.phrase + 9) {
            prefetch(&self.pieces, far.get());
            prefetch(self.reference.storage(), self.pieces[near.get()].offset.get());
        }
    }

    /// The cursor at the start of a phrase.
    #[inline]
    pub fn boundary(&self, phrase: usize) -> Cursor {
        self.inside(phrase, self.start(phrase), 0)
    }

    #[inline]
    fn inside(&self, phrase: usize, position: u64, skip: usize) -> Cursor {
        let range = if phrase < self.phrases() { self.piece(phrase).range() } else { 0..0 };
        Cursor { position, phrase, offset: range.start + skip, rest: range.len() - skip }
    }

    /// The cursor at a position up to n: a predecessor search, unless it is in the reference.
    #[inline]
    pub fn cursor(&self, position: u64) -> Cursor {
        let (offset, reference) = (position as usize, self.reference.len());
        if offset < reference {
            return Cursor { position, phrase: 0, offset, rest: reference - offset };
        }
        let phrase = self.starts.predecessor(position);
        self.inside(phrase, position, (position - self.start(phrase)) as usize)
    }

    /// The cursor `by` bytes further on.
    #[inline]
    pub fn advance(&self, from: Cursor, by: u64) -> Cursor {
        let position = from.position + by;
        let Some(beyond) = (by as usize).checked_sub(from.rest) else {
            let by = by as usize;
            return Cursor { position, offset: from.offset + by, rest: from.rest - by, ..from };
        };
        let next = from.phrase + 1;
        if next < self.phrases() && beyond < self.piece(next).len.get() {
            return self.inside(next, position, beyond);
        }
        self.cursor(position)
    }

    /// The cursor `by` bytes back.
    #[inline]
    pub fn retreat(&self, from: Cursor, by: u64) -> Cursor {
        let position = from.position - by;
        let near = (from.phrase.saturating_sub(2)..from.phrase + 1).rev();
        match near.map(|phrase| (phrase, self.start(phrase))).find(|&(_, start)| start <= position)
        {
            Some((phrase, start)) => self.inside(phrase, position, (position - start) as usize),
            None => self.cursor(position),
        }
    }

    #[inline]
    pub fn byte(&self, at: Cursor) -> u8 {
        self.reference.storage()[at.offset]
    }

    /// The [`HEAD`] bytes from a cursor on. Those past the end of the text are arbitrary.
    #[inline]
    pub fn head(&self, from: Cursor) -> [u8; HEAD] {
        // Copies of one fixed size are much faster than exact ones; later ones overwrite the excess.
        let mut buffer = [0; 2 * HEAD];
        buffer[..HEAD].copy_from_slice(self.reference.head(from.offset));
        let (mut filled, mut phrase) = (from.rest, from.phrase + 1);
        while filled < HEAD && phrase < self.phrases() {
            let piece = self.piece(phrase);
            buffer[filled..][..HEAD].copy_from_slice(self.reference.head(piece.offset.get()));
            filled += piece.len.get();
            phrase += 1;
        }
        std::array::from_fn(|i| buffer[i])
    }
}
