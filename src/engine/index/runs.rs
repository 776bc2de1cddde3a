//! The run table: the runs of one period that RLZ has had to cut into several phrases.
//!
//! A *run* is a maximal stretch of the text that repeats one *unit*, such as `AAAAAAAAA` or `CAGCAGCAGCA`. Its *period*
//! is the length of the unit. A pattern that starts with a run can be split in every period, and the paper tries each
//! such split. But an occurrence that outlasts the pattern's run must have the end of its own run at the same place. So
//! the ends of the runs are the points of a [`LevelGrid`], in which one query stands for all those splits.
//!
//! A table lists the runs that hold a boundary. Building it takes a pass over the kept phrases, and for r
//! runs O(r log r) LCE queries. A run takes about 50 bytes.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::{DefaultHashBuilder, HashMap, HashTable};

use super::level_grid::LevelGrid;
use super::run_finder::{RunFinder, least_rotation};
use crate::engine::text::{Cursor, Groups, Text};
use crate::support::word::Word;

/// A run, and how far into it the least rotation of its unit starts.
#[derive(Clone, Copy)]
struct ListedRun {
    start: u64,
    end: u64,
    phase: u64,
}

impl ListedRun {
    /// Returns the part of the run from the first place that has this `phase` of its `period`.
    fn in_phase(self, phase: u64, period: u64) -> Range<u64> {
        self.start + (self.phase + period - phase) % period..self.end
    }
}

/// The runs whose units are rotations of each other.
struct Family {
    number: usize,
    hash: u64,
    /// The runs that are no substring of an earlier one, in order.
    firsts: Vec<ListedRun>,
}

impl Family {
    /// Whether the text at a position starts with the least rotation of their unit.
    fn has_unit_at<W: Word>(&self, text: &Text<W>, position: u64, period: u64) -> bool {
        let own = text.cursor(self.firsts[0].start + self.firsts[0].phase);
        text.lce(own, text.cursor(position), period) == period
    }
}

/// The run table for one period.
pub struct Runs<W> {
    period: u64,
    /// The length from which no run is missing.
    pub shortest: u64,
    /// The grid of the ends of the runs. The left context of a point is its whole run.
    pub ends: LevelGrid<W>,
    families: HashTable<Family>,
    hasher: DefaultHashBuilder,
}

impl<W: Word> Runs<W> {
    /// The table for a period. If there are more runs than `room`, it leaves out the shortest. It is built on the
    /// threads of the present pool.
    pub fn new(text: &Text<W>, period: u64, room: usize) -> Self {
        let (runs, shortest) = RunFinder { text, period }.find_all(room);
        let (mut families, hasher) = (HashTable::<Family>::new(), DefaultHashBuilder::default());
        let (mut groups, mut strings) =
            (Groups { numbers: Vec::new(), members: Vec::new() }, HashMap::new());
        for (point, &Range { start, end }) in (1..).zip(&runs) {
            let (unit, phase) =
                least_rotation(text, text.cursor(start), period).expect("it is a run");
            let (run, hash, number) =
                (ListedRun { start, end, phase }, hasher.hash_one(unit), families.len());
            let is_own = |family: &Family| family.has_unit_at(text, start + phase, period);
            let family = families.entry(hash, is_own, |family| family.hash);
            let family = family.or_insert(Family { number, hash, firsts: Vec::new() }).into_mut();
            let group = strings.entry((family.number, phase, end - start)).or_insert_with(|| {
                let has_it = |earlier: &ListedRun| {
                    earlier.in_phase(phase, period).start + (end - start) <= earlier.end
                };
                if !family.firsts.iter().rev().any(has_it) {
                    family.firsts.push(run);
                }
                groups.members.push(W::new(point));
                W::new(groups.members.len() - 1)
            });
            groups.numbers.push(*group);
        }
        Runs { period, shortest, ends: LevelGrid::of_runs(text, runs, groups), families, hasher }
    }

    pub fn len(&self) -> usize {
        self.ends.order().len()
    }

    /// The longest prefix of the `len` periodic bytes at a cursor that starts earlier in a listed run, at its leftmost place.
    pub fn longest_prefix(&self, text: &Text<W>, at: Cursor, len: u64) -> Option<Range<u64>> {
        let (unit, phase) = least_rotation(text, at, self.period)?;
        let is_own = |family: &Family| family.has_unit_at(text, at.position + phase, self.period);
        let family = self.families.find(self.hasher.hash_one(unit), is_own)?;
        let places = family.firsts.iter().map(|run| run.in_phase(phase, self.period));
        let mut best = 0..0;
        for place in places.take_while(|place| place.start < at.position) {
            if place.end - place.start >= len {
                return Some(place.start..place.start + len);
            } else if place.end - place.start > best.end - best.start {
                best = place;
            }
        }
        Some(best).filter(|best| !best.is_empty())
    }
}
