//! Random DNA and changed copies of it, from which all simulated inputs are made.

use fastrand::Rng;

pub fn dna(len: usize, rng: &mut Rng) -> Vec<u8> {
    (0..len).map(|_| b"ACGT"[rng.usize(..4)]).collect()
}

pub fn other_base(base: u8, rng: &mut Rng) -> u8 {
    std::iter::repeat_with(|| b"ACGT"[rng.usize(..4)]).find(|&other| other != base).unwrap_or(base)
}

/// A copy with one substitution in every `distance` bytes.
pub fn mutated(original: &[u8], distance: usize, rng: &mut Rng) -> Vec<u8> {
    let mut copy = original.to_vec();
    for _ in 0..copy.len() / distance {
        let site = rng.usize(..copy.len());
        copy[site] = other_base(copy[site], rng);
    }
    copy
}

pub fn repeated(unit: &[u8], len: usize) -> Vec<u8> {
    unit.iter().copied().cycle().take(len).collect()
}

/// Joins parts until there are `len` bytes. Each may look at the text so far.
pub fn fill(len: usize, mut part: impl FnMut(&[u8]) -> Vec<u8>) -> Vec<u8> {
    let mut text = Vec::new();
    while text.len() < len {
        text.extend(part(&text));
    }
    text.truncate(len);
    text
}
