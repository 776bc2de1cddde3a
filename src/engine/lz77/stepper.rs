//! The phrases from a position on, and their check without fingerprints.

use std::cell::RefCell;
use std::ops::Range;

use super::search::Scratch;
use super::searcher::Searcher;
use crate::engine::index::Index;
use crate::engine::reference::Needle;
use crate::engine::text::{Confirmer, Cursor, Pattern};
use crate::error::{Cause, Result};
use crate::phrase::{PhraseKind, Triple};
use crate::support::lanes::{alone, in_turns};
use crate::support::word::Word;

/// The phrases that start in a section, from its first byte on. All but the last are confirmed: that one may be very
/// long, and is often not wanted.
pub type Guess = Vec<Triple>;

/// Finds the phrase that would start at a position. It depends on nothing but the position.
pub trait Step {
    /// The guess for each section. They come in order.
    fn guess(&self, sections: &[Range<u64>]) -> Result<Vec<Guess>>;

    /// Whether a phrase describes the text at a position.
    fn is_valid(&self, position: u64, phrase: Triple) -> bool;

    /// The phrase at a position, not yet confirmed.
    fn guess_one(&self, position: u64) -> Result<Triple>;

    /// The phrase at a position, confirmed.
    fn find(&self, position: u64) -> Result<Triple> {
        self.confirm(position, self.guess_one(position)?)
    }

    fn confirm(&self, position: u64, phrase: Triple) -> Result<Triple> {
        match self.is_valid(position, phrase) {
            true => Ok(phrase),
            false => Err(Cause::unconfirmed(position).into()),
        }
    }
}

/// Finds the phrases of one kind in an index.
pub struct Stepper<'a, W> {
    index: &'a Index<W>,
    kind: PhraseKind,
    searcher: Searcher<'a, W>,
    confirmer: RefCell<Confirmer<'a, W>>,
}

impl<'a, W: Word> Stepper<'a, W> {
    pub fn new(index: &'a Index<W>, kind: PhraseKind) -> Self {
        let confirmer = RefCell::new(Confirmer::new(&index.text));
        Stepper { index, kind, searcher: Searcher::new(index), confirmer }
    }

    /// The guess for a section of R. A match that is very long, or reaches the end of R, is left to the searcher.
    async fn parse_reference(&self, section: Range<u64>) -> Result<Guess> {
        let Index { text, suffixes, .. } = self.index;
        let (reference, budget) = (text.reference(), text.tuning().lce.lce_budget);
        let (mut guess, mut offset) = (Guess::new(), section.start as usize);
        while offset < section.end as usize {
            let position = offset as u64;
            let most = budget.min(reference.len() - offset);
            let phrase = match suffixes.earlier(offset, most, &text.tuning().suffixes).await {
                Some((source, length)) => {
                    let is_valid = length == 0
                        || source < offset
                            && reference.common_prefix(source, offset, length) == length;
                    if !is_valid {
                        return Err(Cause::unconfirmed(position).into());
                    }
                    let has_byte = self.kind.has_byte(length as u64);
                    let byte = if has_byte { reference.bytes()[offset + length] } else { 0 };
                    Triple { length: length as u64, source: source as u64, byte }
                }
                None => self.parse_first(position..section.end)?,
            };
            guess.push(phrase);
            offset = (position + self.kind.span(phrase)).min(section.end) as usize;
        }
        Ok(guess)
    }

    /// The first phrase of a section's guess, by the searcher.
    #[cold]
    fn parse_first(&self, section: Range<u64>) -> Result<Triple> {
        let phrase = alone(self.parse(section.start..section.start + 1))?[0];
        match section.start + self.kind.span(phrase) < section.end {
            true => self.confirm(section.start, phrase),
            false => Ok(phrase),
        }
    }

    async fn parse(&self, section: Range<u64>) -> Result<Guess> {
        let text = &self.index.text;
        let (mut guess, mut scratch) = (Guess::new(), Scratch::default());
        let mut at = text.cursor(section.start);
        while at.position < section.end {
            text.load_head(at).await;
            let limit = text.len() - at.position - u64::from(self.kind == PhraseKind::Triples);
            let pattern = Pattern::new(text, at, limit);
            let (source, length) = self.searcher.longest(&pattern, &mut scratch).await?;
            let has_byte = self.kind.has_byte(length);
            let end = text.advance(at, length + u64::from(has_byte));
            let (byte, is_valid) = match pattern.head().get(length as usize) {
                Some(&byte) => (
                    byte,
                    length == 0
                        || source.position < at.position && pattern.starts_as(source, length),
                ),
                None => (
                    text.byte(text.retreat(end, 1)),
                    end.position >= section.end || self.is_copy(at, source, length),
                ),
            };
            if !is_valid {
                return Err(Cause::unconfirmed(at.position).into());
            }
            let byte = if has_byte { byte } else { 0 };
            guess.push(Triple { length, source: source.position, byte });
            at = end;
        }
        Ok(guess)
    }

    #[inline]
    fn is_copy(&self, at: Cursor, source: Cursor, length: u64) -> bool {
        length == 0
            || source.position < at.position
                && self.confirmer.borrow_mut().agreeing(at, source, length) == length
    }
}

impl<W: Word> Step for Stepper<'_, W> {
    fn guess(&self, sections: &[Range<u64>]) -> Result<Vec<Guess>> {
        let reference_bytes = self.index.text.reference().len() as u64;
        let (within, after) =
            sections.split_at(sections.partition_point(|section| section.end <= reference_bytes));
        let within = in_turns(within.iter().map(|section| self.parse_reference(section.clone())));
        let after = in_turns(after.iter().map(|section| self.parse(section.clone())));
        within.into_iter().chain(after).collect()
    }

    fn guess_one(&self, position: u64) -> Result<Triple> {
        let section = position..position + 1;
        let guess = match position < self.index.text.reference().len() as u64 {
            true => alone(self.parse_reference(section)),
            false => alone(self.parse(section)),
        };
        Ok(guess?[0])
    }

    fn is_valid(&self, position: u64, Triple { length, source, .. }: Triple) -> bool {
        let text = &self.index.text;
        self.is_copy(text.cursor(position), text.cursor(source), length)
    }
}
