//! The RLZ phrases of a text so far, found by position. A copy of many of them takes little room.
//!
//! The phrases are stored in *pages* of a few dozen, and the text is a sequence of pages, which may recur. So a copy shares
//! the pages within it, and stores only the phrases at its ends anew. For z long copies and z′ phrases, pages of about
//! √(z′/z) phrases take O(√(z z′)) words in all.

use std::ops::Range;

use crate::engine::reference::Reference;
use crate::engine::text::{CHECKSUM_BASE, Piece, StretchHashes};
use crate::support::loops;
use crate::support::signposts::Signposts;
use crate::support::word::Word;

/// A page as it stands in the text.
#[derive(Clone)]
pub struct Leaf {
    /// Its number, unless it is still being filled.
    pub page: Option<usize>,
    pub text: Range<u64>,
    /// Where its phrases are stored.
    pub phrases: Range<usize>,
}

/// The RLZ phrases of a text so far, in pages that may recur.
pub struct PagedPhrases<W> {
    pub pieces: Vec<Piece<W>>,
    /// Where each page starts among the pieces. The last is being filled.
    firsts: Vec<usize>,
    /// The position and the number of each page of the text, that one included.
    sequence: Vec<(u64, usize)>,
    signposts: Signposts,
    /// The end of the text, and the count of its phrases.
    pub end: u64,
    pub phrases: u64,
    /// The most phrases in a page. Each has half as many at least.
    pub page_phrases: usize,
}

impl<W: Word> PagedPhrases<W> {
    /// Returns an empty list whose text begins at `start`, with up to `page_phrases` phrases in a page.
    pub fn new(start: u64, page_phrases: usize) -> Self {
        let (firsts, sequence, signposts) = (vec![0], vec![(start, 0)], Signposts::default());
        PagedPhrases {
            pieces: Vec::new(),
            firsts,
            sequence,
            signposts,
            end: start,
            phrases: 0,
            page_phrases,
        }
    }

    /// Counts the leaves that are complete.
    pub fn closed(&self) -> usize {
        self.sequence.len() - 1
    }

    /// The index of the leaf that has a position.
    #[inline]
    pub fn index_at(&self, position: u64) -> usize {
        self.signposts.count_before(&self.sequence, |leaf| leaf.0, position + 1) - 1
    }

    #[inline]
    pub fn leaf(&self, index: usize) -> Leaf {
        let (start, page) = self.sequence[index];
        match self.sequence.get(index + 1) {
            Some(&(end, _)) => Leaf {
                page: Some(page),
                text: start..end,
                phrases: self.firsts[page]..self.firsts[page + 1],
            },
            None => Leaf {
                page: None,
                text: start..self.end,
                phrases: self.firsts[page]..self.pieces.len(),
            },
        }
    }

    fn open_phrases(&self) -> usize {
        self.pieces.len() - self.firsts[self.firsts.len() - 1]
    }

    #[inline]
    pub fn push(&mut self, piece: Piece<W>) {
        self.pieces.push(piece);
        self.end += piece.len() as u64;
        self.phrases += 1;
        if self.open_phrases() >= 2 * self.page_phrases {
            self.close_page(self.page_phrases);
        }
    }

    /// Makes a page of the first `phrases` phrases that are in none yet.
    fn close_page(&mut self, phrases: usize) {
        let Leaf { text, phrases: open, .. } = self.leaf(self.closed());
        let bytes: u64 =
            self.pieces[open.start..][..phrases].iter().map(|piece| piece.len() as u64).sum();
        self.firsts.push(open.start + phrases);
        self.sequence.push((text.start + bytes, self.firsts.len() - 1));
        self.signposts.update(&self.sequence, |leaf| leaf.0);
    }

    /// Makes pages of all phrases that have none.
    pub fn close(&mut self) {
        while let open @ 1.. = self.open_phrases() {
            self.close_page(open.div_ceil(open.div_ceil(self.page_phrases)));
        }
    }

    /// Appends `leaf` by sharing its page and returns true, unless that would leave a small page before it.
    #[inline]
    pub fn share(&mut self, leaf: &Leaf) -> bool {
        let Some(page) =
            leaf.page.filter(|_| !(1..self.page_phrases / 2).contains(&self.open_phrases()))
        else {
            return false;
        };
        self.close();
        self.end += leaf.text.end - leaf.text.start;
        self.phrases += leaf.phrases.len() as u64;
        let last = self.closed();
        let open = std::mem::replace(&mut self.sequence[last].1, page);
        self.sequence.push((self.end, open));
        true
    }

    /// The text checksum of the reference and the complete leaves, on the threads of the present pool.
    /// A piece of up to `direct_bytes` is hashed directly.
    pub fn checksum(&self, reference: &Reference, direct_bytes: usize) -> u64 {
        let storage = reference.storage();
        let hashes = StretchHashes::in_parallel(storage, CHECKSUM_BASE);
        let extend = |hash, piece: &Piece<W>| match piece.len() {
            len if len <= direct_bytes => hashes.polynomial.extend(hash, &storage[piece.range()]),
            len => {
                hashes.polynomial.join(hash, hashes.hash(storage, piece.offset(), len), len as u64)
            }
        };
        let of_page = |page: usize| {
            self.pieces[self.firsts[page]..self.firsts[page + 1]].iter().fold(0, extend)
        };
        let of_pages = loops::tabulate(self.firsts.len() - 1, of_page);
        let join = |hash, pair: &[(u64, usize)]| {
            hashes.polynomial.join(hash, of_pages[pair[0].1], pair[1].0 - pair[0].0)
        };
        self.sequence.windows(2).fold(hashes.hash(storage, 0, reference.len()), join)
    }
}
