//! Karp–Rabin fingerprints of any substring of the text, and its checksum.
//!
//! Prefix hashes are sampled: one for each 64 bytes of the reference, each 8 kept phrases and each 8
//! blocks. Building them takes time in proportion to those, and a query constant work.

use std::hash::{BuildHasher, RandomState};

use super::blocks::{Blocks, Place};
use super::interner::Interner;
use super::piece::Piece;
use super::polynomial::{CHECKSUM_BASE, PRIME, StretchHashes, multiply_add};
use crate::support::loops;
use crate::support::simd::prefetch;
use crate::support::word::Word;

const ITEMS_PER_SAMPLE: usize = 8;

/// What appending a string does to a hash: the factor, and the term that is added.
type HashStep = (u64, u64);

/// What a text is made of.
pub struct Parts<'a, W> {
    pub storage: &'a [u8],
    pub pieces: &'a [Piece<W>],
    pub ids: &'a [W],
    pub blocks: &'a Blocks<W>,
}

#[inline]
fn append<W: Word>(steps: &[HashStep], hash: u64, items: &[W]) -> u64 {
    items
        .iter()
        .map(|item| steps[item.get()])
        .fold(hash, |hash, (factor, term)| multiply_add(hash, factor, term))
}

/// The hash of the strings with the numbers `items`, one after another. `steps` has the step of each number. It runs on the threads
/// of the present pool.
fn hash_in_sections<W: Word>(steps: &[HashStep], items: &[W]) -> u64 {
    const SECTION: usize = 1 << 12;
    let chain = |(all, hash): HashStep, (factor, term): HashStep| {
        (multiply_add(all, factor, 0), multiply_add(hash, factor, term))
    };
    let of_section = |items: &[W]| items.iter().map(|item| steps[item.get()]).fold((1, 0), chain);
    loops::map(items.chunks(SECTION), of_section).into_iter().fold((1, 0), chain).1
}

impl<W: Word> Parts<'_, W> {
    fn piece_step(&self, hashes: &StretchHashes, piece: Piece<W>) -> HashStep {
        (
            hashes.polynomial.power(piece.len() as u64),
            hashes.hash(self.storage, piece.offset(), piece.len()),
        )
    }

    /// Returns the step of the piece with the number `index`, in a pass over all pieces.
    #[inline]
    fn numbered_step(&self, hashes: &StretchHashes, index: usize) -> HashStep {
        const AHEAD: usize = 12;
        if let Some(later) = self.pieces.get(index + AHEAD) {
            prefetch(self.storage, later.offset());
            prefetch(self.storage, later.range().end);
        }
        self.piece_step(hashes, self.pieces[index])
    }

    fn block_step(&self, hashes: &StretchHashes, pieces: &[HashStep], block: Place) -> HashStep {
        let len = self.blocks.start(block.block + 1) - self.blocks.start(block.block);
        (hashes.polynomial.power(len), append(pieces, 0, &self.ids[block.first..block.end]))
    }
}

/// The hash of each piece of a text at the base of the checksum.
pub struct PieceHashes<'a, W> {
    parts: Parts<'a, W>,
    hashes: StretchHashes,
    pieces: Vec<HashStep>,
}

impl<'a, W: Word> PieceHashes<'a, W> {
    /// Runs on the threads of the present pool.
    pub(super) fn new(parts: Parts<'a, W>) -> Self {
        let hashes = StretchHashes::in_parallel(parts.storage, CHECKSUM_BASE);
        let pieces =
            loops::tabulate(parts.pieces.len(), |index| parts.numbered_step(&hashes, index));
        PieceHashes { parts, hashes, pieces }
    }

    /// The text checksum of the LZ77 format, in time for the points.
    pub fn checksum(&self) -> u64 {
        let PieceHashes { parts, hashes, pieces } = self;
        if parts.blocks.rule().is_none() {
            return hash_in_sections(pieces, parts.ids);
        }
        let kinds = loops::tabulate(parts.blocks.kinds().len(), |kind| {
            parts.block_step(hashes, pieces, parts.blocks.original(kind))
        });
        hash_in_sections(&kinds, parts.blocks.sequence())
    }

    /// Whether equal text is sure to be cut alike. Cuts are chosen by the phrases' sources, so it is unless there are
    /// cuts, and two pieces that may have the same bytes.
    pub fn promise_equal_cuts(self) -> bool {
        let (mut distinct, count) = (Interner::<HashStep, W>::new(), self.pieces.len());
        self.parts.blocks.sequence().len() == 1 || {
            distinct.number(self.pieces.into_iter(), drop);
            distinct.keys().len() == count
        }
    }
}

/// The hash of any prefix of a sequence of numbered strings.
struct Prefixes {
    steps: Vec<HashStep>,
    samples: Vec<u64>,
}

impl Prefixes {
    fn new<W: Word>(steps: Vec<HashStep>, items: &[W]) -> Self {
        let mut samples = Vec::with_capacity(items.len() / ITEMS_PER_SAMPLE + 2);
        samples.push(0);
        for (sample, items) in items.chunks(ITEMS_PER_SAMPLE).enumerate() {
            samples.push(append(&steps, samples[sample], items));
        }
        Prefixes { steps, samples }
    }

    fn hash<W: Word>(&self, items: &[W], end: usize) -> u64 {
        let sample = end / ITEMS_PER_SAMPLE;
        append(&self.steps, self.samples[sample], &items[sample * ITEMS_PER_SAMPLE..end])
    }
}

/// The sampled prefix hashes of a text, at one base.
pub struct Fingerprints {
    hashes: StretchHashes,
    phrases: Prefixes,
    blocks: Prefixes,
}

impl Fingerprints {
    /// Runs on one thread, because the pool's threads may all be waiting for the result.
    pub fn random<W: Word>(parts: &Parts<W>) -> Self {
        let hashes = StretchHashes::new(parts.storage, RandomState::new().hash_one(0) % PRIME);
        let pieces: Vec<_> =
            (0..parts.pieces.len()).map(|index| parts.numbered_step(&hashes, index)).collect();
        let kinds =
            parts.blocks.kinds().map(|block| parts.block_step(&hashes, &pieces, block)).collect();
        Fingerprints {
            phrases: Prefixes::new(pieces, parts.ids),
            blocks: Prefixes::new(kinds, parts.blocks.sequence()),
            hashes,
        }
    }

    /// The hash of the text up to `depth` bytes into a phrase, which is `in_block` bytes into its block.
    pub fn prefix<W: Word>(
        &self,
        parts: &Parts<W>,
        place: Place,
        depth: usize,
        in_block: u64,
    ) -> u64 {
        let offset = parts.ids.get(place.phrase).map_or(0, |id| parts.pieces[id.get()].offset());
        let (factor, term) = parts.piece_step(&self.hashes, Piece::new(offset, depth));
        let kept = multiply_add(self.phrases.hash(parts.ids, place.phrase), factor, term);
        // The hash is linear, so the kept phrases before the block can be exchanged for the text before it.
        let exchange = minus(
            self.blocks.hash(parts.blocks.sequence(), place.block),
            self.phrases.hash(parts.ids, place.first),
        );
        self.hashes.polynomial.join(exchange, kept, in_block)
    }

    /// Whether two prefixes end alike over `len` bytes, given their hashes with and without those.
    pub fn agree(&self, whole: [u64; 2], before: [u64; 2], len: u64) -> bool {
        self.hashes.polynomial.suffix(minus(whole[0], whole[1]), minus(before[0], before[1]), len)
            == 0
    }
}

fn minus(a: u64, b: u64) -> u64 {
    multiply_add(1, a, PRIME - b)
}
