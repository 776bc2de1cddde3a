//! The two sets of points that have a grid: the kept boundaries, and the cuts.
//!
//! Points are numbered from 1 in the order of the text.

use crate::text::{Cursor, Text};
use crate::word::Word;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Level {
    Boundaries,
    Cuts,
}

impl Level {
    #[inline]
    pub fn cursor<W: Word>(self, text: &Text<W>, point: usize) -> Cursor {
        match self {
            Level::Boundaries => text.boundary(point),
            Level::Cuts => text.cut(point),
        }
    }

    #[inline]
    pub fn position<W: Word>(self, text: &Text<W>, point: usize) -> u64 {
        match self {
            Level::Boundaries => text.start(point),
            Level::Cuts => text.blocks().start(point),
        }
    }

    /// Starts to load what [`Level::cursor`] reads first.
    #[inline]
    pub fn prefetch<W: Word>(self, text: &Text<W>, point: usize) {
        match self {
            Level::Boundaries => text.prefetch_boundary(point),
            Level::Cuts => text.blocks().prefetch(point),
        }
    }

    /// The last point at or before a cursor, or 0.
    #[inline]
    pub fn last_point<W: Word>(self, text: &Text<W>, at: Cursor) -> usize {
        match self {
            Level::Boundaries => text.last_kept(at),
            Level::Cuts => at.place.block,
        }
    }

    /// The length of the left context of the point at a cursor: two phrases, and for a cut the block
    /// after those.
    #[inline]
    pub fn context_len<W: Word>(self, text: &Text<W>, point: Cursor) -> u64 {
        match self {
            Level::Boundaries => text.two_phrases_before(point.place),
            Level::Cuts => {
                let block = point.place.block - 1;
                point.position - text.blocks().start(block)
                    + text.two_phrases_before(text.blocks().first(block))
            }
        }
    }
}
