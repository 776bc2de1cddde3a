//! The text as a sequence of blocks, each of which stands for a stretch of the *kept* phrases: those
//! of the first block of each kind, in the order of the text.
//!
//! A text that does not repeat is one block, and all its phrases are kept. A block takes a word and
//! four and a half bytes.

use std::ops::Range;

use super::cuts::CutRule;
use crate::engine::reference::HEAD;
use crate::engine::text::starts::Starts;
use crate::support::simd::prefetch;
use crate::support::word::Word;

/// The kinds of 32 kept phrases in a row.
#[derive(Clone, Copy)]
struct KindBits<W> {
    /// How many kinds start before them.
    before: W,
    /// A bit for each of them that starts one.
    firsts: u32,
}

const PHRASES_PER_WORD: usize = u32::BITS as usize;

/// Returns the [`KindBits`] of `kept` kept phrases. `firsts` has the first phrase of each kind.
fn kind_bits<W: Word>(firsts: &[usize], kept: usize) -> Vec<KindBits<W>> {
    let mut bits = vec![0_u32; kept.div_ceil(PHRASES_PER_WORD)];
    for first in firsts.iter().filter(|&&first| first < kept) {
        bits[first / PHRASES_PER_WORD] |= 1 << (first % PHRASES_PER_WORD);
    }
    let mut kinds = 0;
    let ranked = |firsts: u32| {
        let before = W::new(kinds);
        kinds += firsts.count_ones() as usize;
        KindBits { before, firsts }
    };
    bits.into_iter().map(ranked).collect()
}

/// A phrase of the text. Past the last one, `block` and `phrase` are their counts.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub block: usize,
    /// The kept phrase that stands for it.
    pub phrase: usize,
    /// The first kept phrase of its block, and the one after the last.
    pub first: usize,
    pub end: usize,
}

/// One kind of block.
#[derive(Clone, Copy)]
struct Kind<W> {
    first_phrase: W,
    first_block: W,
}

/// The blocks of a text, and the kept phrases that stand for each.
pub struct Blocks<W> {
    rule: Option<CutRule>,
    /// The kind of each block. This and `kinds` have an entry for the end of the text.
    sequence: Vec<W>,
    kinds: Vec<Kind<W>>,
    /// Which kind each kept phrase belongs to. It is empty without a rule.
    kind_bits: Vec<KindBits<W>>,
    starts: Starts<W>,
    kept: usize,
}

impl<W: Word> Blocks<W> {
    /// Kinds must be numbered as they first appear. `firsts` has the first of each one's kept phrases.
    pub fn new(
        rule: Option<CutRule>,
        mut sequence: Vec<W>,
        mut firsts: Vec<usize>,
        kept: usize,
        len: impl Fn(usize) -> usize,
    ) -> Self {
        sequence.push(W::new(firsts.len()));
        sequence.shrink_to_fit();
        firsts.push(kept);
        let lengths: Vec<u64> = firsts
            .windows(2)
            .map(|ends| (ends[0]..ends[1]).map(|phrase| len(phrase) as u64).sum())
            .collect();
        let starts =
            Starts::new(sequence[..sequence.len() - 1].iter().map(|kind| lengths[kind.get()]));

        let mut kinds = Vec::with_capacity(firsts.len());
        for (block, kind) in sequence.iter().enumerate() {
            if kind.get() == kinds.len() {
                kinds.push(Kind {
                    first_phrase: W::new(firsts[kind.get()]),
                    first_block: W::new(block),
                });
            }
        }
        let kind_bits =
            if rule.is_some() { kind_bits(&firsts[..firsts.len() - 1], kept) } else { Vec::new() };
        Blocks { rule, sequence, kinds, kind_bits, starts, kept }
    }

    /// The rule by which the text was cut, if it was.
    pub fn rule(&self) -> Option<CutRule> {
        self.rule
    }

    /// The phrases in the window of a cut.
    pub fn window(&self) -> usize {
        self.rule.map_or(0, |rule| rule.window)
    }

    /// The bytes after a block, up to a head, over which all of its kind agree.
    pub fn agreed_bytes(&self) -> usize {
        self.rule.map_or(HEAD, |rule| rule.least_reach)
    }

    /// The kind of each block.
    #[inline]
    pub fn sequence(&self) -> &[W] {
        &self.sequence[..self.sequence.len() - 1]
    }

    /// The first phrase of the first block of each kind.
    pub fn kinds(&self) -> impl ExactSizeIterator<Item = Place> {
        (0..self.kinds.len() - 1).map(|kind| self.original(kind))
    }

    /// Returns the first phrase of the first block of `kind`.
    #[inline]
    pub fn original(&self, kind: usize) -> Place {
        self.of_kind(kind, self.kinds[kind].first_block.get())
    }

    #[inline]
    fn of_kind(&self, kind: usize, block: usize) -> Place {
        let Range { start: first, end } = self.phrases_of(kind);
        Place { block, phrase: first, first, end }
    }

    /// The kept phrases of a kind.
    #[inline]
    fn phrases_of(&self, kind: usize) -> Range<usize> {
        self.kinds[kind].first_phrase.get()
            ..self.kinds.get(kind + 1).map_or(self.kept, |next| next.first_phrase.get())
    }

    /// The position of a block, or n for their count.
    #[inline]
    pub fn start(&self, block: usize) -> u64 {
        self.starts.get(block)
    }

    /// The block that holds a position.
    #[inline]
    pub fn at(&self, position: u64) -> usize {
        self.starts.predecessor(position)
    }

    /// The first phrase of a block.
    #[inline]
    pub fn first(&self, block: usize) -> Place {
        self.of_kind(self.sequence[block].get(), block)
    }

    /// The place of a kept phrase itself.
    #[inline]
    pub fn kept(&self, phrase: usize) -> Place {
        if phrase == self.kept {
            return self.first(self.sequence().len());
        }
        match self.kind_of(phrase) {
            Some(kind) => Place { phrase, ..self.original(kind) },
            None => Place { block: 0, phrase, first: 0, end: self.kept },
        }
    }

    /// The kind of a kept phrase, unless there is no rule.
    #[inline(always)]
    fn kind_of(&self, phrase: usize) -> Option<usize> {
        let KindBits { before, firsts } = self.kind_bits.get(phrase / PHRASES_PER_WORD)?;
        Some(before.get() + (firsts << (!phrase % PHRASES_PER_WORD)).count_ones() as usize - 1)
    }

    /// Whether a kept phrase is the first of its block, and so need not follow the one before it.
    #[inline]
    pub fn starts_kind(&self, phrase: usize) -> bool {
        let bits = self.kind_bits.get(phrase / PHRASES_PER_WORD);
        bits.is_some_and(|bits| bits.firsts >> (phrase % PHRASES_PER_WORD) & 1 == 1)
    }

    /// Moves `phrases` phrases on from `place`. It may reach the start of the next block, but not pass it.
    #[inline]
    pub fn after(&self, place: Place, phrases: usize) -> Place {
        match place.phrase + phrases {
            phrase if phrase < place.end => Place { phrase, ..place },
            _ => self.first(place.block + 1),
        }
    }

    /// The kept phrase that stands for the one after a kept phrase.
    #[inline(always)]
    pub fn following(&self, phrase: usize) -> usize {
        if self.starts_kind(phrase + 1) {
            self.after(self.kept(phrase), 1).phrase
        } else {
            phrase + 1
        }
    }

    /// Returns the kept phrases that stand for the two before `boundary`, the nearer first, as far as there are any.
    #[inline(always)]
    pub fn preceding(&self, boundary: usize) -> [Option<usize>; 2] {
        if !self.starts_kind(boundary) && !self.starts_kind(boundary - 1) {
            return [Some(boundary - 1), boundary.checked_sub(2)];
        }
        let last = self.before(self.kept(boundary));
        [last, last.and_then(|last| self.before(last))].map(|place| Some(place?.phrase))
    }

    /// The place of the phrase before, unless this is the first.
    #[inline]
    pub fn before(&self, place: Place) -> Option<Place> {
        if place.phrase > place.first {
            return Some(Place { phrase: place.phrase - 1, ..place });
        }
        let block = self.first(place.block.checked_sub(1)?);
        Some(Place { phrase: block.end.checked_sub(1)?, ..block })
    }

    #[inline]
    pub fn prefetch(&self, block: usize) {
        prefetch(&self.sequence, block);
        self.starts.prefetch(block);
    }

    /// Starts to load what [`Blocks::first`] reads last.
    #[inline]
    pub fn prefetch_kind(&self, block: usize) {
        if let Some(kind) = self.sequence.get(block) {
            prefetch(&self.kinds, kind.get());
        }
    }

    /// Starts to load what [`Blocks::kept`] reads last.
    #[inline]
    pub fn prefetch_kind_of(&self, phrase: usize) {
        self.kind_of(phrase).inspect(|&kind| prefetch(&self.kinds, kind));
    }

    #[inline]
    pub fn prefetch_kept(&self, phrase: usize) {
        prefetch(&self.kind_bits, phrase / PHRASES_PER_WORD);
    }
}
