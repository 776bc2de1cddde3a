//! Strings that are looked up in the reference.
//!
//! Most comparisons end within a few bytes, so each keeps a copy of its first [`HEAD`].

use std::cmp::Ordering;

use super::{HEAD, Reference};
use crate::support::simd::{common_head, common_prefix};

/// How far two strings agree, and their order there: `Equal` if they agree as far as was asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Comparison {
    pub len: u64,
    pub order: Ordering,
}

impl Comparison {
    #[inline]
    pub fn equal(len: u64) -> Self {
        Comparison { len, order: Ordering::Equal }
    }

    /// Counts the second string as the smaller if it ended before `wanted` bytes were compared.
    #[inline]
    pub fn or_ended_before(self, wanted: u64) -> Self {
        Comparison { order: self.order.then(wanted.cmp(&self.len)), ..self }
    }
}

/// A string to look for among the suffixes of the reference.
pub trait Needle {
    fn len(&self) -> u64;

    /// The first bytes. Those past the end are arbitrary.
    fn head(&self) -> &[u8; HEAD];

    /// Compares the first `len` bytes, of which the head has matched, with R from `offset` on.
    fn compare_tail(&self, reference: &Reference, offset: usize, len: u64) -> Comparison;

    /// Compares all bytes with the suffix of R at `offset`, given that the first `known` are equal.
    #[inline(always)]
    fn compare_after(&self, _known: u64, reference: &Reference, offset: usize) -> Comparison {
        self.compare(reference, offset, self.len())
    }

    /// Compares the first `limit` bytes with the suffix of R at `offset`.
    #[inline(always)]
    fn compare(&self, reference: &Reference, offset: usize, limit: u64) -> Comparison {
        let len = limit.min((reference.len() - offset) as u64);
        let (ours, theirs) = (self.head(), reference.head(offset));
        let same = common_head(ours, theirs);
        let comparison = if same as u64 >= len {
            Comparison { len, order: Ordering::Equal }
        } else if same < HEAD {
            Comparison { len: same as u64, order: ours[same].cmp(&theirs[same]) }
        } else {
            self.compare_tail(reference, offset, len)
        };
        comparison.or_ended_before(limit)
    }
}

/// Bytes in memory.
pub struct SliceNeedle<'a> {
    bytes: &'a [u8],
    head: [u8; HEAD],
}

impl<'a> SliceNeedle<'a> {
    #[inline]
    pub fn new(bytes: &'a [u8]) -> Self {
        let padded = || std::array::from_fn(|i| bytes.get(i).copied().unwrap_or(0));
        SliceNeedle { bytes, head: bytes.first_chunk().copied().unwrap_or_else(padded) }
    }
}

impl Needle for SliceNeedle<'_> {
    #[inline]
    fn len(&self) -> u64 {
        self.bytes.len() as u64
    }

    #[inline]
    fn head(&self) -> &[u8; HEAD] {
        &self.head
    }

    fn compare_tail(&self, reference: &Reference, offset: usize, len: u64) -> Comparison {
        let (ours, theirs) =
            (&self.bytes[..len as usize], &reference.bytes()[offset..][..len as usize]);
        let same = common_prefix(ours, theirs);
        Comparison { len: same as u64, order: ours.get(same).cmp(&theirs.get(same)) }
    }
}
