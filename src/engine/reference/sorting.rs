//! A sort of the reference that runs beside other work: on all threads, or by libsais where that is the faster.
//!
//! Its thread is not scoped: libsais cannot be interrupted, and an error must not wait for it.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use super::key_table::{key_table, table_bits};
use super::keys::Keys;
use super::minima::FAN_OUT;
use super::sort::{Gauge, InducedSort, KeysBeat, keys_beat};
use super::storage::Reference;
use super::suffixes::Suffixes;
use super::{Longest, Needle};
use crate::error::{Error, Result};
use crate::support::lanes::alone;
use crate::support::pool::Pool;
use crate::support::threads::Background;
use crate::support::word::{Word, suffix_array};
use crate::support::{control, loops};
use crate::tuning::NARROW_REFERENCE_BYTES;
use crate::tuning::{SortTuning, Tuning};

/// The bits by which the key table of a whole text can be coarser, since a needle that is itself a suffix is found by a scan.
const COARSER_BITS: u32 = 2;

/// A sort of the reference that is waiting, running or done.
pub enum Sorting<W> {
    /// Not started, with the threads that it is to have.
    Waiting(Arc<Reference>, usize, SortTuning),
    /// Running, with an estimate of its work so far, out of the length of the reference.
    Running(Background<Result<Suffixes<W>>>, Arc<AtomicU64>),
    Done(Arc<Suffixes<W>>),
}

impl<W: Word> Sorting<W> {
    /// The sort of a reference that no phrases follow.
    pub fn of_whole_text(text: Arc<Reference>, threads: usize, tuning: SortTuning) -> Result<Self> {
        if text.len() < tuning.least_bytes {
            return Ok(Sorting::Waiting(text, threads, tuning));
        }
        Self::spawn(text, threads, tuning, COARSER_BITS)
    }

    /// Starts the sort, unless there is one thread only or none can be had. Then it is left for
    /// [`Sorting::finish`].
    pub fn start(&mut self) {
        if let Sorting::Waiting(reference, threads @ 2.., tuning) = self
            && let Ok(running) = Self::spawn(Arc::clone(reference), *threads, *tuning, 0)
        {
            *self = running;
        }
    }

    fn spawn(
        reference: Arc<Reference>,
        threads: usize,
        tuning: SortTuning,
        coarser_bits: u32,
    ) -> Result<Self> {
        let done = Arc::new(AtomicU64::new(0));
        let counted = Arc::clone(&done);
        let sort = move || {
            if reference.len() < tuning.least_bytes {
                return sort_small(reference);
            }
            Pool::new(threads)?.run(|| sort_large(reference, tuning, coarser_bits, &counted))?
        };
        Ok(Sorting::Running(
            Background::start("sort", control::inherited(|| Error::catching("sort", sort)))?,
            done,
        ))
    }

    /// Waits for the sort, and tells `report` from time to time how far it has come.
    pub fn finish(self, mut report: impl FnMut(u64)) -> Result<Arc<Suffixes<W>>> {
        match self {
            Sorting::Done(suffixes) => Ok(suffixes),
            Sorting::Waiting(reference, _, tuning) if reference.len() < tuning.least_bytes => {
                Ok(Arc::new(sort_small(reference)?))
            }
            Sorting::Waiting(reference, threads, tuning) => {
                Self::spawn(reference, threads, tuning, 0)?.finish(report)
            }
            Sorting::Running(sort, done) => {
                sort.wait(&mut || report(done.load(Relaxed)))?.map(Arc::new)
            }
        }
    }
}

fn sort_small<W: Word>(reference: Arc<Reference>) -> Result<Suffixes<W>> {
    let keys = Keys::new(reference.bytes());
    let table = key_table(reference.bytes(), &keys, table_bits(reference.len()), 1, &|_| {});
    Ok(Suffixes::new(suffix_array(reference.bytes())?, table, keys, reference))
}

/// Runs on the threads of the present pool.
fn sort_large<W: Word>(
    reference: Arc<Reference>,
    tuning: SortTuning,
    coarser_bits: u32,
    done: &AtomicU64,
) -> Result<Suffixes<W>> {
    let text = reference.bytes();
    let keys = Keys::new(text);
    let threads = rayon::current_num_threads();
    let gauge = Gauge { done, work: text.len() };
    let sort = InducedSort { text, keys: &keys, tuning, gauge };
    let table = |threads| {
        let bits = table_bits(text.len()).saturating_sub(coarser_bits).max(1);
        key_table(text, &keys, bits, threads, &|more| gauge.advance(Gauge::TABLE, more, text.len()))
    };
    let induce = |sorted| bytemuck::allocation::cast_vec(sort.induce(sorted));
    let is_narrow = size_of::<W>() == size_of::<u32>();
    let beaten = match is_narrow {
        true if text.len() > W::CAPACITY => KeysBeat::Names,
        true => keys_beat(text, threads, tuning),
        false => KeysBeat::Nothing,
    };
    let names =
        if is_narrow && threads > 1 && beaten != KeysBeat::Names { sort.names() } else { None };
    let (table, array) = if let Some(names) = names {
        let (sorted, table) = loops::join(|| names.sort(), || table(1));
        (table, induce(sorted?))
    } else if beaten == KeysBeat::Nothing {
        let (array, table) = loops::join(|| suffix_array(text), || table(1));
        (table, array?)
    } else {
        (table(threads), induce(sort.by_keys()?))
    };
    Ok(Suffixes::new(array, table, keys, reference))
}

#[cfg(test)]
impl<W: Word> Suffixes<W> {
    pub fn of(reference: Arc<Reference>, tuning: crate::tuning::Tuning) -> Arc<Self> {
        Sorting::Waiting(reference, 1, tuning.sort).finish(|_| {}).unwrap()
    }
}

/// The memory of a reference of some length with its [`Suffixes`].
pub fn sorted_bytes(len: usize) -> u64 {
    let word = if len <= NARROW_REFERENCE_BYTES { size_of::<u32>() } else { size_of::<u64>() };
    (len + word * (len + len / FAN_OUT + (1 << table_bits(len)))) as u64
}

/// The sorted suffixes of a reference, in the narrowest words that fit. A clone shares them.
#[derive(Clone)]
pub enum AnySuffixes {
    Narrow(Arc<Suffixes<u32>>),
    Wide(Arc<Suffixes<u64>>),
}

impl AnySuffixes {
    /// The longest prefix of a needle that occurs in R.
    pub fn longest(&self, needle: &impl Needle) -> Longest {
        match self {
            AnySuffixes::Narrow(suffixes) => alone(suffixes.longest(needle)),
            AnySuffixes::Wide(suffixes) => alone(suffixes.longest(needle)),
        }
    }

    pub fn new(
        reference: Arc<Reference>,
        threads: usize,
        tuning: &Tuning,
        report: impl FnMut(u64),
    ) -> Result<Self> {
        Ok(match reference.len() <= tuning.words.narrow_capacity {
            true => AnySuffixes::Narrow(
                Sorting::Waiting(reference, threads, tuning.sort).finish(report)?,
            ),
            false => {
                AnySuffixes::Wide(Sorting::Waiting(reference, threads, tuning.sort).finish(report)?)
            }
        })
    }
}
