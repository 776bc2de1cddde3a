//! The search for the best point in some columns of a grid, outwards from the pattern's own place.
//!
//! The suffix that agrees longest with a pattern is the nearest in sorted order, on one side or the other.
//! A search takes O(log z′) grid queries, and as a rule three short scans.

use std::ops::Range;

use super::grid::{End, Grid};
use super::overlaps::{Anchor, Overlaps};
use crate::engine::reference::Comparison;
use crate::support::pool::Pool;
use crate::support::word::Word;

/// One search in a grid, for the point whose suffix agrees longest with a pattern.
pub struct Query<'a, W, C> {
    pub grid: &'a Grid<W>,
    pub overlaps: &'a Overlaps,
    pub pool: &'a Pool,
    pub columns: Range<usize>,
    /// The points that count are below this.
    pub bound: usize,
    pub anchor: Anchor,
    /// Takes a row and a length, and compares that much of the pattern and of the row's suffix.
    pub compare: C,
}

impl<W: Word, C: Fn(usize, u64) -> Comparison> Query<'_, W, C> {
    /// The first of the points whose suffix agrees longest with the pattern, and that length, unless it is
    /// less than `shortest`.
    #[inline]
    pub fn longest(&self, shortest: u64) -> Option<(usize, u64)> {
        let sharing = |len| self.overlaps.sharing(self.anchor, len, &self.compare);
        let shared = |row| (self.overlaps.shared(self.anchor, row, &self.compare), row);
        let nearest =
            |rows, end| self.grid.nearest(&self.columns, rows, self.bound, end, self.pool);
        let (middle, height) = (self.anchor.index + 1, self.grid.height());
        let close = self.grid.tuning().close_rows;
        // As a rule the nearest on one side is close. Then the other side is searched only as far as its rows share more.
        let found = [
            (End::Last, nearest(middle.saturating_sub(close)..middle, End::Last)),
            (End::First, nearest(middle..height.min(middle + close), End::First)),
        ];
        let mut best = found.iter().filter_map(|(_, row)| row.map(shared)).max();
        for (end, _) in found.into_iter().filter(|(_, row)| row.is_none()) {
            let wanted = best.map_or(0, |(len, _)| len + 1).max(shortest);
            if wanted <= self.anchor.shared {
                let rows = sharing(wanted);
                let side = if end == End::Last { rows.start..middle } else { middle..rows.end };
                best = nearest(side, end).map(shared).or(best);
            }
        }
        let (len, row) = best.filter(|(len, _)| *len >= shortest)?;
        let rows = sharing(len);
        let point = self.grid.weight(row);
        Some((self.grid.lightest(&self.columns, rows, point, self.pool).unwrap_or(point), len))
    }
}
