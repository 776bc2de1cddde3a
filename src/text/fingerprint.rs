//! Karp–Rabin fingerprints of any substring of the text.
//!
//! Prefix hashes are sampled: one for each 64 bytes of the reference and one for each 8 phrases.
//! Building them takes O(ℓ + z′) time, and a query one predecessor search and constant work.

use std::hash::{BuildHasher, RandomState};

use rayon::prelude::*;

use super::polynomial::{CHECKSUM_BASE, PRIME, StretchHashes, multiply_add};
use super::{Piece, Text};
use crate::word::Word;

const PHRASES_PER_SAMPLE: usize = 8;

impl StretchHashes {
    /// What appending a piece does to a hash: the factor, and the term that is added.
    fn step<W: Word>(&self, storage: &[u8], piece: Piece<W>) -> (u64, u64) {
        let len = piece.len.get();
        (self.polynomial.power(len as u64), self.hash(storage, piece.offset.get(), len))
    }
}

#[inline]
fn append<W: Word>(steps: &[(u64, u64)], hash: u64, ids: &[W]) -> u64 {
    ids.iter()
        .map(|id| steps[id.get()])
        .fold(hash, |hash, (factor, term)| multiply_add(hash, factor, term))
}

pub struct Fingerprints {
    storage: StretchHashes,
    steps: Vec<(u64, u64)>,
    /// The hash of the text before every eighth phrase.
    samples: Vec<u64>,
}

impl Fingerprints {
    /// Runs on one thread, because the pool's threads may all be waiting for the result.
    fn random<W: Word>(text: &Text<W>) -> Self {
        let bytes = text.reference.storage();
        let storage = StretchHashes::new(bytes, RandomState::new().hash_one(0) % PRIME);
        let steps: Vec<_> = text.pieces.iter().map(|&piece| storage.step(bytes, piece)).collect();
        let mut samples = Vec::with_capacity(text.phrases() / PHRASES_PER_SAMPLE + 2);
        samples.push(0);
        for (sample, ids) in text.ids.chunks(PHRASES_PER_SAMPLE).enumerate() {
            samples.push(append(&steps, samples[sample], ids));
        }
        Fingerprints { storage, steps, samples }
    }

    fn prefix<W: Word>(&self, text: &Text<W>, end: u64) -> u64 {
        let cursor = text.cursor(end);
        let sample = cursor.phrase / PHRASES_PER_SAMPLE;
        let whole = &text.ids[sample * PHRASES_PER_SAMPLE..cursor.phrase];
        let part = (end - text.start(cursor.phrase)) as usize;
        let (factor, term) = self
            .storage
            .step(text.reference.storage(), Piece::<W>::new(cursor.offset - part, part));
        multiply_add(append(&self.steps, self.samples[sample], whole), factor, term)
    }
}

impl<W: Word> Text<W> {
    /// A test of whether the texts at `a` and `b` agree over a distance: forwards if it is positive,
    /// backwards if not. It never denies a match, and errs the other way with probability at most
    /// |distance| / 2^61.
    pub(super) fn agreement(&self, a: u64, b: u64) -> impl Fn(i64) -> bool {
        let prints = self.fingerprints.get_or_init(|| Fingerprints::random(self));
        // The hash is linear, so the difference of the two texts hashes to zero where they agree.
        let gap =
            move |a, b| multiply_add(1, prints.prefix(self, a), PRIME - prints.prefix(self, b));
        let here = gap(a, b);
        move |distance| {
            let there = gap(a.wrapping_add_signed(distance), b.wrapping_add_signed(distance));
            let (whole, before) = if distance > 0 { (there, here) } else { (here, there) };
            prints.storage.polynomial.suffix(whole, before, distance.unsigned_abs()) == 0
        }
    }

    /// The text checksum of the LZ77 format, in O(ℓ + z′) time.
    pub fn checksum(&self) -> u64 {
        let bytes = self.reference.storage();
        let storage = StretchHashes::new(bytes, CHECKSUM_BASE);
        let steps: Vec<_> =
            self.pieces.par_iter().map(|&piece| storage.step(bytes, piece)).collect();
        const SECTION: usize = 1 << 14;
        let sections: Vec<_> =
            self.ids.par_chunks(SECTION).map(|ids| append(&steps, 0, ids)).collect();
        sections.iter().enumerate().fold(0, |hash, (section, &term)| {
            let end = self.phrases().min((section + 1) * SECTION);
            let len = self.start(end) - self.start(section * SECTION);
            storage.polynomial.join(hash, term, len)
        })
    }
}
