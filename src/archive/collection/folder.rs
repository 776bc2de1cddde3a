//! A directory of archives, and what has been read of them.

use std::io;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use super::batch::{Batch, find_batches};
use super::cache::Cache;
use super::file_table::FileTable;
use super::record_search::{MOST_ARCHIVES, RecordSearch};
use crate::archive::reading::Archive;
use crate::error::{Advice, Error, Result, shown_path};
use crate::support::control::{self, Control};
use crate::support::limits::memory_limit;

/// The state of a collection that is a directory.
pub struct Folder {
    /// What messages call the directory.
    pub name: String,
    pub batches: Vec<Batch>,
    /// A warning for each thing below the directory that is left out.
    pub left_out: Vec<String>,
    /// The bound on the memory of all open archives together.
    pub memory: u64,
    pub records: RecordSearch,
    table: OnceLock<FileTable>,
    cache: Mutex<Cache>,
}

impl Folder {
    /// Finds the archives below `directory`, and reads none of them yet.
    pub fn new(directory: &Path) -> Result<Self> {
        let (mut batches, mut left_out) = (Vec::new(), Vec::new());
        find_batches(directory, &mut batches, &mut left_out)?;
        let refusal = |why: String| {
            Error::of_file(directory)(io::Error::new(io::ErrorKind::IsADirectory, why))
        };
        if batches.is_empty() {
            let why = "it is a directory without archives, whose names end with .lz77";
            return Err(match left_out.first() {
                Some(first) => refusal(format!("{why} ({first})")),
                None => refusal(why.into()).advise(Advice::PackFolder),
            });
        }
        if batches.len() > MOST_ARCHIVES {
            return Err(refusal(format!("the limit is {MOST_ARCHIVES} archives")));
        }
        let memory = match control::memory_bound() {
            u64::MAX => memory_limit().map_or(u64::MAX, |(bytes, _)| bytes),
            bound => bound,
        };
        let (records, table, cache) = Default::default();
        Ok(Folder { name: shown_path(directory), batches, left_out, memory, records, table, cache })
    }

    /// The names of all files, which are read when they are first needed.
    pub fn table(&self) -> Result<&FileTable> {
        if let Some(table) = self.table.get() {
            return Ok(table);
        }
        let table = self.bounded(|| FileTable::new(&self.batches))?;
        Ok(self.table.get_or_init(|| table))
    }

    /// Runs `read` within the collection's bound on memory.
    pub fn bounded<T>(&self, read: impl FnOnce() -> T) -> T {
        Control::present().memory(self.memory).run(read)
    }

    fn cache(&self) -> MutexGuard<'_, Cache> {
        self.cache.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Returns the archive with this `number`, which stays open for as long as there is room.
    pub fn archive(&self, number: usize) -> Result<Archive> {
        let table = self.table()?;
        let free = self.memory.saturating_sub(table.names.memory() + self.records.memory());
        // Half is left for what a read takes meanwhile, and for what the allocator cannot give back.
        let for_others = (free / 2).min(free.saturating_sub(table.batches[number].loaded_bytes));
        let held = {
            let mut cache = self.cache();
            cache.make_room(number, for_others);
            cache.get(number)
        };
        let open = || self.bounded(|| self.batches[number].open());
        held.map_or_else(|| open().map(|archive| self.cache().insert(number, archive)), Ok)
    }

    /// Lets go of the archive with this `number`, which will not be needed soon.
    pub fn release(&self, number: usize) {
        self.cache().remove(number);
    }
}
