//! The points of the grid, which its scans and its wavelet tree share.

use crate::support::word::Word;

/// The points, by row and by column.
pub struct Points<W> {
    /// The column of the point in each row.
    pub columns: Vec<W>,
    /// The weight of the point in each row.
    pub weights: Vec<W>,
    pub by_column: RowsByColumn<W>,
}

/// The rows of the points in each column.
pub struct RowsByColumn<W> {
    /// The rows of each column in turn, ascending.
    pub rows: Vec<W>,
    /// Where each column starts in `rows`, and where the last one ends.
    pub starts: Vec<W>,
}

impl<W: Word> RowsByColumn<W> {
    /// Sorts the rows by their `columns`, which are below `width`.
    pub fn new(columns: &[W], width: usize) -> Self {
        let mut starts = vec![W::new(0); width + 1];
        for column in columns {
            starts[column.get()] = W::new(starts[column.get()].get() + 1);
        }
        for column in 1..=width {
            starts[column] = W::new(starts[column].get() + starts[column - 1].get());
        }
        // Filling each column from its end leaves the starts behind.
        let mut rows = vec![W::new(0); columns.len()];
        for (row, column) in columns.iter().enumerate().rev() {
            let slot = starts[column.get()].get() - 1;
            starts[column.get()] = W::new(slot);
            rows[slot] = W::new(row);
        }
        RowsByColumn { rows, starts }
    }
}
