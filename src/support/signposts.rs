//! A shortcut into a growing list that is sorted by position, so that a binary search has few steps left.
//!
//! It says how many items lie before each multiple of a power of two. That takes 2 to 8 bytes for each item, and O(1)
//! amortised time.

use std::ops::Range;

/// The counts of a sorted list's items before evenly spaced positions.
#[derive(Default)]
pub struct Signposts {
    /// The items before each multiple of `1 << shift`, up to the last item that has been seen.
    before: Vec<usize>,
    shift: u32,
    seen: usize,
    /// The count of items at which the shift is chosen again.
    review: usize,
}

impl Signposts {
    /// Catches up with a list, which must only have grown.
    #[inline]
    pub fn update<T>(&mut self, items: &[T], position: impl Fn(&T) -> u64) {
        let Some(last) = items.last().map(&position) else { return };
        if items.len() >= self.review || (last >> self.shift) as usize > items.len() {
            self.shift = (2 * last / items.len() as u64 + 1).next_power_of_two().ilog2();
            (self.seen, self.review) = (0, 2 * items.len());
            self.before.clear();
        }
        for (index, item) in items.iter().enumerate().skip(self.seen) {
            self.before.resize((position(item) >> self.shift) as usize + 1, index);
        }
        self.seen = items.len();
    }

    /// How many items lie before a bound. The list may have grown since the last update.
    #[inline]
    pub fn count_before<T>(&self, items: &[T], position: impl Fn(&T) -> u64, bound: u64) -> usize {
        let post = (bound >> self.shift) as usize;
        let Range { start, end } = match self.before.get(post..) {
            Some(&[start, end, ..]) => start..end,
            Some(&[start]) => start..items.len(),
            _ => self.seen..items.len(),
        };
        start + items[start..end].partition_point(|item| position(item) < bound)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_are_those_of_a_plain_search() {
        crate::oracle::for_seeds(200, |rng| {
            let (mut items, mut posts, mut last) = (Vec::new(), Signposts::default(), 0);
            for _ in 0..200 {
                last += rng.u64(..1 << 50) >> rng.u32(..5).pow(3).min(50) >> 12;
                items.push(last);
                if rng.bool() {
                    posts.update(&items, |&item| item);
                }
                let bound = (items[rng.usize(..items.len())] + rng.u64(..3)).saturating_sub(1)
                    << rng.u32(..2);
                assert_eq!(
                    posts.count_before(&items, |&item| item, bound),
                    items.partition_point(|&item| item < bound)
                );
                assert!(posts.before.len() <= items.len() + 1);
            }
        });
    }
}
