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

/// A structure of type `T` that may not have been built yet, and what has been spent for want of it.
pub struct Deferred<T> {
    /// Once it is set, the structure; or nothing if that has been tried and would be too large.
    outcome: OnceLock<Option<T>>,
    /// Held by the one caller that builds.
    building: Mutex<()>,
    spent: AtomicU64,
    price: u64,
}

impl<T: Send> Deferred<T> {
    /// Returns a structure that is built once `price` nanoseconds have been charged to it.
    pub fn new(price: u64) -> Self {
        Deferred { outcome: OnceLock::new(), building: Mutex::new(()), spent: 0.into(), price }
    }

    /// Returns a structure that has been `built` already, or never will be.
    pub fn settled(built: Option<T>) -> Self {
        Deferred { outcome: OnceLock::from(built), ..Self::new(0) }
    }

    /// The structure, if it has been built.
    #[inline]
    pub fn get(&self) -> Option<&T> {
        self.outcome.get()?.as_ref()
    }

    /// Whether it may still be built.
    #[inline]
    pub fn is_pending(&self) -> bool {
        self.outcome.get().is_none()
    }

    /// Adds `cost` to what has been spent without the structure, and has `build` make it on `pool` if that reaches its price.
    #[inline]
    pub fn charge(
        &self,
        cost: u64,
        pool: &Pool,
        build: impl FnOnce() -> Result<Option<T>> + Send,
    ) -> Result<()> {
        if self.is_pending() && self.is_due_after(cost) {
            let _only_builder = self.building.lock().unwrap_or_else(PoisonError::into_inner);
            if self.is_pending() {
                let built = pool.run(build)??;
                self.outcome.get_or_init(|| built);
            }
        }
        Ok(())
    }

    fn is_due_after(&self, cost: u64) -> bool {
        cost >= self.price || self.spent.fetch_add(cost, Ordering::Relaxed) >= self.price - cost
    }
}
