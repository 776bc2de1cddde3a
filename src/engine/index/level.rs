//! The sets of points that have a grid: the kept boundaries, the cuts, and the ends of runs.
//!
//! Points are numbered from 1 in the order of the text.

use std::ops::Range;

use crate::engine::text::{Cursor, Text};
use crate::support::word::Word;

/// The set of points that a grid indexes.
pub enum Level {
    Boundaries,
    Cuts,
    /// The ends of these stretches of the text, which are in order.
    Runs(Vec<Range<u64>>),
}

/// Counts the `runs` that end at or before `position`.
fn ended_by(runs: &[Range<u64>], position: u64) -> usize {
    runs.partition_point(|run| run.end <= position)
}

impl Level {
    #[inline]
    pub fn cursor<W: Word>(&self, text: &Text<W>, point: usize) -> Cursor {
        match self {
            Level::Boundaries => text.boundary(point),
            Level::Cuts => text.cut(point),
            Level::Runs(runs) => text.cursor(runs[point - 1].end),
        }
    }

    #[inline(always)]
    pub fn position<W: Word>(&self, text: &Text<W>, point: usize) -> u64 {
        match self {
            Level::Boundaries => text.start(point),
            Level::Cuts => text.blocks().start(point),
            Level::Runs(runs) => point.checked_sub(1).map_or(0, |index| runs[index].end),
        }
    }

    /// Starts to load what [`Level::cursor`] reads. `ahead` gives the point that a pass will reach in a number of steps.
    #[inline(always)]
    pub fn prefetch<W: Word>(&self, text: &Text<W>, ahead: impl Fn(usize) -> usize) {
        const STEP: usize = 4;
        match self {
            Level::Boundaries => text.prefetch_boundary(ahead(3 * STEP)),
            Level::Cuts => {
                text.blocks().prefetch(ahead(3 * STEP));
                text.blocks().prefetch_kind(ahead(2 * STEP));
                text.prefetch_phrase(text.blocks().first(ahead(STEP)).phrase);
            }
            Level::Runs(_) => {}
        }
    }

    /// Returns the cursor at `point`, as [`Level::cursor`] does, but pauses for each load.
    #[inline]
    pub async fn load<W: Word>(&self, text: &Text<W>, point: usize) -> Cursor {
        match self {
            Level::Boundaries => text.load_boundary(point).await,
            Level::Cuts => text.load_cut(point).await,
            Level::Runs(_) => self.cursor(text, point),
        }
    }

    /// A point that has the same left context as a cursor, and as a rule much the same text after it.
    #[inline]
    pub fn stand_in<W: Word>(&self, text: &Text<W>, at: Cursor) -> Option<usize> {
        let point = match self {
            Level::Boundaries => at.place.phrase,
            Level::Cuts if at.place.phrase == at.place.first => at.place.block,
            Level::Cuts => return None,
            Level::Runs(runs) => {
                return runs
                    .binary_search_by_key(&at.position, |run| run.end)
                    .ok()
                    .map(|index| index + 1);
            }
        };
        (point > 0 && at.position < text.len() && text.depth(at) == 0).then_some(point)
    }

    /// The last point at or before a cursor, or 0.
    #[inline]
    pub fn last_point<W: Word>(&self, text: &Text<W>, at: Cursor) -> usize {
        match self {
            Level::Boundaries => text.last_kept(at),
            Level::Cuts => at.place.block,
            Level::Runs(runs) => ended_by(runs, at.position),
        }
    }

    /// The length of the left context of the point at a cursor: two phrases, for a cut the block
    /// after those too, and for a run all of it.
    #[inline]
    pub fn context_len<W: Word>(&self, text: &Text<W>, point: Cursor) -> u64 {
        match self {
            Level::Boundaries => text.two_phrases_before(point.place),
            Level::Cuts => {
                let block = point.place.block - 1;
                point.position - text.blocks().start(block)
                    + text.two_phrases_before(text.blocks().first(block))
            }
            Level::Runs(runs) => point.position - runs[ended_by(runs, point.position) - 1].start,
        }
    }
}
