//! The index of the genes' *windows*, which are their stretches of 49 letters, and the scan for windows that resemble them.
//!
//! A window resembles another if their *seeds* are equal and few of their other letters differ. The seed is 12 of the middle 17
//! letters, without every third, since that is where codons differ most. It reads the same from both ends, so one entry serves
//! both strands. A gene has 256 to 512 of its windows indexed as a rule, chosen by their seeds, so alleles share most of theirs.
//! A distinct window takes 36 bytes, and each gene that has it 8.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use hashbrown::{HashMap, HashSet};

use super::genes::Thresholds;
use crate::archive::searching::text::{Found, Occurrence, ReadText, Sieve, Stretch};
use crate::error::Result;
use crate::support::control;
use crate::support::simd::{prefetch, vectorised};

pub const WINDOW: usize = 49;

/// The letters before the seed, and those in it that count.
const FLANK: usize = 16;
const SEED_LETTERS: usize = 12;
const SEED_BITS: u32 = 2 * SEED_LETTERS as u32;

/// One in 2, 4, 8 or 16 windows is indexed if that leaves at least this number of a gene's.
const FEWEST_WINDOWS: usize = 256;
const LONGEST_STRIDE: usize = 16;

/// A window with two bits for each letter, and its last letter lowest. A byte that is no base counts as one of them.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Window(u128);

/// The low bit of each letter of a window.
const LOW_BITS: u128 = (u128::MAX / 3) >> (128 - 2 * WINDOW);

impl Window {
    /// Returns the window one letter further on, which ends with `letter`.
    #[inline(always)]
    fn then(self, letter: u8) -> Self {
        Window((self.0 << 2 | u128::from(letter >> 1 & 3)) & (3 * LOW_BITS))
    }

    #[inline(always)]
    fn seed(self) -> u32 {
        let middle = (self.0 >> (2 * FLANK)) as u64;
        (0..6).fold(0, |seed, pair| seed | ((middle >> (6 * pair) & 15) as u32) << (4 * pair))
    }

    /// The reverse complement.
    #[inline(always)]
    fn turned(self) -> Self {
        let bits = self.0.reverse_bits() >> (128 - 2 * WINDOW);
        Window(((bits & LOW_BITS) << 1 | bits >> 1 & LOW_BITS) ^ (LOW_BITS << 1))
    }

    /// The window on the strand that is indexed, its seed, and whether that strand is the other one.
    #[inline(always)]
    fn upright(self) -> (Self, u32, bool) {
        let other = self.turned();
        let (own, turned) = ((self.seed(), self), (other.seed(), other));
        let (seed, window) = own.min(turned);
        (window, seed, turned < own)
    }

    #[inline(always)]
    fn mismatches(self, other: Self) -> u32 {
        let different = self.0 ^ other.0;
        ((different | different >> 1) & LOW_BITS).count_ones()
    }

    /// Whether its middle is a run, or has a period of up to four letters, but for one change.
    fn is_simple(self) -> bool {
        let middle = (self.0 >> (2 * FLANK)) as u64;
        (1..=4).any(|period| {
            let different = middle ^ middle >> (2 * period);
            let compared = LOW_BITS as u64 & ((1 << (2 * (WINDOW - 2 * FLANK - period))) - 1);
            ((different | different >> 1) & compared).count_ones() <= 2
        })
    }
}

/// Where a gene has a window.
#[derive(Clone, Copy, Default)]
pub struct Posting {
    pub gene: u32,
    /// Twice the window's offset, and 1 more if the gene has its reverse complement.
    place: u32,
}

impl Posting {
    pub fn offset(self) -> usize {
        self.place as usize / 2
    }

    pub fn is_turned(self) -> bool {
        self.place % 2 == 1
    }
}

/// What an anchor tells, for all genes that have one of some similar windows.
#[derive(Clone, Copy, Default)]
pub struct Family {
    /// The most letters that any of the genes has before the window and after it, on the strand that is indexed.
    pub extents: [u32; 2],
    /// The greatest share that one anchor has of those which a hit at the thresholds is expected to have.
    pub weight: f32,
}

/// A window of a text whose seed a gene has.
#[derive(Clone, Copy, Default)]
struct Suspect {
    window: Window,
    start: u64,
    bucket: u32,
    is_turned: bool,
}

/// The windows of some genes. As a [`Sieve`] it finds anchors, whose needles are twice their families, and 1 more on the other strand.
pub struct WindowIndex {
    /// A bit for each seed that a gene has on either strand.
    seeds: Vec<u64>,
    /// Where the windows with each hash of their seeds start.
    buckets: Vec<u32>,
    bucket_shift: u32,
    windows: Vec<Window>,
    /// For each window, its family and the range of its postings.
    entries: Vec<(u32, Range<u32>)>,
    postings: Vec<Posting>,
    pub families: Vec<Family>,
    /// The count of the indexed windows of each gene.
    pub counts: Vec<u32>,
    most_mismatches: u32,
}

fn mixed(seed: u32) -> u32 {
    seed.wrapping_mul(0x9E37_79B1)
}

/// Hands `take` the windows of `gene` that are indexed, each with its place as a [`Posting`] has that. `seen` is a buffer.
fn for_sampled(gene: &[u8], seen: &mut HashSet<u32>, mut take: impl FnMut(Window, u32)) {
    let stride_bits = (gene.len() / FEWEST_WINDOWS).clamp(1, LONGEST_STRIDE).ilog2();
    let (mut window, mut turned) = (Window::default(), Window::default());
    seen.clear();
    for (index, &letter) in gene.iter().enumerate() {
        window = window.then(letter);
        turned = Window(turned.0 >> 2 | (window.0 & 3 ^ 2) << (2 * WINDOW - 2));
        let Some(offset) = (index + 1).checked_sub(WINDOW) else { continue };
        let (own, other) = ((window.seed(), window), (turned.seed(), turned));
        let (seed, upright) = own.min(other);
        // A repeat of a gene needs only its first copy, since that has the diagonal of the whole gene too.
        if (mixed(seed) >> 8).trailing_zeros() >= stride_bits
            && !window.is_simple()
            && seen.insert(seed)
        {
            take(upright, 2 * offset as u32 + u32::from(other < own));
        }
    }
}

impl WindowIndex {
    /// Indexes `genes` for hits that reach `thresholds`.
    pub fn new(genes: &[Vec<u8>], thresholds: Thresholds) -> Result<Self> {
        // Each distinct window with its number and the count of its postings, and each posting with the number of its window.
        let (mut distinct, mut listed) = (HashMap::<Window, [u32; 2]>::new(), Vec::new());
        let (mut counts, mut seen) = (Vec::new(), HashSet::new());
        for (letters, gene) in genes.iter().zip(0..) {
            control::check()?;
            let before = listed.len();
            for_sampled(letters, &mut seen, |window, place| {
                let next = distinct.len() as u32;
                let [number, count] = distinct.entry(window).or_insert([next, 0]);
                *count += 1;
                listed.push((*number, Posting { gene, place }));
            });
            counts.push((listed.len() - before) as u32);
        }
        let bucket_shift = u32::BITS - (distinct.len() + 2).ilog2().min(SEED_BITS);
        let mut sorted: Vec<_> = distinct
            .into_iter()
            .map(|(window, [number, count])| (mixed(window.seed()), number, count, window))
            .collect();
        sorted.sort_unstable_by_key(|&(hash, number, ..)| (hash, number));
        control::check()?;

        let [identity, _] = thresholds.sought();
        let mut index = WindowIndex {
            seeds: vec![0; 1 << SEED_BITS >> 6],
            buckets: vec![0; (1 << (u32::BITS - bucket_shift)) + 1],
            bucket_shift,
            windows: sorted.iter().map(|entry| entry.3).collect(),
            entries: Vec::with_capacity(sorted.len()),
            postings: vec![Posting::default(); listed.len()],
            families: Vec::new(),
            counts,
            most_mismatches: ((WINDOW - SEED_LETTERS) as f64 * (1.0 - identity)).ceil() as u32 + 2,
        };
        let (mut next_posting, mut end) = (vec![0; sorted.len()], 0);
        for (hash, number, count, window) in sorted {
            for seed in [window.seed(), window.turned().seed()] {
                index.seeds[seed as usize / 64] |= 1 << (seed % 64);
            }
            index.buckets[(hash >> bucket_shift) as usize + 1] += 1;
            index.entries.push((0, end..end + count));
            (next_posting[number as usize], end) = (end, end + count);
        }
        (1..index.buckets.len())
            .for_each(|bucket| index.buckets[bucket] += index.buckets[bucket - 1]);
        for (number, posting) in listed {
            index.postings[next_posting[number as usize] as usize] = posting;
            next_posting[number as usize] += 1;
        }
        index.form_families(genes, thresholds);
        Ok(index)
    }

    /// Puts each window in the family of an earlier one that it resembles, or else in a new one.
    fn form_families(&mut self, genes: &[Vec<u8>], thresholds: Thresholds) {
        const FOUNDERS_TRIED: usize = 16;
        let [identity, coverage] = thresholds.sought();
        let chance = (coverage * identity.powi(SEED_LETTERS as i32)) as f32;
        let mut founders: Vec<(Window, u32)> = Vec::new();
        for (&window, (number, postings)) in self.windows.iter().zip(&mut self.entries) {
            if founders.last().is_some_and(|(founder, _)| founder.seed() != window.seed()) {
                founders.clear();
            }
            let mut tried = founders.iter().rev().take(FOUNDERS_TRIED);
            *number = match tried
                .find(|(founder, _)| founder.mismatches(window) <= self.most_mismatches)
            {
                Some(&(_, number)) => number,
                None => {
                    founders.push((window, self.families.len() as u32));
                    self.families.push(Family::default());
                    self.families.len() as u32 - 1
                }
            };
            let Family { extents, weight } = &mut self.families[*number as usize];
            for posting in &self.postings[postings.start as usize..postings.end as usize] {
                let (gene, before) = (posting.gene as usize, posting.offset());
                let own = [before, genes[gene].len() - WINDOW - before];
                for side in 0..2 {
                    extents[side] =
                        extents[side].max(own[side ^ usize::from(posting.is_turned())] as u32);
                }
                *weight = weight.max(1.0 / (self.counts[gene] as f32 * chance));
            }
        }
    }

    /// Appends the windows of `text`, which starts at `position`, whose seeds any gene has.
    #[inline(always)]
    fn add_suspects(&self, text: &[u8], position: u64, suspects: &mut Vec<Suspect>) {
        const AT_ONCE: usize = 64;
        let Some((first, rest)) = text.split_at_checked(WINDOW - 1) else { return };
        // The seeds of the three windows before the first are made whole by the letters that follow.
        let (mut window, mut seeds) = (Window::default(), [0_u32; 3]);
        let mut advance = |letter: u8| {
            window = window.then(letter);
            let seed =
                (seeds[0] << 4 | (window.0 >> (2 * FLANK)) as u32 & 15) & ((1 << SEED_BITS) - 1);
            seeds = [seeds[1], seeds[2], seed];
            (window, seed)
        };
        first.iter().for_each(|&letter| _ = advance(letter));
        let mut kept = [(Window::default(), 0); AT_ONCE];
        for (letters, position) in rest.chunks(AT_ONCE).zip((position..).step_by(AT_ONCE)) {
            let mut count = 0;
            for (&letter, start) in letters.iter().zip(position..) {
                let (window, seed) = advance(letter);
                kept[count % AT_ONCE] = (window, start);
                count += (self.seeds[seed as usize / 64] >> (seed % 64) & 1) as usize;
            }
            suspects.extend(kept[..count].iter().map(|&(window, start)| {
                let (window, seed, is_turned) = window.upright();
                let bucket = mixed(seed) >> self.bucket_shift;
                prefetch(&self.buckets, bucket as usize);
                Suspect { window, start, bucket, is_turned }
            }));
        }
    }

    /// Hands `take` each of `suspects`, with the index of each indexed window that it resembles.
    #[inline(always)]
    fn confirm(&self, suspects: &[Suspect], mut take: impl FnMut(&Suspect, usize)) {
        const AHEAD: usize = 12;
        let bucket_of = |suspect: &Suspect| {
            self.buckets[suspect.bucket as usize] as usize
                ..self.buckets[suspect.bucket as usize + 1] as usize
        };
        for (index, suspect) in suspects.iter().enumerate() {
            suspects
                .get(index + AHEAD)
                .inspect(|later| prefetch(&self.windows, bucket_of(later).start));
            for entry in bucket_of(suspect) {
                let window = self.windows[entry];
                if window.mismatches(suspect.window) <= self.most_mismatches
                    && window.seed() == suspect.window.seed()
                {
                    take(suspect, entry);
                }
            }
        }
    }

    /// Returns each window of `text` that resembles an indexed one, in order: its start, whether it is on the other strand than
    /// that, and the postings of that.
    pub fn resemblances(&self, text: &[u8]) -> Vec<(usize, bool, &[Posting])> {
        let (mut suspects, mut found) = (Vec::new(), Vec::new());
        vectorised(
            #[inline(always)]
            || {
                self.add_suspects(text, 0, &mut suspects);
                self.confirm(&suspects, |suspect, entry| {
                    let Range { start, end } = self.entries[entry].1;
                    found.push((
                        suspect.start as usize,
                        suspect.is_turned,
                        &self.postings[start as usize..end as usize],
                    ));
                })
            },
        );
        found
    }
}

impl Sieve for WindowIndex {
    fn reach(&self) -> u64 {
        WINDOW as u64 - 1
    }

    fn longest(&self) -> u64 {
        WINDOW as u64
    }

    fn len_of(&self, _needle: u32) -> u64 {
        WINDOW as u64
    }

    fn scan(
        &self,
        (read, text_len): (ReadText, u64),
        stretches: &[Stretch],
        room: &AtomicUsize,
    ) -> Result<Option<Found>> {
        const SUSPECTS_AT_ONCE: usize = 1 << 9;
        let (mut text, mut suspects, mut found) = (Vec::new(), Vec::new(), Found::default());
        for (index, stretch) in stretches.iter().enumerate() {
            let start = stretch.copy_end.saturating_sub(self.reach()).max(stretch.start);
            text.resize((text_len.min(stretch.end + self.reach()) - start) as usize, 0);
            read(start, &mut text)?;
            vectorised(
                #[inline(always)]
                || {
                    self.add_suspects(&text, start, &mut suspects);
                    if suspects.len() < SUSPECTS_AT_ONCE && index + 1 < stretches.len() {
                        return;
                    }
                    self.confirm(&suspects, |suspect, entry| {
                        let anchor = Occurrence::new(
                            suspect.start,
                            2 * self.entries[entry].0 + u32::from(suspect.is_turned),
                        );
                        let mut here =
                            found.hits.iter().rev().take_while(|hit| hit.start == anchor.start);
                        if !here.any(|hit| *hit == anchor) {
                            found.hits.push(anchor);
                        }
                    });
                    suspects.clear();
                },
            );
        }
        let has_room =
            room.fetch_update(Relaxed, Relaxed, |room| room.checked_sub(found.bytes())).is_ok();
        Ok(has_room.then_some(found))
    }
}
