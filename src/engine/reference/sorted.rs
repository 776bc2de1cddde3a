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
