//! Tells satellite DNA from other text, before the reference is sorted.
//!
//! There most matches have dozens of splits. A sample of the phrases is held against a sample of R, in one pass.

use hashbrown::HashMap;

use crate::engine::reference::{HEAD, bits_per_byte, pseudo_random};
use crate::engine::text::Text;
use crate::support::word::Word;

/// The phrases that are sampled.
const SAMPLES: usize = 256;

/// The distance between the offsets of R that are sampled.
const STRIDE: usize = 32;

/// What a text's common repeats are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Repeats {
    Few,
    /// Many phrases are like many suffixes of the reference, or the text has hardly more than two letters.
    Satellite,
    /// Many phrases are like many suffixes of the reference, because of runs of one byte.
    Runs,
}

/// Looks at the k-mers at the start and in the middle of a sample of the phrases.
pub fn repeats<W: Word>(text: &Text<W>) -> Repeats {
    let (reference, tuning) = (text.reference(), text.tuning().expansion);
    let bits = bits_per_byte(reference.bytes());
    let is_dna = bits < text.tuning().contexts.most_bits_per_base;
    let len = if is_dna { tuning.kmer_bases } else { tuning.kmer_letters };
    let kmer_of = |head: &[u8; HEAD]| {
        u128::from_le_bytes(std::array::from_fn(|index| head[index])) << (u128::BITS - 8 * len)
    };
    let kmers = |boundary: usize| {
        let start = text.boundary(boundary);
        [start, text.advance(start, start.rest as u64 / 2)].map(|at| kmer_of(&text.head(at)))
    };
    // The step is odd, since copies and literals may take turns.
    let step = text.phrases().div_ceil(SAMPLES) | 1;
    let samples: Vec<_> = (1..text.phrases()).step_by(step).map(kmers).collect();

    let mut copies: HashMap<_, _> = samples.iter().flatten().map(|&kmer| (kmer, 0)).collect();
    for stretch in 0..reference.len() / STRIDE {
        let head = reference.head(stretch * STRIDE + pseudo_random(stretch, STRIDE));
        if let Some(count) = copies.get_mut(&kmer_of(head)) {
            *count += STRIDE;
        }
    }
    let is_common = |kmer: &u128| copies[kmer] > tuning.common_copies;
    let is_run = |kmer: &u128| *kmer == kmer_of(&[kmer.to_be_bytes()[0]; HEAD]);
    let phrases_with = |test: &dyn Fn(&u128) -> bool| {
        samples.iter().filter(|kmers| kmers.iter().any(test)).count()
    };
    if phrases_with(&|kmer| is_common(kmer) && is_run(kmer)) * tuning.phrases_per_run
        > samples.len()
    {
        Repeats::Runs
    } else if bits < tuning.least_bits_per_byte
        || phrases_with(&is_common) * tuning.phrases_per_common > samples.len()
    {
        Repeats::Satellite
    } else {
        Repeats::Few
    }
}
