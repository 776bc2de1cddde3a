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
use crate::engine::text::{Cursor, Groups, Place, Text};
use crate::support::word::Word;
use crate::support::{control, loops};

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

/// The least length at which a stretch with some period counts as a run.
pub fn shortest_run<W: Word>(text: &Text<W>, period: u64) -> u64 {
    period + period.max(text.tuning().runs.least_repeat)
}

/// The least rotation of the `period` bytes at a cursor, and how far in it starts. There is none if two rotations are
/// equal, so that the bytes have a shorter period.
pub fn least_rotation<W: Word>(text: &Text<W>, at: Cursor, period: u64) -> Option<(Vec<u8>, u64)> {
    let mut unit = vec![0; period as usize];
    text.copy(at, &mut unit);
    // Where two rotations first differ, the greater is out, and so are those that start inside what the two share.
    let (mut best, mut other) = (0, 1);
    while other < unit.len() {
        let byte = |offset: usize| unit[offset % unit.len()];
        let shared = (0..unit.len()).find(|skip| byte(best + skip) != byte(other + skip))?;
        if byte(best + shared) < byte(other + shared) {
            other += shared + 1;
        } else {
            best = other.max(best + shared + 1);
            other = best + 1;
        }
    }
    unit.rotate_left(best);
    Some((unit, best as u64))
}

impl<W: Word> Runs<W> {
    /// The table for a period. If there are more runs than `room`, it leaves out the shortest. It is built on the
    /// threads of the present pool.
    pub fn new(text: &Text<W>, period: u64, room: usize) -> Self {
        let (runs, shortest) = Finder { text, period }.find_all(room);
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

/// Finds the runs of one period.
struct Finder<'a, W> {
    text: &'a Text<W>,
    period: u64,
}

impl<W: Word> Finder<'_, W> {
    /// The runs in order, and the length from which none is missing.
    fn find_all(&self, room: usize) -> (Vec<Range<u64>>, u64) {
        let (text, blocks) = (self.text, self.text.blocks());
        let is_suspect = loops::tabulate(text.phrases(), |phrase| self.may_be_in_run(phrase));
        let suspects_of = |kind: Place| {
            (kind.first..kind.end).filter(|&phrase| is_suspect[phrase]).map(W::new).collect()
        };
        let suspects: Vec<Box<[W]>> = blocks.kinds().map(suspects_of).collect();
        let (mut runs, mut shortest, mut latest) =
            (Vec::new(), shortest_run(text, self.period), [0..0, 0..0]);
        for (block, kind) in blocks.sequence().iter().enumerate() {
            for phrase in &suspects[kind.get()] {
                control::checkpoint();
                let cut = text.cut(block);
                let boundary = text.skip(cut, phrase.get() - cut.place.phrase);
                for (unit, latest) in self.units_beside(boundary).zip(&mut latest) {
                    if latest.start <= unit.position && unit.position + self.period <= latest.end {
                        continue;
                    }
                    *latest = self.stretch(unit);
                    if latest.end - latest.start >= shortest
                        && least_rotation(text, unit, self.period).is_some()
                    {
                        runs.push(latest.clone());
                    }
                }
                if runs.len() > 4 * room {
                    thin_out(&mut runs, &mut shortest, room);
                }
            }
        }

        thin_out(&mut runs, &mut shortest, room);
        (runs, shortest)
    }

    /// Whether a kept boundary lies in a run, or may do so in another block of its kind.
    fn may_be_in_run(&self, phrase: usize) -> bool {
        let text = self.text;
        text.prefetch_phrases(phrase + 8, phrase + 16);
        let boundary = text.boundary(phrase);
        let (least, block) = (shortest_run(text, self.period), boundary.place.block);
        let agreed = text.blocks().start(block + 1) + text.blocks().agreed_bytes() as u64;
        block < text.cuts() && boundary.position + least > agreed
            || self.units_beside(boundary).any(|unit| self.may_repeat(unit, least - self.period))
    }

    /// Whether the period may hold for `bytes` bytes around the `unit`. It looks at a word on each side, and no further.
    fn may_repeat(&self, unit: Cursor, bytes: u64) -> bool {
        const WORD: u64 = size_of::<u64>() as u64;
        let text = self.text;
        if unit.position < WORD {
            return true;
        }
        let start = text.retreat(unit, WORD);
        let (head, period) = (text.head(start), self.period as usize);
        let words = |bytes: &[u8]| bytes.first_chunk().copied().map(u128::from_le_bytes);
        let later = head
            .get(period..)
            .and_then(words)
            .or_else(|| words(&text.head(text.advance(start, self.period))));
        let differing = words(&head).zip(later).map_or(0, |(here, later)| here ^ later);
        let (before, after) = (
            (differing as u64).leading_zeros() / 8,
            ((differing >> 64) as u64).trailing_zeros() / 8,
        );
        u64::from(before + after) >= bytes.min(WORD)
    }

    /// Where the units start that lie just after a boundary and just before it. A run that holds the boundary has two
    /// periods or more, and so one of these. One of a single byte has the first.
    fn units_beside(&self, boundary: Cursor) -> impl Iterator<Item = Cursor> {
        let after = (boundary.position + self.period <= self.text.len()).then_some(boundary);
        let has_before = (2..=boundary.position).contains(&self.period);
        after.into_iter().chain(has_before.then(|| self.text.retreat(boundary, self.period)))
    }

    /// The stretch around a unit in which the period holds.
    fn stretch(&self, unit: Cursor) -> Range<u64> {
        let (text, next) = (self.text, self.text.advance(unit, self.period));
        let before = text.compare_backwards(unit, next, unit.position).len;
        unit.position - before..next.position + text.lce(unit, next, u64::MAX)
    }
}

/// Puts `runs` in order, each once, and doubles the `shortest` length until at most `room` runs are left.
fn thin_out(runs: &mut Vec<Range<u64>>, shortest: &mut u64, room: usize) {
    runs.retain(|run| run.end - run.start >= *shortest);
    runs.sort_by_key(|run| run.start);
    runs.dedup();
    while runs.len() > room {
        *shortest *= 2;
        runs.retain(|run| run.end - run.start >= *shortest);
    }
}
