//! The search for the best point in some columns of a grid, outwards from the pattern's own rank.
//!
//! The suffix that agrees longest with a pattern is the nearest in sorted order, on one side or the other.
//! A search takes O(log z′) LCE queries and as many grid queries, and as a rule a handful of each.

use std::cmp::Ordering;
use std::ops::{ControlFlow, Range, RangeInclusive};

use super::grid::Grid;
use super::level::Level;
use crate::pool::Pool;
use crate::reference::{Comparison, sorted};
use crate::text::{Cursor, Text};
use crate::word::Word;

/// A window that has no point grows by this factor.
const GROWTH: usize = 4;

pub struct Query<'a, W> {
    pub grid: &'a Grid<W>,
    pub level: Level,
    pub text: &'a Text<W>,
    pub pool: &'a Pool,
    pub columns: Range<usize>,
    pub split: Cursor,
}

/// The rows on one side of a rank, by their distance from it.
#[derive(Clone, Copy)]
struct Side {
    rank: usize,
    is_below: bool,
    rows: usize,
}

impl Side {
    fn rows_at(self, distances: Range<usize>) -> Range<usize> {
        match self.is_below {
            true => self.rank - distances.end..self.rank - distances.start,
            false => self.rank + distances.start..self.rank + distances.end,
        }
    }
}

/// A point, and the distance of its row.
#[derive(Clone, Copy)]
struct NearPoint {
    point: usize,
    distance: usize,
}

impl<W: Word> Query<'_, W> {
    fn compare_point(&self, point: usize, limit: u64) -> Comparison {
        let suffix = self.level.cursor(self.text, point);
        let shared = limit.min(self.text.len() - suffix.position);
        self.text.compare(self.split, suffix, shared).or_ended_before(limit)
    }

    fn shares(&self, side: Side, distance: usize, len: u64) -> bool {
        let row = side.rows_at(distance..distance + 1).start;
        self.compare_point(self.grid.weight(row), len).len == len
    }

    /// A row among `rows` with no larger suffix before it and no smaller one from it on.
    pub fn rank(&self, rows: Range<usize>, limit: u64) -> usize {
        sorted::first_where(rows, |row| {
            self.compare_point(self.grid.weight(row), limit).order != Ordering::Greater
        })
    }

    /// The first point in some rows, if it is below `bound`.
    pub fn lightest(&self, rows: Range<usize>, bound: usize) -> Option<usize> {
        self.grid.lightest(&self.columns, rows, bound, self.pool)
    }

    /// Among the points below `bound` in `rows`, the first of those whose suffix agrees longest with the
    /// text at the split, and that length. Lengths outside `lengths` do not count, or count as its end.
    pub fn longest(
        &self,
        rank: usize,
        rows: Range<usize>,
        bound: usize,
        lengths: RangeInclusive<u64>,
    ) -> Option<(Cursor, u64)> {
        let (mut shortest, limit) = lengths.into_inner();
        let sides = [(true, rank - rows.start), (false, rows.end - rank)];
        let scanned = sides.map(|(is_below, rows)| {
            let side = Side { rank, is_below, rows };
            let window = 0..rows.min(self.text.tuning().grid.first_window);
            (
                side,
                window.clone(),
                self.scan(side, window, bound)
                    .inspect(|found| self.level.prefetch(self.text, found.point)),
            )
        });
        let nearest = scanned.map(|(side, window, found)| {
            let found = found.or_else(|| self.nearest_beyond(side, window, bound, shortest))?;
            let len = self.compare_point(found.point, limit).len;
            shortest = shortest.max(len);
            Some((side, found, len))
        });
        let longest = nearest.into_iter().flatten().filter(|&(_, _, len)| len == shortest);
        let first = longest.clone().map(|(_, found, _)| found.point).min()?;
        let first = longest.fold(first, |first, (side, found, len)| {
            self.first_from(side, found.distance + 1, first, len)
        });
        Some((self.level.cursor(self.text, first), shortest))
    }

    /// The first point that shares `len` bytes, among `first` and those from a distance on.
    ///
    /// Going outwards, few points are earlier than all before them. Only those need the text, so while the
    /// rows are few enough to scan, it is among them that the end of the match is sought.
    fn first_from(&self, side: Side, mut start: usize, mut first: usize, len: u64) -> usize {
        let tuning = self.text.tuning();
        let mut earlier = Vec::new();
        let mut width = tuning.grid.first_window;
        while width <= GROWTH * tuning.grid.grid_scan {
            let end = side.rows.min(start + width);
            let rows = side.rows_at(start..end);
            let _ = self.grid.for_ever_lighter::<()>(
                &self.columns,
                rows,
                first,
                side.is_below,
                |row| {
                    earlier.push(self.grid.weight(row));
                    self.level.prefetch(self.text, self.grid.weight(row));
                    ControlFlow::Continue(())
                },
            );
            let sharing =
                earlier.partition_point(|&point| self.compare_point(point, len).len == len);
            first = earlier[..sharing].last().copied().unwrap_or(first);
            if sharing < earlier.len() || end == side.rows || !self.shares(side, end, len) {
                return first;
            }
            earlier.clear();
            start = end;
            width *= GROWTH;
        }
        let sharing =
            sorted::gallop(side.rows - start, |more| self.shares(side, start + more, len));
        self.lightest(side.rows_at(start..start + sharing), first).unwrap_or(first)
    }

    /// The nearest point below `bound` at some distances.
    #[inline]
    fn scan(&self, side: Side, distances: Range<usize>, bound: usize) -> Option<NearPoint> {
        let rows = side.rows_at(distances);
        let row = self
            .grid
            .for_ever_lighter(&self.columns, rows, bound, side.is_below, ControlFlow::Break)
            .break_value()?;
        let distance = if side.is_below { side.rank - 1 - row } else { row - side.rank };
        Some(NearPoint { point: self.grid.weight(row), distance })
    }

    /// The nearest point below `bound` past the first window, unless it is seen to share less than
    /// `shortest` bytes.
    fn nearest_beyond(
        &self,
        side: Side,
        mut window: Range<usize>,
        bound: usize,
        shortest: u64,
    ) -> Option<NearPoint> {
        let mut point = loop {
            if window.end == side.rows || !self.shares(side, window.end, shortest) {
                return None;
            }
            window = window.end..side.rows.min(GROWTH * window.end);
            if let Some(point) = self.lightest(side.rows_at(window.clone()), bound) {
                break point;
            }
        };
        while window.len() > 1 {
            let middle = window.start + window.len() / 2;
            match self.lightest(side.rows_at(window.start..middle), bound) {
                Some(nearer) => (point, window.end) = (nearer, middle),
                None => window.start = middle,
            }
        }
        Some(NearPoint { point, distance: window.start })
    }
}
