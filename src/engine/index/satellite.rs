//! Tells satellite DNA from other text, before the reference is sorted.
//!
//! There most matches have dozens of splits. A sample of the phrases is held against a sample of R, in one pass.

use hashbrown::HashMap;

use crate::engine::reference::{HEAD, Keys, pseudo_random};
use crate::engine::text::Text;
use crate::support::word::Word;

/// The phrases that are sampled.
const SAMPLES: usize = 256;

/// One offset of R in so many is sampled.
const STRIDE: usize = 32;

/// Whether the text has hardly more than two letters, or many phrases are like many suffixes of the reference, from
/// their start or from their middle on.
pub fn is_satellite<W: Word>(text: &Text<W>) -> bool {
    let (reference, tuning) = (text.reference(), text.tuning().expansion);
    let len = match Keys::new(reference.bytes()).bits_per_byte() {
        bits if bits < tuning.least_bits_per_byte => return true,
        bits if bits < text.tuning().contexts.most_bits_per_base => tuning.kmer_bases,
        _ => tuning.kmer_letters,
    };
    let kmer = |head: &[u8; HEAD]| {
        u128::from_le_bytes(std::array::from_fn(|index| head[index])) << (u128::BITS - 8 * len)
    };
    let kmers = |boundary: usize| {
        let start = text.boundary(boundary);
        [start, text.advance(start, start.rest as u64 / 2)].map(|at| kmer(&text.head(at)))
    };
    // The step is odd, since copies and literals may take turns.
    let step = text.phrases().div_ceil(SAMPLES) | 1;
    let samples: Vec<_> = (1..text.phrases()).step_by(step).map(kmers).collect();

    let mut copies: HashMap<_, _> = samples.iter().flatten().map(|&kmer| (kmer, 0)).collect();
    for stretch in 0..reference.len() / STRIDE {
        let head = reference.head(stretch * STRIDE + pseudo_random(stretch, STRIDE));
        if let Some(count) = copies.get_mut(&kmer(head)) {
            *count += STRIDE;
        }
    }
    let is_common = |kmer: &u128| copies[kmer] > tuning.common_copies;
    let common = samples.iter().filter(|kmers| kmers.iter().any(is_common)).count();
    common * tuning.phrases_per_common > samples.len()
}
