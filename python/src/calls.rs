//! Calls of the library that release the GIL, and that Ctrl-C ends.
//!
//! Python runs its signal handlers only on its main thread, and only when that asks. So the calling thread must never
//! wait for long: it either does short steps of the work itself, or leaves all of it to a [`Task`].

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};
use std::{process, thread};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rlz2lz77::{Control, Error};

use crate::errors::to_python;

/// How often a call looks for signals.
const INTERVAL: Duration = Duration::from_millis(50);

/// Runs a call that reads an open archive on the present thread. That saves the start of a thread, which takes longer than
/// most such calls do.
pub fn directly<T: Send>(
    py: Python,
    call: impl FnOnce() -> Result<T, Error> + Send,
) -> PyResult<T> {
    // When signals were last looked for, and what their handler has raised.
    let state = Arc::new(Mutex::new((Instant::now(), None)));
    let shared = Arc::clone(&state);
    let control = Control::new().cancel_if(move || {
        // The state is locked while a signal's handler runs, and that may call the library too.
        let Ok(mut state) = shared.try_lock() else { return false };
        let (looked, raised) = &mut *state;
        if looked.elapsed() >= INTERVAL {
            *raised = Python::try_attach(|py| py.check_signals().err()).flatten();
            *looked = Instant::now();
        }
        raised.is_some()
    });
    let outcome = py.detach(|| control.run(call));
    let raised = state.lock().unwrap_or_else(PoisonError::into_inner).1.take();
    raised.map_or_else(|| outcome.map_err(|error| to_python(py, &error)), Err)
}

/// Runs a call that has threads of its own, or that may wait for a pipe.
pub fn in_background<T: Send + 'static>(
    py: Python,
    call: impl FnOnce() -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let task = Task::start(move |results| call().map(|result| _ = results.send(Ok(Some(result)))))?;
    task.next(py)?.ok_or_else(stopped)
}

fn stopped() -> PyErr {
    PyRuntimeError::new_err("the call has stopped without its result")
}

/// A result, the end of the results, or an error.
pub type Message<T> = Result<Option<T>, Error>;

/// A call on a thread of its own, which sends results. It is cancelled when this is dropped.
pub struct Task<T> {
    results: Mutex<Receiver<Message<T>>>,
    is_cancelled: Arc<AtomicBool>,
    /// The thread does not live on in a child of this process.
    process: u32,
}

impl<T: Send + 'static> Task<T> {
    pub fn start(
        call: impl FnOnce(&SyncSender<Message<T>>) -> Result<(), Error> + Send + 'static,
    ) -> PyResult<Self> {
        let ((send, results), is_cancelled) = (sync_channel(2), Arc::new(AtomicBool::new(false)));
        let seen = Arc::clone(&is_cancelled);
        let control = Control::new().cancel_if(move || seen.load(Relaxed));
        // Sending fails only if the results are no longer wanted.
        thread::Builder::new()
            .spawn(move || _ = send.send(control.run(|| call(&send)).map(|()| None)))?;
        Ok(Task { results: results.into(), is_cancelled, process: process::id() })
    }

    /// The next result, or none after the last.
    pub fn next(&self, py: Python) -> PyResult<Option<T>> {
        if process::id() != self.process {
            return Err(PyRuntimeError::new_err("a search cannot go on after a fork"));
        }
        let wait =
            || self.results.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(INTERVAL);
        loop {
            match py.detach(wait) {
                Ok(message) => return message.map_err(|error| to_python(py, &error)),
                Err(RecvTimeoutError::Timeout) => py.check_signals()?,
                Err(RecvTimeoutError::Disconnected) => return Err(stopped()),
            }
        }
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.is_cancelled.store(true, Relaxed);
    }
}
