//! The occurrences in any range of the text, worked out as far as they are asked for.
//!
//! From left to right, the stretches are scanned on all threads, and each copy gets the occurrences of its source.
//! That holds them all, in about 20 bytes each. If they outgrow their room, the rest of the text is scanned plainly, a
//! window at a time. There are then so many that writing them takes about as long.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::atomic::AtomicUsize;

use super::found::{Found, MOST_SPELLED_BYTES, Occurrence, Occurring, Sieve, Stretch};
use super::view::ReadText;
use crate::access::{Allowance, LazyText, Sources};
use crate::error::{Cause, Result};
use crate::support::loops;
use crate::support::pool::Pool;
use crate::tuning::LocateTuning;

/// Occurrences are held while they take at most one byte for this number of bytes of the text, or of a window of it.
const TEXT_BYTES_PER_HELD_BYTE: u64 = 4;

/// The bytes of occurrences that a window may have, for each of its own.
const FOUND_BYTES_PER_WINDOW_BYTE: usize = 16;

/// What a search may use.
#[derive(Clone, Copy)]
pub struct Resources<'a> {
    /// The text, all of which must have been loaded.
    pub text: &'a LazyText,
    pub pool: &'a Pool,
    /// The bytes that the held occurrences may take.
    pub memory: u64,
    pub tuning: &'a LocateTuning,
    /// Hears of the position up to which the occurrences are known.
    pub report: &'a dyn Fn(u64),
}

/// A stretch that ends where the next starts, and the source of its copy.
struct Segment {
    start: u64,
    copy_end: u64,
    source: u64,
}

/// The state of one search through a text, from left to right.
pub struct Occurrences<'a> {
    sieve: &'a dyn Sieve,
    /// The length of the sieve's longest needle.
    pub longest: u64,
    resources: Resources<'a>,
    /// The segments of the text, and one more for its end.
    segments: Vec<Segment>,
    /// All occurrences in the first `carried` segments.
    held: Found,
    carried: usize,
    /// What the scan has found in the segments from there up to `scanned`.
    pending: VecDeque<Occurrence>,
    scanned: usize,
    /// The room that is left, until there has been too little.
    room: Option<Allowance>,
    /// The latest window of the plain scan, and the length for the next.
    window: (Range<u64>, Found),
    window_bytes: u64,
}

/// The copies that are longer than two margins, and the text between them in parts of at most `most` bytes.
fn segments(sources: &Sources, reach: u64, most: u64) -> Vec<Segment> {
    let mut segments = vec![Segment { start: 0, copy_end: 0, source: 0 }];
    let copies = sources.runs().filter(|run| run.length > 2 * reach);
    let copies = copies.map(|run| Segment {
        start: run.start,
        copy_end: run.start + run.length,
        source: run.source,
    });
    let without_copy = |start| Segment { start, copy_end: start, source: 0 };
    for next in copies.chain([without_copy(sources.len())]) {
        let after_copy = segments[segments.len() - 1].copy_end;
        segments.extend((after_copy..next.start).step_by(most as usize).skip(1).map(without_copy));
        segments.push(next);
    }
    segments
}

impl<'a> Occurrences<'a> {
    /// Starts a search for what `sieve` finds, in which about `wanted` bytes of the text will be asked for. If those are few, they
    /// are scanned plainly.
    pub fn new(sieve: &'a dyn Sieve, wanted: u64, resources: Resources<'a>) -> Self {
        let Resources { text, memory, tuning, .. } = resources;
        let loaded = text.loaded();
        let is_plain =
            wanted.saturating_mul(tuning.plain_scan_price) < loaded.sources().flat().len() as u64;
        let room = memory.min(text.len().max(tuning.window_bytes) / TEXT_BYTES_PER_HELD_BYTE);
        Occurrences {
            longest: sieve.longest(),
            segments: segments(
                loaded.sources(),
                sieve.reach(),
                tuning.task_bytes.max(4 * sieve.reach()),
            ),
            sieve,
            resources,
            held: Found::default(),
            carried: 0,
            pending: VecDeque::new(),
            scanned: 0,
            room: (!is_plain).then_some(Allowance(room)),
            window: (0..0, Found::default()),
            window_bytes: tuning.window_bytes,
        }
    }

    /// Gets ready to give the occurrences that start in `starts`, and returns true. If it `may_refuse`, it returns false for a
    /// range with very many, and the caller then asks for less.
    pub fn prepare(&mut self, starts: &Range<u64>, may_refuse: bool) -> Result<bool> {
        let most_hits = if may_refuse { self.resources.tuning.piece_hits } else { usize::MAX };
        let enough = self.held.hits.len().saturating_add(most_hits);
        while self.known_end() < starts.end && self.room.is_some() {
            if self.held.hits.len() > enough {
                return Ok(false);
            }
            if !(self.scan_ahead()? && self.carry_next()) {
                (self.room, self.pending) = (None, VecDeque::new());
            }
        }
        let is_ready = starts.end <= self.known_end() || self.move_window(starts, may_refuse)?;
        Ok(is_ready && self.within(starts).hits.len() <= most_hits)
    }

    /// Returns the occurrences that start in `starts`, which has just been prepared.
    pub fn within(&self, starts: &Range<u64>) -> Occurring<'_> {
        if starts.end <= self.known_end() {
            self.held.within(starts)
        } else {
            self.window.1.within(starts)
        }
    }

    fn known_end(&self) -> u64 {
        self.segments[self.carried].start
    }

    fn stretch(&self, segment: usize) -> Stretch {
        let Segment { start, copy_end, .. } = self.segments[segment];
        Stretch { start, copy_end, end: self.segments[segment + 1].start }
    }

    /// Scans the lists of stretches in `tasks` side by side, unless their occurrences take more than `room` bytes.
    fn scan_each(
        &self,
        tasks: &[Vec<Stretch>],
        text: (ReadText, u64),
        room: usize,
    ) -> Result<Option<Vec<Found>>> {
        let (sieve, room) = (self.sieve, AtomicUsize::new(room.min(MOST_SPELLED_BYTES)));
        let scan = |task: &Vec<Stretch>| sieve.scan(text, task, &room);
        let results = self.resources.pool.run(|| loops::map(tasks.iter(), scan))?;
        Ok(results.into_iter().collect::<Result<Vec<_>>>()?.into_iter().collect())
    }

    fn with_text<T>(&self, work: impl FnOnce((ReadText, u64)) -> T) -> T {
        let loaded = &*self.resources.text.loaded();
        work((&|position, bytes| loaded.read(position, bytes), loaded.len()))
    }

    /// Scans a window's worth of segments, unless the next has been scanned. Says whether there was room.
    fn scan_ahead(&mut self) -> Result<bool> {
        if self.carried < self.scanned {
            return Ok(true);
        }
        let Resources { tuning, pool, report, .. } = self.resources;
        report(self.known_end());
        let count =
            (tuning.window_bytes.div_ceil(tuning.task_bytes) as usize).max(8 * pool.threads());
        let mut tasks = Vec::new();
        while tasks.len() < count && self.scanned + 1 < self.segments.len() {
            let (mut task, mut bytes) = (Vec::new(), 0);
            while bytes < tuning.task_bytes && self.scanned + 1 < self.segments.len() {
                let stretch = self.stretch(self.scanned);
                bytes += stretch.end - stretch.copy_end + 2 * self.sieve.reach() + 1;
                task.push(stretch);
                self.scanned += 1;
            }
            tasks.push(task);
        }
        let Some(Allowance(room)) = self.room else { return Ok(false) };
        let room = (room as usize).min(MOST_SPELLED_BYTES - self.held.spellings.len());
        let Some(parts) = self.with_text(|text| self.scan_each(&tasks, text, room))? else {
            return Ok(false);
        };
        for part in parts {
            self.room.iter_mut().for_each(|room| room.0 -= part.spellings.len() as u64);
            self.pending.extend(self.held.adopt(part));
        }
        Ok(true)
    }

    /// Adds the occurrences of the next segment, and says whether there was room.
    fn carry_next(&mut self) -> bool {
        let Stretch { start, copy_end, end } = self.stretch(self.carried);
        let source = self.segments[self.carried].source;
        let mut index = self.held.count_before(source);
        let (sieve, longest, hits) = (self.sieve, self.longest, &mut self.held.hits);
        let Some(room) = &mut self.room else { return false };
        let (before, distance, source_end) =
            (hits.len(), start - source, source + (copy_end - start));
        // A copy that overlaps itself repeats the occurrences of its period, and reads them as it writes them.
        let in_periods = (source_end.saturating_sub(start + longest) / distance.max(1))
            .saturating_mul((before - index) as u64);
        let mut has_room = room.reserve(hits, in_periods as usize).is_ok();
        while let Some(&hit) = hits.get(index).filter(|hit| has_room && hit.start < source_end) {
            index += 1;
            if hit.start + longest <= source_end
                || hit.start + sieve.len_of(hit.needle) <= source_end
            {
                has_room = room.reserve(hits, 1).is_ok();
                hits.extend(has_room.then_some(hit.moved_by(distance)));
            }
        }
        let own = self.pending.iter().take_while(|hit| hit.start < end).count();
        if !has_room || room.reserve(hits, own).is_err() {
            hits.truncate(before);
            return false;
        }
        if let Some(first) = self.pending.front().filter(|_| own > 0) {
            // A long occurrence that leaves the copy starts before short ones within it.
            let (copied, mixed) = (
                hits.len(),
                before + hits[before..].partition_point(|hit| hit.start <= first.start),
            );
            hits.extend(self.pending.drain(..own));
            if mixed < copied {
                hits[mixed..].sort_by_key(|hit| hit.start);
            }
        }
        self.held.signposts.update(hits, |hit| hit.start);
        self.carried += 1;
        true
    }

    /// Makes the window hold `starts` and returns true, unless it `may_refuse` and that range is too long.
    fn move_window(&mut self, starts: &Range<u64>, may_refuse: bool) -> Result<bool> {
        if self.window.0.start <= starts.start && starts.end <= self.window.0.end {
            return Ok(true);
        }
        let Resources { text, tuning, report, .. } = self.resources;
        report(starts.start);
        let room = FOUND_BYTES_PER_WINDOW_BYTE * tuning.window_bytes as usize;
        while starts.end - starts.start <= self.window_bytes {
            let window = starts.start..text.len().min(starts.start + self.window_bytes);
            if let Some(found) = self.with_text(|text| self.scan_range(text, &window, room))? {
                if 4 * found.bytes() < room {
                    self.window_bytes = tuning.window_bytes.min(2 * self.window_bytes);
                }
                self.window = (window, found);
                return Ok(true);
            }
            if self.window_bytes == 1 {
                break;
            }
            self.window_bytes /= 2;
        }
        if !may_refuse {
            self.window = (starts.clone(), self.with_text(|text| self.scan_plainly(text, starts))?);
        }
        Ok(!may_refuse)
    }

    fn scan_range(
        &self,
        text: (ReadText, u64),
        starts: &Range<u64>,
        room: usize,
    ) -> Result<Option<Found>> {
        let step = self.resources.tuning.task_bytes.max(4 * self.sieve.reach());
        let task =
            |start| vec![Stretch { start, copy_end: start, end: starts.end.min(start + step) }];
        let tasks: Vec<_> = starts.clone().step_by(step as usize).map(task).collect();
        Ok(self.scan_each(&tasks, text, room)?.map(|parts| {
            let mut found = Found::default();
            for part in parts {
                let hits = found.adopt(part);
                found.hits.extend(hits);
            }
            found
        }))
    }

    /// Returns the occurrences that start in the short range `starts`, by a plain scan. `text` is a reader of any text, and its
    /// length.
    pub fn scan_plainly(&self, text: (ReadText, u64), starts: &Range<u64>) -> Result<Found> {
        self.scan_range(text, starts, usize::MAX)?.ok_or_else(|| {
            Cause::Resources(
                "the patterns have over 2 GiB of hits at one place; search for fewer at a time"
                    .into(),
            )
            .into()
        })
    }
}
