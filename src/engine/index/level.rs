//! The two sets of points that have a grid: the kept boundaries, and the cuts.
//!
//! Points are numbered from 1 in the order of the text.

use crate::engine::text::{Cursor, Text};
use crate::support::word::Word;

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

    /// Starts to load what [`Level::cursor`] reads, for a pass that has a point so many `ahead`.
    #[inline(always)]
    pub fn prefetch<W: Word>(self, text: &Text<W>, ahead: impl Fn(usize) -> usize) {
        const STEP: usize = 4;
        match self {
            Level::Boundaries => text.prefetch_boundary(ahead(3 * STEP)),
            Level::Cuts => {
                text.blocks().prefetch(ahead(3 * STEP));
                text.blocks().prefetch_kind(ahead(2 * STEP));
                text.prefetch_phrase(text.blocks().first(ahead(STEP)).phrase);
            }
        }
    }

    /// The same as [`Level::cursor`], with pauses.
    #[inline]
    pub async fn load<W: Word>(self, text: &Text<W>, point: usize) -> Cursor {
        match self {
            Level::Boundaries => text.load_boundary(point).await,
            Level::Cuts => text.load_cut(point).await,
        }
    }

    /// A point that has the same left context as a cursor, and as a rule much the same text after it.
    #[inline]
    pub fn stand_in<W: Word>(self, text: &Text<W>, at: Cursor) -> Option<usize> {
        let point = match self {
            Level::Boundaries => at.place.phrase,
            Level::Cuts if at.place.phrase == at.place.first => at.place.block,
            Level::Cuts => return None,
        };
        (point > 0 && at.position < text.len() && text.depth(at) == 0).then_some(point)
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
