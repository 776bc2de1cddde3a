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
}

/// Pairs the hits of two patterns, the forward primer and the reverse one, as they come in order.
pub struct Pairing {
    /// The lengths of the primers, and of the longest product.
    primers: [u64; 2],
    longest: u64,
    record: Option<usize>,
    /// For each primer, the starts of its recent hits on the record's own strand. Those of the forward primer have yet to be paired.
    open: [VecDeque<u64>; 2],
    products: Vec<Product>,
}

impl Pairing {
    pub fn new(primers: [u64; 2], longest: u64) -> Self {
        Pairing { primers, longest, record: None, open: Default::default(), products: Vec::new() }
    }

    pub fn push(&mut self, &Row { unit, pattern, is_reverse, start, .. }: &Row) {
        const FORWARD: usize = 0;
        let Some(record) = unit.record else { return };
        if self.record.replace(record) != Some(record) {
            self.open.iter_mut().for_each(VecDeque::clear);
        }
        for open in &mut self.open {
            open.drain(..open.partition_point(|&first| start - first > self.longest));
        }
        if !is_reverse {
            return self.open[pattern].push_back(start);
        }
        // This hit ends a stretch that starts with the other primer, which must end before it.
        let (end, other) = (start + self.primers[pattern], 1 - pattern);
        let before =
            self.open[other].partition_point(|&first| first + self.primers[other] <= start);
        let firsts: Vec<_> = match pattern {
            FORWARD => self.open[other].range(..before).next_back().copied().into_iter().collect(),
            _ => self.open[other].drain(..before).collect(),
        };
        let products = firsts.into_iter().filter(|first| end - first <= self.longest);
        self.products.extend(products.map(|first| Product {
            record,
            letters: first..end,
            is_reverse: pattern == FORWARD,
        }));
    }

    /// By their records, their starts and their ends.
    pub fn finish(mut self) -> Vec<Product> {
        self.products.sort_by_key(|product| {
            (product.record, product.letters.start, product.letters.end, product.is_reverse)
        });
        self.products
    }
}
