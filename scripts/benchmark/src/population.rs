//! A population of any size, as phrases: mosaics of a few founders, each with mutations of its own.
//!
//! Only the founders are parsed. A haplotype splices their phrases, so it is not greedy at the joins.

use std::io::{Read, Write};

use anyhow::Result;
use fastrand::Rng;

use crate::bases::other_base;
use crate::parse::{self, Pair};

const FOUNDERS: usize = 8;
/// Mean distances in bases. A founder has a third of the variants, so one in about 1,000 bases.
const BETWEEN_VARIANTS: usize = 350;
const BETWEEN_CROSSOVERS: usize = 200_000;

/// Writes the phrases of whole haplotypes that add up to about `bytes`.
pub fn write(reference: &[u8], bytes: usize, rng: &mut Rng, out: &mut impl Write) -> Result<()> {
    let (phrases, starts) = founders(reference, rng)?;
    for _ in 0..bytes.div_ceil(reference.len()) {
        let mut position = 0;
        while position < reference.len() {
            let end = reference.len().min(position + rng.usize(1..2 * BETWEEN_CROSSOVERS));
            let founder = rng.usize(..FOUNDERS) * reference.len();
            let (from, to) = (founder + position, founder + end);
            for index in (starts.partition_point(|&start| start <= from) - 1..)
                .take_while(|&index| starts[index] < to)
            {
                let (source, length) = phrases[index];
                let (first, last) = (starts[index].max(from), starts[index + 1].min(to));
                parse::write(out, (source + first - starts[index], length.min(last - first)))?;
            }
            position = end;
            if position < reference.len() && rng.usize(..4) == 0 {
                parse::write(out, (other_base(reference[position], rng).into(), 0))?;
                position += 1;
            }
        }
    }
    Ok(())
}

/// The parse of the founders one after another, and where each phrase starts.
fn founders(reference: &[u8], rng: &mut Rng) -> Result<(Vec<Pair>, Vec<usize>)> {
    let mut founders = vec![reference.to_vec(); FOUNDERS];
    for _ in 0..reference.len() / BETWEEN_VARIANTS {
        let site = rng.usize(..reference.len());
        let base = other_base(reference[site], rng);
        founders
            .iter_mut()
            .filter(|_| rng.usize(..3) == 0)
            .for_each(|founder| founder[site] = base);
    }
    let nothing: Box<dyn Read> = Box::new(std::io::empty());
    let text = founders.iter().fold(nothing, |text, founder| Box::new(text.chain(&founder[..])));
    let phrases = parse::greedy(reference, text)?;
    let mut starts = vec![0];
    phrases.iter().for_each(|&(_, length)| starts.push(starts[starts.len() - 1] + length.max(1)));
    Ok((phrases, starts))
}
