//! Checks RLZ phrases as they arrive and collects them into a [`Text`].

use std::sync::Arc;

use super::{Interner, Piece, Text};
use crate::error::{Cause, Error, Result};
use crate::phrase::{MAX_TEXT_BYTES, Phrase};
use crate::reference::Reference;
use crate::tuning::Tuning;
use crate::word::Word;

/// The sizes of an RLZ parse so far. Every phrase from outside passes [`Tally::admit`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tally {
    pub reference_bytes: u64,
    pub text_bytes: u64,
    pub phrases: u64,
}

impl Tally {
    pub fn new(reference_bytes: u64) -> Self {
        Tally { reference_bytes, text_bytes: reference_bytes, phrases: 0 }
    }

    /// Counts a phrase, unless it is empty, leaves the reference or makes the text too long.
    #[inline(always)]
    pub fn admit(&mut self, phrase: Phrase) -> Result<()> {
        self.phrases += 1;
        if let Phrase::Copy { source, length } = phrase
            && (length == 0 || source.saturating_add(length) > self.reference_bytes)
        {
            return Err(self.refusal(source, length));
        }
        self.text_bytes += phrase.length();
        if self.text_bytes > MAX_TEXT_BYTES {
            return Err(Cause::TextTooLong.into());
        }
        Ok(())
    }

    #[cold]
    fn refusal(&self, position: u64, length: u64) -> Error {
        let Tally { reference_bytes, phrases: phrase, .. } = *self;
        match length {
            0 => Error::malformed(format!("phrase {phrase} has length 0")),
            _ => Cause::OutsideReference { phrase, position, length, reference_bytes }.into(),
        }
    }
}

pub struct TextBuilder<W> {
    reference: Arc<Reference>,
    pieces: Interner<Piece<W>, W>,
    ids: Vec<W>,
}

impl<W: Word> TextBuilder<W> {
    pub fn new(reference: Arc<Reference>) -> Self {
        let length = reference.len() as u64;
        let mut builder = TextBuilder { reference, pieces: Interner::new(), ids: Vec::new() };
        if length > 0 {
            builder.extend(&[Phrase::Copy { source: 0, length }]);
        }
        builder
    }

    fn extend(&mut self, phrases: &[Phrase]) {
        // Doubling would claim up to twice the address space that the largest array needs.
        if self.ids.capacity() - self.ids.len() < phrases.len() {
            self.ids.reserve_exact(phrases.len().max(self.ids.len() / 2));
        }
        self.ids.extend(phrases.iter().map(|phrase| {
            self.pieces.id(match *phrase {
                Phrase::Literal(byte) => Piece::new(self.reference.literal_offset(byte), 1),
                Phrase::Copy { source, length } => Piece::new(source as usize, length as usize),
            })
        }));
    }

    /// The same phrases in 64-bit words.
    fn widen(self) -> TextBuilder<u64> {
        let mut pieces = Interner::new();
        for piece in self.pieces.keys() {
            pieces.id(Piece::new(piece.offset.get(), piece.len.get()));
        }
        let ids = self.ids.iter().map(|id| id.get() as u64).collect();
        TextBuilder { reference: self.reference, pieces, ids }
    }

    pub fn finish(self, tuning: Tuning) -> Text<W> {
        Text::new(self.reference, self.pieces.into_keys(), self.ids, tuning)
    }
}

/// A builder in the narrowest words that fit what it has been given.
pub enum AnyTextBuilder {
    Narrow(TextBuilder<u32>),
    Wide(TextBuilder<u64>),
}

impl AnyTextBuilder {
    pub fn new(reference: Arc<Reference>, tuning: &Tuning) -> Self {
        match reference.len() <= tuning.narrow_capacity {
            true => AnyTextBuilder::Narrow(TextBuilder::new(reference)),
            false => AnyTextBuilder::Wide(TextBuilder::new(reference)),
        }
    }

    /// Appends phrases that a [`Tally`] has admitted.
    pub fn extend(self, phrases: &[Phrase], tuning: &Tuning) -> Self {
        let mut builder = match self {
            AnyTextBuilder::Narrow(narrow)
                if narrow.ids.len() + phrases.len() > tuning.narrow_capacity =>
            {
                AnyTextBuilder::Wide(narrow.widen())
            }
            builder => builder,
        };
        match &mut builder {
            AnyTextBuilder::Narrow(narrow) => narrow.extend(phrases),
            AnyTextBuilder::Wide(wide) => wide.extend(phrases),
        }
        builder
    }
}
