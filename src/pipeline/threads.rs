//! The threads of the stages, and their first error.
//!
//! A stage that fails records its error and drops its channels. Its neighbours then fail in turn, and
//! since the first error is kept, theirs are never seen.

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::{Scope, ScopedJoinHandle};

use crate::error::{Cause, Error, Result};
use crate::format::packing::Codec;
use crate::support::threads;

/// The error of a stage whose neighbour has gone.
pub fn hung_up<E>(_: E) -> Error {
    Cause::Internal("a stage stopped early".into()).into()
}

/// What the threads of the stages share: their first error.
#[derive(Default)]
pub struct Stages {
    failure: OnceLock<Error>,
    /// The inputs that the read stage has unpacked, which the hints of later stages must allow for.
    packed: Mutex<Vec<(String, Codec)>>,
}

impl Stages {
    /// Runs a stage. It must only borrow its channels, so that they close after its error is recorded.
    pub fn run<T>(&self, name: &str, stage: impl FnOnce() -> Result<T>) -> Option<T> {
        Error::catching(name, stage).map_err(|error| self.failure.set(error)).ok()
    }

    /// Runs a stage on its own thread, lending it `channels`.
    pub fn spawn<'scope, C: Send + 'scope, T: Send + 'scope>(
        &'scope self,
        scope: &'scope Scope<'scope, '_>,
        name: &'static str,
        channels: C,
        stage: impl FnOnce(&C) -> Result<T> + Send + 'scope,
    ) -> Option<ScopedJoinHandle<'scope, Option<T>>> {
        let stage = move || self.run(name, || stage(&channels));
        self.run(name, || threads::spawn(scope, name, stage))
    }

    /// `result`, unless a stage has failed.
    pub fn outcome<T>(self, result: Option<T>) -> Result<T> {
        let packed = std::mem::take(&mut *self.lock_packed());
        let Some(error) = self.failure.into_inner() else {
            return result.ok_or_else(|| hung_up(()));
        };
        Err(match packed.iter().find(|(name, _)| Some(&**name) == error.input()) {
            Some((_, codec)) => error.behind(codec.name()),
            None => error,
        })
    }

    fn lock_packed(&self) -> MutexGuard<'_, Vec<(String, Codec)>> {
        self.packed.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn note_packed(&self, name: &str, codec: Codec) {
        self.lock_packed().push((name.to_owned(), codec));
    }

    pub fn has_failed(&self) -> bool {
        self.failure.get().is_some()
    }
}
