//! The weighted grid: two-dimensional range minima over one point in each row.
//!
//! A query scans the smaller side of its rectangle. Once large scans have cost as much as a
//! [`Wavelet`] tree would, that is built and answers them in polylogarithmic time. The points take
//! three words each.

use std::ops::{ControlFlow, Range};

use super::deferred::Deferred;
use super::points::Points;
use super::wavelet::Wavelet;
use crate::pool::Pool;
use crate::simd::{least_within, prefetch, vectorised};
use crate::tuning::Tuning;
use crate::word::Word;

/// How many rows are scanned in the time that one point of a column takes, or a nanosecond.
const ROWS_PER_POINT: usize = 4;

/// The rows that have one least weight: a line of the cache.
const GROUP: usize = 16;

/// So many rows are scanned in the time of a look at the columns.
pub const SHORT_SCAN: usize = 8 * GROUP;

pub struct Grid<W> {
    points: Points<W>,
    least_of_groups: Vec<W>,
    wavelet: Deferred<Wavelet<W>>,
    tuning: Tuning,
}

impl<W: Word> Grid<W> {
    pub fn new(columns: Vec<W>, weights: Vec<W>, width: usize, tuning: Tuning) -> Self {
        let mut column_starts = vec![W::new(0); width + 1];
        for column in &columns {
            column_starts[column.get()] = W::new(column_starts[column.get()].get() + 1);
        }
        for column in 1..=width {
            column_starts[column] =
                W::new(column_starts[column].get() + column_starts[column - 1].get());
        }
        // Filling each column from its end leaves the starts behind.
        let mut rows = vec![W::new(0); columns.len()];
        for (row, column) in columns.iter().enumerate().rev() {
            let slot = column_starts[column.get()].get() - 1;
            column_starts[column.get()] = W::new(slot);
            rows[slot] = W::new(row);
        }
        let wavelet = Deferred::new(tuning.grid.wavelet_price.saturating_mul(rows.len() as u64));
        let least_of_groups = weights
            .chunks(GROUP)
            .map(|group| group.iter().copied().fold(W::NONE, W::min))
            .collect();
        Grid {
            points: Points { columns, weights, rows, column_starts },
            least_of_groups,
            wavelet,
            tuning,
        }
    }

    pub fn height(&self) -> usize {
        self.points.weights.len()
    }

    #[inline]
    pub fn weight(&self, row: usize) -> usize {
        self.points.weights[row].get()
    }

    pub fn weights(&self) -> &[W] {
        &self.points.weights
    }

    pub fn column(&self, row: usize) -> usize {
        self.points.columns[row].get()
    }

    /// Goes through some rows, from their end if so told. It hands on each row whose point is in `columns`,
    /// below `bound`, and lighter than all such before it.
    #[inline]
    pub fn for_ever_lighter<T>(
        &self,
        columns: &Range<usize>,
        rows: Range<usize>,
        bound: usize,
        from_end: bool,
        mut take: impl FnMut(usize) -> ControlFlow<T>,
    ) -> ControlFlow<T> {
        let Points { columns: keys, weights, .. } = &self.points;
        let [start, len, mut bound] = [columns.start, columns.len(), bound].map(W::new);
        let in_order = |range: Range<usize>| {
            let mirror = range.start + range.end;
            range.map(move |index| if from_end { mirror - 1 - index } else { index })
        };
        vectorised(
            #[inline(always)]
            || {
                for group in in_order(rows.start / GROUP..rows.end.div_ceil(GROUP)) {
                    let first = group * GROUP;
                    let whole = || {
                        keys[first..]
                            .first_chunk::<GROUP>()
                            .zip(weights[first..].first_chunk::<GROUP>())
                    };
                    if self.least_of_groups[group] >= bound
                        || whole().is_some_and(|(keys, weights)| {
                            least_within(keys, start, len, weights) >= bound
                        })
                    {
                        continue;
                    }
                    for row in in_order(first.max(rows.start)..rows.end.min(first + GROUP)) {
                        if weights[row].if_within(keys[row], start, len) < bound {
                            bound = weights[row];
                            take(row)?;
                        }
                    }
                }
                ControlFlow::Continue(())
            },
        )
    }

    /// Starts to load the points around a row.
    #[inline]
    pub fn prefetch(&self, row: usize) {
        prefetch(&self.points.columns, row);
        prefetch(&self.points.weights, row);
        prefetch(&self.least_of_groups, row / GROUP);
    }

    /// The rows of the points in some columns.
    pub fn rows_in(&self, columns: &Range<usize>) -> &[W] {
        let starts = &self.points.column_starts;
        &self.points.rows[starts[columns.start].get()..starts[columns.end].get()]
    }

    /// The least weight in a rectangle, if it is below `bound`.
    pub fn lightest(
        &self,
        columns: &Range<usize>,
        rows: Range<usize>,
        bound: usize,
        pool: &Pool,
    ) -> Option<usize> {
        let points = &self.points;
        let scan = || {
            let mut least = None;
            let _ = self.for_ever_lighter::<()>(columns, rows.clone(), bound, false, |row| {
                least = Some(self.weight(row));
                ControlFlow::Continue(())
            });
            least
        };
        if rows.len() <= SHORT_SCAN {
            return scan();
        }
        let in_columns = self.rows_in(columns);
        let work = in_columns.len().min(rows.len().div_ceil(ROWS_PER_POINT));
        let build = || Ok(Wavelet::new(points, self.tuning.grid.wavelet_block_bits));
        let wavelet =
            (work > self.tuning.grid.grid_scan).then(|| self.wavelet.get(work as u64, pool, build));
        // If the system refuses a thread to build it, a scan gives the same answer.
        let least = if let Some(Ok(Some(wavelet))) = wavelet {
            wavelet.lightest(points, columns, rows.clone(), W::new(bound))
        } else if work == in_columns.len() {
            let inside = in_columns.iter().filter(|row| rows.contains(&row.get()));
            inside.map(|row| points.weights[row.get()]).min()?
        } else {
            return scan();
        };
        Some(least.get()).filter(|&least| least < bound)
    }
}
