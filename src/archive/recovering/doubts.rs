//! The parts of a text that may be wrong: those whose phrases are lost or unconfirmed, and all copies of them.

use std::ops::Range;

use crate::phrase::Triple;

/// The ranges that are told apart. Beyond that a copy of several counts as one, so the time and the memory stay linear in the phrases.
const MOST_EXACT_RANGES: usize = 1 << 22;

/// The doubtful ranges of a text so far, in order and apart from each other.
#[derive(Default)]
pub struct DoubtfulText(Vec<Range<u64>>);

impl DoubtfulText {
    /// Adds `range`, which starts after all ranges so far have.
    pub fn add(&mut self, range: Range<u64>) {
        match self.0.last_mut() {
            Some(last) if last.end >= range.start => last.end = last.end.max(range.end),
            _ => self.0.push(range),
        }
    }

    /// The indexes of the doubtful ranges that overlap `range`.
    fn overlapping(&self, range: &Range<u64>) -> Range<usize> {
        let first = self.0.partition_point(|doubtful| doubtful.end <= range.start);
        first..first + self.0[first..].partition_point(|doubtful| doubtful.start < range.end)
    }

    /// Whether any byte of `range` is doubtful.
    pub fn touches(&self, range: &Range<u64>) -> bool {
        !range.is_empty() && !self.overlapping(range).is_empty()
    }

    /// The first doubtful position.
    pub fn start(&self) -> Option<u64> {
        self.0.first().map(|first| first.start)
    }

    /// Adds what `phrase`, which starts at `position`, copies of doubtful text.
    pub fn follow(&mut self, position: u64, Triple { length, source, .. }: Triple) {
        let (from, distance) = (source..position.min(source + length), position - source);
        if !self.touches(&from) {
            return;
        }
        let found = self.overlapping(&from);
        let copy = |range: &Range<u64>| {
            range.start.max(from.start) + distance..range.end.min(from.end) + distance
        };
        let first = copy(&self.0[found.start]).start;
        if length > distance {
            // A copy that overlaps itself repeats the doubtful bytes up to its end.
            self.add(first..position + length);
        } else if self.0.len() + found.len() > MOST_EXACT_RANGES {
            self.add(first..copy(&self.0[found.end - 1]).end);
        } else {
            found.for_each(|index| self.add(copy(&self.0[index])));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::oracle::for_seeds;

    #[test]
    fn every_copy_of_a_doubtful_byte_is_doubtful_and_little_else() {
        for_seeds(500, |rng| {
            let (mut doubts, mut plain, overlaps) =
                (DoubtfulText::default(), vec![false], rng.bool());
            for _ in 0..40 {
                let (position, source) = (plain.len(), rng.usize(..plain.len()));
                let length = rng.usize(1..=if overlaps { 20 } else { 20.min(position - source) });
                if rng.usize(..10) == 0 {
                    doubts.add(position as u64..(position + length) as u64);
                    plain.resize(position + length, true);
                } else {
                    doubts.follow(
                        position as u64,
                        Triple { length: length as u64, source: source as u64, byte: 0 },
                    );
                    (source..source + length).for_each(|index| plain.push(plain[index]));
                }
            }
            for (position, &is_doubtful) in (0..).zip(&plain) {
                let is_found = doubts.touches(&(position..position + 1));
                assert!(is_found == is_doubtful || is_found && overlaps);
            }
        });
    }
}
