//! Finds the runs of one period that hold a boundary, for the run table.
//!
//! Three tests narrow the kept boundaries down, each dearer than the last: the ends of the two phrases beside a boundary, a word of
//! text on each side, and the comparison that finds the whole run. All run on the threads of the present pool.

use std::ops::Range;

use crate::engine::reference::HEAD;
use crate::engine::text::{Cursor, Place, Text};
use crate::support::simd::{common_prefix, common_suffix};
use crate::support::word::Word;
use crate::support::{control, loops};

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

/// How far a period holds from each end of a piece, in bytes.
#[derive(Clone, Copy)]
struct Edges {
    first: u8,
    last: u8,
}

/// Stands in [`Edges`] for a period that holds as far as it has been followed, and so may go on past the piece.
const UNBOUNDED: u8 = u8::MAX;

/// Finds the runs of one period.
pub struct RunFinder<'a, W> {
    pub text: &'a Text<W>,
    pub period: u64,
}

impl<W: Word> RunFinder<'_, W> {
    /// Returns at most `room` runs in order, and the length from which none is missing.
    pub fn find_all(&self, room: usize) -> (Vec<Range<u64>>, u64) {
        let (text, blocks) = (self.text, self.text.blocks());
        let edges = loops::tabulate(text.pieces().len(), |piece| self.edges(piece));
        let is_suspect = loops::tabulate(text.phrases(), |phrase| {
            self.do_edges_suffice(&edges, phrase) && self.may_be_in_run(phrase)
        });
        drop(edges);
        let suspects_of = |kind: Place| {
            (kind.first..kind.end).filter(|&phrase| is_suspect[phrase]).map(W::new).collect()
        };
        let suspects: Vec<Box<[W]>> = blocks.kinds().map(suspects_of).collect();
        let boundaries = || {
            let of_block = |(block, kind): (usize, &W)| {
                suspects[kind.get()].iter().map(move |phrase| (block, phrase.get()))
            };
            blocks.sequence().iter().enumerate().flat_map(of_block)
        };
        let count: usize = blocks.sequence().iter().map(|kind| suspects[kind.get()].len()).sum();
        let threads = rayon::current_num_threads();
        let share = count.div_ceil(threads);
        // A share keeps twice its part of the room, since some have more runs than others.
        let find = |index: usize| {
            self.find_at(
                boundaries().skip(index * share).take(share),
                room.min(2 * room.div_ceil(threads)),
            )
        };
        let (runs, bounds): (Vec<_>, Vec<_>) = loops::map(0..threads, find).into_iter().unzip();
        let (mut runs, mut shortest) = (runs.concat(), bounds.into_iter().fold(0, u64::max));
        thin_out(&mut runs, &mut shortest, room);
        (runs, shortest)
    }

    /// Returns the runs that hold any of `boundaries`, and the length from which none is missing. Each boundary is a block and a kept
    /// phrase, in the order of the text. It leaves out the shortest runs once it has four times its `room`.
    fn find_at(
        &self,
        boundaries: impl Iterator<Item = (usize, usize)>,
        room: usize,
    ) -> (Vec<Range<u64>>, u64) {
        let text = self.text;
        let (mut runs, mut shortest, mut latest) =
            (Vec::new(), shortest_run(text, self.period), [0..0, 0..0]);
        for (block, phrase) in boundaries {
            control::checkpoint();
            let cut = text.cut(block);
            let boundary = text.skip(cut, phrase - cut.place.phrase);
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
        (runs, shortest)
    }

    /// Returns the [`Edges`] of the piece with the number `index`.
    fn edges(&self, index: usize) -> Edges {
        const AHEAD: usize = 12;
        let (pieces, reference, period) =
            (self.text.pieces(), self.text.reference(), self.period as usize);
        pieces.get(index + AHEAD).inspect(|later| reference.prefetch_head(later.offset()));
        let bytes = &reference.storage()[pieces[index].range()];
        let looked_at = bytes.len().min(HEAD);
        let Some(repeated) = looked_at.checked_sub(period) else {
            return Edges { first: UNBOUNDED, last: UNBOUNDED };
        };
        let (first, last) = (&bytes[..looked_at], &bytes[bytes.len() - looked_at..]);
        let bound =
            |equal: usize| if equal < repeated { (period + equal) as u8 } else { UNBOUNDED };
        Edges {
            first: bound(common_prefix(first, &first[period..])),
            last: bound(common_suffix(last, &last[..repeated])),
        }
    }

    /// Whether the two phrases beside a kept `boundary` leave room for a run through it. `edges` has those of each piece.
    #[inline]
    fn do_edges_suffice(&self, edges: &[Edges], boundary: usize) -> bool {
        let of = |phrase: usize| edges[self.text.ids()[phrase].get()];
        if boundary == 0 || self.text.blocks().starts_kind(boundary) {
            return true;
        }
        let bytes = u64::from(of(boundary - 1).last) + u64::from(of(boundary).first);
        bytes >= shortest_run(self.text, self.period).min(UNBOUNDED.into())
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::oracle::{Case, for_seeds};
    use crate::support::pool::Pool;
    use crate::tuning::Tuning;

    /// Every maximal stretch of `text` that repeats a unit of `period` bytes, which has no shorter period.
    fn plain_runs(text: &[u8], period: usize) -> Vec<Range<u64>> {
        let repeats: Vec<_> =
            text.iter().zip(text.iter().skip(period)).map(|(a, b)| a == b).collect();
        let (mut runs, mut start) = (Vec::new(), 0);
        for stretch in repeats.chunk_by(|a, b| a == b) {
            let unit = &text[start..start + period];
            if stretch[0]
                && (1..period).all(|shift| [&unit[shift..], &unit[..shift]].concat() != unit)
            {
                runs.push(start as u64..(start + stretch.len() + period) as u64);
            }
            start += stretch.len();
        }
        runs
    }

    #[test]
    fn every_long_run_through_a_boundary_is_found_on_any_count_of_threads() {
        let pools = [1, 2, 5].map(|threads| Pool::new(threads).unwrap());
        let crossing = std::cell::Cell::new(0);
        for_seeds(400, |rng| {
            let period = [1, 1, 2, 3, 7, 16, 31, 40][rng.usize(..8)];
            let unit: Vec<_> = (0..period).map(|_| b"ACGN"[rng.usize(..4)]).collect();
            let mut plain = Vec::new();
            for _ in 0..rng.usize(1..30) {
                plain.extend((0..rng.usize(1..30)).map(|_| b"ACG"[rng.usize(..3)]));
                plain.extend(
                    unit.iter()
                        .cycle()
                        .skip(rng.usize(..period))
                        .take(rng.usize(..3 * period + 50)),
                );
            }
            let plain = plain.repeat(rng.usize(1..5));
            let reference_bytes = rng.usize(..plain.len().min(300));
            let case = Case::cut(plain, reference_bytes, false, rng);
            let text = case.compressed(Tuning::random(rng));
            let (finder, room) =
                (RunFinder { text: &text, period: period as u64 }, [2, 1000][rng.usize(..2)]);
            let (found, shortest) = pools[rng.usize(..3)].run(|| finder.find_all(room)).unwrap();

            let all = plain_runs(&case.text, period);
            assert!(found.len() <= room && found.iter().all(|run| all.contains(run)), "{case:?}");
            let holds_boundary =
                |run: &&Range<u64>| run.end - run.start > text.cursor(run.start).rest as u64;
            for run in
                all.iter().filter(|run| run.end - run.start >= shortest).filter(holds_boundary)
            {
                assert!(found.contains(run), "{run:?} in {case:?}");
                crossing.update(|count| count + 1);
            }
        });
        assert!(crossing.get() > 1000);
    }
}
