//! The paper's index: matches that a boundary splits in a given way. Others do the same for cuts, and for the ends of runs.
//!
//! Each point of a [`Level`] is a point of a [`Grid`]. Its column is the co-lexicographic rank of its
//! left context, its row the lexicographic rank of the suffix after it, and its weight its number.

use std::ops::{Range, RangeInclusive};

use super::grid::Grid;
use super::level::Level;
use super::orders;
use super::overlaps::{Anchor, Overlaps, gathered, scatter};
use super::points::{Points, RowsByColumn};
use super::query::Query;
use super::ranking::Ranking;
use super::sort_key::SortKey;
use crate::engine::text::{Cursor, Groups, Text};
use crate::error::Result;
use crate::support::lanes::pause;
use crate::support::loops;
use crate::support::meter::{Meter, Task};
use crate::support::pool::Pool;
use crate::support::simd::prefetch;
use crate::support::word::Word;

/// Rows for each sampled key.
const ROWS_PER_KEY: usize = 32;

/// The index of one level.
pub struct LevelGrid<W> {
    level: Level,
    grid: Grid<W>,
    /// The row of each point, from point 1 on. The boundaries of a text with blocks have none: most of its
    /// patterns are settled among the cuts.
    rows: Vec<W>,
    /// The start of the suffix in every few rows.
    row_keys: Vec<SortKey>,
    row_overlaps: Overlaps,
    /// The start of each column's left context, and a point that has it.
    column_keys: Vec<SortKey>,
    column_points: Vec<W>,
    column_overlaps: Overlaps,
}

impl<W: Word> LevelGrid<W> {
    pub fn of_cuts(text: &Text<W>, meter: &Meter) -> Result<Self> {
        let (rows, columns) = loops::join(
            || meter.after(Task::Order, orders::cuts_in_order(text)),
            || {
                meter.after(
                    Task::Order,
                    orders::colexicographic(text, &Level::Cuts, orders::cuts_by_context(text)),
                )
            },
        );
        Ok(meter.after(Task::Order, Self::new(text, Level::Cuts, rows?, columns)))
    }

    /// Indexes the kept boundaries of `text`. `cuts` are its cuts in the order of their suffixes, and `extended` groups the boundaries by their
    /// extended phrases, if that has been done already.
    pub fn of_boundaries(
        text: &Text<W>,
        cuts: &[W],
        extended: Option<Groups<W>>,
        meter: &Meter,
    ) -> Result<Self> {
        let extended = extended.unwrap_or_else(|| Groups::of_extended_phrases(text));
        // libsais takes one thread, so it starts as early as it can and the rest fills in beside it.
        let extended = meter.after(Task::Order, orders::extended_phrases(text, extended));
        let (rows, columns) = loops::join(
            || meter.after(Task::Order, orders::boundaries_in_order(text, extended, cuts)),
            || {
                meter.after(
                    Task::Order,
                    orders::colexicographic(
                        text,
                        &Level::Boundaries,
                        orders::boundaries_by_context(text),
                    ),
                )
            },
        );
        Ok(meter.after(Task::Order, Self::new(text, Level::Boundaries, rows?, columns)))
    }

    /// Indexes the ends of `runs`. The runs in each of `groups` must be equal strings.
    pub fn of_runs(text: &Text<W>, runs: Vec<Range<u64>>, groups: Groups<W>) -> Self {
        let (points, level) = (runs.len(), Level::Runs(runs));
        let (rows, columns) = loops::join(
            || orders::by_comparison(text, &level, points),
            || orders::colexicographic(text, &level, groups),
        );
        Self::new(text, level, rows, columns)
    }

    /// The points in the order of their suffixes.
    pub fn order(&self) -> &[W] {
        self.grid.weights()
    }

    fn new(
        text: &Text<W>,
        level: Level,
        weights: Vec<W>,
        (Ranking { ranks, examples }, column_overlaps): (Ranking<W>, Overlaps),
    ) -> Self {
        let column_points = loops::tabulate(examples.len(), |column| examples[column].point);
        let column_keys = loops::tabulate(examples.len(), |column| examples[column].key);
        drop(examples);

        // The overlaps start with a pass on one thread, so the columns are gathered beside them.
        let (row_overlaps, columns) = loops::join(
            || Overlaps::of_suffixes(text, &level, &weights),
            || loops::tabulate(weights.len(), |row| gathered(&weights, &ranks, row)),
        );
        let mut rows = ranks;
        if matches!(level, Level::Boundaries) && text.cuts() > 0 {
            rows = Vec::new();
        }
        let row_key = |sample: usize| {
            let start = level.cursor(text, weights[sample * ROWS_PER_KEY].get());
            SortKey::after(text, start, text.len() - start.position)
        };
        let row_keys = loops::tabulate(weights.len().div_ceil(ROWS_PER_KEY), row_key);
        let (by_column, ()) = loops::join(
            || RowsByColumn::new(&columns, column_keys.len()),
            || scatter(&weights[..rows.len()], &mut rows, W::new),
        );
        let grid = Grid::new(Points { columns, weights, by_column }, *text.tuning());
        LevelGrid {
            level,
            grid,
            rows,
            row_keys,
            row_overlaps,
            column_keys,
            column_points,
            column_overlaps,
        }
    }

    #[inline]
    fn stand_in(&self, text: &Text<W>, at: Cursor) -> Option<usize> {
        self.level.stand_in(text, at).filter(|_| !self.rows.is_empty())
    }

    /// The row of a point, with the grid there in the cache.
    #[inline]
    async fn row(&self, point: usize) -> usize {
        prefetch(&self.rows, point - 1);
        pause().await;
        let row = self.rows[point - 1].get();
        self.grid.prefetch(row);
        self.row_overlaps.prefetch(row);
        pause().await;
        row
    }

    /// The columns whose left context ends with the `len` bytes before `split`.
    pub async fn columns(&self, text: &Text<W>, split: Cursor, len: u64) -> Range<usize> {
        let compare_with = |point: Cursor, len: u64| {
            let shared = len.min(self.level.context_len(text, point));
            text.compare_backwards(split, point, shared).or_ended_before(len)
        };
        let point = |column: usize| self.column_points[column].get();
        let compare = |column, len| compare_with(self.level.cursor(text, point(column)), len);
        let stand_in = self.stand_in(text, split);
        let anchor =
            if let Some(point) = stand_in.filter(|_| len <= self.level.context_len(text, split)) {
                let index = self.grid.column(self.row(point).await);
                self.column_overlaps.prefetch(index);
                pause().await;
                Anchor { index, shared: len }
            } else {
                let key = SortKey::before(text, split, len);
                let columns = key.range_in(len, &self.column_keys, |&key| key);
                if columns.is_empty() || key.settles(len) {
                    return columns;
                }
                let compare = async |column| {
                    prefetch(&self.column_points, column);
                    pause().await;
                    compare_with(self.level.load(text, point(column)).await, len)
                };
                self.column_overlaps
                    .anchor(columns.clone(), columns.start + columns.len() / 2, compare)
                    .await
            };
        if anchor.shared < len { 0..0 } else { self.column_overlaps.sharing(anchor, len, compare) }
    }

    /// The points in some columns.
    pub fn in_columns(&self, columns: &Range<usize>) -> impl ExactSizeIterator<Item = usize> {
        self.grid.rows_in(columns).iter().map(|row| self.grid.weight(row.get()))
    }

    /// Among the points in `columns` that lie before `split`, the first of those whose suffix agrees
    /// longest with the text at `split`, and that length. Lengths outside `lengths` do not count, or
    /// count as its end.
    pub async fn longest(
        &self,
        text: &Text<W>,
        pool: &Pool,
        columns: Range<usize>,
        split: Cursor,
        lengths: RangeInclusive<u64>,
    ) -> Option<(Cursor, u64)> {
        let (level, (shortest, limit)) = (&self.level, lengths.into_inner());
        if columns.is_empty() {
            return None;
        }
        let compare_with = |suffix: Cursor, limit: u64| {
            let shared = limit.min(text.len() - suffix.position);
            text.compare(split, suffix, shared).or_ended_before(limit)
        };
        let compare = async |row: usize| {
            self.grid.prefetch(row);
            pause().await;
            let suffix = level.load(text, self.grid.weight(row)).await;
            compare_with(suffix, limit)
        };
        let last = level.last_point(text, split);
        let is_point = level.position(text, last) == split.position;
        let anchor = match self.stand_in(text, split) {
            Some(point) if is_point => Anchor { index: self.row(point).await, shared: limit },
            Some(point) => {
                self.row_overlaps
                    .anchor(0..self.grid.height(), self.row(point).await, compare)
                    .await
            }
            None => {
                let key = SortKey::after(text, split, limit);
                let samples = key.range_in(limit, &self.row_keys, |&key| key);
                let rows = samples.start.saturating_sub(1) * ROWS_PER_KEY
                    ..self.grid.height().min(samples.end * ROWS_PER_KEY + 1);
                self.row_overlaps.anchor(rows.clone(), rows.start + rows.len() / 2, compare).await
            }
        };
        if anchor.shared < shortest {
            return None;
        }
        let query = Query {
            grid: &self.grid,
            overlaps: &self.row_overlaps,
            pool,
            columns,
            bound: last + usize::from(!is_point),
            anchor,
            compare: |row, len| compare_with(level.cursor(text, self.grid.weight(row)), len),
        };
        let (point, len) = query.longest(shortest)?;
        Some((level.load(text, point).await, len))
    }
}
