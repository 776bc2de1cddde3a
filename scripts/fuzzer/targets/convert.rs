//! The converter, with random thresholds and a badly cut parse, against the plain definition.

#![no_main]

use rlz2lz77::oracle::Case;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[seed, more_seed, share, ref program @ ..] = data else { return };
    // A byte is a letter of a tiny alphabet, or a copy from a short way back.
    let mut text = Vec::new();
    for &byte in program.iter().take(120) {
        let (distance, length) = (usize::from(byte & 15) + 1, usize::from(byte >> 4));
        if length < 4 || distance > text.len() {
            text.push([0, 1, b'a', 255][usize::from(byte % 4)]);
        } else if text.len() < 200 {
            (0..1 << (length / 2 - 1)).for_each(|_| text.push(text[text.len() - distance]));
        }
    }
    let rng = &mut fastrand::Rng::with_seed(u16::from_le_bytes([seed, more_seed]).into());
    let reference_bytes = text.len() * usize::from(share) / 255;
    Case::cut(text, reference_bytes, rng.bool(), rng).check(1 + usize::from(seed < 16), rng);
});
