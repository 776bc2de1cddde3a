//! The paper's index: matches that a boundary splits in a given way. A second one does the same for cuts.
//!
//! Each point of a [`Level`] is a point of a [`Grid`]. Its column is the co-lexicographic rank of its
//! left context, its row the lexicographic rank of the suffix after it, and its weight its number.

use std::cmp::Ordering;
use std::ops::{Range, RangeInclusive};

use rayon::prelude::*;

use super::grid::Grid;
use super::level::Level;
use super::orders;
use super::query::Query;
use super::ranking::{Example, Ranking};
use super::sort_key::SortKey;
use crate::meter::{Meter, Task};
use crate::pool::Pool;
use crate::reference::{Minima, sorted};
use crate::text::{Cursor, Text};
use crate::word::{SortFailed, Word};

/// Rows for each sampled key.
const ROWS_PER_KEY: usize = 32;

/// A scan for one weight is this many times as fast as one of a rectangle.
const OWN_ROW_SCANS: usize = 4;

/// The index of each level.
pub struct Grids<W> {
    pub boundaries: LevelGrid<W>,
    pub cuts: CutGrid<W>,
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
            || meter.after(Task::Order, CutGrid::new(text, cuts, left_of_cuts)),
        );
        Ok(Grids { boundaries, cuts })
    }
}

/// The index of one level.
pub struct LevelGrid<W> {
    level: Level,
    grid: Grid<W>,
    /// The left context of each column.
    examples: Vec<Example<W>>,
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
        let Range { start, end } = key.range_in(len, &self.examples, |example| example.key);
        if key.settles(len) {
            return start..end;
        }
        let order = |column: usize| {
            let point = self.level.cursor(text, self.examples[column].point.get());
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
        let query = Query { grid: &self.grid, level, text, pool, columns, split };
        let (shortest, limit) = (*lengths.start(), *lengths.end());
        let rows = self.rows_around(text, split, shortest);
        let scan = text.tuning().grid.grid_scan;
        // Most splits have no candidate at all, which a short scan shows without reading the text.
        if rows.len() <= scan {
            query.lightest(rows.clone(), bound)?;
        }
        // A split that falls on a point has a row of its own, which a scan finds without the text.
        let close = self.rows_around(text, split, limit);
        let own = (is_point && close.len() <= OWN_ROW_SCANS * scan)
            .then(|| self.grid.row_of(bound, close.clone()));
        let rank = own.flatten().unwrap_or_else(|| query.rank(close, limit));
        query.longest(rank, rows, bound, lengths)
    }
}

/// The grid of the cuts, with what spares its searches where the pattern has a cut of its own, as it
/// nearly always has.
pub struct CutGrid<W> {
    pub grid: LevelGrid<W>,
    /// The row of each cut, from cut 1 on.
    rows: Vec<W>,
    /// For each column, [`Example::shared`].
    shared: Minima<W>,
}

impl<W: Word> CutGrid<W> {
    fn new(text: &Text<W>, order: Vec<W>, left: Ranking<W>) -> Self {
        let mut rows = vec![W::new(0); order.len()];
        order.iter().enumerate().for_each(|(row, cut)| rows[cut.get() - 1] = W::new(row));
        let shared = Minima::new(left.examples.iter().map(|example| example.shared).collect());
        CutGrid { grid: LevelGrid::new(text, Level::Cuts, order, left), rows, shared }
    }

    /// As [`LevelGrid::longest`], among the cuts that have the `before` bytes before `split`.
    pub fn longest(
        &self,
        text: &Text<W>,
        pool: &Pool,
        before: u64,
        split: Cursor,
        lengths: RangeInclusive<u64>,
    ) -> Option<(Cursor, u64)> {
        let cut = split.place.block;
        let is_own = text.blocks().start(cut) == split.position
            && (SortKey::BYTES..=Level::Cuts.context_len(text, split).min(W::CAPACITY as u64))
                .contains(&before);
        if !is_own {
            return self.grid.longest(
                text,
                pool,
                self.grid.columns(text, split, before),
                split,
                lengths,
            );
        }
        let grid = &self.grid.grid;
        let row = self.rows[cut - 1].get();
        let after_own = grid.column(row) + 1;
        let least = W::new(before as usize);
        let start =
            self.shared.previous_below(after_own, least).expect("the first column shares nothing");
        let end = self.shared.next_below(after_own, least).unwrap_or(self.shared.values().len());
        let query = Query { grid, level: Level::Cuts, text, pool, columns: start..end, split };
        query.longest(row, 0..grid.height(), cut, lengths)
    }
}
