//! A sort of the reference that runs beside other work.
//!
//! Its thread is not scoped: libsais cannot be interrupted, and an error must not wait for it.

use std::sync::Arc;
use std::thread;

use super::storage::Reference;
use super::suffixes::Suffixes;
use crate::error::{Cause, Error, Result};
use crate::word::{SortFailed, Word, suffix_array};

pub struct Sorting<W> {
    reference: Arc<Reference>,
    /// Sorts, or waits for the thread that does.
    array: Box<dyn FnOnce() -> Result<Vec<W>, SortFailed> + Send>,
}

impl<W: Word> Sorting<W> {
    /// With one thread, the sort is left for [`Sorting::finish`].
    pub fn start(reference: Arc<Reference>, threads: usize) -> Result<Self> {
        Self::start_in(reference, threads, Vec::new())
    }

    /// The same, in room that has a word for each byte.
    pub fn start_in(reference: Arc<Reference>, threads: usize, room: Vec<W>) -> Result<Self> {
        let shared = Arc::clone(&reference);
        let sort = move || suffix_array(shared.bytes(), room);
        if threads == 1 {
            return Ok(Sorting { reference, array: Box::new(sort) });
        }
        let thread =
            thread::Builder::new().name("sort".into()).spawn(sort).map_err(Error::no_thread)?;
        let join = || thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        Ok(Sorting { reference, array: Box::new(join) })
    }

    pub fn finish(self) -> Result<Suffixes<W>> {
        Ok(Suffixes::with_array(self.reference, self.array).map_err(Cause::sort)?)
    }
}
