//! Whether the sort here, on some threads, is faster than libsais on one.
//!
//! libsais takes much the same time on any text of one size, and this sort takes longer the more suffixes are
//! tied. A sample of the text's windows, chosen by their bytes, tells how many are distinct.

use rayon::prelude::*;

use crate::tuning::SortTuning;

/// About so many distinct windows are sampled.
const SAMPLES: usize = 1 << 13;

/// The bytes that a thread takes at a time.
const SECTION: usize = 1 << 18;

/// A suffix that is tied with an earlier one takes so many times as long again: on all threads, and on one.
const TIE_COST: f64 = 2.5;
const SERIAL_TIE_COST: f64 = 0.7;

/// libsais takes so many times as long for each suffix of a text that is too large for the cache.
const CACHED_BYTES: usize = 1 << 25;
const UNCACHED_COST: f64 = 1.33;

/// The share of the windows of 32 bytes that repeat another. Runs of one byte, which are quick to sort, do
/// not count.
pub(super) fn repeated_share(text: &[u8]) -> f64 {
    const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;
    let rate = text.len().div_ceil(SAMPLES).max(1) as u64;
    let terms: [u64; 256] =
        std::array::from_fn(|byte| (byte as u64 + 1).wrapping_mul(MIXER).swap_bytes());
    let scan = |section: &[u8]| {
        let (mut hash, mut in_runs, mut sample) = (0_u64, 0, Vec::new());
        for &byte in section {
            let next = (hash << 2).wrapping_add(terms[usize::from(byte)]);
            in_runs += usize::from(next == hash);
            hash = next;
            if hash.wrapping_mul(MIXER) <= u64::MAX / rate && sample.last() != Some(&hash) {
                sample.push(hash);
            }
        }
        sample.sort_unstable();
        sample.dedup();
        (in_runs, sample)
    };
    let (in_runs, samples): (Vec<usize>, Vec<_>) = text.par_chunks(SECTION).map(scan).unzip();
    let mut sample = samples.concat();
    sample.sort_unstable();
    sample.dedup();
    let unrepeated = sample.len() * rate as usize + in_runs.iter().sum::<usize>();
    text.len().saturating_sub(unrepeated) as f64 / text.len().max(1) as f64
}

/// Runs on the threads of the present pool.
pub fn beats_libsais(text: &[u8], threads: usize, tuning: SortTuning) -> bool {
    let of_libsais = if text.len() > CACHED_BYTES { UNCACHED_COST } else { 1.0 };
    let wins = |repeated: f64| {
        let time = (1.0 + TIE_COST * repeated) / threads as f64 + SERIAL_TIE_COST * repeated;
        time * (tuning.untied_percent as f64) < 100.0 * of_libsais
    };
    wins(1.0) || wins(repeated_share(text))
}
