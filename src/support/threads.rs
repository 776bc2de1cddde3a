//! The one place where a thread is started, beside the pools.

use std::panic;
use std::thread::{Builder, JoinHandle, Scope, ScopedJoinHandle};
use std::time::Duration;

use crossbeam_channel::{Receiver, RecvTimeoutError, bounded};

use super::control;
use crate::error::{Error, Result};

/// Starts `work` on a thread called `name`, which ends within `scope` and takes the present call's control along.
pub fn spawn<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    name: &str,
    work: impl FnOnce() -> T + Send + 'scope,
) -> Result<ScopedJoinHandle<'scope, T>> {
    Builder::new()
        .name(name.into())
        .spawn_scoped(scope, control::inherited(work))
        .map_err(Error::no_thread)
}

/// Waits for the result of a thread. If that has panicked, the present thread goes on with the panic.
pub fn join<T>(thread: ScopedJoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|payload| panic::resume_unwind(payload))
}

/// Work on a thread that is left behind if its result is not wanted after all, or the call is cancelled.
pub struct Background<T> {
    thread: JoinHandle<T>,
    /// It is disconnected when the work has ended.
    running: Receiver<()>,
}

impl<T: Send + 'static> Background<T> {
    pub fn start(name: &str, work: impl FnOnce() -> T + Send + 'static) -> Result<Self> {
        let (is_running, running) = bounded(0);
        let thread = Builder::new().name(name.into()).spawn(move || (work(), drop(is_running)).0);
        Ok(Background { thread: thread.map_err(Error::no_thread)?, running })
    }

    /// Waits for the result, and calls `meanwhile` five times a second until then.
    pub fn wait(self, meanwhile: &mut dyn FnMut()) -> Result<T> {
        const INTERVAL: Duration = Duration::from_millis(200);
        while self.running.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
            control::check()?;
            meanwhile();
        }
        Ok(self.thread.join().unwrap_or_else(|payload| panic::resume_unwind(payload)))
    }
}

/// Runs long `work` that never looks whether the call has been cancelled. If it can be, the work gets a [`Background`] thread.
pub fn abandonable<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T> {
    if control::can_be_cancelled() {
        Background::start("sort", work)?.wait(&mut || {})
    } else {
        Ok(work())
    }
}
