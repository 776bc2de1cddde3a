//! Searches in a sorted list of strings that is known only through comparisons with a pattern.
//!
//! The suffixes of the reference and both boundary orders are such lists.

use std::hint::select_unpredictable;
use std::ops::Range;

use crate::lanes::pause;
use crate::simd::prefetch;

/// The first rank in `ranks` that passes a test which stays true once it is, or `ranks.end`.
#[inline]
pub fn first_where(mut ranks: Range<usize>, mut test: impl FnMut(usize) -> bool) -> usize {
    while !ranks.is_empty() {
        let middle = ranks.start + ranks.len() / 2;
        if test(middle) {
            ranks.end = middle;
        } else {
            ranks.start = middle + 1;
        }
    }
    ranks.start
}

/// How many of the first `available` numbers pass a test which stays false once it is. The cost is
/// logarithmic in the answer.
#[inline]
pub fn gallop(available: usize, mut test: impl FnMut(usize) -> bool) -> usize {
    let (mut passed, mut step) = (0, 1);
    while passed + step <= available && test(passed + step - 1) {
        passed += step;
        step = passed;
    }
    first_where(passed..available.min(passed + step - 1), |i| !test(i))
}

/// Extends `ranks` in both directions, within `0..len`, over the adjacent ranks that match.
#[inline]
pub fn widen(ranks: Range<usize>, len: usize, matches: impl Fn(usize) -> bool) -> Range<usize> {
    let below = gallop(ranks.start, |i| matches(ranks.start - 1 - i));
    let above = gallop(len - ranks.end, |i| matches(ranks.end + i));
    ranks.start - below..ranks.end + above
}

/// The number of items before the first that fails a test, which stays false once it is. It pauses at each
/// step after the first few, which every search takes and so are `cached`.
#[inline]
pub async fn bisect<T>(items: &[T], mut cached: u32, test: impl Fn(&T) -> bool) -> usize {
    let (mut start, mut end) = (0, items.len());
    while start < end {
        let middle = start + (end - start) / 2;
        if cached == 0 && (end - start) * size_of::<T>() >= 64 {
            prefetch(items, middle);
            pause().await;
        }
        cached = cached.saturating_sub(1);
        (start, end) =
            select_unpredictable(test(&items[middle]), (middle + 1, end), (start, middle));
    }
    start
}
