//! Searches in a sorted list of strings that is known only through comparisons with a pattern.
//!
//! The suffixes of the reference and both boundary orders are such lists.

use std::hint::select_unpredictable;
use std::ops::Range;

use crate::support::simd::prefetch;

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

/// The count of the first `items` that pass a `test` which stays false once it is. Each step starts to load both items that the
/// next may need, so it suits a list that is not in the cache.
#[inline]
pub fn partition_point<T>(items: &[T], test: impl Fn(&T) -> bool) -> usize {
    let (mut start, mut len) = (0, items.len());
    while len > 1 {
        let half = len / 2;
        len -= half;
        [start, start + half].into_iter().for_each(|next| prefetch(items, next + len / 2));
        start = select_unpredictable(test(&items[start + half]), start + half, start);
    }
    start + usize::from(items.get(start).is_some_and(test))
}

/// The search for how many of the first numbers pass a test which stays false once it is. Its steps are
/// logarithmic in the answer.
pub struct Gallop {
    /// The answer lies in `passed..=most`.
    passed: usize,
    most: usize,
    has_failed: bool,
}

impl Gallop {
    #[inline]
    pub fn new(available: usize) -> Self {
        Gallop { passed: 0, most: available, has_failed: false }
    }

    /// The number to test next, unless the search has ended.
    #[inline]
    pub fn next(&self) -> Option<usize> {
        let open = (self.most - self.passed).checked_sub(1)?;
        Some(
            self.passed
                + if self.has_failed { open / 2 } else { open.min(self.passed.saturating_sub(1)) },
        )
    }

    #[inline]
    pub fn answer(&mut self, has_passed: bool) {
        let tested = self.next().expect("a number has been tested");
        match has_passed {
            true => self.passed = tested + 1,
            false => (self.most, self.has_failed) = (tested, true),
        }
    }

    #[inline]
    pub fn passed(&self) -> usize {
        self.passed
    }
}

/// The result of a [`Gallop`].
#[inline]
pub fn gallop(available: usize, mut test: impl FnMut(usize) -> bool) -> usize {
    let mut search = Gallop::new(available);
    while let Some(number) = search.next() {
        search.answer(test(number));
    }
    search.passed()
}

/// Extends `ranks` in both directions, within `0..len`, over the adjacent ranks that match.
#[inline]
pub fn widen(ranks: Range<usize>, len: usize, matches: impl Fn(usize) -> bool) -> Range<usize> {
    let below = gallop(ranks.start, |i| matches(ranks.start - 1 - i));
    let above = gallop(len - ranks.end, |i| matches(ranks.end + i));
    ranks.start - below..ranks.end + above
}
