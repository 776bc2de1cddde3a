//! A wavelet tree with range minima: the grid's worst-case structure, after Navarro, "Wavelet trees
//! for all" (2014).
//!
//! Level d lists the points by the top d bits of their columns, and then by row. It keeps the next
//! bit of each column, and the least weight in each block of 32 points: under three bits a point, so
//! O(1) words over all levels. A rectangle is O(log z′) ranges. Their whole blocks are answered by
//! the minima, and the few points at their edges are followed down to the last level, where weights
//! are known. That makes O(log³ z′) time at worst.

use std::ops::Range;

use super::points::{Points, RowsByColumn};
use crate::engine::reference::Minima;
use crate::support::loops;
use crate::support::word::Word;

/// One level of a [`Wavelet`] tree: a bit for each point, and the least weights of its blocks.
struct WaveletLevel<W> {
    bits: Vec<u64>,
    /// The ones before each word of `bits`.
    ones: Vec<W>,
    minima: Minima<W>,
}

impl<W: Word> WaveletLevel<W> {
    /// The level whose nodes are `1 << height` columns wide.
    fn new(points: &Points<W>, height: u32, block_bits: u32) -> Self {
        let count = points.weights.len();
        let mut next: Vec<W> =
            points.by_column.starts.iter().step_by(1 << height).copied().collect();
        let mut bits = vec![0_u64; count / 64 + 1];
        let mut minima = vec![W::NONE; count.div_ceil(1 << block_bits)];
        for (column, &weight) in points.columns.iter().zip(&points.weights) {
            let node = &mut next[column.get() >> height];
            let slot = node.get();
            *node = W::new(slot + 1);
            bits[slot / 64] |= ((column.get() << 1 >> height) as u64 & 1) << (slot % 64);
            minima[slot >> block_bits] = weight.min(minima[slot >> block_bits]);
        }
        let mut total = 0;
        let before = |word: &u64| {
            total += word.count_ones() as usize;
            W::new(total - word.count_ones() as usize)
        };
        let ones = bits.iter().map(before).collect();
        WaveletLevel { bits, ones, minima: Minima::new(minima) }
    }

    fn ones_before(&self, slot: usize) -> usize {
        self.ones[slot / 64].get()
            + (self.bits[slot / 64] & ((1 << (slot % 64)) - 1)).count_ones() as usize
    }
}

/// A wavelet tree over the points of a grid.
pub struct Wavelet<W> {
    /// By height: single columns first, the root last.
    levels: Vec<WaveletLevel<W>>,
    block_bits: u32,
}

impl<W: Word> Wavelet<W> {
    pub fn new(points: &Points<W>, block_bits: u32) -> Self {
        let root = (points.by_column.starts.len() - 1).next_power_of_two().ilog2();
        let levels =
            loops::map(0..root + 1, |height| WaveletLevel::new(points, height, block_bits));
        Wavelet { levels, block_bits }
    }

    /// The least weight in a rectangle, or `bound` if that is less.
    pub fn lightest(
        &self,
        points: &Points<W>,
        columns: &Range<usize>,
        rows: Range<usize>,
        bound: W,
    ) -> W {
        let mut query = WaveletQuery { tree: self, points, columns, least: bound };
        query.visit(WaveletNode { height: self.levels.len() - 1, first_column: 0 }, rows);
        query.least
    }
}

/// A node of a [`Wavelet`] tree, which stands for a range of columns.
#[derive(Clone, Copy)]
struct WaveletNode {
    height: usize,
    first_column: usize,
}

/// The search for the least weight in one rectangle.
struct WaveletQuery<'a, W> {
    tree: &'a Wavelet<W>,
    points: &'a Points<W>,
    columns: &'a Range<usize>,
    least: W,
}

impl<W: Word> WaveletQuery<'_, W> {
    /// Takes in the points at `slots` of a node's level.
    fn visit(&mut self, node: WaveletNode, slots: Range<usize>) {
        let (first, end) = (node.first_column, node.first_column + (1 << node.height));
        if slots.is_empty() || end <= self.columns.start || first >= self.columns.end {
            return;
        }
        let (minima, block) = (&self.tree.levels[node.height].minima, 1 << self.tree.block_bits);
        if minima.min(slots.start / block..slots.end.div_ceil(block)) >= self.least {
            return;
        }
        let whole = slots.start.div_ceil(block)..slots.end / block;
        if whole.is_empty() || first < self.columns.start || end > self.columns.end {
            return self.descend(node, slots);
        }
        self.least = self.least.min(minima.min(whole.clone()));
        self.descend(node, slots.start..whole.start * block);
        self.descend(node, whole.end * block..slots.end);
    }

    fn descend(&mut self, node: WaveletNode, slots: Range<usize>) {
        let Points { weights, by_column: RowsByColumn { rows, starts: column_starts }, .. } =
            self.points;
        let Some(height) = node.height.checked_sub(1) else {
            self.least = rows[slots].iter().map(|row| weights[row.get()]).fold(self.least, W::min);
            return;
        };
        let level = &self.tree.levels[node.height];
        let middle = node.first_column + (1 << height);
        let start_of = |column: usize| column_starts[column.min(column_starts.len() - 1)].get();
        let outside = level.ones_before(start_of(node.first_column));
        let (from, to) =
            (level.ones_before(slots.start) - outside, level.ones_before(slots.end) - outside);
        self.visit(WaveletNode { height, ..node }, slots.start - from..slots.end - to);
        self.visit(
            WaveletNode { height, first_column: middle },
            start_of(middle) + from..start_of(middle) + to,
        );
    }
}
