//! The paper's index: matches that a boundary splits in a given way. A second one does the same for cuts.
//!
//! Each point of a [`Level`] is a point of a [`Grid`]. Its column is the co-lexicographic rank of its
//! left context, its row the lexicographic rank of the suffix after it, and its weight its number. A
//! search takes O(log z′) LCE queries and as many grid queries.

use std::cmp::Ordering;
use std::ops::{Range, RangeInclusive};

use rayon::prelude::*;

use super::grid::Grid;
use super::level::Level;
use super::orders::{self, Ranking};
use super::sort_key::SortKey;
use crate::meter::{Meter, Task};
use crate::pool::Pool;
use crate::reference::{Comparison, sorted};
use crate::text::{Cursor, Text};
use crate::word::{SortFailed, Word};

/// Rows for each sampled key.
const ROWS_PER_KEY: usize = 32;

/// A scan for one weight is this many times as fast as one of a rectangle.
const OWN_ROW_SCANS: usize = 4;

/// The index of each level.
pub struct Grids<W> {
    pub boundaries: LevelGrid<W>,
    pub cuts: LevelGrid<W>,
}

impl<W: Word> Grids<W> {
    pub fn new(text: &Text<W>, meter: &Meter) -> Result<Self, SortFailed> {
        // libsais takes one thread, so it starts as early as it can and the rest fills in beside it.
        let extended = meter.after(Task::Order, orders::extended_phrases(text));
        let rows = || {
            let cuts = meter.after(Task::Order, orders::cuts_in_order(text))?;
            Ok([
                meter.after(Task::Order, orders::boundaries_in_order(text, extended, &cuts))?,
                cuts,
            ])
        };
        let columns = || {
            [Level::Boundaries, Level::Cuts]
                .map(|level| meter.after(Task::Order, orders::colexicographic(text, level)))
        };
        let (rows, [left_of_boundaries, left_of_cuts]) = rayon::join(rows, columns);
        let [boundaries, cuts] = rows?;
        let (boundaries, cuts) = rayon::join(
            || {
                meter.after(
                    Task::Order,
                    LevelGrid::new(text, Level::Boundaries, boundaries, left_of_boundaries),
                )
            },
            || meter.after(Task::Order, LevelGrid::new(text, Level::Cuts, cuts, left_of_cuts)),
        );
        Ok(Grids { boundaries, cuts })
    }
}

/// The index of one level.
pub struct LevelGrid<W> {
    level: Level,
    grid: Grid<W>,
    /// For each column, the start of its left context, and a point in it.
    examples: Vec<(SortKey, W)>,
    /// The start of the suffix in every few rows.
    row_keys: Vec<SortKey>,
}

impl<W: Word> LevelGrid<W> {
    fn new(
        text: &Text<W>,
        level: Level,
        weights: Vec<W>,
        Ranking { ranks, examples }: Ranking<W>,
    ) -> Self {
        let columns = weights.par_iter().map(|point| ranks[point.get() - 1]).collect();
        drop(ranks);
        let row_key = |rows: &[W]| {
            let start = level.cursor(text, rows[0].get());
            SortKey::after(text, start, text.len() - start.position)
        };
        let row_keys = weights.par_chunks(ROWS_PER_KEY).map(row_key).collect();
        let grid = Grid::new(columns, weights, examples.len(), *text.tuning());
        LevelGrid { level, grid, examples, row_keys }
    }

    /// The columns whose left context ends with the `len` bytes before `split`.
    pub fn columns(&self, text: &Text<W>, split: Cursor, len: u64) -> Range<usize> {
        let key = SortKey::before(text, split, len);
        let Range { start, end } = key.range_in(len, &self.examples, |example| example.0);
        if key.settles(len) {
            return start..end;
        }
        let order = |column: usize| {
            let point = self.level.cursor(text, self.examples[column].1.get());
            let shared = len.min(self.level.context_len(text, point));
            text.compare_backwards(split, point, shared).or_ended_before(len).order
        };
        let start = sorted::first_where(start..end, |column| order(column) != Ordering::Greater);
        start..start + sorted::gallop(end - start, |more| order(start + more).is_eq())
    }

    /// Rows that include all whose suffix starts with the `len` bytes at `split`.
    fn rows_around(&self, text: &Text<W>, split: Cursor, len: u64) -> Range<usize> {
        let samples = SortKey::after(text, split, len).range_in(len, &self.row_keys, |&key| key);
        samples.start.saturating_sub(1) * ROWS_PER_KEY
            ..self.grid.height().min(samples.end * ROWS_PER_KEY)
    }

    /// The points in some columns.
    pub fn in_columns(&self, columns: &Range<usize>) -> impl ExactSizeIterator<Item = usize> {
        self.grid.rows_in(columns).iter().map(|row| self.grid.weight(row.get()))
    }

    /// Among the points in `columns` that lie before `split`, the first of those whose suffix agrees
    /// longest with the text at `split`, and that length. Lengths outside `lengths` do not count, or
    /// count as its end.
    pub fn longest(
        &self,
        text: &Text<W>,
        pool: &Pool,
        columns: Range<usize>,
        split: Cursor,
        lengths: RangeInclusive<u64>,
    ) -> Option<(Cursor, u64)> {
        let level = self.level;
        let last = level.last_point(text, split);
        let is_point = level.position(text, last) == split.position;
        let bound = last + usize::from(!is_point);
        let query = Query { grid: &self.grid, level, text, pool, columns, split, bound, is_point };
        let (shortest, limit) = lengths.into_inner();
        let rows = self.rows_around(text, split, shortest);
        // Most splits have no candidate at all, which a short scan shows without reading the text.
        if rows.len() <= text.tuning().grid_scan {
            query.lightest(rows.clone())?;
        }
        let rank = query.rank(self.rows_around(text, split, limit), limit);

        // The best suffix is the nearest in sorted order, on one side or the other.
        let shared = |point| text.lce(split, level.cursor(text, point), limit);
        let below = query
            .nearest(rank - rows.start, shortest, |near| rank - near.end..rank - near.start)
            .map(shared);
        let shortest = shortest.max(below.unwrap_or(0));
        let above = query
            .nearest(rows.end - rank, shortest, |near| rank + near.start..rank + near.end)
            .map(shared);
        let len = below.max(above).filter(|&len| len >= shortest)?;

        let rows =
            sorted::widen(rank..rank, rows.end, |row| query.compare_row(row, len).len == len);
        Some((level.cursor(text, query.lightest(rows)?), len))
    }
}

struct Query<'a, W> {
    grid: &'a Grid<W>,
    text: &'a Text<W>,
    pool: &'a Pool,
    columns: Range<usize>,
    split: Cursor,
    level: Level,
    /// The first point that is not before the split, and whether it is at the split.
    bound: usize,
    is_point: bool,
}

impl<W: Word> Query<'_, W> {
    fn compare_row(&self, row: usize, limit: u64) -> Comparison {
        let suffix = self.level.cursor(self.text, self.grid.weight(row));
        let shared = limit.min(self.text.len() - suffix.position);
        self.text.compare(self.split, suffix, shared).or_ended_before(limit)
    }

    /// A row among `rows` with no larger suffix before it and no smaller one from it on.
    fn rank(&self, rows: Range<usize>, limit: u64) -> usize {
        // A split that falls on a point has a row of its own, which a scan finds without the text.
        let has_row = self.is_point && rows.len() <= OWN_ROW_SCANS * self.text.tuning().grid_scan;
        let own = has_row.then(|| self.grid.row_of(self.bound, rows.clone())).flatten();
        own.unwrap_or_else(|| {
            sorted::first_where(rows, |row| self.compare_row(row, limit).order != Ordering::Greater)
        })
    }

    fn lightest(&self, rows: Range<usize>) -> Option<usize> {
        self.grid.lightest(&self.columns, rows, self.bound, self.pool)
    }

    /// The eligible point that is nearest on one side, unless it is seen to share less than
    /// `shortest` bytes. `rows` turns distances, which are below `available`, into rows.
    fn nearest(
        &self,
        available: usize,
        shortest: u64,
        rows: impl Fn(Range<usize>) -> Range<usize>,
    ) -> Option<usize> {
        let mut window = 0..available.min(self.text.tuning().first_window);
        let mut found = loop {
            if let Some(found) = self.lightest(rows(window.clone())) {
                break found;
            }
            if window.end == available
                || self.compare_row(rows(window.end..window.end + 1).start, shortest).len < shortest
            {
                return None;
            }
            window = window.end..available.min(4 * window.end);
        };
        while window.len() > 1 {
            let middle = window.start + window.len() / 2;
            match self.lightest(rows(window.start..middle)) {
                Some(nearer) => (found, window.end) = (nearer, middle),
                None => window.start = middle,
            }
        }
        Some(found)
    }
}
