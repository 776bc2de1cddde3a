//! A population of one satellite array, whose mutations are inherited along a random tree.

use std::io::{Cursor, Read, Write};

use anyhow::Result;
use fastrand::Rng;

use crate::bases::other_base;
use crate::parse;

/// The repeat unit of alpha satellite, and the most of them that one event takes.
const UNIT: usize = 171;
const MOST_UNITS: usize = 24;

/// Mean distances in bases between the events on one branch.
const BETWEEN_SUBSTITUTIONS: usize = 10_000;
const BETWEEN_REARRANGEMENTS: usize = 100_000;

fn child(parent: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut array = Vec::with_capacity(parent.len());
    let mut at = 0;
    while at < parent.len() {
        let end = parent.len().min(at + rng.usize(1..2 * BETWEEN_REARRANGEMENTS));
        array.extend_from_slice(&parent[at..end]);
        let units = UNIT * rng.usize(1..=MOST_UNITS);
        at =
            if end == parent.len() || rng.bool() { end + units } else { end.saturating_sub(units) };
    }
    for _ in 0..array.len() / BETWEEN_SUBSTITUTIONS {
        let site = rng.usize(..array.len());
        array[site] = other_base(array[site], rng);
    }
    array
}

/// Writes the 64x2 parse of haplotypes that each descend from one of the latest `parents` before them. The
/// reference is the first of those.
pub fn write(reference: &[u8], count: usize, parents: usize, out: impl Write) -> Result<()> {
    let rng = &mut Rng::with_seed(1);
    let mut haplotypes: Vec<Vec<u8>> = Vec::new();
    for _ in 0..count {
        let parent = haplotypes
            .iter()
            .rev()
            .nth(rng.usize(..parents.min(haplotypes.len() + 1)))
            .map_or(reference, Vec::as_slice);
        haplotypes.push(child(parent, rng));
    }
    let nothing: Box<dyn Read> = Box::new(std::io::empty());
    let text =
        haplotypes.into_iter().fold(nothing, |text, next| Box::new(text.chain(Cursor::new(next))));
    parse::write_greedy(reference, text, out)
}
