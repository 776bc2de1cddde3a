//! A sort of the reference that runs beside other work: by keys, or by libsais where that is the faster.
//!
//! Its thread is not scoped: a sort cannot be interrupted, and an error must not wait for it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::thread;
use std::time::Duration;

use crossbeam_channel::{Receiver, RecvTimeoutError, bounded};

use super::keys::Keys;
use super::sort::{KeySort, Sorted, beats_libsais};
use super::storage::Reference;
use super::suffixes::Suffixes;
use crate::error::{Cause, Error, Result};
use crate::pool::Pool;
use crate::simd::prefetch;
use crate::tuning::{SortTuning, Tuning};
use crate::word::{SortFailed, Word, suffix_array};

/// The table of a human genome takes 1 GB.
const MOST_TABLE_BITS: u32 = 28;

/// How often one who waits hears how far the sort has come.
const NEWS_INTERVAL: Duration = Duration::from_millis(200);

pub enum Sorting<W> {
    /// With the threads that it is to have.
    Waiting(Arc<Reference>, usize, SortTuning),
    /// With the suffixes that are done.
    Running(Receiver<Result<Suffixes<W>>>, Arc<AtomicU64>),
    Done(Arc<Suffixes<W>>),
}

impl<W: Word> Sorting<W> {
    /// Starts the sort, unless there is one thread only or none can be had. Then it is left for
    /// [`Sorting::finish`].
    pub fn start(&mut self) {
        if let Sorting::Waiting(reference, threads @ 2.., tuning) = self
            && let Ok(running) = Self::spawn(Arc::clone(reference), *threads, *threads - 1, *tuning)
        {
            *self = running;
        }
    }

    pub fn is_running(&self) -> bool {
        matches!(self, Sorting::Running(result, _) if result.is_empty())
    }

    /// Of its threads, so many will be `free` of other work.
    fn spawn(
        reference: Arc<Reference>,
        threads: usize,
        free: usize,
        tuning: SortTuning,
    ) -> Result<Self> {
        let (done, (send, result)) = (Arc::new(AtomicU64::new(0)), bounded(1));
        let counted = Arc::clone(&done);
        let sort = move || {
            if reference.len() < tuning.least_bytes {
                return Ok(sort_small(reference).map_err(Cause::sort)?);
            }
            Ok(Pool::new(threads)?
                .run(|| sort_large(reference, free, tuning, &counted))?
                .map_err(Cause::sort)?)
        };
        let thread = thread::Builder::new().name("sort".into());
        // Sending fails only if the result is no longer wanted.
        thread
            .spawn(move || _ = send.send(Error::catching("sort", sort)))
            .map_err(Error::no_thread)?;
        Ok(Sorting::Running(result, done))
    }

    /// Waits for the sort, and tells `report` from time to time how many suffixes are done.
    pub fn finish(self, mut report: impl FnMut(u64)) -> Result<Arc<Suffixes<W>>> {
        match self {
            Sorting::Done(suffixes) => Ok(suffixes),
            Sorting::Waiting(reference, _, tuning) if reference.len() < tuning.least_bytes => {
                Ok(Arc::new(sort_small(reference).map_err(Cause::sort)?))
            }
            Sorting::Waiting(reference, threads, tuning) => {
                Self::spawn(reference, threads, threads, tuning)?.finish(report)
            }
            Sorting::Running(result, done) => loop {
                match result.recv_timeout(NEWS_INTERVAL) {
                    Ok(suffixes) => return suffixes.map(Arc::new),
                    Err(RecvTimeoutError::Timeout) => report(done.load(Relaxed)),
                    Err(RecvTimeoutError::Disconnected) => {
                        return Err(Cause::Internal("the sort stopped".into()).into());
                    }
                }
            },
        }
    }
}

/// A small reference can afford an entry of its table for each suffix, a large one an entry for four.
fn table_bits(bytes: usize) -> u32 {
    (bytes / 4).max(bytes.min(1 << 20)).max(2).ilog2().min(MOST_TABLE_BITS)
}

/// How many suffixes have each value of their keys' top bits, with a zero before the first.
fn count_keys<W: Word>(text: &[u8], keys: &Keys) -> Vec<W> {
    const AHEAD: usize = 32;
    let bits = table_bits(text.len());
    let mut counts = vec![W::new(0); (1 << bits) + 1];
    let index = |key: &u32| 1 + (key >> (32 - bits)) as usize;
    keys.for_suffixes(text, 0..text.len(), keys.pairs(), |_, keys| {
        for (done, own) in keys.iter().map(index).enumerate() {
            prefetch(&counts, keys.get(done + AHEAD).map_or(0, index));
            counts[own] = W::new(counts[own].get() + 1);
        }
    });
    counts
}

fn sort_small<W: Word>(reference: Arc<Reference>) -> Result<Suffixes<W>, SortFailed> {
    let keys = Keys::new(reference.bytes());
    let (array, counts) = (suffix_array(reference.bytes())?, count_keys(reference.bytes(), &keys));
    Ok(Suffixes::new(reference, keys, array, counts))
}

/// Runs on the threads of the present pool.
fn sort_large<W: Word>(
    reference: Arc<Reference>,
    free_threads: usize,
    tuning: SortTuning,
    done: &AtomicU64,
) -> Result<Suffixes<W>, SortFailed> {
    let text = reference.bytes();
    let keys = Keys::new(text);
    if size_of::<W>() == size_of::<u32>()
        && (text.len() > W::CAPACITY || beats_libsais(text, free_threads, tuning))
    {
        let sort =
            KeySort { text, keys: &keys, counted_bits: table_bits(text.len()), tuning, done };
        let Sorted { suffixes, counts } = sort.run()?;
        let [array, counts] = [suffixes, counts].map(bytemuck::allocation::cast_vec);
        return Ok(Suffixes::new(reference, keys, array, counts));
    }
    let (array, counts) = rayon::join(|| suffix_array(text), || count_keys(text, &keys));
    Ok(Suffixes::new(reference, keys, array?, counts))
}

/// The sorted suffixes of a reference, in the narrowest words that fit. A clone shares them.
#[derive(Clone)]
pub enum AnySuffixes {
    Narrow(Arc<Suffixes<u32>>),
    Wide(Arc<Suffixes<u64>>),
}

impl AnySuffixes {
    pub fn new(
        reference: Arc<Reference>,
        threads: usize,
        tuning: &Tuning,
        report: impl FnMut(u64),
    ) -> Result<Self> {
        Ok(match reference.len() <= tuning.narrow_capacity {
            true => AnySuffixes::Narrow(
                Sorting::Waiting(reference, threads, tuning.sort).finish(report)?,
            ),
            false => {
                AnySuffixes::Wide(Sorting::Waiting(reference, threads, tuning.sort).finish(report)?)
            }
        })
    }
}
