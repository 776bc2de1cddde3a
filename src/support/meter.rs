//! How far the building of an index has come, by an estimate of each task's work.

use std::sync::{Mutex, PoisonError};

/// A function that hears how much of some work is done, and how much there is.
pub type Reporter<'a> = &'a (dyn Fn(u64, u64) + Sync);

/// A step in building an index.
#[derive(Clone, Copy)]
pub enum Task {
    Reference,
    Check,
    Repair,
    /// One of the [`ORDERS`] sorts and other passes that the orders take.
    Order,
}

/// The tasks of ordering: extended phrases; then suffixes, left contexts and a grid, for boundaries and
/// for cuts.
pub const ORDERS: usize = 7;

/// A point takes about as long in a task as sorting a byte of the reference, and this much in repair.
const REPAIR_WORK: u64 = 3;

/// Adds up the work of the tasks that are done, and reports it.
pub struct Meter<'a> {
    reference_bytes: u64,
    points: u64,
    done: Mutex<u64>,
    report: Reporter<'a>,
}

impl<'a> Meter<'a> {
    pub fn new(reference_bytes: u64, points: u64, report: Reporter<'a>) -> Self {
        Meter { reference_bytes, points, done: Mutex::new(0), report }
    }

    pub fn silent() -> Self {
        Meter::new(0, 0, &|_, _| {})
    }

    fn work(&self, task: Task) -> u64 {
        match task {
            Task::Reference => self.reference_bytes,
            Task::Check | Task::Order => self.points,
            Task::Repair => REPAIR_WORK * self.points,
        }
    }

    fn add(&self, work: u64) {
        let tasks =
            [Task::Reference, Task::Check, Task::Repair].into_iter().chain([Task::Order; ORDERS]);
        let mut done = self.done.lock().unwrap_or_else(PoisonError::into_inner);
        *done += work;
        (self.report)(*done, tasks.map(|task| self.work(task)).sum());
    }

    pub fn finish(&self, task: Task) {
        self.add(self.work(task));
    }

    /// Passes on the result of a task.
    pub fn after<T>(&self, task: Task, result: T) -> T {
        self.finish(task);
        result
    }

    /// A function to call with the position of a task that goes from 0 to `end`.
    pub fn part_by_part(&self, task: Task, end: u64) -> impl FnMut(u64) {
        const PARTS: u64 = 64;
        let part = end.div_ceil(PARTS).max(1);
        let mut next = part;
        move |position| {
            while next <= position {
                self.add(self.work(task) / PARTS);
                next += part;
            }
        }
    }
}
