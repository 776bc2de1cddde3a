//! Parallel loops on the threads of the present pool, in which each thread takes the next item when it is free.
//!
//! Each of rayon's own iterators is compiled into some 10 KB for each size of word, which all together were a tenth of
//! the memory of a small job. These share one loop.

use std::sync::{Mutex, PoisonError};

use super::control::Scope;

/// How many cheap items are handed out at a time.
const SECTION: usize = 1 << 12;

type Task<'a> = &'a mut (dyn FnMut() + Send);

fn join_tasks(a: Task, b: Task) {
    let scope = Scope::present();
    rayon::join(a, || scope.enter(b));
}

/// The results of two functions, which run side by side if a thread is free.
pub fn join<A: Send, B: Send>(
    a: impl FnOnce() -> A + Send,
    b: impl FnOnce() -> B + Send,
) -> (A, B) {
    let (mut a, mut b, mut of_a, mut of_b) = (Some(a), Some(b), None, None);
    join_tasks(&mut || of_a = a.take().map(|a| a()), &mut || of_b = b.take().map(|b| b()));
    of_a.zip(of_b).expect("both have run")
}

/// Runs `work` `copies` times, as far as possible side by side.
fn run_copies(copies: usize, work: &(dyn Fn() + Sync)) {
    match copies / 2 {
        0 => work(),
        half => join_tasks(&mut || run_copies(half, work), &mut || run_copies(copies - half, work)),
    }
}

/// Works on each item, with a state that each thread makes for itself. An item should be worth some microseconds.
pub fn for_each_with<I: Iterator + Send, S>(
    items: I,
    state: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, I::Item) + Sync,
) {
    let copies = items.size_hint().1.unwrap_or(usize::MAX).min(rayon::current_num_threads());
    let items = Mutex::new(items.fuse());
    run_copies(copies, &|| {
        let (mut state, next) =
            (state(), || items.lock().unwrap_or_else(PoisonError::into_inner).next());
        let scope = Scope::present();
        while let Some(item) = next() {
            scope.checkpoint();
            work(&mut state, item);
        }
    });
}

/// Does `work` on each of `items`, each of which should be worth some microseconds.
pub fn for_each<I: Iterator + Send>(items: I, work: impl Fn(I::Item) + Sync) {
    for_each_with(items, || (), |(), item| work(item));
}

/// Returns the result of `work` for each of `items`, in order. Each should be worth some microseconds.
pub fn map<I: ExactSizeIterator + Send, T: Send>(
    items: I,
    work: impl Fn(I::Item) -> T + Sync,
) -> Vec<T> {
    let mut results: Vec<_> = (0..items.len()).map(|_| None).collect();
    for_each(items.zip(&mut results), |(item, result)| *result = Some(work(item)));
    results.into_iter().flatten().collect()
}

/// Changes each of many cheap items, given its index.
pub fn update<T: Send>(items: &mut [T], change: impl Fn(usize, &mut T) + Sync) {
    for_each(items.chunks_mut(SECTION).enumerate(), |(section, items)| {
        (section * SECTION..).zip(items).for_each(|(index, item)| change(index, item));
    });
}

/// The cheap value of each index below `len`. Each thread is the first to touch the memory that it fills.
pub fn tabulate<T: Send>(len: usize, value: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let mut values = Vec::with_capacity(len);
    update(&mut values.spare_capacity_mut()[..len], |index, slot| _ = slot.write(value(index)));
    // SAFETY: `update` has returned, so each of these slots has been written.
    unsafe { values.set_len(len) };
    values
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::pool::Pool;

    #[test]
    fn loops_give_what_plain_ones_do() {
        for threads in [1, 2, 5] {
            let check = |len: usize| {
                let squares: Vec<_> = (0..len).map(|index| index * index).collect();
                let square = |index| index * index;
                let (mut tabulated, mapped) =
                    join(|| tabulate(len, square), || map(0..len, square));
                assert_eq!([&tabulated, &mapped], [&squares; 2]);
                update(&mut tabulated, |index, item| *item += 1 + 2 * index);
                assert!(tabulated.into_iter().eq((1..=len).map(square)));
            };
            let lengths = [0, 1, 3, SECTION, 7 * SECTION + 1];
            Pool::new(threads).unwrap().run(|| lengths.map(check)).unwrap();
        }
    }
}
