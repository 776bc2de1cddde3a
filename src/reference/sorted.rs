//! Searches in a sorted list of strings that is known only through comparisons with a pattern.
//!
//! The suffixes of the reference and both boundary orders are such lists.

use std::ops::Range;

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
