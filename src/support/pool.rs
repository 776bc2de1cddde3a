//! The threads that build an index, which may be waited for from any thread.
//!
//! A rayon worker that waits for another pool runs its own pool's tasks meanwhile. One of those may
//! want a lock that the waiting task holds, ours or the caller's, and then neither can go on. So a
//! worker never waits in rayon here: it waits for a plain thread, which does that for it.

use std::num::NonZeroUsize;
use std::thread;

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::{control, threads};
use crate::error::{Error, Result};

/// The threads to use: those `chosen`, those of the present call, or else the available cores, up to a limit.
pub fn thread_count(chosen: Option<NonZeroUsize>) -> usize {
    const MOST: usize = 1024;
    let chosen = chosen.or_else(control::chosen_threads);
    chosen.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get).min(MOST)
}

/// A pool of threads for parallel loops.
pub struct Pool(ThreadPool);

impl Pool {
    pub fn new(threads: usize) -> Result<Self> {
        let builder = ThreadPoolBuilder::new().num_threads(threads).thread_name(|_| "index".into());
        builder.build().map(Pool).map_err(Error::no_thread)
    }

    pub fn threads(&self) -> usize {
        self.0.current_num_threads()
    }

    /// Runs `work` with these threads for its parallel iterators, and does nothing else until then.
    pub fn run<T: Send>(&self, work: impl FnOnce() -> T + Send) -> Result<T> {
        let (mut work, mut result) = (Some(control::inherited(|| control::stoppable(work))), None);
        self.run_task(&mut || result = work.take().map(|work| work()))?;
        result.expect("the work has run")
    }

    /// Runs `work` on the pool. It is not generic, so it is compiled only once.
    fn run_task(&self, work: &mut (dyn FnMut() + Send)) -> Result<()> {
        if rayon::current_thread_index().is_none() {
            self.0.install(work);
            return Ok(());
        }
        thread::scope(|scope| {
            threads::spawn(scope, "wait", || self.0.install(work)).map(threads::join)
        })
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_waiting_worker_runs_none_of_its_own_pools_tasks() {
        let callers = ThreadPoolBuilder::new().num_threads(1).build().unwrap();
        let ours = Pool::new(1).unwrap();
        let other_task_ran = AtomicBool::new(false);
        let wait = || {
            ours.run(|| thread::sleep(Duration::from_millis(50))).unwrap();
            assert!(!other_task_ran.load(SeqCst));
        };
        callers.join(wait, || other_task_ran.store(true, SeqCst));
    }
}
