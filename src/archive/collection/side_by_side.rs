//! Work on each archive of a collection, whose results reach the calling thread in the order of the archives.
//!
//! Archives of similar size get one thread each. One that outweighs its neighbours, or that takes much of the memory, gets more.

use std::collections::VecDeque;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crossbeam_channel::{Sender, bounded};

use super::file_table::BatchFacts;
use super::folder::Folder;
use crate::archive::reading::Archive;
use crate::error::{Cause, Result};
use crate::progress::{Observer, Progress};
use crate::support::ahead::{Worker, with_workers};
use crate::support::control;

/// The archives that are under way or waiting, for each thread.
const JOBS_PER_THREAD: usize = 2;

/// The results that an archive may have waiting for their turn.
const RESULTS_AHEAD: usize = 64;

/// The work on one archive, and what it may use.
pub struct Job<'a> {
    pub archive: &'a Archive,
    pub threads: usize,
    /// The threads of all jobs together.
    pub all_threads: usize,
    pub progress: Observer<'a>,
}

impl<'a> Job<'a> {
    /// The job for an `archive` that has all `threads` to itself.
    pub fn alone(archive: &'a Archive, threads: usize, progress: Observer<'a>) -> Self {
        Job { archive, threads, all_threads: threads, progress }
    }
}

/// The archive that a result is of, and the count of the files in the archives before it.
#[derive(Clone, Copy)]
pub struct Origin<'a> {
    pub archive: &'a Archive,
    pub files_before: usize,
}

/// What the calling thread needs of an archive in order to use its results.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Handover {
    /// Its names, so that its text can be freed as soon as it has been worked on.
    Names,
    Text,
}

/// The terms on which the archives are shared out.
#[derive(Clone, Copy)]
pub struct Sharing<'a> {
    pub threads: usize,
    pub handover: Handover,
    /// Hears how far the search of all archives has come.
    pub progress: Observer<'a>,
}

/// Works on one archive, and hands on each result.
pub type Work<'a, T> = &'a (dyn Fn(&Job, &mut dyn FnMut(T) -> Result<()>) -> Result<()> + Sync);

/// Uses one result on the calling thread.
pub type Take<'a, T> = &'a mut dyn FnMut(Origin, T) -> Result<()>;

/// What a job sends: its archive, and then its results.
enum Message<T> {
    Archive(Archive),
    Result(T),
}

/// What all jobs of one pass over a directory share.
struct Pass<'a> {
    folder: &'a Folder,
    batches: &'a [BatchFacts],
    sharing: Sharing<'a>,
    /// The bytes of text that have been searched, and those of all archives.
    done: AtomicU64,
    text_bytes: u64,
}

impl Pass<'_> {
    /// The memory that the archives which are under way may take. The rest is for their results.
    fn memory(&self) -> u64 {
        (self.folder.memory / 2).max(1)
    }

    /// The threads for the archive with this `number`, by its share of the memory and of the work that is under way with it.
    fn threads_for(&self, number: usize) -> usize {
        let threads = self.sharing.threads;
        let window = self.batches[number..].iter().take(threads * JOBS_PER_THREAD);
        let all = window.map(|batch| batch.loaded_bytes).fold(1, u64::saturating_add);
        let share = self.batches[number].loaded_bytes as f64 / all.min(self.memory()) as f64;
        ((share * threads as f64).ceil() as usize).clamp(1, threads)
    }

    /// Opens the archive with this `number`, and lends `run` the job for it.
    fn with_job(&self, number: usize, run: impl FnOnce(&Job) -> Result<()>) -> Result<()> {
        let (threads, reached) = (self.threads_for(number), AtomicU64::new(0));
        let advance_to = |position: u64| {
            let more = position.saturating_sub(reached.fetch_max(position, Relaxed));
            let done = self.done.fetch_add(more, Relaxed).saturating_add(more);
            (self.sharing.progress)(Progress::Searching { done, text_bytes: self.text_bytes });
        };
        let progress = |progress| {
            if let Progress::Searching { done, .. } = progress {
                advance_to(done);
            }
        };
        control::with_threads(NonZeroUsize::new(threads), || {
            let archive = &self.folder.bounded(|| self.folder.batches[number].open())?;
            run(&Job { archive, threads, all_threads: self.sharing.threads, progress: &progress })
        })?;
        advance_to(self.batches[number].summary.text_bytes);
        Ok(())
    }

    fn send_results<T>(&self, number: usize, work: Work<T>, to: &Sender<Message<T>>) -> Result<()> {
        // Sending fails only once the calling thread has given up.
        let send = |message| to.send(message).map_err(|_| Cause::Cancelled.into());
        self.with_job(number, |job| {
            send(Message::Archive(match self.sharing.handover {
                Handover::Names => job.archive.unloaded(),
                Handover::Text => job.archive.clone(),
            }))?;
            work(job, &mut |result| send(Message::Result(result)))
        })
    }
}

/// Does `work` on each archive of `folder`, and has `take` use the results in order.
pub fn in_order<T: Send>(
    folder: &Folder,
    sharing: Sharing,
    work: Work<T>,
    take: Take<T>,
) -> Result<()> {
    let batches = &folder.table()?.batches[..];
    let text_bytes =
        batches.iter().map(|batch| batch.summary.text_bytes).fold(0, u64::saturating_add);
    let pass = &Pass { folder, batches, sharing, done: AtomicU64::new(0), text_bytes };
    let mut take = |number: usize, archive: &Archive, result| {
        take(Origin { archive, files_before: batches[number].files.start }, result)
    };
    if sharing.threads == 1 {
        return (0..batches.len()).try_for_each(|number| {
            pass.with_job(number, |job| work(job, &mut |result| take(number, job.archive, result)))
        });
    }
    let new_worker = || -> Worker<(usize, Sender<Message<T>>), ()> {
        Box::new(move |(number, to)| pass.send_results(number, work, &to))
    };
    with_workers("search", (sharing.threads, JOBS_PER_THREAD), &new_worker, |workers| {
        let mut under_way = VecDeque::new();
        for number in 0..batches.len() {
            while let next = number + under_way.len()
                && let Some(window) = batches.get(number..=next)
                && let bytes =
                    window.iter().map(|batch| batch.loaded_bytes).fold(0, u64::saturating_add)
                && (under_way.is_empty() || !workers.is_full() && bytes <= pass.memory())
            {
                let (to, messages) = bounded(RESULTS_AHEAD);
                workers.give((next, to))?;
                under_way.push_back(messages);
            }
            let mut archive = None;
            for message in under_way.pop_front().expect("one has been given") {
                match message {
                    Message::Archive(sent) => archive = Some(sent),
                    Message::Result(result) => {
                        take(number, archive.as_ref().expect("the archive comes first"), result)?
                    }
                }
            }
            workers.take().expect("one has been given")?;
        }
        Ok(())
    })
}
