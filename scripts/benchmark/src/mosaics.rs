//! Mosaics of real haplotypes, as phrases, to any size. A longer run starts with a shorter one.
//!
//! Each copy changes to another haplotype now and then, in the middle of a phrase and at the same
//! offset, and has substitutions of its own. So the parse is not greedy there.

use std::io::Write;

use anyhow::{Result, ensure};
use fastrand::Rng;

use crate::bases::other_base;
use crate::parse::{self, Pair};

/// Mean distances in phrases.
const BETWEEN_CHANGES: usize = 300;
const BETWEEN_SUBSTITUTIONS: usize = 1500;

/// The phrases of a haplotype, and where each one ends.
#[derive(Default)]
struct Haplotype {
    phrases: Vec<Pair>,
    ends: Vec<usize>,
}

/// Cuts the text after each phrase that reaches the end of the reference.
fn haplotypes(reference: &[u8], phrases: &[Pair]) -> Vec<Haplotype> {
    let mut all = vec![Haplotype::default()];
    for &(source, length) in phrases {
        let last = all.last_mut().expect("there is always one");
        last.phrases.push((source, length));
        last.ends.push(last.ends.last().unwrap_or(&0) + length.max(1));
        if length > 0 && source + length == reference.len() {
            all.push(Haplotype::default());
        }
    }
    all.retain(|haplotype| !haplotype.phrases.is_empty());
    all
}

/// Writes whole copies until they add up to `bytes`.
pub fn write(reference: &[u8], phrases: &[Pair], bytes: usize, mut out: impl Write) -> Result<()> {
    let haplotypes = haplotypes(reference, phrases);
    ensure!(haplotypes.len() > 1, "the input is not a population");
    let rng = &mut Rng::with_seed(1);
    let mut written = 0;
    while written < bytes {
        let mut offset = 0;
        while copy_until_change(
            reference,
            &haplotypes[rng.usize(..haplotypes.len())],
            &mut offset,
            rng,
            &mut out,
        )? {}
        written += offset;
    }
    Ok(out.flush()?)
}

/// Copies from `offset` on, and says whether the copy changes before the haplotype ends.
fn copy_until_change(
    reference: &[u8],
    from: &Haplotype,
    offset: &mut usize,
    rng: &mut Rng,
    out: &mut impl Write,
) -> Result<bool> {
    for index in from.ends.partition_point(|&end| end <= *offset)..from.ends.len() {
        let (source, length) = from.phrases[index];
        let rest = length.min(from.ends[index] - *offset);
        let source = source + length - rest;
        let draw = rng.usize(..BETWEEN_SUBSTITUTIONS);
        if rest >= 3 && draw <= BETWEEN_SUBSTITUTIONS / BETWEEN_CHANGES {
            let before = rng.usize(1..rest - 1);
            parse::write(out, (source, before))?;
            if draw > 0 {
                *offset += before;
                return Ok(true);
            }
            parse::write(out, (other_base(reference[source + before], rng).into(), 0))?;
            parse::write(out, (source + before + 1, rest - before - 1))?;
        } else {
            parse::write(out, (source, rest))?;
        }
        *offset = from.ends[index];
    }
    Ok(false)
}
