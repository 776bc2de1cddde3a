//! Tells satellite DNA from other text, before the reference is sorted.
//!
//! There most matches have dozens of splits. A sample of the phrases is held against a sample of R, in one pass.

use hashbrown::HashMap;

use super::contexts::MOST_BITS_PER_BASE;
use crate::engine::reference::{HEAD, Keys, pseudo_random};
use crate::engine::text::Text;
use crate::support::word::Word;

/// The phrases that are sampled, and how many of those there may be for each crowded one.
const SAMPLES: usize = 256;
const SAMPLES_PER_CROWDED: usize = 8;

/// One offset of R in so many is sampled.
const STRIDE: usize = 32;

/// Below this, chance matches are so long that each has dozens of splits too.
const LEAST_BITS_PER_BYTE: f64 = 1.5;

/// So many bases seldom recur by chance, even in a genome that is four fifths A and T. Of other text the context
/// table holds fewer bytes, so there common words count too.
const BASES_IN_WINDOW: u32 = 16;
const LETTERS_IN_WINDOW: u32 = 5;

/// Whether the text has hardly more than two letters, or many phrases are like many suffixes of the reference, from
/// their start or from their middle on.
pub fn is_satellite<W: Word>(text: &Text<W>) -> bool {
    let reference = text.reference();
    let len = match Keys::new(reference.bytes()).bits_per_byte() {
        ..LEAST_BITS_PER_BYTE => return true,
        ..MOST_BITS_PER_BASE => BASES_IN_WINDOW,
        _ => LETTERS_IN_WINDOW,
    };
    let window = |head: &[u8; HEAD]| {
        u128::from_le_bytes(std::array::from_fn(|index| head[index])) << (u128::BITS - 8 * len)
    };
    let windows = |boundary: usize| {
        let start = text.boundary(boundary);
        [start, text.advance(start, start.rest as u64 / 2)].map(|at| window(&text.head(at)))
    };
    // The step is odd, since copies and literals may take turns.
    let step = text.phrases().div_ceil(SAMPLES) | 1;
    let samples: Vec<_> = (1..text.phrases()).step_by(step).map(windows).collect();

    let mut copies: HashMap<_, _> = samples.iter().flatten().map(|&window| (window, 0)).collect();
    for stretch in 0..reference.len() / STRIDE {
        let head = reference.head(stretch * STRIDE + pseudo_random(stretch, STRIDE));
        if let Some(count) = copies.get_mut(&window(head)) {
            *count += STRIDE;
        }
    }
    let is_crowded = |window: &u128| copies[window] > text.tuning().search.crowded_bucket;
    let crowded = samples.iter().filter(|windows| windows.iter().any(is_crowded)).count();
    crowded * SAMPLES_PER_CROWDED > samples.len()
}
