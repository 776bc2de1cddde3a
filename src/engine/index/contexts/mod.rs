//! The context table: the short stretches of text that start just before a boundary, in sorted order.
//!
//! A boundary has an entry for the byte before it, and for each *step* of a few bytes further back in that phrase. The
//! entry has the *context* of packed [`Symbols`] that starts there, and the symbols of the step before. So whatever its
//! split, an occurrence is found by one of as many probes as a step has bytes, each with nearly all of the
//! pattern as its key. A key tells how far the two can agree at most, without a look at the text.
//!
//! Entries that are equal but for their boundary are *twins*. An entry takes four bytes and a word, a boundary
//! has 1 to 8 unless it is one of the `echoes`, and the table is built in O(z′ log z′) time.

mod build;
mod echoes;
mod probe;
mod rare_bytes;
mod symbols;

#[cfg(test)]
pub use echoes::echoes;
pub use probe::{Hit, Probes, ScanMeter};

use crate::support::word::Word;
use rare_bytes::RareByte;
use symbols::Symbols;

/// The bits of text in a step. More would make fewer entries, and longer scans.
const STEP_BITS: u32 = 8;

/// The fields of a tag, from its lowest bit.
const MOST_STEPS: usize = 7;
const LEFT_SHIFT: u32 = 3;
const LEFT_BITS: u32 = STEP_BITS - 2;
const KEY_SHIFT: u32 = LEFT_SHIFT + LEFT_BITS;
const KEY_BITS: u32 = u32::BITS - KEY_SHIFT;

/// The entries that are tested at once. A bucket of no more is not sorted.
const BLOCK: usize = 16;

/// One context of a boundary in the table.
#[derive(Clone, Copy)]
struct ContextEntry<W> {
    /// From the top: the context's bits after those of its bucket, the symbols before it, and its steps to
    /// the boundary.
    tag: u32,
    boundary: W,
}

/// How a text's contexts are cut and packed.
struct Shape {
    symbols: Symbols,
    /// The bytes in a step, and the most steps of an entry.
    step: usize,
    most_steps: usize,
    /// The symbols in a context, and how many of its bits choose its bucket.
    context: usize,
    bucket_bits: u32,
    /// The bits of a tag that are of the context.
    key_mask: u32,
}

impl Shape {
    /// How far before its boundary the context of an entry starts.
    #[inline(always)]
    fn lead(&self, steps: usize) -> u64 {
        (1 + self.step * steps) as u64
    }

    /// The bucket of the context at the top of a word, and the bits of it that are in a tag.
    #[inline(always)]
    fn split(&self, packed: u64) -> (usize, u32) {
        let key = (packed >> (32 - self.bucket_bits)) as u32 & self.key_mask;
        ((packed >> (64 - self.bucket_bits)) as usize, key)
    }
}

/// The context table of a text.
pub struct Contexts<W> {
    shape: Shape,
    /// Where each bucket starts, and where the last ends.
    starts: Vec<W>,
    /// The entries of all buckets, and a block of padding.
    entries: Vec<ContextEntry<W>>,
    /// A bucket of more entries is entered by a search.
    most_scanned: usize,
    /// The places of the rare bytes, unless there are too many.
    rare_bytes: Option<Vec<RareByte>>,
}

impl<W: Word> Contexts<W> {
    /// The splits below this length have entries in the table.
    #[inline]
    pub fn reach(&self) -> u64 {
        self.shape.lead(self.shape.most_steps + 1)
    }

    /// The bytes that a probe compares, at least.
    #[inline]
    pub fn context_bytes(&self) -> u64 {
        self.shape.context as u64
    }

    /// Returns the length from which a match lies in the bucket of one of its probes.
    #[inline]
    pub fn selective(&self) -> u64 {
        let Shape { bucket_bits, step, context, ref symbols, .. } = self.shape;
        context.min(bucket_bits.div_ceil(symbols.bits) as usize + step - 1) as u64
    }
}
