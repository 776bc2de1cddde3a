//! Random access to valid LZ77 parses of any shape, with random thresholds, against the plain text.

#![no_main]

use rlz2lz77::oracle::Lz77Case;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[seed, more_seed, ref program @ ..] = data else { return };
    let rng = &mut fastrand::Rng::with_seed(u16::from_le_bytes([seed, more_seed]).into());
    Lz77Case::new(program, rng).check(rng);
});
