//! The text with random access.
//!
//! A [`Text`] is a sequence of pieces of the [`Reference`]. R itself is the first, unless it is empty.
//! Only the kept phrases of its [`Blocks`] are stored and numbered, each in one word and five bytes,
//! and each distinct piece once. *Boundary* b, from 1, is the start of kept
//! phrase b, and *cut* c, from 1, that of block c.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use super::blocks::{Blocks, CutRule, Place};
use super::fingerprint::{Fingerprints, Parts, PieceHashes};
use super::piece::Piece;
use super::starts::Starts;
use crate::engine::reference::sorted::first_where;
use crate::engine::reference::{HEAD, Reference};
use crate::support::loops;
use crate::support::word::Word;
use crate::tuning::Tuning;

/// The phrases beside a cursor's that are tried before a search.
const NEAR: usize = 2;

/// The bytes of R that take as long to hash as one piece does.
const BYTES_PER_PIECE: usize = 256;

/// The kept phrases that take as long to hash as one piece does.
const PHRASES_PER_PIECE: usize = 8;

/// The pieces that take as long to hash as using up the budget of an LCE query.
const PIECES_PER_BUDGET: usize = 64;

/// The bytes that a thread expands at a time.
const EXPANDED_PART: usize = 1 << 16;

/// A text position that has been looked up, so that reading from it needs no search.
#[derive(Clone, Copy, Debug)]
pub struct Cursor {
    pub position: u64,
    /// The phrase that holds the position.
    pub place: Place,
    /// Where the byte at the position is stored.
    pub offset: usize,
    /// Bytes from the position to the end of its phrase.
    pub rest: usize,
}

/// The text as phrases that copy from the reference.
pub struct Text<W> {
    reference: Arc<Reference>,
    pieces: Vec<Piece<W>>,
    /// For each kept phrase, its index in `pieces`.
    ids: Vec<W>,
    pub(super) starts: Starts<W>,
    blocks: Blocks<W>,
    /// Drawn once long comparisons have used up the `allowance`, which is in bytes compared.
    fingerprints: OnceLock<Fingerprints>,
    allowance: AtomicUsize,
    tuning: Tuning,
}

impl<W: Word> Text<W> {
    pub(super) fn new(
        reference: Arc<Reference>,
        pieces: Vec<Piece<W>>,
        mut ids: Vec<W>,
        blocks: Blocks<W>,
        tuning: Tuning,
    ) -> Self {
        ids.shrink_to_fit();
        // From one kept phrase to the next lie its own bytes, and any repeated blocks after it.
        let mut block = blocks.first(0);
        let distance = |(phrase, id): (usize, &W)| {
            let mut distance = pieces[id.get()].len() as u64;
            if phrase + 1 == block.end {
                let next = blocks.kept(block.end);
                distance += blocks.start(next.block) - blocks.start(block.block + 1);
                block = next;
            }
            distance
        };
        let starts = Starts::new(ids.iter().enumerate().map(distance));
        let work =
            (pieces.len() + reference.len() / BYTES_PER_PIECE + ids.len() / PHRASES_PER_PIECE)
                / PIECES_PER_BUDGET;
        let allowance = AtomicUsize::new(work.saturating_mul(tuning.lce.lce_budget));
        Text {
            reference,
            pieces,
            ids,
            starts,
            blocks,
            fingerprints: OnceLock::new(),
            allowance,
            tuning,
        }
    }

    /// All the bytes, as a reference. It runs on the threads of the present pool.
    pub fn expand(&self) -> Reference {
        let mut bytes = vec![0; self.len() as usize + Reference::tail(self.len() as usize)];
        bytes.truncate(self.len() as usize);
        loops::for_each(bytes.chunks_mut(EXPANDED_PART).enumerate(), |(part, bytes)| {
            self.copy(self.cursor((part * EXPANDED_PART) as u64), bytes)
        });
        Reference::new(bytes)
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

    /// The count of kept phrases.
    pub fn phrases(&self) -> usize {
        self.ids.len()
    }

    pub fn blocks(&self) -> &Blocks<W> {
        &self.blocks
    }

    pub(super) fn cut_rule(&self) -> Option<CutRule> {
        self.blocks.rule()
    }

    #[inline]
    pub fn cuts(&self) -> usize {
        self.blocks.sequence().len() - 1
    }

    /// The kept phrases and the cuts: what the index has points for.
    pub fn points(&self) -> usize {
        self.phrases() + self.cuts()
    }

    pub fn pieces(&self) -> &[Piece<W>] {
        &self.pieces
    }

    /// A number for each kept phrase. Equal numbers mean equal bytes; the converse need not hold.
    pub fn ids(&self) -> &[W] {
        &self.ids
    }

    /// The position of a kept phrase, or n for their count.
    #[inline]
    pub fn start(&self, phrase: usize) -> u64 {
        self.starts.get(phrase)
    }

    /// The bytes from one kept phrase to a later one. Any blocks between them count too, so it is no less than those of
    /// as many phrases of the text, on from the first or back from the second.
    #[inline]
    pub fn distance(&self, from: usize, to: usize) -> u64 {
        self.start(to) - self.start(from)
    }

    #[inline]
    pub(super) fn piece(&self, phrase: usize) -> Piece<W> {
        self.ids.get(phrase).map_or(Piece::new(0, 0), |id| self.pieces[id.get()])
    }

    #[inline]
    pub fn phrase_bytes(&self, phrase: usize) -> &[u8] {
        &self.reference.storage()[self.piece(phrase).range()]
    }

    /// The cursor at the start of a kept phrase.
    #[inline]
    pub fn boundary(&self, phrase: usize) -> Cursor {
        self.inside(self.blocks.kept(phrase), self.start(phrase), 0)
    }

    /// The cursor at the start of a block.
    #[inline]
    pub fn cut(&self, block: usize) -> Cursor {
        self.inside(self.blocks.first(block), self.blocks.start(block), 0)
    }

    #[inline]
    pub(super) fn inside(&self, place: Place, position: u64, skip: usize) -> Cursor {
        let piece = self.piece(place.phrase);
        Cursor { position, place, offset: piece.offset() + skip, rest: piece.len() - skip }
    }

    /// How far into its phrase a cursor is.
    #[inline]
    pub fn depth(&self, at: Cursor) -> usize {
        self.piece(at.place.phrase).len() - at.rest
    }

    /// The last kept phrase that starts at or before a cursor.
    #[inline]
    pub fn last_kept(&self, at: Cursor) -> usize {
        if self.cuts() == 0 { at.place.phrase } else { self.starts.predecessor(at.position) }
    }

    /// The cursor at a position up to n: two predecessor searches, unless it is in the reference.
    #[inline]
    pub fn cursor(&self, position: u64) -> Cursor {
        let offset = position as usize;
        if let Some(rest @ 1..) = self.reference.len().checked_sub(offset) {
            return Cursor { position, place: self.blocks.kept(0), offset, rest };
        }
        if self.cuts() == 0 {
            let phrase = self.starts.predecessor(position);
            return self.inside(
                self.blocks.kept(phrase),
                position,
                (position - self.start(phrase)) as usize,
            );
        }
        self.in_block(self.blocks.at(position), position)
    }

    #[inline]
    fn in_block(&self, block: usize, position: u64) -> Cursor {
        let place = self.blocks.first(block);
        let original = self.start(place.first) + (position - self.blocks.start(block));
        let later = place.first + 1..place.end;
        let phrase = first_where(later, |phrase| self.start(phrase) > original) - 1;
        self.inside(Place { phrase, ..place }, position, (original - self.start(phrase)) as usize)
    }

    /// The cursor at a position, which is quicker to find in the block of a known one, or beside that.
    #[inline(never)]
    fn cursor_near(&self, known: Cursor, position: u64) -> Cursor {
        let near = known.place.block.saturating_sub(1)..self.cuts().min(known.place.block + 2);
        let has = |&block: &usize| {
            (self.blocks.start(block)..self.blocks.start(block + 1)).contains(&position)
        };
        near.into_iter()
            .find(has)
            .map_or_else(|| self.cursor(position), |block| self.in_block(block, position))
    }

    /// The cursor at the start of the next phrase.
    #[inline]
    pub fn next(&self, from: Cursor) -> Cursor {
        self.inside(self.blocks.after(from.place, 1), from.position + from.rest as u64, 0)
    }

    /// Moves `phrases` phrases on from the boundary `from`. It may reach the start of the next block, but not pass it.
    #[inline]
    pub fn skip(&self, from: Cursor, phrases: usize) -> Cursor {
        let phrase = from.place.phrase + phrases;
        if phrase == from.place.end {
            return self.cut(from.place.block + 1);
        }
        let position = from.position + self.distance(from.place.phrase, phrase);
        self.inside(Place { phrase, ..from.place }, position, 0)
    }

    /// The cursor `by` bytes further on.
    #[inline]
    pub fn advance(&self, from: Cursor, by: u64) -> Cursor {
        let position = from.position + by;
        let mut at = from;
        for _ in 0..NEAR + 1 {
            let by = (position - at.position) as usize;
            if by < at.rest || by == 0 {
                return Cursor { position, offset: at.offset + by, rest: at.rest - by, ..at };
            }
            at = self.next(at);
        }
        self.cursor_near(at, position)
    }

    /// The cursor `by` bytes back.
    #[inline]
    pub fn retreat(&self, from: Cursor, by: u64) -> Cursor {
        let position = from.position - by;
        let mut place = from.place;
        let mut start = from.position - self.depth(from) as u64;
        for _ in 0..NEAR {
            if start <= position {
                break;
            }
            place = self.blocks.before(place).expect("a phrase comes before");
            start -= self.piece(place.phrase).len() as u64;
        }
        position.checked_sub(start).map_or_else(
            || self.cursor_near(from, position),
            |skip| self.inside(place, position, skip as usize),
        )
    }

    /// The cursor at the byte after the window of a cut.
    #[inline]
    pub fn end_of_window(&self, cut: Cursor) -> Cursor {
        (0..self.blocks.window()).fold(cut, |at, _| self.next(at))
    }

    /// The length of the phrase before a boundary.
    pub fn phrase_before(&self, boundary: usize) -> usize {
        self.blocks
            .before(self.blocks.kept(boundary))
            .map_or(0, |place| self.piece(place.phrase).len())
    }

    /// The length of the two phrases before a place, or of as many as there are.
    #[inline]
    pub fn two_phrases_before(&self, place: Place) -> u64 {
        let last = self.blocks.before(place);
        let both = last.into_iter().chain(last.and_then(|last| self.blocks.before(last)));
        both.map(|place| self.piece(place.phrase).len() as u64).sum()
    }

    /// Whether the two phrases before `place` have at least `bytes` bytes.
    #[inline]
    pub fn is_within_two_phrases(&self, place: Place, bytes: u64) -> bool {
        let last = self.blocks.before(place).map_or(0, |last| self.piece(last.phrase).len());
        bytes <= last as u64 || bytes <= self.two_phrases_before(place)
    }

    #[inline]
    pub fn byte(&self, at: Cursor) -> u8 {
        self.reference.storage()[at.offset]
    }

    /// The [`HEAD`] bytes from a cursor on. Those past the end of the text are arbitrary.
    #[inline]
    pub fn head(&self, from: Cursor) -> [u8; HEAD] {
        self.head_within(from, HEAD)
    }

    /// Returns the [`HEAD`] bytes from the cursor `from` on, of which only the first `len` need be right.
    #[inline]
    pub(super) fn head_within(&self, from: Cursor, len: usize) -> [u8; HEAD] {
        if from.rest >= len {
            return *self.reference.head(from.offset);
        }
        // Copies of one fixed size are much faster than exact ones; later ones overwrite the excess.
        let mut buffer = [0; 2 * HEAD];
        buffer[..HEAD].copy_from_slice(self.reference.head(from.offset));
        let mut filled = from.rest;
        let mut place = from.place;
        while filled < len && place.phrase < self.phrases() {
            place = self.blocks.after(place, 1);
            let piece = self.piece(place.phrase);
            buffer[filled..][..HEAD].copy_from_slice(self.reference.head(piece.offset()));
            filled += piece.len();
        }
        *buffer.first_chunk().expect("it is twice as long")
    }

    /// Copies out bytes that lie within the text.
    #[inline]
    pub fn copy(&self, mut from: Cursor, mut bytes: &mut [u8]) {
        const AHEAD: usize = 8;
        while bytes.len() > from.rest {
            self.prefetch_phrases(from.place.phrase + AHEAD, from.place.phrase + 2 * AHEAD);
            let (part, rest) = bytes.split_at_mut(from.rest);
            part.copy_from_slice(&self.reference.storage()[from.offset..][..from.rest]);
            (from, bytes) = (self.next(from), rest);
        }
        bytes.copy_from_slice(&self.reference.storage()[from.offset..][..bytes.len()]);
    }

    fn parts(&self) -> Parts<'_, W> {
        Parts {
            storage: self.reference.storage(),
            pieces: &self.pieces,
            ids: &self.ids,
            blocks: &self.blocks,
        }
    }

    /// The text checksum of the LZ77 format, in time for the reference and the points.
    pub fn checksum(&self) -> u64 {
        self.piece_hashes().checksum()
    }

    pub fn piece_hashes(&self) -> PieceHashes<'_, W> {
        PieceHashes::new(self.parts())
    }

    #[cfg(test)]
    pub(super) fn has_fingerprints(&self) -> bool {
        self.fingerprints.get().is_some()
    }

    /// Whether `bytes` more bytes may be compared before fingerprints are worth drawing.
    pub(super) fn affords(&self, bytes: usize) -> bool {
        self.fingerprints.get().is_none()
            && self.allowance.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(bytes)).is_ok()
    }

    /// A test of whether the texts at `a` and `b` agree over a distance: forwards if it is positive,
    /// backwards if not. It never denies a match, and errs the other way with probability at most
    /// |distance| / 2^61.
    pub(super) fn agreement(&self, a: u64, b: u64) -> impl Fn(i64) -> bool {
        let prints = self.fingerprints.get_or_init(|| Fingerprints::random(&self.parts()));
        let prefix = move |end: u64| {
            let at = self.cursor(end);
            prints.prefix(
                &self.parts(),
                at.place,
                self.depth(at),
                end - self.blocks.start(at.place.block),
            )
        };
        let here = [a, b].map(prefix);
        move |distance| {
            let there = [a, b].map(|from| prefix(from.wrapping_add_signed(distance)));
            let (whole, before) = if distance > 0 { (there, here) } else { (here, there) };
            prints.agree(whole, before, distance.unsigned_abs())
        }
    }
}
