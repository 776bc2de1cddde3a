//! The stretches between the hits of the two primers of a pair.

use std::collections::VecDeque;
use std::ops::Range;

use super::loaded::Unit;
use super::pattern::Pattern;
use super::primer_pair::PrimerPair;
use super::queries::has_other_strand;
use super::rows::Row;
use crate::error::{Cause, Result, shown};

/// The sides of a pair.
const FORWARD: usize = 0;
const REVERSE: usize = 1;

/// A stretch of a record from a hit of a forward primer to one of a reverse primer.
pub struct Product {
    pub file: usize,
    pub record: usize,
    pub pair: usize,
    pub letters: Range<u64>,
    /// Whether it reads from the forward primer on the record's other strand.
    pub is_reverse: bool,
    /// The mismatches of both primers together.
    pub mismatches: u32,
}

/// What one of the patterns of a search is.
#[derive(Clone, Copy)]
pub struct Primer {
    pair: usize,
    side: usize,
    /// The primers of the pair's other side.
    partners: usize,
}

/// Returns each primer of `pairs` as a pattern, and what it is.
pub fn primers_of(pairs: &[PrimerPair]) -> Result<(Vec<Pattern>, Vec<Primer>)> {
    let (mut patterns, mut primers) = (Vec::new(), Vec::new());
    for (pair, PrimerPair { name, sides }) in pairs.iter().enumerate() {
        for (side, role) in [(FORWARD, "forward primer"), (REVERSE, "reverse primer")] {
            for letters in &sides[side] {
                let of_pair =
                    if name.is_empty() { String::new() } else { format!(" of {}", shown(name)) };
                if !has_other_strand(letters, true) {
                    let fault = format!(
                        "the primer '{}'{of_pair} has letters that are no IUPAC codes",
                        shown(letters)
                    );
                    return Err(Cause::Pattern(fault).into());
                }
                patterns.push(Pattern::named(format!("{role}{of_pair}"), &letters[..]));
                primers.push(Primer { pair, side, partners: sides[1 - side].len() });
            }
        }
    }
    Ok((patterns, primers))
}

/// A hit of a primer on a record's own strand, which may start a product.
#[derive(Clone, Copy)]
struct Site {
    start: u64,
    end: u64,
    mismatches: u32,
}

/// Whether a pair has a product, and how its primers have missed making one.
#[derive(Clone, Copy, Default)]
pub struct PairFate {
    pub has_product: bool,
    /// The length of the shortest stretch that is only too long to be a product.
    pub shortest_too_long: Option<u64>,
    /// Whether the primers follow each other on one strand, as if the reverse one had been given turned.
    pub has_same_strand: bool,
}

impl PairFate {
    /// Adds the fate of the same pair in `other` records.
    pub fn add(&mut self, other: PairFate) {
        self.has_product |= other.has_product;
        self.has_same_strand |= other.has_same_strand;
        self.shortest_too_long =
            self.shortest_too_long.into_iter().chain(other.shortest_too_long).min();
    }
}

/// What has been seen of one pair.
#[derive(Default)]
struct PairState {
    /// The record that the next two fields are about.
    record: Option<usize>,
    /// For each side, its recent hits on the record's own strand. Those of the forward side have yet to be paired.
    open: [VecDeque<Site>; 2],
    /// The start of the latest hit in the record, by side and then by strand.
    latest: [[Option<u64>; 2]; 2],
    fate: PairFate,
}

/// Pairs the hits of primers as they come in order.
pub struct Pairing<'a> {
    primers: &'a [Primer],
    /// The length of the longest product.
    longest: u64,
    pairs: Vec<PairState>,
    /// The present record, and its products so far.
    record: Option<usize>,
    products: Vec<Product>,
}

impl<'a> Pairing<'a> {
    pub fn new(primers: &'a [Primer], longest: u64) -> Self {
        let count = primers.last().map_or(0, |primer| primer.pair + 1);
        let pairs = (0..count).map(|_| PairState::default()).collect();
        Pairing { primers, longest, pairs, record: None, products: Vec::new() }
    }

    /// Announces hits in `unit`. If that is a new record, it returns the products of the one before.
    pub fn enter(&mut self, unit: Unit) -> impl Iterator<Item = Product> {
        let is_new = std::mem::replace(&mut self.record, unit.record) != unit.record;
        is_new.then(|| self.end_record()).into_iter().flatten()
    }

    /// Returns the products of the present record, by their starts, their ends and their pairs.
    pub fn end_record(&mut self) -> std::vec::Drain<'_, Product> {
        let place = |product: &Product| {
            (product.letters.start, product.letters.end, product.pair, product.is_reverse)
        };
        self.products.sort_unstable_by_key(|product| (place(product), product.mismatches));
        // Alternative primers may have hits at one place.
        self.products.dedup_by_key(|product| place(product));
        self.products.drain(..)
    }

    pub fn push(&mut self, &Row { unit, pattern, is_reverse, start, mismatches, matched }: &Row) {
        let Some((file, record)) = unit.file.zip(unit.record) else { return };
        let (Primer { pair, side, partners }, longest) = (self.primers[pattern], self.longest);
        let (state, end) = (&mut self.pairs[pair], start + matched.len() as u64);
        if state.record.replace(record) != Some(record) {
            state.open.iter_mut().for_each(VecDeque::clear);
            state.latest = Default::default();
        }
        state.note_near_misses(side, is_reverse, start..end, longest);
        for open in &mut state.open {
            while open.front().is_some_and(|first| start - first.start > longest) {
                open.pop_front();
            }
        }
        if !is_reverse {
            return state.open[side].push_back(Site { start, end, mismatches });
        }
        // This hit ends a stretch that starts with a primer of the other side, which must end before it.
        let mut pair_with = |first: &Site| {
            if end - first.start <= longest {
                state.fate.has_product = true;
                let (letters, mismatches) = (first.start..end, first.mismatches + mismatches);
                self.products.push(Product {
                    file,
                    record,
                    pair,
                    letters,
                    is_reverse: side == FORWARD,
                    mismatches,
                });
            }
        };
        if side == REVERSE {
            return state.open[FORWARD]
                .retain(|first| (first.end <= start).then(|| pair_with(first)).is_none());
        }
        let before = state.open[REVERSE].iter().rev().filter(|first| first.end <= start);
        let nearness =
            |first: &&Site| (first.end, first.start, std::cmp::Reverse(first.mismatches));
        before.take(partners).max_by_key(nearness).into_iter().for_each(pair_with);
    }

    pub fn fates(&self) -> impl Iterator<Item = PairFate> {
        self.pairs.iter().map(|state| state.fate)
    }
}

impl PairState {
    /// Notes a hit at `letters` of a primer of this `side`, where a product may have `longest` letters.
    fn note_near_misses(
        &mut self,
        side: usize,
        is_reverse: bool,
        letters: Range<u64>,
        longest: u64,
    ) {
        let lengths = self.latest[1 - side].map(|first| first.map(|first| letters.end - first));
        self.fate.add(PairFate {
            has_product: false,
            shortest_too_long: lengths[0].filter(|&len| is_reverse && len > longest),
            has_same_strand: is_reverse == (side == FORWARD)
                && lengths[usize::from(is_reverse)].is_some_and(|len| len <= longest),
        });
        self.latest[side][usize::from(is_reverse)] = Some(letters.start);
    }
}
