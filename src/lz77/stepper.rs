//! One step of the parse: the phrase at a position, and its check without fingerprints.

use super::search::{Care, Leads, Match, Searcher};
use crate::error::{Cause, Result};
use crate::index::Index;
use crate::phrase::{PhraseKind, Triple};
use crate::reference::{HEAD, LANES, Needle};
use crate::text::{Confirmer, Cursor, Pattern};
use crate::word::Word;

/// Finds the phrase that would start at a position. It depends on nothing but the position.
pub trait Step {
    /// The phrase, confirmed.
    fn find(&mut self, position: u64) -> Result<Triple>;

    /// A guess for each of several positions. One that describes the text is the phrase.
    fn guess(&mut self, positions: [Option<u64>; LANES]) -> Result<[Option<Triple>; LANES]>;

    /// Whether a phrase describes the text at a position.
    fn is_valid(&mut self, position: u64, phrase: Triple) -> bool;

    /// Hears of a phrase that [`Step::is_valid`] will be asked about so many calls later.
    fn expect(&self, _phrase: Triple, _calls: usize) {}
}

/// The calls ahead at which [`Step::expect`] has something to do.
pub const EXPECTED: [usize; 4] = [12, 9, 6, 3];

pub struct Stepper<'a, W> {
    index: &'a Index<W>,
    kind: PhraseKind,
    searcher: Searcher<'a, W>,
    confirmer: Confirmer<'a, W>,
    /// The latest position in each lane. The next is nearly always close behind it.
    cursors: [Cursor; LANES],
    /// The same for the phrases that are confirmed.
    confirmed: Cursor,
}

impl<'a, W: Word> Stepper<'a, W> {
    pub fn new(index: &'a Index<W>, kind: PhraseKind) -> Self {
        let (searcher, confirmer) = (Searcher::new(index), Confirmer::new(&index.text));
        Stepper {
            index,
            kind,
            searcher,
            confirmer,
            cursors: [index.text.cursor(0); LANES],
            confirmed: index.text.cursor(0),
        }
    }

    #[inline]
    fn find_each<const N: usize>(
        &mut self,
        positions: [Option<u64>; N],
        care: Care,
    ) -> Result<[Option<Triple>; N]> {
        let Index { text, suffixes, .. } = self.index;
        let patterns: [_; N] = std::array::from_fn(|lane| {
            let cursor = &mut self.cursors[lane];
            let position = positions[lane].unwrap_or(cursor.position);
            *cursor = text.seek(*cursor, position);
            Pattern::new(
                text,
                *cursor,
                text.len() - position - u64::from(self.kind == PhraseKind::Triples),
            )
        });
        let contexts = self.index.contexts(0)?;
        let heads = patterns.each_ref().map(|pattern| {
            // One that starts further back in R hardly ever leaves it.
            (pattern.start.position + HEAD as u64 >= text.reference().len() as u64)
                .then(|| pattern.head())
        });
        let probes = contexts.map_or([None; N], |contexts| contexts.probes(heads));
        let own = patterns
            .each_ref()
            .map(|pattern| pattern.start.position.min(text.reference().len() as u64) as usize);
        let buckets = suffixes.narrow_buckets(&patterns, own);
        if let Some(contexts) = contexts {
            probes.into_iter().flatten().for_each(|probes| contexts.prefetch(probes));
        }
        let mut phrases = [None; N];
        for lane in (0..N).filter(|&lane| positions[lane].is_some()) {
            let leads = Leads { bucket: buckets[lane], probes: probes[lane] };
            let Match { source, length } = self.searcher.longest(&patterns[lane], leads, care)?;
            let byte =
                if self.kind.has_byte(length) { text.byte(patterns[lane].at(length)) } else { 0 };
            phrases[lane] = Some(Triple { length, source, byte });
        }
        Ok(phrases)
    }
}

impl<W: Word> Step for Stepper<'_, W> {
    fn find(&mut self, position: u64) -> Result<Triple> {
        match self.find_each([Some(position)], Care::Exact)? {
            [Some(phrase)] if self.is_valid(position, phrase) => Ok(phrase),
            _ => Err(Cause::unconfirmed(position).into()),
        }
    }

    fn guess(&mut self, positions: [Option<u64>; LANES]) -> Result<[Option<Triple>; LANES]> {
        self.find_each(positions, Care::Guess)
    }

    #[inline]
    fn is_valid(&mut self, position: u64, Triple { length, source, .. }: Triple) -> bool {
        self.confirmed = self.index.text.seek(self.confirmed, position);
        length == 0
            || source < position
                && self.confirmer.agreeing(self.confirmed, source, length) == length
    }

    #[inline]
    fn expect(&self, phrase: Triple, calls: usize) {
        let stage = EXPECTED.iter().position(|&ahead| ahead == calls).unwrap_or(0);
        self.index.text.prefetch_position(phrase.source, stage);
    }
}
