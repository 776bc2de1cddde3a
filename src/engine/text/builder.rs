//! Collects phrases into a [`Text`], and chooses as they arrive whether and how to cut them into blocks.
//!
//! A text starts as a plain list of numbered phrases. When they are many and most recur,
//! they are cut into blocks, which are undone at the end if they have never saved enough. Blocks are made
//! longer whenever the cuts far outnumber the kept phrases.
//!
//! Longer blocks, and the first ones of very short phrases, must win a trial. That stops as soon as it has lost,
//! and the next waits for the text to double, so all of them together take O(z′) time.

use std::sync::Arc;

use super::blocks::{Arrival, Blocks, CutRule, Dictionary};
use super::compressed::Text;
use super::kept::Kept;
use super::literals::LiteralJoiner;
use super::piece::Piece;
use crate::engine::reference::Reference;
use crate::phrase::Phrase;
use crate::support::word::Word;
use crate::tuning::Tuning;

/// The phrases of a plain list that are replayed at a time.
const STRETCH: usize = 1 << 11;

/// The phrases so far, as a plain list or in blocks.
enum PhraseStore<W> {
    Plain(Kept<W>),
    Cut(Dictionary<W>),
}

impl<W: Word> PhraseStore<W> {
    fn new(rule: Option<CutRule>) -> Self {
        rule.map_or_else(
            || PhraseStore::Plain(Kept::new()),
            |rule| PhraseStore::Cut(Dictionary::new(rule)),
        )
    }

    fn rule(&self) -> Option<CutRule> {
        match self {
            PhraseStore::Plain(_) => None,
            PhraseStore::Cut(dictionary) => Some(dictionary.rule()),
        }
    }

    #[inline]
    fn extend(&mut self, more: impl ExactSizeIterator<Item = Piece<W>>) {
        match self {
            PhraseStore::Plain(kept) => kept.extend(more),
            PhraseStore::Cut(dictionary) => dictionary.extend(more),
        }
    }

    /// How many points the index would have.
    fn points(&self) -> usize {
        match self {
            PhraseStore::Plain(kept) => kept.ids.len(),
            PhraseStore::Cut(dictionary) => dictionary.kept() + dictionary.blocks(),
        }
    }

    /// Returns these phrases under another `rule`, unless they come to more than `most_points` points.
    fn recut<V: Word>(&self, rule: Option<CutRule>, most_points: usize) -> Option<PhraseStore<V>> {
        let mut other = PhraseStore::new(rule);
        let mut take = |kept: &Kept<W>, ids: &[W]| {
            other.extend(kept.pieces_of(ids).map(Piece::resized));
            // The latest phrases are not yet cut, and count as kept.
            other.points() <= most_points.saturating_add(2 * STRETCH)
        };
        let complete = match self {
            PhraseStore::Plain(kept) => kept.ids.chunks(STRETCH).all(|ids| take(kept, ids)),
            PhraseStore::Cut(dictionary) => {
                let (kept, mut blocks, rest) = dictionary.replay();
                let complete = blocks.all(|ids| take(kept, ids));
                other.extend(rest.iter().map(|&piece| Piece(piece).resized()));
                complete
            }
        };
        if let PhraseStore::Cut(dictionary) = &mut other {
            dictionary.cut(Arrival::GoesOn);
        }
        (complete && other.points() <= most_points).then_some(other)
    }
}

/// A [`Text`] whose phrases are still arriving.
pub struct TextBuilder<W> {
    reference: Arc<Reference>,
    literals: LiteralJoiner,
    /// A buffer for the latest phrases, with their literals joined.
    joined: Vec<Piece<W>>,
    store: PhraseStore<W>,
    phrases: usize,
    /// The count of phrases from which another rule may be tried.
    next_trial: usize,
    /// Whether blocks have left few enough points at any time.
    has_saved: bool,
    tuning: Tuning,
}

impl<W: Word> TextBuilder<W> {
    /// A builder whose first phrase is the reference, unless that is empty.
    pub fn new(reference: Arc<Reference>, tuning: Tuning) -> Self {
        Self::with_rule(reference, None, tuning)
    }

    /// A builder for the same text in other phrases. It starts with the rule that has suited these.
    pub fn like(text: &Text<W>) -> Self {
        Self::with_rule(Arc::clone(text.reference()), text.cut_rule(), *text.tuning())
    }

    fn with_rule(reference: Arc<Reference>, rule: Option<CutRule>, tuning: Tuning) -> Self {
        let whole = Some(Piece::new(0, reference.len())).filter(|whole| whole.len() > 0);
        let mut builder = TextBuilder {
            reference,
            literals: LiteralJoiner::new(),
            joined: Vec::new(),
            store: PhraseStore::new(rule),
            phrases: 0,
            next_trial: tuning.text.first_block_trial,
            has_saved: rule.is_some(),
            tuning,
        };
        builder.extend(whole.into_iter());
        builder
    }

    /// A bound on the length of any array of the index.
    pub fn size(&self) -> usize {
        match &self.store {
            PhraseStore::Plain(kept) => kept.ids.len(),
            PhraseStore::Cut(dictionary) => dictionary.size(),
        }
    }

    #[inline]
    pub fn extend(&mut self, pieces: impl Iterator<Item = Piece<W>>) {
        self.literals.join(pieces, &self.reference, &mut self.joined);
        self.phrases += self.joined.len();
        self.store.extend(self.joined.drain(..));
        if self.phrases >= self.next_trial
            && let Some((rule, most_points)) = self.better_rule()
        {
            self.try_rule(rule, most_points);
        }
        self.has_saved |= self.store.rule().is_some()
            && self.tuning.text.block_gain * self.store.points() <= self.phrases;
    }

    /// A rule that may be better than the present one, and the most points with which it is.
    #[inline]
    fn better_rule(&self) -> Option<(CutRule, usize)> {
        let tuning = &self.tuning;
        match &self.store {
            PhraseStore::Plain(kept @ Kept { pieces, ids })
                if ids.len() > tuning.text.block_trial_ratio * pieces.keys().len() =>
            {
                let bytes: u64 = kept.pieces_of(&ids[1..]).map(|piece| piece.len() as u64).sum();
                let rule = CutRule::new(bytes / ids.len() as u64, tuning);
                // Where the text could be expanded, blocks that fail would take more memory than that. And fewer
                // points may rule it out, so they must gain more.
                let is_dense = bytes <= tuning.expansion.dense_ratio * ids.len() as u64;
                let gain = if is_dense { tuning.text.block_gain * 3 / 2 } else { 0 };
                Some((rule, ids.len().checked_div(gain).unwrap_or(usize::MAX)))
            }
            PhraseStore::Cut(dictionary)
                if dictionary.blocks() > tuning.text.cuts_per_kept * dictionary.kept() =>
            {
                let rule = dictionary.rule();
                Some((CutRule { bits: rule.bits + 1, ..rule }, self.store.points() - 1))
            }
            _ => None,
        }
    }

    #[cold]
    fn try_rule(&mut self, rule: CutRule, most_points: usize) {
        if let Some(store) = self.store.recut(Some(rule), most_points) {
            self.store = store;
        }
        self.next_trial = 2 * self.phrases;
    }

    /// Returns this builder with its phrases in 64-bit words.
    fn widen(self) -> TextBuilder<u64> {
        let TextBuilder {
            reference, literals, store, phrases, next_trial, has_saved, tuning, ..
        } = self;
        let store = store.recut(store.rule(), usize::MAX).expect("there is no limit");
        TextBuilder {
            reference,
            literals,
            joined: Vec::new(),
            store,
            phrases,
            next_trial,
            has_saved,
            tuning,
        }
    }

    pub fn finish(mut self) -> Text<W> {
        self.store.extend(self.literals.close(&self.reference).into_iter());
        let store = match self.store {
            PhraseStore::Cut(dictionary) if !self.has_saved => {
                PhraseStore::Plain(dictionary.uncut())
            }
            store => store,
        };
        let rule = store.rule();
        let numbered = |Kept { pieces, ids }: Kept<W>| (pieces.into_keys(), ids);
        let ((pieces, ids), firsts, sequence) = match store {
            PhraseStore::Plain(kept) => (numbered(kept), vec![0], vec![W::new(0)]),
            PhraseStore::Cut(dictionary) => {
                let (kept, firsts, sequence) = dictionary.finish();
                (numbered(kept), firsts, sequence)
            }
        };
        let blocks = Blocks::new(rule, sequence, firsts, ids.len(), |phrase| {
            pieces[ids[phrase].get()].len()
        });
        Text::new(self.reference, pieces, ids, blocks, self.tuning)
    }
}

/// A builder in the narrowest words that fit what it has been given.
pub enum AnyTextBuilder {
    Narrow(TextBuilder<u32>),
    Wide(TextBuilder<u64>),
}

impl AnyTextBuilder {
    pub fn new(reference: Arc<Reference>, tuning: Tuning) -> Self {
        match reference.len() <= tuning.words.narrow_capacity {
            true => AnyTextBuilder::Narrow(TextBuilder::new(reference, tuning)),
            false => AnyTextBuilder::Wide(TextBuilder::new(reference, tuning)),
        }
    }

    #[cfg(feature = "vcf")]
    pub fn into_wide(self) -> TextBuilder<u64> {
        match self {
            AnyTextBuilder::Narrow(narrow) => narrow.widen(),
            AnyTextBuilder::Wide(wide) => wide,
        }
    }

    /// Appends phrases that a `Tally` has admitted.
    pub fn extend(&mut self, phrases: &[Phrase]) {
        let (AnyTextBuilder::Narrow(TextBuilder { reference, .. })
        | AnyTextBuilder::Wide(TextBuilder { reference, .. })) = self;
        let reference = Arc::clone(reference);
        self.extend_pieces(phrases.iter().map(|&phrase| Piece::of(phrase, &reference)));
    }

    /// Appends the `pieces` of phrases that a `Tally` has admitted.
    pub fn extend_pieces(&mut self, pieces: impl ExactSizeIterator<Item = Piece<u64>>) {
        match self {
            AnyTextBuilder::Narrow(narrow) => narrow.extend(pieces.map(Piece::resized)),
            AnyTextBuilder::Wide(wide) => wide.extend(pieces),
        }
        // Half the capacity is left for the next batch, and for what repair may add to blocks.
        if let AnyTextBuilder::Narrow(narrow) = self
            && narrow.size() > narrow.tuning.words.narrow_capacity.min(u32::CAPACITY) / 2
        {
            let empty = TextBuilder::new(Arc::clone(&narrow.reference), narrow.tuning);
            *self = AnyTextBuilder::Wide(std::mem::replace(narrow, empty).widen());
        }
    }
}
