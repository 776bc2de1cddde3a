//! The weighted grid: two-dimensional range minima over one point in each row, and the nearest row in a rectangle.
//!
//! A query scans the smaller side of its rectangle. Once large scans have cost as much as a
//! [`Wavelet`] tree would, that is built and answers them in polylogarithmic time. The points take
//! three words each.

use std::ops::Range;

use super::deferred::Deferred;
use super::points::{Points, RowsByColumn};
use super::policy;
use super::wavelet::Wavelet;
use crate::support::pool::Pool;
use crate::support::simd::{bits_where, prefetch, set_bits, vectorised};
use crate::support::word::Word;
use crate::tuning::{GridTuning, Tuning};

/// The rows that have one least weight: a line of the cache.
const GROUP: usize = 16;

/// A band of rows that has no point grows by this factor.
const GROWTH: usize = 4;

/// Points with one in each row, each with a column and a weight.
pub struct Grid<W> {
    points: Points<W>,
    /// The least weight in each group of rows, and then padding, so that a group of these can be read from any of them on.
    least_of_groups: Vec<W>,
    wavelet: Deferred<Wavelet<W>>,
    tuning: GridTuning,
}

/// The end of a range of rows from which a search starts.
#[derive(Clone, Copy, PartialEq)]
pub enum End {
    First,
    Last,
}

/// The side of a rectangle that has less to scan.
enum Side<'a, W> {
    /// The side of the columns, with the rows of all points in them.
    Columns(&'a [W]),
    Rows,
}

impl<W: Word> Grid<W> {
    pub fn new(points: Points<W>, tuning: Tuning) -> Self {
        let wavelet = Deferred::new(policy::wavelet_price(points.weights.len(), &tuning));
        let least_of_groups = points
            .weights
            .chunks(GROUP)
            .map(|group| group.iter().copied().fold(W::NONE, W::min))
            .chain([W::NONE; GROUP])
            .collect();
        Grid { points, least_of_groups, wavelet, tuning: tuning.grid }
    }

    pub fn tuning(&self) -> &GridTuning {
        &self.tuning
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

    /// The rows of a group that are among `rows`, and whose points are in `columns` and below `bound`: a bit for each.
    #[inline(always)]
    fn inside(&self, group: usize, columns: &Range<usize>, rows: &Range<usize>, bound: W) -> u32 {
        if self.least_of_groups[group] >= bound {
            return 0;
        }
        let (first, [start, len]) = (group * GROUP, [columns.start, columns.len()].map(W::new));
        let (keys, weights) = (&self.points.columns[first..], &self.points.weights[first..]);
        let bits = match keys.first_chunk().zip(weights.first_chunk()) {
            Some((keys, weights)) => match bits_where(keys, |key| key.is_within(start, len)) {
                // A long scan is one whose groups have no point in the columns.
                0 => return 0,
                in_columns => in_columns & bits_where(weights, |weight| weight < bound),
            },
            None => (keys.iter().zip(weights)).rfold(0, |bits, (key, &weight)| {
                bits << 1 | u32::from(key.is_within(start, len) && weight < bound)
            }),
        };
        bits & u32::MAX << rows.start.saturating_sub(first)
            & !(u32::MAX << GROUP.min(rows.end - first))
    }

    /// Scans for the first of `rows`, from the given `end` of them, whose point is in `columns` and has a weight below `bound`.
    #[inline]
    fn scan_nearest(
        &self,
        columns: &Range<usize>,
        rows: Range<usize>,
        bound: W,
        end: End,
    ) -> Option<usize> {
        let mut groups = rows.start / GROUP..rows.end.div_ceil(GROUP);
        vectorised(
            #[inline(always)]
            || loop {
                let group = if end == End::Last { groups.next_back() } else { groups.next() }?;
                if let bits @ 1.. = self.inside(group, columns, &rows, bound) {
                    let index = if end == End::Last { bits.ilog2() } else { bits.trailing_zeros() };
                    return Some(group * GROUP + index as usize);
                }
            },
        )
    }

    /// The least weight in a rectangle, or `bound` if that is less. It scans the rows.
    #[inline]
    fn scan_lightest(&self, columns: &Range<usize>, rows: Range<usize>, mut bound: W) -> W {
        vectorised(
            #[inline(always)]
            || {
                let groups = rows.start / GROUP..rows.end.div_ceil(GROUP);
                for first in groups.clone().step_by(GROUP) {
                    let least =
                        self.least_of_groups[first..].first_chunk().expect("they are padded");
                    let lighter = bits_where(least, |least| least < bound)
                        & !(u32::MAX << GROUP.min(groups.end - first));
                    for group in set_bits(lighter).map(|index| first + index) {
                        for index in set_bits(self.inside(group, columns, &rows, bound)) {
                            bound = bound.min(self.points.weights[group * GROUP + index]);
                        }
                    }
                }
                bound
            },
        )
    }

    /// The least weight among the points in the `listed` rows that are also among `rows`, or `bound` if that is less.
    #[inline]
    fn lightest_among(&self, listed: &[W], rows: Range<usize>, mut bound: W) -> W {
        let [start, len] = [rows.start, rows.len()].map(W::new);
        let (is_inside, weight) =
            (|row: W| row.is_within(start, len), |row: W| self.points.weights[row.get()]);
        let (groups, rest) = listed.as_chunks();
        vectorised(
            #[inline(always)]
            || {
                for group in groups {
                    for index in set_bits(bits_where(group, is_inside)) {
                        bound = bound.min(weight(group[index % GROUP]));
                    }
                }
            },
        );
        rest.iter().copied().filter(|&row| is_inside(row)).map(weight).fold(bound, W::min)
    }

    /// Returns the first of `rows`, from the given `end` of them, whose point is in `columns` and has a weight below `bound`.
    ///
    /// It looks into bands of rows that grow, and halves the first that has a point. Once the columns have fewer points than
    /// a band would take, it goes through those instead.
    #[inline]
    pub fn nearest(
        &self,
        columns: &Range<usize>,
        rows: Range<usize>,
        bound: usize,
        end: End,
        pool: &Pool,
    ) -> Option<usize> {
        let at = |distances: Range<usize>| match end == End::Last {
            true => rows.end - distances.end..rows.end - distances.start,
            false => rows.start + distances.start..rows.start + distances.end,
        };
        let has_point = |distances| self.lightest(columns, at(distances), bound, pool).is_some();
        let short_scan = self.tuning.short_scan;
        let mut band = 0..rows.len().min(short_scan);
        let close = self.scan_nearest(columns, at(band.clone()), W::new(bound), end);
        if close.is_some() || band.end == rows.len() {
            return close;
        }
        loop {
            band = band.end..rows.len().min(GROWTH * band.end);
            if band.is_empty() {
                return None;
            }
            match self.smaller_side(columns, band.len()) {
                (_, work) if work > self.tuning.most_scanned => {
                    if has_point(band.clone()) {
                        break;
                    }
                }
                (Side::Columns(listed), _) => {
                    return self.nearest_among(listed, rows, W::new(bound), end);
                }
                (Side::Rows, _) => {
                    let found = self.scan_nearest(columns, at(band.clone()), W::new(bound), end);
                    if found.is_some() {
                        return found;
                    }
                }
            }
        }
        while band.len() > short_scan {
            let middle = band.start + band.len() / 2;
            match has_point(band.start..middle) {
                true => band.end = middle,
                false => band.start = middle,
            }
        }
        self.scan_nearest(columns, at(band), W::new(bound), end)
    }

    /// Returns the first of `rows`, from the given `end` of them, that is `listed` and whose point has a weight below `bound`.
    fn nearest_among(
        &self,
        listed: &[W],
        mut rows: Range<usize>,
        bound: W,
        end: End,
    ) -> Option<usize> {
        let mut nearest = None;
        for row in listed.iter().map(|row| row.get()) {
            if row.wrapping_sub(rows.start) < rows.len() && self.points.weights[row] < bound {
                rows = if end == End::Last { row + 1..rows.end } else { rows.start..row };
                nearest = Some(row);
            }
        }
        nearest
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
        let RowsByColumn { rows, starts } = &self.points.by_column;
        &rows[starts[columns.start].get()..starts[columns.end].get()]
    }

    /// Returns the side by which to scan the rectangle of `columns` and `height` rows, and about the nanoseconds that this
    /// takes.
    #[inline]
    fn smaller_side(&self, columns: &Range<usize>, height: usize) -> (Side<'_, W>, usize) {
        match self.rows_in(columns) {
            listed if listed.len() * self.tuning.rows_per_point <= height => {
                (Side::Columns(listed), listed.len())
            }
            _ => (Side::Rows, height.div_ceil(self.tuning.rows_per_point)),
        }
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
        let (side, work) = self.smaller_side(columns, rows.len());
        let is_large = work > self.tuning.most_scanned;
        if is_large {
            let build = || Ok(Some(Wavelet::new(points, self.tuning.wavelet_block_bits)));
            // If the system refuses a thread to build it, a scan gives the same answer.
            _ = self.wavelet.charge(work as u64, pool, build);
        }
        let least = match (self.wavelet.get().filter(|_| is_large), side) {
            (Some(wavelet), _) => wavelet.lightest(points, columns, rows, W::new(bound)),
            (None, Side::Columns(listed)) => self.lightest_among(listed, rows, W::new(bound)),
            (None, Side::Rows) => self.scan_lightest(columns, rows, W::new(bound)),
        };
        Some(least.get()).filter(|&least| least < bound)
    }
}
