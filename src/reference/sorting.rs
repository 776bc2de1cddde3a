//! A sort of the reference that runs beside other work.
//!
//! Its thread is not scoped: libsais cannot be interrupted, and an error must not wait for it.

use std::sync::Arc;
use std::thread::{self, JoinHandle};

use super::storage::Reference;
use super::suffixes::Suffixes;
use crate::error::{Cause, Error, Result};
use crate::word::{SortFailed, Word, suffix_array};

pub struct Sorting<W> {
    reference: Arc<Reference>,
    thread: Option<JoinHandle<Result<Vec<W>, SortFailed>>>,
}

impl<W: Word> Sorting<W> {
    /// With one thread, the sort is left for [`Sorting::finish`].
    pub fn start(reference: Arc<Reference>, threads: usize) -> Result<Self> {
        let shared = Arc::clone(&reference);
        let spawn = || {
            thread::Builder::new().name("sort".into()).spawn(move || suffix_array(shared.bytes()))
        };
        Ok(Sorting {
            reference,
            thread: (threads > 1).then(spawn).transpose().map_err(Error::no_thread)?,
        })
    }

    pub fn finish(self) -> Result<Suffixes<W>> {
        let array = || match self.thread {
            Some(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            None => suffix_array(self.reference.bytes()),
        };
        Ok(Suffixes::with_array(Arc::clone(&self.reference), array).map_err(Cause::sort)?)
    }
}
