//! The drop table: the few places at which a long pattern can occur, however many of its splits matter.
//!
//! A *drop* is a position of the text at which a maximal match with R ends, and its *word* the shortest
//! string that ends with the byte there and is absent from R. If R has the first m bytes of a pattern
//! and no more, then each occurrence of m + 1 bytes has a drop m bytes in, with the pattern's own word
//! (fact 7). The table lists the drops of long matches in the kept phrases, by their words.
//!
//! Words are found in a suffix array of R backwards, which takes 6ℓ bytes. A drop takes 12 bytes and two
//! words, and two searches to find. As a rule there are one to three for each boundary.

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use crate::engine::reference::sorted::gallop;
use crate::engine::reference::{Reference, Sorting, Suffixes};
use crate::engine::text::{Cursor, Excerpt, Groups, Text};
use crate::error::Result;
use crate::support::loops;
use crate::support::word::Word;

/// The boundaries that a thread takes at a time.
const SECTION: usize = 1 << 9;

/// A drop, `depth` bytes into a kept phrase.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct ListedDrop<W> {
    /// A hash of the word. Two words that share one only cost time.
    word: u32,
    pub depth: W,
    /// Unless this is 0, the text has this period from the start of the match on, and the drops that
    /// follow a whole number of periods later in the phrase are not listed.
    pub period: u32,
    pub boundary: W,
    /// The length of the match that ends there, or more.
    pub matched: u32,
}

/// The drop table of a text.
pub struct Drops<W> {
    backwards: Arc<Suffixes<W>>,
    hasher: RandomState,
    /// The listed drops, in sorted order.
    entries: Vec<ListedDrop<W>>,
}

impl<W: Word> Drops<W> {
    /// The table, unless it would have more than a few entries for each boundary.
    pub fn new(text: &Text<W>, forwards: &Suffixes<W>) -> Result<Option<Self>> {
        let reversed = text.reference().bytes().iter().rev().copied().collect();
        let backwards = Sorting::Waiting(
            Arc::new(Reference::new(reversed)),
            rayon::current_num_threads(),
            text.tuning().sort,
        )
        .finish(|_| {})?;
        let mut drops = Drops { backwards, hasher: RandomState::new(), entries: Vec::new() };

        let Some(entries) = drops.list_all(text, forwards) else { return Ok(None) };
        drops.entries = entries;
        drops.entries.par_sort_unstable();
        Ok(Some(drops))
    }

    /// A phrase and the one before it decide its drops, so each such pair is searched once.
    fn list_all(&self, text: &Text<W>, forwards: &Suffixes<W>) -> Option<Vec<ListedDrop<W>>> {
        let tuning = text.tuning();
        let room = tuning.drops.drops_per_boundary * text.phrases() + text.reference().len();
        let Groups { numbers, members } = Groups::new(text, |boundary| {
            let place = text.blocks().kept(boundary);
            let before = text.blocks().before(place).map(|before| text.ids()[before.phrase]);
            (
                before,
                text.ids()[boundary],
                text.two_phrases_before(place).min(tuning.drops.least_match) as u32,
            )
        });
        let of_groups = gather(members.len(), room, |group, most, entries| {
            self.list(text, forwards, members[group].get(), most, entries)
        })?;
        let mut firsts = vec![W::NONE; members.len()];
        for (index, entry) in of_groups.iter().enumerate().rev() {
            firsts[numbers[entry.boundary.get() - 1].get()] = W::new(index);
        }

        gather(numbers.len(), room, |index, most, entries| {
            let boundary = index + 1;
            let group = numbers[index].get();
            let known = of_groups.get(firsts[group].get()..).unwrap_or_default();
            let known = known.iter().take_while(|entry| entry.boundary == members[group]);
            // A period may start before the pair.
            if known.clone().any(|entry| entry.period > 0) && members[group].get() != boundary {
                return self.list(text, forwards, boundary, most, entries);
            }
            let before = text.two_phrases_before(text.blocks().kept(boundary));
            entries.extend(known.map(|&entry| ListedDrop {
                boundary: W::new(boundary),
                matched: if entry.depth.get() == 0 { clamped(before) } else { entry.matched },
                ..entry
            }));
        })
    }

    /// The word that ends before a cursor, within `most` bytes: its hash, and its length.
    fn word(&self, text: &Text<W>, end: Cursor, most: u64) -> (u32, u64) {
        let (rank, present) = self.backwards.place(&Excerpt::backwards(text, end, most));
        // The rank and the length tell all but the first byte.
        let first = text.byte(text.retreat(end, most.min(present + 1)));
        (self.hasher.hash_one((rank, present, first)) as u32, present + 1)
    }

    /// Appends the drops in a kept phrase, by longest matches backwards and forwards in turn. It stops
    /// once there are more than `most` entries.
    fn list(
        &self,
        text: &Text<W>,
        forwards: &Suffixes<W>,
        boundary: usize,
        most: usize,
        entries: &mut Vec<ListedDrop<W>>,
    ) {
        let start = text.boundary(boundary);
        let len = start.rest as u64;
        let before = text.two_phrases_before(start.place);
        let first = entries.len();
        let (mut depth, mut matched) = (0, before);
        // A match starts after the phrase before does, and ends within this one.
        while depth < len
            && before + len >= text.tuning().drops.least_match
            && entries.len() <= most
        {
            let (word, word_len) =
                self.word(text, text.advance(start, depth + 1), before + depth + 1);
            if matched >= text.tuning().drops.least_match {
                entries.push(ListedDrop {
                    word,
                    depth: W::new(depth as usize),
                    boundary: W::new(boundary),
                    matched: clamped(matched),
                    period: 0,
                });
                let latest =
                    first.max(entries.len().saturating_sub(text.tuning().drops.period_lookback));
                depth +=
                    skip_periods(text, text.advance(start, depth), matched, &mut entries[latest..])
                        .unwrap_or(0);
            }
            // The next maximal match starts one byte into the word.
            let Some(back @ 1..) = (word_len - 1).checked_sub(depth + 1) else { return };
            let from = text.retreat(start, back);
            matched = forwards.place(&Excerpt::forwards(text, from, back + len)).1;
            depth = (matched - back).max(depth + 1);
        }
    }

    /// The drops with the word that ends `m + 1` bytes into a pattern, by depth, by period, and then from left
    /// to right.
    pub fn like(&self, text: &Text<W>, end: Cursor, m: u64) -> &[ListedDrop<W>] {
        let (word, _) = self.word(text, end, m + 1);
        let rest = &self.entries[self.entries.partition_point(|entry| entry.word < word)..];
        &rest[..gallop(rest.len(), |index| rest[index].word == word)]
    }
}

fn clamped(length: u64) -> u32 {
    length.min(u32::MAX.into()) as u32
}

/// The entries that `list` appends for each index below `count`, in order, unless there are more than
/// `room`. It is told at what length of its vector it may give up.
fn gather<W: Word>(
    count: usize,
    room: usize,
    list: impl Fn(usize, usize, &mut Vec<ListedDrop<W>>) + Sync,
) -> Option<Vec<ListedDrop<W>>> {
    let room = AtomicUsize::new(room.min(W::CAPACITY));
    let is_full = AtomicBool::new(false);
    let section = |first: usize| {
        let mut entries = Vec::new();
        if is_full.load(Relaxed) {
            return entries;
        }
        let most = room.load(Relaxed);
        (first..count).take(SECTION).for_each(|index| list(index, most, &mut entries));
        if room.fetch_update(Relaxed, Relaxed, |room| room.checked_sub(entries.len())).is_err() {
            is_full.store(true, Relaxed);
            entries.clear();
        }
        entries.shrink_to_fit();
        entries
    };
    let sections = loops::map((0..count).step_by(SECTION), section);
    (!is_full.into_inner()).then(|| sections.concat())
}

/// A run or a tandem repeat has the same drops in each period. If the latest drops of a phrase show one,
/// this marks those of the last period, and returns the bytes of the whole periods that follow.
fn skip_periods<W: Word>(
    text: &Text<W>,
    drop: Cursor,
    matched: u64,
    latest: &mut [ListedDrop<W>],
) -> Option<u64> {
    let (last, earlier) = latest.split_last()?;
    let same = earlier
        .iter()
        .rposition(|entry| entry.word == last.word || entry.period > 0)
        .filter(|&index| earlier[index].period == 0)?;
    let period = u32::try_from(last.depth.get() - earlier[same].depth.get()).ok()?;
    // The byte before the match is what makes it maximal.
    let before = matched + 1;
    let start = text.cursor(drop.position.checked_sub(before + u64::from(period))?);
    let agreed = text.lce(start, text.retreat(drop, before), before + drop.rest as u64);
    let periods = agreed
        .checked_sub(before + 1)
        .map(|after| after / u64::from(period))
        .filter(|&periods| periods > 0)?;
    latest[same + 1..].iter_mut().for_each(|entry| entry.period = period);
    Some(periods * u64::from(period))
}
