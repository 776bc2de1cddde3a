//! The right to build something that several readers share. Waiting for it can be cancelled.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use crate::error::Result;
use crate::support::control;

/// A lock that the thread holds which is loading a text or building a grammar.
#[derive(Default)]
pub struct BuilderLock {
    is_taken: Mutex<bool>,
    released: Condvar,
}

/// Releases its [`BuilderLock`] when it is dropped.
pub struct BuilderGuard<'a>(&'a BuilderLock);

impl BuilderLock {
    fn state(&self) -> MutexGuard<'_, bool> {
        self.is_taken.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn is_taken(&self) -> bool {
        *self.state()
    }

    pub fn wait(&self) -> Result<BuilderGuard<'_>> {
        loop {
            control::check()?;
            let waited =
                self.released
                    .wait_timeout_while(self.state(), control::PATIENCE, |is_taken| *is_taken);
            if !std::mem::replace(&mut *waited.unwrap_or_else(PoisonError::into_inner).0, true) {
                return Ok(BuilderGuard(self));
            }
        }
    }
}

impl Drop for BuilderGuard<'_> {
    fn drop(&mut self) {
        *self.0.state() = false;
        self.0.released.notify_all();
    }
}
