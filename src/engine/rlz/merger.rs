//! Makes greedy phrases of pieces of the reference that come one after another, without spelling them out.
//!
//! A greedy phrase is decided by its bytes and the one after it. So a piece that was a greedy phrase elsewhere, before
//! the same byte, is one here too once a boundary falls on its start. Only the pieces up to there take a search in R.

use std::collections::VecDeque;
use std::sync::Arc;

use crate::engine::reference::{AnySuffixes, Comparison, HEAD, Needle, Reference};
use crate::engine::text::Piece;
use crate::phrase::Phrase;

/// The bytes after a piece that are waited for, so that one search settles a chance match.
const LOOKAHEAD: u64 = 16;

/// What is known of a piece that a [`GreedyMerger`] is offered.
#[derive(Clone, Copy, PartialEq)]
pub enum Offer {
    /// Only its bytes.
    Piece,
    /// It is a greedy phrase with its leftmost source, if a boundary falls on its start.
    Phrase,
}

/// Takes pieces of the reference in the order of the text, and gives the greedy phrases of that text.
pub struct GreedyMerger {
    pub reference: Arc<Reference>,
    /// The sorted suffixes of R. Without them, pieces are only joined where R goes on with the next. That parse is valid, but
    /// not greedy.
    suffixes: Option<AnySuffixes>,
    /// The text from the last boundary on, and its length.
    pending: VecDeque<(Piece<u64>, Offer)>,
    bytes: u64,
}

impl GreedyMerger {
    pub fn new(reference: Arc<Reference>, suffixes: Option<AnySuffixes>) -> Self {
        GreedyMerger { reference, suffixes, pending: VecDeque::new(), bytes: 0 }
    }

    /// The text that no phrase covers yet.
    pub fn pending(&self) -> impl Iterator<Item = Piece<u64>> {
        self.pending.iter().map(|&(piece, _)| piece)
    }

    pub fn pending_bytes(&self) -> u64 {
        self.bytes
    }

    /// Takes the next piece, and hands on the phrases that are decided.
    #[inline]
    pub fn push(&mut self, piece: Piece<u64>, offer: Offer, take: &mut impl FnMut(Piece<u64>)) {
        if offer == Offer::Phrase && self.bytes == 0 {
            return take(piece);
        }
        self.pending.push_back((piece, offer));
        self.bytes += piece.len() as u64;
        self.settle(if offer == Offer::Phrase { 1 } else { LOOKAHEAD }, take);
    }

    /// Hands on the rest, at the end of the text.
    pub fn finish(&mut self, take: &mut impl FnMut(Piece<u64>)) {
        self.settle(0, take);
    }

    /// Hands `take` phrases for as long as `lookahead` bytes follow the first pending piece.
    fn settle(&mut self, lookahead: u64, take: &mut impl FnMut(Piece<u64>)) {
        while let Some(&(mut phrase, offer)) = self.pending.front() {
            if offer == Offer::Piece {
                phrase = self.extend_first();
                if self.bytes < phrase.len() as u64 + lookahead {
                    return;
                }
                phrase = self.longest().unwrap_or(phrase);
            }
            self.consume(phrase.len());
            if self.bytes == 0 && offer == Offer::Piece && lookahead > 0 {
                // It may yet go on.
                self.pending.push_back((phrase, Offer::Piece));
                self.bytes = phrase.len() as u64;
                return;
            }
            take(phrase);
        }
    }

    /// Drops the first bytes of what is pending.
    fn consume(&mut self, mut bytes: usize) {
        self.bytes -= bytes as u64;
        while bytes > 0
            && let Some((piece, _)) = self.pending.pop_front()
        {
            if piece.len() > bytes {
                self.pending.push_front((
                    Piece::new(piece.offset() + bytes, piece.len() - bytes),
                    Offer::Piece,
                ));
            }
            bytes = bytes.saturating_sub(piece.len());
        }
    }

    /// Lets the first piece take in what follows it, as far as R goes on in the same way. Returns that piece.
    fn extend_first(&mut self) -> Piece<u64> {
        let (mut first, reference) = (self.pending[0].0, &*self.reference);
        for &(next, _) in self.pending.iter().skip(1) {
            let end = first.range().end;
            let most = next.len().min(reference.len().saturating_sub(end));
            let same = if end == next.offset() || most == 0 {
                most
            } else {
                reference.common_prefix(end, next.offset(), most)
            };
            first = Piece::new(first.offset(), first.len() + same);
            if same < next.len() {
                break;
            }
        }
        if first != self.pending[0].0 {
            self.consume(first.len());
            self.pending.push_front((first, Offer::Piece));
            self.bytes += first.len() as u64;
        }
        first
    }

    /// The longest start of what is pending that R has, unless R lacks its first byte.
    fn longest(&self) -> Option<Piece<u64>> {
        let suffixes = self.suffixes.as_ref()?;
        let (mut head, mut filled) = ([0; 2 * HEAD], 0);
        for piece in self.pending() {
            head[filled..][..HEAD].copy_from_slice(self.reference.head(piece.offset()));
            filled += piece.len();
            if filled >= HEAD {
                break;
            }
        }
        let longest = suffixes.longest(&Pending { merger: self, head });
        (longest.length > 0).then(|| Piece::new(longest.source as usize, longest.length as usize))
    }
}

/// What is pending, to be looked up in the reference.
struct Pending<'a> {
    merger: &'a GreedyMerger,
    head: [u8; 2 * HEAD],
}

impl Needle for Pending<'_> {
    fn len(&self) -> u64 {
        self.merger.bytes
    }

    fn head(&self) -> &[u8; HEAD] {
        self.head.first_chunk().expect("it has room for two")
    }

    fn compare_tail(&self, reference: &Reference, offset: usize, len: u64) -> Comparison {
        let mut done = 0;
        for piece in self.merger.pending() {
            let (ours, theirs, most) =
                (piece.offset(), offset + done, piece.len().min(len as usize - done));
            let same =
                if ours == theirs { most } else { reference.common_prefix(ours, theirs, most) };
            done += same;
            if same < most {
                let [ours, theirs] = [ours, theirs].map(|start| reference.storage()[start + same]);
                return Comparison { len: done as u64, order: ours.cmp(&theirs) };
            }
        }
        Comparison::equal(len)
    }
}

/// Joins runs of phrases, each from a greedy parse of its own, into one greedy parse.
pub struct Seams {
    merger: GreedyMerger,
    /// The latest phrase of the present run, which is decided only if another follows it there.
    latest: Option<Phrase>,
    decided: Vec<Phrase>,
}

impl Seams {
    pub fn new(merger: GreedyMerger) -> Self {
        Seams { merger, latest: None, decided: Vec::new() }
    }

    fn push(&mut self, phrase: Phrase, offer: Offer) {
        let (piece, reference_bytes) =
            (Piece::of(phrase, &self.merger.reference), self.merger.reference.len());
        self.merger
            .push(piece, offer, &mut |piece| self.decided.push(piece.phrase(reference_bytes)));
    }

    /// Takes the next phrases of the present run, and returns those that are decided.
    pub fn extend(&mut self, phrases: &[Phrase]) -> Vec<Phrase> {
        if let Some((&last, mut rest)) = phrases.split_last() {
            self.decided.reserve(phrases.len());
            self.latest
                .replace(last)
                .into_iter()
                .for_each(|phrase| self.push(phrase, Offer::Phrase));
            while self.merger.bytes > 0
                && let Some(&phrase) = rest.split_off_first()
            {
                self.push(phrase, Offer::Phrase);
            }
            self.decided.extend_from_slice(rest);
        }
        std::mem::take(&mut self.decided)
    }

    /// The bytes that have been taken and not yet returned as phrases.
    pub fn undecided_bytes(&self) -> u64 {
        self.merger.bytes
            + self.decided.iter().chain(&self.latest).map(|phrase| phrase.length()).sum::<u64>()
    }

    /// Ends the present run. Its last phrase need not have been whole.
    pub fn end_run(&mut self) {
        self.latest.take().into_iter().for_each(|phrase| self.push(phrase, Offer::Piece));
    }

    /// Ends the text, and returns the rest of its phrases.
    pub fn finish(&mut self) -> Vec<Phrase> {
        self.end_run();
        let reference_bytes = self.merger.reference.len();
        self.merger.finish(&mut |piece| self.decided.push(piece.phrase(reference_bytes)));
        std::mem::take(&mut self.decided)
    }
}
