//! Order-preserving 64-bit keys for strings, which make direct tables possible on any alphabet.
//!
//! A key is the arithmetic code of a string's first bytes, under the byte frequencies of the reference.
//! So keys spread evenly, and a smaller string never has a larger key. A key takes one step for each
//! two bytes.

use std::ops::Range;

use super::HEAD;
use crate::support::pairs::PairTable;
use crate::support::simd::vectorised;

/// The start and the width of a share of the key space, in units of 2^32.
type Share = [u32; 2];

/// The bits by which a key should be finer than the count of suffixes.
const SPARE_BITS: u32 = 5;

/// The code that gives each string its key, for one reference.
pub struct Keys {
    of_bytes: [Share; 256],
    of_pairs: PairTable<Share>,
    /// Bits of key that one byte fixes, on average.
    bits_per_byte: f64,
    /// The pairs of bytes in a key.
    pairs: usize,
}

/// About the entropy of `reference` outside its runs: the bits of a key that one of its bytes fixes.
pub fn bits_per_byte(reference: &[u8]) -> f64 {
    byte_shares(reference).1
}

/// Returns the share of each byte, by its frequency in `reference`, and the bits that a byte fixes on average.
fn byte_shares(reference: &[u8]) -> ([Share; 256], f64) {
    const SAMPLES: usize = 1 << 16;
    const LEAST_WIDTH: u64 = 1 << 16;
    let mut counts = [0_u64; 256];
    // Runs are left out: a long one would take key space that tells none of its suffixes apart.
    for window in reference.windows(8).step_by((reference.len() / SAMPLES) | 1) {
        counts[usize::from(window[0])] += u64::from(window[1..] != window[..7]);
    }
    if counts == [0; 256] {
        counts = [1; 256];
    }
    let total: u64 = counts.iter().sum();
    let (mut start, mut bits_per_byte) = (0, 0.0);
    let of_bytes = counts.map(|count| {
        let width = LEAST_WIDTH + (u64::from(u32::MAX) - 256 * LEAST_WIDTH) * count / total;
        bits_per_byte += count as f64 / total as f64 * (32.0 - (width as f64).log2());
        start += width;
        [(start - width) as u32, width as u32]
    });
    (of_bytes, bits_per_byte)
}

impl Keys {
    pub fn new(reference: &[u8]) -> Self {
        let (of_bytes, bits_per_byte) = byte_shares(reference);
        let of_pairs = PairTable::new(|first, second| nested(of_bytes[first], of_bytes[second]));
        let mut keys = Keys { of_bytes, of_pairs, bits_per_byte, pairs: 0 };
        keys.pairs = keys.pairs_for(reference.len().max(1).ilog2() + SPARE_BITS);
        keys
    }

    /// How many pairs of bytes fix the top `bits` bits of a key, as a rule.
    pub fn pairs_for(&self, bits: u32) -> usize {
        ((f64::from(bits) / self.bits_per_byte / 2.0).ceil() as usize).clamp(1, HEAD / 2)
    }

    #[inline(always)]
    fn share(&self, pair: [u8; 2]) -> Share {
        self.of_pairs.get(pair)
    }

    pub fn pairs(&self) -> usize {
        self.pairs
    }

    #[inline(always)]
    pub fn of(&self, head: &[u8; HEAD]) -> u64 {
        let pairs = head.as_chunks().0[..self.pairs].iter();
        pairs.rfold(0, |key, &pair| prepend(key, self.share(pair)))
    }

    /// Hands on the top halves of the keys of some suffixes, in batches, each with its first offset. Keys of fewer
    /// pairs than [`Keys::pairs`] are coarser and quicker. `report` hears now and then how many more are done.
    #[inline]
    pub fn for_suffixes(
        &self,
        text: &[u8],
        offsets: Range<usize>,
        pairs: usize,
        report: &dyn Fn(usize),
        mut take: impl FnMut(usize, &[u32]),
    ) {
        const BATCH: usize = 1 << 9;
        const REPORTED: usize = 1 << 20;
        let (mut of_bytes, mut keys) = ([[0; 2]; BATCH + HEAD + 1], [0; BATCH]);
        let [mut starts, mut widths] = [[0; BATCH + HEAD]; 2];
        for first in offsets.clone().step_by(BATCH) {
            let known = &text[first..text.len().min(first + of_bytes.len())];
            for (share, &byte) in of_bytes.iter_mut().zip(known) {
                *share = self.of_bytes[usize::from(byte)];
            }
            of_bytes[known.len()..].fill(self.of_bytes[0]);
            keys.fill(0);
            vectorised(|| {
                for index in 0..BATCH + HEAD {
                    [starts[index], widths[index]] = nested(of_bytes[index], of_bytes[index + 1]);
                }
                for depth in (0..2 * pairs).step_by(2).rev() {
                    for ((key, start), &width) in
                        keys.iter_mut().zip(&starts[depth..]).zip(&widths[depth..])
                    {
                        *key = start + scaled(*key, width);
                    }
                }
            });
            take(first, &keys[..BATCH.min(offsets.end - first)]);
            if first > offsets.start && (first - offsets.start).is_multiple_of(REPORTED) {
                report(REPORTED);
            }
        }
    }

    /// Bounds on the key of a string that starts with the first `len` bytes of a head.
    #[inline(always)]
    pub fn bounds(&self, head: &[u8; HEAD], len: u64) -> [u64; 2] {
        if len >= 2 * self.pairs as u64 {
            return [self.of(head); 2];
        }
        let (pairs, odd) = head[..len as usize].as_chunks();
        let ends = match *odd {
            [last] => {
                [prepend(0, self.share([last, 0])), prepend(u64::MAX, self.share([last, u8::MAX]))]
            }
            _ => [0, u64::MAX],
        };
        pairs.iter().rfold(ends, |[low, high], &pair| {
            let share = self.share(pair);
            [prepend(low, share), prepend(high, share)]
        })
    }
}

/// A place in the whole key space, as one in a share of this width.
#[inline(always)]
fn scaled(place: u32, width: u32) -> u32 {
    ((u64::from(place) * u64::from(width)) >> 32) as u32
}

/// The share of a pair of bytes, given that of each.
#[inline(always)]
fn nested([start, width]: Share, second: Share) -> Share {
    [start + scaled(second[0], width), scaled(second[1], width)]
}

/// The key of a pair of bytes followed by a string with the key `rest`.
#[inline(always)]
fn prepend(rest: u64, [start, width]: Share) -> u64 {
    (u64::from(start) << 32) + (rest >> 32) * u64::from(width)
}

/// The first bytes of a suffix, with zeros past the end of the text.
#[inline(always)]
pub fn with_head<T>(text: &[u8], offset: usize, take: impl Fn(&[u8; HEAD]) -> T) -> T {
    #[cold]
    fn padded(rest: &[u8]) -> [u8; HEAD] {
        std::array::from_fn(|index| rest.get(index).copied().unwrap_or(0))
    }
    let short;
    take(match text[offset..].first_chunk() {
        Some(head) => head,
        None => {
            short = padded(&text[offset..]);
            &short
        }
    })
}
