//! The genes that one region may have, ranked without a gapped alignment.
//!
//! Each resemblance of a window puts a gene on a *diagonal*, which is a position in the region less that in the gene. The best
//! stretch of each diagonal is a *segment*. Segments that follow each other are chained, and a chain is a candidate.

use std::cmp::Reverse;
use std::ops::Range;

use hashbrown::HashSet;

use super::alignment::{GAP_EXTENSION, GAP_OPENING, MATCH, MISMATCH, WIDEST_BAND};
use super::windows::{WINDOW, WindowIndex};
use crate::support::simd::{differences, set_bits};

/// A window of the region that more genes than this resemble is used only if none has been for `CROWDED_SPACING` letters.
const CROWD: usize = 32;
const CROWDED_SPACING: usize = 12;

/// The segments on each side, in the order of their diagonals, among which a chain may go on.
const NEIGHBOURS: usize = 32;

/// A gene on one strand of a region, and a band in which its alignment probably lies.
pub struct Candidate {
    pub gene: usize,
    pub is_reverse: bool,
    /// The least and the greatest of its diagonals.
    pub diagonals: [i64; 2],
    /// The letters that it covers, on its strand of the region.
    pub letters: Range<u64>,
    /// Whether all the gene stands there exactly.
    pub is_exact: bool,
    /// About the score of its alignment, and about the most that this could be.
    pub estimate: i32,
    pub potential: i32,
}

/// The best stretch without gaps on one diagonal.
#[derive(Clone, Copy, Default)]
struct Segment {
    diagonal: i64,
    /// Where it starts and ends in the gene.
    start: i64,
    end: i64,
    score: i32,
}

impl Segment {
    fn best_on(diagonal: i64, gene: &[u8], text: &[u8]) -> Self {
        let first = (-diagonal).max(0);
        let (gene, text) = (&gene[first as usize..], &text[(first + diagonal) as usize..]);
        let len = gene.len().min(text.len());
        let (mut best, mut open) =
            (Segment::default(), Segment { diagonal, start: first, end: first, score: 0 });
        let mut stop_at = |mismatch: usize| {
            let end = first + mismatch as i64;
            open = Segment { score: open.score + MATCH * (end - open.end) as i32, end, ..open };
            if open.score > best.score {
                best = open;
            }
            open = Segment { score: open.score - MISMATCH, end: end + 1, ..open };
            if open.score <= 0 {
                open = Segment { score: 0, start: end + 1, ..open };
            }
        };
        let blocks = gene[..len].as_chunks().0.iter().zip(text.as_chunks().0);
        for (block, (ours, theirs)) in blocks.enumerate() {
            set_bits(differences(ours, theirs)).for_each(|index| stop_at(16 * block + index));
        }
        (len / 16 * 16..len)
            .filter(|&index| gene[index] != text[index])
            .chain([len])
            .for_each(stop_at);
        best
    }

    /// What a chain that ends with this segment loses by going on with `next`, if it can.
    fn cost_of_joining(self, next: Segment) -> Option<i32> {
        let shift = next.diagonal - self.diagonal;
        let overlap = (self.end - next.start - shift.min(0)).max(0);
        let follows = next.start > self.start && next.end > self.end && shift.abs() < WIDEST_BAND;
        follows.then(|| GAP_OPENING + GAP_EXTENSION * shift.abs() as i32 + MATCH * overlap as i32)
    }
}

/// Returns each gene, strand and diagonal that a window of `region` points to, in order.
fn diagonals(index: &WindowIndex, region: &[u8]) -> Vec<(u32, bool, i32)> {
    let (mut found, mut next_crowded) = (HashSet::new(), 0);
    for together in index.resemblances(region).chunk_by(|a, b| a.0 == b.0) {
        let start = together[0].0;
        if together.iter().map(|(.., postings)| postings.len()).sum::<usize>() > CROWD {
            if start < next_crowded {
                continue;
            }
            next_crowded = start + CROWDED_SPACING;
        }
        for &(_, is_turned, postings) in together {
            found.extend(postings.iter().map(|posting| {
                let is_reverse = is_turned != posting.is_turned();
                let start = if is_reverse { region.len() - WINDOW - start } else { start };
                (posting.gene, is_reverse, (start as i64 - posting.offset() as i64) as i32)
            }));
        }
    }
    let mut found: Vec<_> = found.into_iter().collect();
    found.sort_unstable();
    found
}

/// Takes the chain around the segment with the index `core` out of `segments`, which are in the order of their diagonals. Returns
/// its segments in the order of the gene, and its score.
fn take_chain(core: usize, segments: &mut [Option<Segment>]) -> Option<(Vec<Segment>, i32)> {
    let first = segments[core].take()?;
    let (mut chain, mut score) = (vec![first], first.score);
    for goes_right in [false, true] {
        let (mut place, mut outer) = (core, first);
        loop {
            let with_gain = |other: usize| {
                let segment = segments[other]
                    .filter(|other| (other.diagonal - first.diagonal).abs() < WIDEST_BAND)?;
                let cost = if goes_right {
                    outer.cost_of_joining(segment)
                } else {
                    segment.cost_of_joining(outer)
                }?;
                let distance = if goes_right { segment.start } else { -segment.end };
                (segment.score > cost).then_some((distance, other, segment.score - cost))
            };
            let neighbours =
                place.saturating_sub(NEIGHBOURS)..segments.len().min(place + NEIGHBOURS);
            let Some((_, nearest, gain)) = neighbours.filter_map(with_gain).min() else { break };
            (place, outer, score) = (nearest, segments[nearest].take()?, score + gain);
            chain.push(outer);
        }
    }
    chain.sort_unstable_by_key(|segment| segment.start);
    Some((chain, score))
}

/// The most that `letters` letters could add to an alignment after a gap.
fn most_gain(letters: i64) -> i32 {
    (MATCH * letters as i32 - GAP_OPENING - GAP_EXTENSION).max(0)
}

/// Returns the candidates among `genes` for a region with these two `strands`, the most promising first.
pub fn candidates(index: &WindowIndex, genes: &[Vec<u8>], strands: [&[u8]; 2]) -> Vec<Candidate> {
    let (mut candidates, mut segments, mut order) = (Vec::new(), Vec::new(), Vec::new());
    for of_gene in diagonals(index, strands[0]).chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        let (gene, is_reverse) = (of_gene[0].0 as usize, of_gene[0].1);
        let (letters, text) = (&genes[gene], strands[usize::from(is_reverse)]);
        segments.clear();
        segments.extend(
            of_gene
                .iter()
                .map(|&(.., diagonal)| Some(Segment::best_on(diagonal.into(), letters, text))),
        );
        order.clear();
        order.extend(0..segments.len());
        order.sort_by_key(|&segment| Reverse(segments[segment].map(|segment| segment.score)));
        let whole = MATCH * letters.len() as i32;
        for (chain, estimate) in order.iter().filter_map(|&core| take_chain(core, &mut segments)) {
            let (first, last) = (chain[0], chain[chain.len() - 1]);
            let (start, end) = (first.start + first.diagonal, last.end + last.diagonal);
            let tails = [
                first.start.min(start),
                (letters.len() as i64 - last.end).min(text.len() as i64 - end),
            ];
            // An overlap of two segments has been charged as if all of it matched.
            let joints = chain
                .windows(2)
                .map(|pair| MATCH * (pair[1].start - pair[0].end).abs() as i32 + MISMATCH);
            let diagonals = chain.iter().map(|segment| segment.diagonal);
            candidates.push(Candidate {
                gene,
                is_reverse,
                diagonals: [
                    diagonals.clone().fold(i64::MAX, i64::min),
                    diagonals.fold(i64::MIN, i64::max),
                ],
                letters: start as u64..end.max(start) as u64,
                is_exact: first.score == whole,
                estimate,
                potential: estimate
                    + tails.map(most_gain).iter().sum::<i32>()
                    + joints.sum::<i32>(),
            });
        }
    }
    candidates.sort_by_key(|candidate| Reverse((candidate.is_exact, candidate.estimate)));
    candidates
}
