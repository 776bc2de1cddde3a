//! Guessing ahead, and adopting the guess. The encoder and the LZ77 parser both use it to share out a greedy parse.
//!
//! The phrase at a position depends on nothing before it, so two parses that reach one boundary agree from there on.
//! [`Workers`] parse stretches ahead, each from its first byte. The calling thread follows the true parse, and [`adopt`]s a
//! guess from the first boundary that they share. So the result is the same on any number of threads.

use std::collections::VecDeque;
use std::thread::{self, Scope};

use crossbeam_channel::{Receiver, Sender, bounded, unbounded};

use super::threads;
use crate::error::{Cause, Error, Result};

/// Follows the true parse from `position` until it reaches a boundary of `guess`, which has the phrases from `start` on, or has
/// passed them all. `step` finds the true phrase at a position and returns its length, or none to stop there. Returns the
/// position that was reached, and the guessed phrases from there on.
#[inline]
pub fn adopt<P: Copy, E>(
    mut position: u64,
    (mut start, mut guess): (u64, &[P]),
    span: impl Fn(P) -> u64,
    mut step: impl FnMut(u64) -> Result<Option<u64>, E>,
) -> Result<(u64, &[P]), E> {
    loop {
        while start < position
            && let Some(&passed) = guess.split_off_first()
        {
            start += span(passed);
        }
        match if start > position { step(position)? } else { None } {
            Some(length) => position += length,
            None => return Ok((position, if start == position { guess } else { &[] })),
        }
    }
}

/// Does jobs of type `J` on one thread, and may keep a state between them.
pub type Worker<'a, J, R> = Box<dyn FnMut(J) -> Result<R> + 'a>;

/// A job, and where its result is to go.
type Order<J, R> = (J, Sender<Result<R>>);

/// Threads that do jobs, whose results are taken in the order in which the jobs were given.
pub struct Workers<'scope, 'env, J, R> {
    scope: &'scope Scope<'scope, 'env>,
    name: &'static str,
    new_worker: &'env (dyn Fn() -> Worker<'env, J, R> + Sync),
    /// The threads that may still be started. Each job starts one.
    unstarted: usize,
    /// If there is only one thread, the worker that does each job on the calling thread as soon as it is given.
    own: Option<Worker<'env, J, R>>,
    orders: Sender<Order<J, R>>,
    queue: Receiver<Order<J, R>>,
    results: VecDeque<Receiver<Result<R>>>,
    window: usize,
}

/// Lends `lead` up to `threads` workers called `name`, each made by `new_worker` and with `jobs_each` jobs under way.
pub fn with_workers<'env, J: Send + 'env, R: Send + 'env, T>(
    name: &'static str,
    (threads, jobs_each): (usize, usize),
    new_worker: &'env (dyn Fn() -> Worker<'env, J, R> + Sync),
    lead: impl FnOnce(&mut Workers<'_, 'env, J, R>) -> Result<T>,
) -> Result<T> {
    let (own, unstarted, window) = match threads {
        1 => (Some(new_worker()), 0, 1),
        _ => (None, threads, threads * jobs_each),
    };
    let ((orders, queue), results) = (unbounded(), VecDeque::new());
    thread::scope(|scope| {
        lead(&mut Workers {
            scope,
            name,
            new_worker,
            unstarted,
            own,
            orders,
            queue,
            results,
            window,
        })
    })
}

impl<'env, J: Send + 'env, R: Send + 'env> Workers<'_, 'env, J, R> {
    /// Whether a result should be taken before another job is given.
    pub fn is_full(&self) -> bool {
        self.results.len() >= self.window
    }

    pub fn give(&mut self, job: J) -> Result<()> {
        let (reply, result) = bounded(1);
        self.results.push_back(result);
        if self.unstarted > 0 {
            self.unstarted -= 1;
            let (name, new_worker, orders) = (self.name, self.new_worker, self.queue.clone());
            threads::spawn(self.scope, name, move || {
                let mut worker = None;
                // A panic is answered too, or its job would be waited for in vain. Sending fails only for a job that was skipped.
                for (job, reply) in orders {
                    _ = reply
                        .send(Error::catching(name, || worker.get_or_insert_with(new_worker)(job)));
                }
            })?;
        }
        match &mut self.own {
            Some(worker) => _ = reply.send(worker(job)),
            None => _ = self.orders.send((job, reply)),
        }
        Ok(())
    }

    /// Waits for the result of the oldest job, if any is under way.
    pub fn take(&mut self) -> Option<Result<R>> {
        let lost =
            |_| Err(Cause::Internal(format!("a thread that was to {} stopped", self.name)).into());
        Some(self.results.pop_front()?.recv().unwrap_or_else(lost))
    }

    /// Forgets the oldest job, without waiting for it.
    pub fn skip(&mut self) {
        self.results.pop_front();
    }
}
