//! A structure that is built once doing without it has cost as much as building it would.
//!
//! That is the ski-rental rule: the total time stays within a constant factor of the better choice,
//! and inputs that never need the structure pay neither its time nor its memory.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

/// The cost of a caller that cannot do without the structure.
pub const AT_ANY_PRICE: u64 = u64::MAX;

pub struct Deferred<T> {
    built: OnceLock<T>,
    spent: AtomicU64,
    price: u64,
}

impl<T> Deferred<T> {
    pub fn new(price: u64) -> Self {
        Deferred { built: OnceLock::new(), spent: AtomicU64::new(0), price }
    }

    /// The structure, if it exists or `cost` takes the total up to its price. A cost of 0 only asks.
    #[inline]
    pub fn get(&self, cost: u64, build: impl FnOnce() -> T) -> Option<&T> {
        if self.built.get().is_some() || cost == 0 {
            return self.built.get();
        }
        let due = cost >= self.price
            || self.spent.fetch_add(cost, Ordering::Relaxed) >= self.price - cost;
        due.then(|| self.built.get_or_init(build))
    }
}
