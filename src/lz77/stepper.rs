//! One step of the parse: the phrase at a position, and its check without fingerprints.

use super::search::{Match, Searcher};
use crate::error::{Cause, Result};
use crate::index::Index;
use crate::phrase::{PhraseKind, Triple};
use crate::text::{Confirmer, Cursor, Pattern};
use crate::word::Word;

/// How many places in the text one thread parses in turn, so that their cache misses overlap.
pub const LANES: usize = 4;

/// Finds the phrase that would start at a position. It depends on nothing but the position.
pub trait Step {
    /// The phrase, not yet confirmed.
    fn find(&mut self, position: u64) -> Result<Triple>;

    /// The same for several positions at once.
    fn find_in_lanes(&mut self, positions: [Option<u64>; LANES])
    -> Result<[Option<Triple>; LANES]>;

    /// Checks that the phrase describes the text at the position.
    fn confirm(&mut self, position: u64, phrase: Triple) -> Result<()>;

    fn confirmed(&mut self, position: u64) -> Result<Triple> {
        let phrase = self.find(position)?;
        self.confirm(position, phrase).map(|()| phrase)
    }
}

pub struct Stepper<'a, W> {
    index: &'a Index<W>,
    kind: PhraseKind,
    searcher: Searcher<'a, W>,
    confirmer: Confirmer<'a, W>,
    /// The latest position in each lane. The next is nearly always close behind it.
    cursors: [Cursor; LANES],
}

impl<'a, W: Word> Stepper<'a, W> {
    pub fn new(index: &'a Index<W>, kind: PhraseKind) -> Self {
        let (searcher, confirmer) = (Searcher::new(index), Confirmer::new(&index.text));
        Stepper { index, kind, searcher, confirmer, cursors: [index.text.cursor(0); LANES] }
    }

    #[inline]
    fn find_each<const N: usize>(
        &mut self,
        positions: [Option<u64>; N],
    ) -> Result<[Option<Triple>; N]> {
        let Index { text, suffixes, .. } = self.index;
        let patterns: [_; N] = std::array::from_fn(|lane| {
            let cursor = &mut self.cursors[lane];
            let position = positions[lane].unwrap_or(cursor.position);
            let ahead = position.checked_sub(cursor.position);
            *cursor =
                ahead.map_or_else(|| text.cursor(position), |ahead| text.advance(*cursor, ahead));
            Pattern::new(
                text,
                *cursor,
                text.len() - position - u64::from(self.kind == PhraseKind::Triples),
            )
        });
        let buckets = suffixes.buckets(&patterns);
        let mut phrases = [None; N];
        for lane in (0..N).filter(|&lane| positions[lane].is_some()) {
            let Match { source, length } = self.searcher.longest(&patterns[lane], buckets[lane])?;
            let byte =
                if self.kind.has_byte(length) { text.byte(patterns[lane].at(length)) } else { 0 };
            phrases[lane] = Some(Triple { length, source, byte });
        }
        Ok(phrases)
    }
}

impl<W: Word> Step for Stepper<'_, W> {
    fn find(&mut self, position: u64) -> Result<Triple> {
        self.find_each([Some(position)]).map(|[phrase]| phrase.expect("the lane has a position"))
    }

    fn find_in_lanes(
        &mut self,
        positions: [Option<u64>; LANES],
    ) -> Result<[Option<Triple>; LANES]> {
        self.find_each(positions)
    }

    fn confirm(&mut self, position: u64, Triple { length, source, .. }: Triple) -> Result<()> {
        let known = self.cursors.into_iter().find(|cursor| cursor.position == position);
        let at = known.unwrap_or_else(|| self.index.text.cursor(position));
        if length == 0 || source < position && self.confirmer.agreeing(at, source, length) == length
        {
            return Ok(());
        }
        Err(Cause::unconfirmed(position).into())
    }
}
