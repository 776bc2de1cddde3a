//! A structure that is built once doing without it has cost as much as building it would.
//!
//! That is the ski-rental rule: the total time stays within a constant factor of the better choice,
//! and inputs that never need the structure pay neither its time nor its memory.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};

use crate::error::Result;
use crate::support::pool::Pool;

/// The cost of a caller that cannot do without the structure.
pub const AT_ANY_PRICE: u64 = u64::MAX;

pub struct Deferred<T> {
    built: OnceLock<T>,
    /// Held by the one caller that builds.
    building: Mutex<()>,
    spent: AtomicU64,
    price: u64,
}

impl<T: Send> Deferred<T> {
    pub fn new(price: u64) -> Self {
        Self::unless_built(None, price)
    }

    pub fn unless_built(built: Option<T>, price: u64) -> Self {
        Deferred {
            built: built.map_or_else(OnceLock::new, OnceLock::from),
            building: Mutex::new(()),
            spent: AtomicU64::new(0),
            price,
        }
    }

    /// The structure, if it exists or `cost` takes the total up to its price. A cost of 0 only asks.
    #[inline]
    pub fn get(
        &self,
        cost: u64,
        pool: &Pool,
        build: impl FnOnce() -> Result<T> + Send,
    ) -> Result<Option<&T>> {
        if self.built.get().is_none() && cost > 0 && self.is_due_after(cost) {
            let _only_builder = self.building.lock().unwrap_or_else(PoisonError::into_inner);
            if self.built.get().is_none() {
                let built = pool.run(build)??;
                self.built.get_or_init(|| built);
            }
        }
        Ok(self.built.get())
    }

    fn is_due_after(&self, cost: u64) -> bool {
        cost >= self.price || self.spent.fetch_add(cost, Ordering::Relaxed) >= self.price - cost
    }
}
