//! From an LZ77 parse to the greedy RLZ parse of its text, without expanding that.
//!
//! An LZ77 copy is offered to the [`Mender`] as the RLZ phrases of its source. Once a boundary falls on the image of one
//! there, the phrases are the source's until the copy ends. So only those near the ends of LZ77 phrases take a search.

use std::ops::Range;
use std::sync::Arc;

use super::ledger::{Leaf, Ledger};
use super::mender::Mender;
use crate::engine::reference::{AnySuffixes, Reference};
use crate::engine::text::Piece;
use crate::error::Result;
use crate::phrase::{Phrase, PhraseKind, Triple};
use crate::support::word::Word;
use crate::tuning::{EncoderTuning, Tuning};

/// The phrases that are handed on at a time.
const BATCH: usize = 1 << 12;

/// The most phrases in a page of the ledger.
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
    fn new<W: Word>(mender: Mender, tuning: EncoderTuning) -> Box<dyn Translation> {
        let ledger =
            Ledger::<W>::new(mender.reference.len() as u64, tuning.least_page_phrases as usize);
        Box::new(Translator { mender, ledger, tuning, copies: 0 })
    }
    match reference.len() <= tuning.words.narrow_capacity {
        true => new::<u32>(Mender::new(reference, suffixes), tuning.encoder),
        false => new::<u64>(Mender::new(reference, suffixes), tuning.encoder),
    }
}

/// A [`Translation`] in words of the type `W`.
struct Translator<W> {
    mender: Mender,
    ledger: Ledger<W>,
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
        self.ledger.end + self.mender.pending_bytes()
    }

    #[inline]
    fn offer(&mut self, piece: Piece<u64>, is_phrase: bool) {
        self.mender.push(piece, is_phrase, &mut |phrase| self.ledger.push(phrase.resized()));
    }

    /// Appends a range of the text so far. It may have parts in the reference, in the ledger, and in the mender.
    fn copy(&mut self, source: Range<u64>) {
        let (reference_bytes, decided) = (self.mender.reference.len() as u64, self.ledger.end);
        let (mut undecided, mut position) = (Vec::new(), decided);
        if source.end > decided {
            for piece in self.mender.pending() {
                undecided.extend(cut(piece, position, &source));
                position += piece.len() as u64;
            }
        }
        if let Some(piece) = cut(Piece::<u64>::new(0, reference_bytes as usize), 0, &source) {
            self.offer(piece, false);
        }
        let in_ledger = source.start.max(reference_bytes)..source.end.min(decided);
        if !in_ledger.is_empty() {
            self.copy_phrases(in_ledger);
        }
        undecided.into_iter().for_each(|piece| self.offer(piece, false));
    }

    fn copy_phrases(&mut self, source: Range<u64>) {
        // The last leaf changes as phrases are added.
        let (closed, mut has_shared) = (self.ledger.closed(), false);
        let last = self.ledger.leaf(closed);
        for index in self.ledger.index_at(source.start)..=closed {
            let leaf = if index < closed { self.ledger.leaf(index) } else { last.clone() };
            let is_inside = source.start <= leaf.text.start && leaf.text.end < source.end;
            if is_inside && self.mender.pending_bytes() == 0 && self.ledger.share(&leaf) {
                has_shared = true;
                continue;
            }
            let mut position = leaf.text.start;
            for phrase in leaf.phrases {
                let piece = self.ledger.pieces[phrase];
                let end = position + piece.len() as u64;
                if let Some(part) = cut(piece, position, &source) {
                    self.offer(part, source.start <= position && end < source.end);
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
                if self.ledger.phrases > most {
                    return false;
                }
                if self.copies > copies {
                    let page = (self.ledger.phrases / self.copies).isqrt().min(LARGEST_PAGE);
                    self.ledger.page_phrases = self.tuning.least_page_phrases.max(page) as usize;
                }
            }
            if kind.has_byte(length) {
                self.offer(Piece::of(Phrase::Literal(byte), &self.mender.reference), false);
            }
        }
        true
    }

    fn finish(&mut self) {
        self.mender.finish(&mut |phrase| self.ledger.push(phrase.resized()));
        self.ledger.close();
    }

    fn readable_end(&self) -> u64 {
        self.ledger.leaf(self.ledger.closed()).text.start
    }

    fn read(&self, range: Range<u64>, take: TakePhrases) -> Result<()> {
        let (ledger, reference_bytes) = (&self.ledger, self.mender.reference.len());
        let mut batch = Vec::with_capacity(BATCH + LARGEST_PAGE as usize);
        let leaves =
            (ledger.index_at(range.start)..ledger.closed()).map(|index| ledger.leaf(index));
        for Leaf { text, phrases, .. } in leaves.take_while(|leaf| leaf.text.start < range.end) {
            let (pieces, mut position) = (ledger.pieces[phrases].iter(), text.start);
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
        self.ledger.checksum(&self.mender.reference, self.tuning.directly_hashed_bytes)
    }
}
