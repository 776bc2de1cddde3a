//! The stretches between the hits of two primers.

use std::collections::VecDeque;
use std::ops::Range;

use super::rows::Row;

/// A stretch of a record from a hit of the forward primer to one of the reverse primer.
pub struct Product {
    pub record: usize,
    pub letters: Range<u64>,
    /// Whether it reads from the forward primer on the record's other strand.
    pub is_reverse: bool,
    /// The mismatches of both primers together.
    pub mismatches: u32,
}

/// A hit of a primer on a record's own strand, which may start a product.
#[derive(Clone, Copy)]
struct Site {
    start: u64,
    mismatches: u32,
}

/// Hits of both primers in one record that make no product.
#[derive(Clone, Copy, Default)]
pub struct NearMisses {
    /// The length of the shortest stretch that is only too long to be a product.
    pub shortest_too_long: Option<u64>,
    /// Whether the primers follow each other on one strand, as if the reverse one had been given turned.
    pub has_same_strand: bool,
}

/// Pairs the hits of two patterns, the forward primer and the reverse one, as they come in order.
pub struct Pairing {
    /// The lengths of the primers, and of the longest product.
    primers: [u64; 2],
    longest: u64,
    record: Option<usize>,
    /// For each primer, the starts of its recent hits on the record's own strand. Those of the forward primer have yet to be paired.
    open: [VecDeque<Site>; 2],
    /// The start of the latest hit in the record, by primer and then by strand.
    latest: [[Option<u64>; 2]; 2],
    pub near_misses: NearMisses,
    products: Vec<Product>,
}

const FORWARD: usize = 0;

impl Pairing {
    pub fn new(primers: [u64; 2], longest: u64) -> Self {
        let (open, latest, near_misses, products) = Default::default();
        Pairing { primers, longest, record: None, open, latest, near_misses, products }
    }

    pub fn push(&mut self, &Row { unit, pattern, is_reverse, start, mismatches, .. }: &Row) {
        let Some(record) = unit.record else { return };
        if self.record.replace(record) != Some(record) {
            self.open.iter_mut().for_each(VecDeque::clear);
            self.latest = Default::default();
        }
        self.note_near_misses(pattern, is_reverse, start);
        for open in &mut self.open {
            open.drain(..open.partition_point(|first| start - first.start > self.longest));
        }
        if !is_reverse {
            return self.open[pattern].push_back(Site { start, mismatches });
        }
        // This hit ends a stretch that starts with the other primer, which must end before it.
        let (end, other) = (start + self.primers[pattern], 1 - pattern);
        let before =
            self.open[other].partition_point(|first| first.start + self.primers[other] <= start);
        let firsts: Vec<_> = match pattern {
            FORWARD => self.open[other].range(..before).next_back().copied().into_iter().collect(),
            _ => self.open[other].drain(..before).collect(),
        };
        let products = firsts.into_iter().filter(|first| end - first.start <= self.longest);
        self.products.extend(products.map(|first| Product {
            record,
            letters: first.start..end,
            is_reverse: pattern == FORWARD,
            mismatches: first.mismatches + mismatches,
        }));
    }

    fn note_near_misses(&mut self, primer: usize, is_reverse: bool, start: u64) {
        let of_other = self.latest[1 - primer];
        let length_from = |first: u64| start + self.primers[primer] - first;
        let NearMisses { shortest_too_long, has_same_strand } = &mut self.near_misses;
        if is_reverse
            && let Some(len) = of_other[0].map(length_from).filter(|&len| len > self.longest)
        {
            *shortest_too_long = Some(shortest_too_long.map_or(len, |shortest| shortest.min(len)));
        }
        *has_same_strand |= is_reverse == (primer == FORWARD)
            && of_other[usize::from(is_reverse)]
                .is_some_and(|first| length_from(first) <= self.longest);
        self.latest[primer][usize::from(is_reverse)] = Some(start);
    }

    pub fn has_products(&self) -> bool {
        !self.products.is_empty()
    }

    /// Returns the products by their records, their starts and their ends.
    pub fn finish(mut self) -> Vec<Product> {
        self.products.sort_by_key(|product| {
            (product.record, product.letters.start, product.letters.end, product.is_reverse)
        });
        self.products
    }
}
