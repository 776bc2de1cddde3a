//! Several tasks in turns on one thread, so that each computes while the others' memory loads.
//!
//! A search is a chain of misses in the cache, each of which tells where the next is. So a task starts a
//! load and calls [`pause`], and by its next turn the load is done. The tasks are futures, but nothing is
//! ever waited for: one that has paused is ready again at once.

use std::pin::{Pin, pin};
use std::task::{Context, Poll, Waker};

/// The tasks that take turns.
pub const LANES: usize = 8;

/// Gives the other tasks a turn.
#[inline(always)]
pub fn pause() -> impl Future<Output = ()> {
    let mut has_paused = false;
    std::future::poll_fn(move |_| match std::mem::replace(&mut has_paused, true) {
        true => Poll::Ready(()),
        false => Poll::Pending,
    })
}

#[inline(always)]
fn turn<T>(task: Pin<&mut impl Future<Output = T>>) -> Poll<T> {
    task.poll(&mut Context::from_waker(Waker::noop()))
}

/// Runs one task by itself.
#[inline]
pub fn alone<T>(task: impl Future<Output = T>) -> T {
    let mut task = pin!(task);
    loop {
        if let Poll::Ready(result) = turn(task.as_mut()) {
            return result;
        }
    }
}

/// Runs tasks in turns, and returns their results in order. A lane that has finished one takes the next.
#[inline]
pub fn in_turns<F: Future>(tasks: impl IntoIterator<Item = F>) -> Vec<F::Output> {
    let mut waiting = tasks.into_iter().enumerate();
    let mut lanes: Vec<_> =
        waiting.by_ref().take(LANES).map(|(index, task)| (index, Box::pin(task))).collect();
    let mut results = Vec::new();
    while !lanes.is_empty() {
        // The usual turn finishes nothing, so it has a loop of its own.
        let finish =
            |(lane, (_, task)): (usize, &mut (usize, Pin<Box<F>>))| match turn(task.as_mut()) {
                Poll::Ready(result) => Some((lane, result)),
                Poll::Pending => None,
            };
        let Some((lane, result)) = lanes.iter_mut().enumerate().find_map(finish) else { continue };
        let (index, task) = &mut lanes[lane];
        results.push((*index, result));
        match waiting.next() {
            Some((next_index, next)) => {
                *index = next_index;
                task.set(next);
            }
            None => drop(lanes.remove(lane)),
        }
        // Those after it have waited longest.
        lanes.rotate_left(lane);
    }
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;

    use super::*;

    #[test]
    fn tasks_take_turns_and_their_results_keep_their_order() {
        let turns = RefCell::new(Vec::new());
        let task = async |number: usize| {
            for _ in 0..=number % 3 {
                turns.borrow_mut().push(number);
                pause().await;
            }
            number
        };
        assert!(in_turns((0..3 * LANES).map(&task)).into_iter().eq(0..3 * LANES));
        assert!(turns.borrow()[..LANES].iter().copied().eq(0..LANES));
        assert_eq!(alone(task(2)), 2);
    }
}
