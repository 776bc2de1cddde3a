//! Range minima, and the nearest value below a bound, over a static array.
//!
//! Above the array stands a tree of block minima. It adds one word in 31, and a query scans at most
//! two blocks on each of its O(log n) levels.

use std::ops::Range;

use crate::support::loops;
use crate::support::simd::{position, rposition};
use crate::support::word::Word;

pub const FAN_OUT: usize = 32;

/// A type of values with a greatest one.
pub trait Bounded: Copy + Ord + Send + Sync {
    const MOST: Self;
}

impl<W: Word> Bounded for W {
    const MOST: Self = W::NONE;
}

impl Bounded for u16 {
    const MOST: Self = u16::MAX;
}

/// An array, and the tree of its block minima.
pub struct Minima<T> {
    /// The array, then the block minima of each level in turn.
    levels: Vec<Vec<T>>,
}

#[inline]
fn least<T: Bounded>(values: &[T]) -> T {
    values.iter().copied().fold(T::MOST, T::min)
}

impl<T: Bounded> Minima<T> {
    /// The tree over `values`. On a thread of a pool, all its threads build it.
    pub fn new(values: Vec<T>) -> Self {
        let mut levels = vec![values];
        while let Some(top) = levels.last().filter(|top| top.len() > FAN_OUT) {
            levels.push(match rayon::current_thread_index().is_some() {
                true => loops::tabulate(top.len().div_ceil(FAN_OUT), |block| {
                    least(&top[block * FAN_OUT..top.len().min((block + 1) * FAN_OUT)])
                }),
                false => top.chunks(FAN_OUT).map(least).collect(),
            });
        }
        Minima { levels }
    }

    #[inline]
    pub fn values(&self) -> &[T] {
        &self.levels[0]
    }

    /// The least value in a range, or [`Bounded::MOST`] if it is empty.
    #[inline]
    pub fn min(&self, mut range: Range<usize>) -> T {
        let mut found = T::MOST;
        for level in &self.levels {
            if range.len() <= 2 * FAN_OUT {
                return found.min(least(&level[range]));
            }
            let blocks = range.start.div_ceil(FAN_OUT)..range.end / FAN_OUT;
            found = found.min(least(&level[range.start..blocks.start * FAN_OUT]));
            found = found.min(least(&level[blocks.end * FAN_OUT..range.end]));
            range = blocks;
        }
        found
    }

    /// The first index from `start` on whose value is below `bound`.
    #[inline]
    pub fn next_below(&self, mut start: usize, bound: T) -> Option<usize> {
        let first = |values: &[T]| position(values, |value| value < bound);
        for (height, level) in self.levels.iter().enumerate() {
            if let Some(found) = first(level.get(start..level.len().min(start + FAN_OUT))?) {
                let descend = |block: usize, level: &Vec<T>| {
                    Some(block * FAN_OUT + first(&level[block * FAN_OUT..])?)
                };
                return self.levels[..height].iter().rev().try_fold(start + found, descend);
            }
            start = start / FAN_OUT + 1;
        }
        None
    }

    /// The last index before `end` whose value is below `bound`.
    #[inline]
    pub fn previous_below(&self, mut end: usize, bound: T) -> Option<usize> {
        let last = |values: &[T]| rposition(values, |value| value < bound);
        for (height, level) in self.levels.iter().enumerate() {
            let start = end.saturating_sub(FAN_OUT);
            if let Some(found) = last(&level[start..end]) {
                let descend = |block: usize, level: &Vec<T>| {
                    last(&level[..level.len().min((block + 1) * FAN_OUT)])
                };
                return self.levels[..height].iter().rev().try_fold(start + found, descend);
            }
            end = end.checked_sub(1)? / FAN_OUT;
        }
        None
    }
}
