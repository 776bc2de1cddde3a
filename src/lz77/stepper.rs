//! One step of the parse: the phrase at a position, and its check without fingerprints.

use super::search::{Match, Searcher};
use crate::error::{Cause, Result};
use crate::index::Index;
use crate::phrase::{PhraseKind, Triple};
use crate::text::{Confirmer, Cursor, Text};
use crate::word::Word;

/// The phrase that would start at a position. It depends on nothing but the position.
pub trait Step {
    /// The phrase, not yet confirmed.
    fn find(&mut self, position: u64) -> Result<Triple>;

    /// Checks that the phrase describes the text at the position.
    fn confirm(&mut self, position: u64, phrase: Triple) -> Result<()>;

    fn confirmed(&mut self, position: u64) -> Result<Triple> {
        let phrase = self.find(position)?;
        self.confirm(position, phrase).map(|()| phrase)
    }
}

pub struct Stepper<'a, W> {
    text: &'a Text<W>,
    kind: PhraseKind,
    searcher: Searcher<'a, W>,
    confirmer: Confirmer<'a, W>,
    /// The latest position asked for. The next is nearly always close behind it.
    cursor: Cursor,
}

impl<'a, W: Word> Stepper<'a, W> {
    pub fn new(index: &'a Index<W>, kind: PhraseKind) -> Self {
        let text = &index.text;
        Stepper {
            text,
            kind,
            searcher: Searcher::new(index),
            confirmer: Confirmer::new(text),
            cursor: text.cursor(0),
        }
    }

    #[inline]
    fn seek(&mut self, position: u64) -> Cursor {
        self.cursor = match position.checked_sub(self.cursor.position) {
            Some(ahead) => self.text.advance(self.cursor, ahead),
            None => self.text.cursor(position),
        };
        self.cursor
    }
}

impl<W: Word> Step for Stepper<'_, W> {
    fn find(&mut self, position: u64) -> Result<Triple> {
        let at = self.seek(position);
        let limit = self.text.len() - position - u64::from(self.kind == PhraseKind::Triples);
        let Match { source, length } = self.searcher.longest(at, limit)?;
        let byte = if self.kind.has_byte(length) {
            self.text.byte(self.text.advance(at, length))
        } else {
            0
        };
        Ok(Triple { length, source, byte })
    }

    fn confirm(&mut self, position: u64, Triple { length, source, .. }: Triple) -> Result<()> {
        let at = self.seek(position);
        if length == 0 || source < position && self.confirmer.agreeing(at, source, length) == length
        {
            return Ok(());
        }
        Err(Cause::unconfirmed(position).into())
    }
}
