//! The points of the grid, which its scans and its wavelet tree share.

/// The points, by row and by column.
pub struct Points<W> {
    /// The column of the point in each row.
    pub columns: Vec<W>,
    /// The weight of the point in each row.
    pub weights: Vec<W>,
    /// The rows of each column in turn, ascending.
    pub rows: Vec<W>,
    /// Where each column starts in `rows`, and where the last one ends.
    pub column_starts: Vec<W>,
}
