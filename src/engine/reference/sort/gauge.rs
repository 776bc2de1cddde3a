//! How far a sort has come, by the shares of its time that its steps take on a genome.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Counts the work of a sort for its progress.
#[derive(Clone, Copy)]
pub struct Gauge<'a> {
    /// The work that is done, which stays below `work`.
    pub done: &'a AtomicU64,
    pub work: usize,
}

impl Gauge<'_> {
    pub const TABLE: f64 = 0.15;
    pub const DEALING: f64 = 0.1;
    pub const BUCKETS: f64 = 0.3;
    pub const INDUCING: f64 = 0.45;

    /// Counts `more` of the `steps` that together are a share of the work.
    pub fn advance(self, share: f64, more: usize, steps: usize) {
        let work = share * self.work as f64 * more as f64 / steps as f64;
        self.done.fetch_add(work as u64, Relaxed);
    }
}
