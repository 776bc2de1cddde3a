//! How much of a text repeats itself, from a sample of its k-mers that is chosen by their bytes.

use crate::support::loops;

/// About how many distinct k-mers are sampled.
const SAMPLES: usize = 1 << 13;

/// The bytes that a thread takes at a time.
const SECTION: usize = 1 << 18;

/// The bytes that a hash of 64 bits keeps, at two bits each.
const KMER_BYTES: usize = 32;

/// The share of the k-mers that repeat another. Runs of one byte do not count. It takes one pass, on the threads of the
/// present pool.
pub fn repeated_share(text: &[u8]) -> f64 {
    const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;
    let rate = text.len().div_ceil(SAMPLES).max(1) as u64;
    let mix = |word: u64| (word ^ word >> 32).wrapping_mul(MIXER);
    let terms: [u64; 256] = std::array::from_fn(|byte| mix(mix(mix(byte as u64 + 1))));
    let scan = |section: &[u8]| {
        let (mut hash, mut in_runs, mut sample, most) = (0_u64, 0, Vec::new(), u64::MAX / rate);
        for bytes in section.as_chunks::<KMER_BYTES>().0 {
            let before = hash;
            for &byte in bytes {
                hash = (hash << 2).wrapping_add(terms[usize::from(byte)]);
                if hash <= most {
                    note(&mut sample, hash);
                }
            }
            if hash == before && bytes.iter().all(|&byte| byte == bytes[0]) {
                in_runs += bytes.len();
            }
        }
        sample.sort_unstable();
        sample.dedup();
        (in_runs, sample)
    };
    let (in_runs, samples): (Vec<usize>, Vec<_>) =
        loops::map(text.chunks(SECTION), scan).into_iter().unzip();
    let mut sample = samples.concat();
    sample.sort_unstable();
    sample.dedup();
    let unrepeated = sample.len() * rate as usize + in_runs.iter().sum::<usize>();
    text.len().saturating_sub(unrepeated) as f64 / text.len().max(1) as f64
}

/// Adds a hash to a sample, unless it has just been added.
#[cold]
fn note(sample: &mut Vec<u64>, hash: u64) {
    if sample.last() != Some(&hash) {
        sample.push(hash);
    }
}
