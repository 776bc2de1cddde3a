//! Brings parts of the text into the cache before they are read.
//!
//! Reading at a boundary takes three misses in a row: the phrase's number, its piece, and its bytes in R.
//! A pass over the phrases starts each of them some way ahead, and a search pauses between them.

use super::blocks::Place;
use super::compressed::{Cursor, Text};
use crate::engine::reference::HEAD;
use crate::support::lanes::pause;
use crate::support::simd::prefetch;
use crate::support::word::Word;

/// The phrases after a pattern's first whose bytes are loaded with it.
const AHEAD: usize = 4;

impl<W: Word> Text<W> {
    /// Starts to load what [`Text::boundary`] reads first.
    #[inline]
    pub fn prefetch_boundary(&self, phrase: usize) {
        self.prefetch_phrase(phrase);
        self.blocks().prefetch_kept(phrase);
    }

    /// Starts to load the number and the position of a kept phrase.
    #[inline]
    pub fn prefetch_phrase(&self, phrase: usize) {
        prefetch(self.ids(), phrase);
        self.starts.prefetch(phrase);
    }

    #[inline(always)]
    fn prefetch_piece(&self, phrase: usize) {
        self.ids().get(phrase).inspect(|id| prefetch(self.pieces(), id.get()));
    }

    /// Starts to load kept phrases that a pass will soon come to: the bytes of one, and the piece of a later.
    #[inline(always)]
    pub fn prefetch_phrases(&self, near: usize, far: usize) {
        self.prefetch_piece(far);
        self.reference().prefetch_head(self.piece(near).offset());
    }

    /// Loads what [`Text::head`] reads at a cursor.
    pub async fn load_head(&self, at: Cursor) {
        let phrase = at.place.phrase;
        self.reference().prefetch_head(at.offset);
        (1..=2 * AHEAD).for_each(|ahead| self.prefetch_piece(phrase + ahead));
        pause().await;
        (1..=AHEAD)
            .for_each(|ahead| self.reference().prefetch_head(self.piece(phrase + ahead).offset()));
        if at.rest < HEAD {
            pause().await;
        }
    }

    /// The cursor at the start of a kept phrase, loaded with pauses.
    #[inline]
    pub async fn load_boundary(&self, phrase: usize) -> Cursor {
        self.prefetch_boundary(phrase);
        pause().await;
        self.prefetch_piece(phrase);
        self.blocks().prefetch_kind_of(phrase);
        pause().await;
        self.boundary(phrase)
    }

    /// Returns the cursor at the start of `block`, with a pause for each load.
    #[inline]
    pub async fn load_cut(&self, block: usize) -> Cursor {
        self.blocks().prefetch(block);
        pause().await;
        self.blocks().prefetch_kind(block);
        pause().await;
        let phrase = self.blocks().first(block).phrase;
        self.prefetch_phrase(phrase);
        pause().await;
        self.prefetch_piece(phrase);
        pause().await;
        self.cut(block)
    }

    /// Loads the text around `boundaries`, from `before` bytes before each. [`Text::prefetch_phrase`] has been called for them.
    #[inline]
    pub async fn load_around(&self, boundaries: &[usize], before: u64) {
        for &boundary in boundaries {
            (boundary - 1..boundary + 2).for_each(|phrase| self.prefetch_piece(phrase));
            self.blocks().prefetch_kept(boundary);
        }
        pause().await;
        for &boundary in boundaries {
            let previous = self.piece(boundary - 1);
            self.reference()
                .prefetch_head(previous.offset() + previous.len().saturating_sub(before as usize));
            self.reference().prefetch_head(self.piece(boundary).offset());
            self.reference().prefetch_head(self.piece(boundary + 1).offset());
            self.blocks().prefetch_kind_of(boundary);
        }
        pause().await;
    }

    /// Starts to load the blocks that a pass over the text will soon come to, and returns the first kept
    /// phrase of one, so that the caller can do the same.
    #[inline]
    pub fn prefetch_blocks_after(&self, block: usize) -> usize {
        const STEP: usize = 3;
        let later = |steps: usize| self.blocks().first((block + steps * STEP).min(self.cuts()));
        self.blocks().prefetch_kind(block + 3 * STEP);
        let Place { first, end, .. } = later(2);
        prefetch(self.ids(), first);
        prefetch(self.ids(), end.saturating_sub(1));
        self.prefetch_piece(later(1).first);
        first
    }
}
