//! The *regions* of a record: stretches that have enough anchors to hold a gene, and that are long enough for all of it.

use std::ops::Range;

use super::windows::{Family, WINDOW};

/// A region needs this share of the anchors that a hit at the thresholds is expected to have.
const LEAST_WEIGHT: f32 = 0.1;

/// The letters that a region has beyond a gene's ends, for insertions: these, and one for each `LETTERS_PER_SLACK` of the gene.
const SLACK: u64 = 32;
const LETTERS_PER_SLACK: u64 = 16;

/// Whether two ranges share over half of the shorter.
pub fn share_most(a: &Range<u64>, b: &Range<u64>) -> bool {
    let shared = a.end.min(b.end).saturating_sub(a.start.max(b.start));
    2 * shared > (a.end - a.start).min(b.end - b.start)
}

/// Groups the anchors of one record, which come in the order of their starts.
#[derive(Default)]
pub struct Regions {
    /// The regions that later anchors may still fall in, each with the weight of its anchors.
    open: Vec<(Range<u64>, f32)>,
    closed: Vec<Range<u64>>,
}

impl Regions {
    /// Adds an anchor of `family` that starts at `start`, perhaps on the other strand.
    #[inline]
    pub fn add(&mut self, start: u64, family: Family, is_turned: bool) {
        let [before, after] = [is_turned, !is_turned].map(|side| {
            let extent = u64::from(family.extents[usize::from(side)]);
            extent + extent / LETTERS_PER_SLACK + SLACK
        });
        let genes = start.saturating_sub(before)..start + WINDOW as u64 + after;
        match self.open.iter_mut().find(|(region, _)| share_most(region, &genes)) {
            Some((region, weight)) => {
                *region = region.start.min(genes.start)..region.end.max(genes.end);
                *weight += family.weight;
            }
            None => {
                self.close_before(start);
                self.open.push((genes, family.weight));
            }
        }
    }

    fn close_before(&mut self, position: u64) {
        let passed = self.open.extract_if(.., |(region, _)| region.end <= position);
        self.closed
            .extend(passed.filter(|(_, weight)| *weight >= LEAST_WEIGHT).map(|(region, _)| region));
    }

    /// Returns the regions of the record, which has `len` letters, and gets ready for the next.
    pub fn end_record(&mut self, len: u64) -> impl Iterator<Item = Range<u64>> {
        self.close_before(u64::MAX);
        self.closed.drain(..).map(move |region| region.start..region.end.min(len))
    }
}
