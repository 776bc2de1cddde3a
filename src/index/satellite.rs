//! Tells satellite DNA from other text, before the reference is sorted.
//!
//! There most matches have dozens of splits. A sample of the phrases is held against a sample of R, in one pass.

use hashbrown::HashMap;

use crate::reference::{Keys, pseudo_random};
use crate::text::{Cursor, Text};
use crate::word::Word;

/// The phrases that are sampled, and how many of those there may be for each crowded one.
const SAMPLES: usize = 256;
const SAMPLES_PER_CROWDED: usize = 8;

/// One offset of R in so many is sampled.
const STRIDE: usize = 32;

/// Below this, chance matches are so long that each has dozens of splits too.
const LEAST_BITS_PER_BYTE: f64 = 1.5;

/// So many bases seldom recur by chance, even in a genome that is four fifths A and T.
type Window = [u8; 16];

/// Whether the text has hardly more than two letters, or many phrases are like many suffixes of the reference, from
/// their start or from their middle on.
pub fn is_satellite<W: Word>(text: &Text<W>) -> bool {
    let reference = text.reference().bytes();
    if Keys::new(reference).bits_per_byte() < LEAST_BITS_PER_BYTE {
        return true;
    }
    let window = |at: Cursor| -> Window { *text.head(at).first_chunk().expect("a head is longer") };
    let windows = |boundary: usize| {
        let start = text.boundary(boundary);
        [start, text.advance(start, start.rest as u64 / 2)].map(window)
    };
    // The step is odd, since copies and literals may take turns.
    let step = text.phrases().div_ceil(SAMPLES) | 1;
    let samples: Vec<_> = (1..text.phrases()).step_by(step).map(windows).collect();

    let mut copies: HashMap<_, _> = samples.iter().flatten().map(|window| (window, 0)).collect();
    for stretch in 0..reference.len() / STRIDE {
        let window = reference[stretch * STRIDE + pseudo_random(stretch, STRIDE)..].first_chunk();
        if let Some(count) = window.and_then(|window: &Window| copies.get_mut(window)) {
            *count += STRIDE;
        }
    }
    let is_crowded = |window| copies[window] > text.tuning().search.crowded_bucket;
    let crowded = samples.iter().filter(|windows| windows.iter().any(is_crowded)).count();
    crowded * SAMPLES_PER_CROWDED > samples.len()
}
