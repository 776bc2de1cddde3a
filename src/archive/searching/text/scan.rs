//! Finds the occurrences that start in a stretch of the text and do not lie within its copy.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::crowd::next_survivor;
use super::found::{AS_NEEDLE, Found, Occurrence, Sieve, Stretch};
use super::needles::Needles;
use super::seeds;
use super::table::{Place, Seed, SeedTable, without_sharing};
use super::view::{ReadText, View};
use crate::error::Result;
use crate::support::simd::{set_bits, vectorised};

use crate::tuning::LocateTuning;

/// The needles, ready to be looked for.
pub struct NeedleSieve {
    pub needles: Needles,
    tables: Vec<SeedTable>,
    reach: u64,
}

impl NeedleSieve {
    /// Builds the tables of seeds for `needles`, on the present pool.
    pub fn new(needles: Needles, tuning: &LocateTuning) -> Self {
        let shapes = seeds::shapes(&needles, tuning);
        let with_width = |width: u8| {
            (0..).zip(shapes.iter().copied()).filter(move |(_, shape)| shape.width == width)
        };
        let tables: Vec<_> = (1..=seeds::LONGEST as u8)
            .filter(|&width| with_width(width).next().is_some())
            .map(|width| SeedTable::new(&needles, with_width(width), width.into(), tuning))
            .collect();
        let reach = tables.iter().map(|table| table.reach as u64).max().unwrap_or(0);
        NeedleSieve { needles, tables, reach }
    }
}

impl Sieve for NeedleSieve {
    fn reach(&self) -> u64 {
        self.reach
    }

    fn longest(&self) -> u64 {
        self.needles.longest
    }

    fn len_of(&self, needle: u32) -> u64 {
        self.needles.get(needle).len.into()
    }

    fn scan(
        &self,
        (read, text_len): (ReadText, u64),
        stretches: &[Stretch],
        room: &AtomicUsize,
    ) -> Result<Option<Found>> {
        let (view, found) = (View::new(read, text_len), Found::default());
        let mut scan = Scan { sieve: self, view, found, room, charged: 0, survivors: Vec::new() };
        let mut folded = Vec::new();
        for &stretch in stretches {
            if !scan.stretch(stretch, &mut folded)? {
                return Ok(None);
            }
        }
        Ok(Some(scan.found))
    }
}

/// One thread's scan of some stretches, and what it has found.
struct Scan<'a> {
    sieve: &'a NeedleSieve,
    view: View<'a>,
    found: Found,
    room: &'a AtomicUsize,
    /// The bytes that have been taken from the room.
    charged: usize,
    /// A buffer for the needles of a crowd that have passed its test.
    survivors: Vec<u64>,
}

impl Scan<'_> {
    /// Says whether there is room for what has been found.
    #[inline]
    fn charge(&mut self) -> bool {
        let more = self.found.bytes().saturating_sub(self.charged);
        self.charged += more;
        more == 0 || self.room.fetch_update(Relaxed, Relaxed, |room| room.checked_sub(more)).is_ok()
    }

    /// Scans `stretch`, and returns whether there was room for its occurrences. `folded` is a buffer for the bytes in which
    /// seeds are looked for.
    fn stretch(&mut self, stretch: Stretch, folded: &mut Vec<u8>) -> Result<bool> {
        let NeedleSieve { needles, tables, reach } = self.sieve;
        let scanned = stretch.copy_end.saturating_sub(*reach).max(stretch.start)
            ..self.view.text_len.min(stretch.end + reach + 1);
        self.view.show(scanned.clone())?;
        let (first, len) = (self.found.hits.len(), (scanned.end - scanned.start) as usize);
        let readings = match needles.alphabet.readings_of_u() {
            readings @ [_, ..]
                if memchr::memchr(b'U', &self.view.from(scanned.start)[..len]).is_some() =>
            {
                readings
            }
            _ => b"U",
        };
        for &reading in readings {
            folded.clear();
            let bytes = &self.view.from(scanned.start)[..len + seeds::LONGEST];
            folded.extend(bytes.iter().map(|&byte| if byte == b'U' { reading } else { byte }));
            for table in tables {
                if !self.look_for_seeds(table, folded, scanned.start, stretch)? {
                    return Ok(false);
                }
            }
        }
        Ok(self.settle(first))
    }

    /// Tries the seeds of `table` at each place of the padded `text`, which starts at `position`.
    fn look_for_seeds(
        &mut self,
        table: &SeedTable,
        text: &[u8],
        position: u64,
        stretch: Stretch,
    ) -> Result<bool> {
        let places = (text.len() - seeds::LONGEST + 1).saturating_sub(table.width);
        let heads_end = (stretch.end - position) as usize + table.last_head;
        let inner_end = if stretch.start < position { table.longest_lead } else { 0 };
        let end = places.min(heads_end.max(inner_end));
        for start in (0..end).step_by(64) {
            let likely = vectorised(
                #[inline(always)]
                || table.likely_places(&text[start..], (end - start).min(64)),
            );
            for place in set_bits(likely).map(|bit| start + bit) {
                let at = position + place as u64;
                self.try_seeds(
                    table,
                    table.seeds_at(&text[place..], Place::Head),
                    at,
                    stretch,
                    |_| true,
                )?;
                if place < inner_end {
                    // Otherwise k + 1 earlier seeds of the needle are scanned too.
                    let is_needed = |seed: &Seed| place < seed.lead as usize;
                    self.try_seeds(
                        table,
                        table.seeds_at(&text[place..], Place::Inner),
                        at,
                        stretch,
                        is_needed,
                    )?;
                }
                if !self.charge() {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Adds the occurrences that have one of `group` at the position `at`. Those are all seeds of `table` with one key.
    #[inline]
    fn try_seeds(
        &mut self,
        table: &SeedTable,
        group: &[Seed],
        at: u64,
        stretch: Stretch,
        is_needed: impl Fn(&Seed) -> bool,
    ) -> Result<()> {
        let (needles, crowd) = (&self.sieve.needles, table.crowd_of(group));
        let test = crowd.and_then(|crowd| crowd.test.get());
        if let Some(test) = test {
            vectorised(
                #[inline(always)]
                || test.run(&self.view, at, &mut self.survivors),
            );
        }
        let (mut seeds, mut comparisons) = (group, 0);
        loop {
            if test.is_some() {
                seeds = &group[next_survivor(&self.survivors, group.len() - seeds.len())
                    .unwrap_or(group.len())..];
            }
            let Some(seed) = seeds.split_off_first() else { break };
            comparisons += 1;
            let (needle, offset) = (needles.get(seed.needle), seed.offset as usize);
            let (start, end) =
                (at.wrapping_sub(offset as u64), at + u64::from(needle.len - seed.offset));
            let is_wanted = (stretch.start..stretch.end).contains(&start)
                && (stretch.copy_end + 1..=self.view.text_len).contains(&end)
                && is_needed(seed);
            // Even a needle that is not wanted is compared with what is in view, since that may rule out others.
            let (mut spare, mut done) = (needles.mismatches, at);
            let fatal = loop {
                let part = [done, end.min(self.view.range.end)]
                    .map(|bound| offset + (bound - at) as usize);
                let fatal =
                    needles.compare(needle, part[0]..part[1], self.view.from(done), &mut spare);
                if fatal.is_some() || !is_wanted || end <= self.view.range.end {
                    break fatal;
                }
                done = self.view.range.end;
                self.view.grow_right(at, end)?;
            };
            match fatal {
                Some(place) => seeds = without_sharing(seeds, place - offset),
                None if is_wanted && self.matches_before(seed, start, spare)? => {
                    self.found.hits.push(Occurrence::new(start, seed.needle));
                }
                None => {}
            }
        }

        if let Some(crowd) = crowd.filter(|_| test.is_none()) {
            crowd.charge(comparisons, needles, group.iter().map(|seed| (seed.needle, seed.offset)));
        }
        Ok(())
    }

    /// Whether the letters before `seed` match with at most `spare` mismatches, if its needle starts at `start`.
    fn matches_before(&mut self, seed: &Seed, start: u64, mut spare: u32) -> Result<bool> {
        let (needles, at) = (&self.sieve.needles, start + u64::from(seed.offset));
        let mut done = at;
        loop {
            let from = start.max(self.view.range.start);
            let part = (from - start) as usize..(done - start) as usize;
            if needles
                .compare(needles.get(seed.needle), part, self.view.from(from), &mut spare)
                .is_some()
            {
                return Ok(false);
            }
            if from == start {
                return Ok(true);
            }
            done = from;
            self.view.grow_left(at, start)?;
        }
    }

    /// Puts the occurrences of the present stretch, from `first` on, in order, each once and with its spelling. Says
    /// whether there was room.
    fn settle(&mut self, first: usize) -> bool {
        self.found.hits[first..].sort_unstable();
        let mut kept = first;
        for index in first..self.found.hits.len() {
            let (Found { hits, spellings, .. }, needles) = (&mut self.found, &self.sieve.needles);
            let mut hit = hits[index];
            if kept > first
                && (hits[kept - 1].start, hits[kept - 1].needle) == (hit.start, hit.needle)
            {
                continue;
            }
            let letters = needles.letters(hit.needle);
            let bytes = &self.view.from(hit.start)[..letters.len()];
            if bytes != letters || needles.get(hit.needle).is_degenerate {
                hit.spelling = spellings.len() as u32;
                spellings.extend_from_slice(bytes);
            }
            hits[kept] = hit;
            kept += 1;
            if hit.spelling != AS_NEEDLE && !self.charge() {
                return false;
            }
        }
        self.found.hits.truncate(kept);
        true
    }
}
