//! From an LZ77 parse to the greedy RLZ parse of its text, without expanding that.
//!
//! An LZ77 copy is offered to the [`GreedyMerger`] as the RLZ phrases of its source. Once a boundary falls on the image of one
//! there, the phrases are the source's until the copy ends. So only those near the ends of LZ77 phrases take a search.

use std::ops::Range;
use std::sync::Arc;

use super::merger::{GreedyMerger, Offer};
use super::pages::{Leaf, PagedPhrases};
use crate::engine::reference::{AnySuffixes, Reference};
use crate::engine::text::Piece;
use crate::error::Result;
use crate::phrase::{Phrase, PhraseKind, Triple};
use crate::support::word::Word;
use crate::tuning::{EncoderTuning, Tuning};

/// The phrases that are handed on at a time.
const BATCH: usize = 1 << 12;

/// The most phrases in a page.
const LARGEST_PAGE: u64 = 1 << 10;

pub type TakePhrases<'a> = &'a mut dyn FnMut(&[Phrase]) -> Result<()>;

/// The RLZ parse of an LZ77 parse that is coming in, in either size of word.
pub trait Translation: Send + Sync {
    /// Takes the next LZ77 `phrases` after the reference, whose sources lie before them. It stops and returns false once there
    /// are more RLZ phrases than `most`.
    fn extend(&mut self, kind: PhraseKind, phrases: &[Triple], most: u64) -> bool;

    /// Takes the end of the text.
    fn finish(&mut self);

    /// The position up to which phrases can be read. It is a boundary.
    fn readable_end(&self) -> u64;

    /// Hands `take` the phrases of `range`, which ends by [`Translation::readable_end`]. The first and the last are cut to fit
    /// it.
    fn read(&self, range: Range<u64>, take: TakePhrases) -> Result<()>;

    /// Returns the text checksum up to [`Translation::readable_end`], on the threads of the present pool.
    fn checksum(&self) -> u64;
}

/// Starts the RLZ parse of a text against `reference`. Without its `suffixes`, the phrases will not be greedy.
pub fn translation(
    reference: Arc<Reference>,
    suffixes: Option<AnySuffixes>,
    tuning: &Tuning,
) -> Box<dyn Translation> {
    fn new<W: Word>(merger: GreedyMerger, tuning: EncoderTuning) -> Box<dyn Translation> {
        let pages = PagedPhrases::<W>::new(
            merger.reference.len() as u64,
            tuning.least_page_phrases as usize,
        );
        Box::new(Translator { merger, pages, tuning, copies: 0 })
    }
    match reference.len() <= tuning.words.narrow_capacity {
        true => new::<u32>(GreedyMerger::new(reference, suffixes), tuning.encoder),
        false => new::<u64>(GreedyMerger::new(reference, suffixes), tuning.encoder),
    }
}

/// A [`Translation`] in words of the type `W`.
struct Translator<W> {
    merger: GreedyMerger,
    pages: PagedPhrases<W>,
    tuning: EncoderTuning,
    /// The copies that have shared pages.
    copies: u64,
}

/// The part of a piece at a position that lies in a range, if any does.
#[inline]
fn cut<W: Word>(piece: Piece<W>, position: u64, range: &Range<u64>) -> Option<Piece<u64>> {
    let (start, end) = (position.max(range.start), (position + piece.len() as u64).min(range.end));
    (start < end)
        .then(|| Piece::new(piece.offset() + (start - position) as usize, (end - start) as usize))
}

impl<W: Word> Translator<W> {
    fn text_bytes(&self) -> u64 {
        self.pages.end + self.merger.pending_bytes()
    }

    #[inline]
    fn offer(&mut self, piece: Piece<u64>, offer: Offer) {
        self.merger.push(piece, offer, &mut |phrase| self.pages.push(phrase.resized()));
    }

    /// Appends a range of the text so far. It may have parts in the reference, in the stored pages, and pending in the merger.
    fn copy(&mut self, source: Range<u64>) {
        let (reference_bytes, decided) = (self.merger.reference.len() as u64, self.pages.end);
        let (mut undecided, mut position) = (Vec::new(), decided);
        if source.end > decided {
            for piece in self.merger.pending() {
                undecided.extend(cut(piece, position, &source));
                position += piece.len() as u64;
            }
        }
        if let Some(piece) = cut(Piece::<u64>::new(0, reference_bytes as usize), 0, &source) {
            self.offer(piece, Offer::Piece);
        }
        let in_ledger = source.start.max(reference_bytes)..source.end.min(decided);
        if !in_ledger.is_empty() {
            self.copy_phrases(in_ledger);
        }
        undecided.into_iter().for_each(|piece| self.offer(piece, Offer::Piece));
    }

    fn copy_phrases(&mut self, source: Range<u64>) {
        // The last leaf changes as phrases are added.
        let (closed, mut has_shared) = (self.pages.closed(), false);
        let last = self.pages.leaf(closed);
        for index in self.pages.index_at(source.start)..=closed {
            let leaf = if index < closed { self.pages.leaf(index) } else { last.clone() };
            let is_inside = source.start <= leaf.text.start && leaf.text.end < source.end;
            if is_inside && self.merger.pending_bytes() == 0 && self.pages.share(&leaf) {
                has_shared = true;
                continue;
            }
            let mut position = leaf.text.start;
            for phrase in leaf.phrases {
                let piece = self.pages.pieces[phrase];
                let end = position + piece.len() as u64;
                if let Some(part) = cut(piece, position, &source) {
                    let is_decided = source.start <= position && end < source.end;
                    self.offer(part, if is_decided { Offer::Phrase } else { Offer::Piece });
                }
                if end >= source.end {
                    self.copies += u64::from(has_shared);
                    return;
                }
                position = end;
            }
        }
    }
}

impl<W: Word> Translation for Translator<W> {
    fn extend(&mut self, kind: PhraseKind, phrases: &[Triple], most: u64) -> bool {
        for &Triple { length, source, byte } in phrases {
            // A copy that overlaps itself goes in steps, each a whole number of its periods.
            let end = self.text_bytes() + length;
            while let rest @ 1.. = end - self.text_bytes() {
                let copies = self.copies;
                self.copy(source..self.text_bytes().min(source + rest));
                if self.pages.phrases > most {
                    return false;
                }
                if self.copies > copies {
                    let page = (self.pages.phrases / self.copies).isqrt().min(LARGEST_PAGE);
                    self.pages.page_phrases = self.tuning.least_page_phrases.max(page) as usize;
                }
            }
            if kind.has_byte(length) {
                self.offer(Piece::of(Phrase::Literal(byte), &self.merger.reference), Offer::Piece);
            }
        }
        true
    }

    fn finish(&mut self) {
        self.merger.finish(&mut |phrase| self.pages.push(phrase.resized()));
        self.pages.close();
    }

    fn readable_end(&self) -> u64 {
        self.pages.leaf(self.pages.closed()).text.start
    }

    fn read(&self, range: Range<u64>, take: TakePhrases) -> Result<()> {
        let (pages, reference_bytes) = (&self.pages, self.merger.reference.len());
        let mut batch = Vec::with_capacity(BATCH + LARGEST_PAGE as usize);
        let leaves = (pages.index_at(range.start)..pages.closed()).map(|index| pages.leaf(index));
        for Leaf { text, phrases, .. } in leaves.take_while(|leaf| leaf.text.start < range.end) {
            let (pieces, mut position) = (pages.pieces[phrases].iter(), text.start);
            if range.start <= text.start && text.end <= range.end {
                batch.extend(pieces.map(|piece| piece.phrase(reference_bytes)));
            } else {
                for &piece in pieces {
                    batch.extend(
                        cut(piece, position, &range).map(|part| part.phrase(reference_bytes)),
                    );
                    position += piece.len() as u64;
                }
            }
            if batch.len() >= BATCH {
                take(&batch)?;
                batch.clear();
            }
        }
        take(&batch)
    }

    fn checksum(&self) -> u64 {
        self.pages.checksum(&self.merger.reference, self.tuning.directly_hashed_bytes)
    }
}
