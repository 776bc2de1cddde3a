//! The first 16 bytes of a string as a number, which settles most comparisons without the text.

use std::ops::Range;

use crate::engine::reference::sorted::{gallop, partition_point};
use crate::engine::text::{Cursor, Text};
use crate::support::word::Word;

/// A shorter string is padded with zeros. So a smaller string never has a larger key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct SortKey([u64; 2]);

impl SortKey {
    pub const BYTES: u64 = 16;

    /// The bits of a key that lie past `len` bytes.
    fn padding(len: u64) -> u128 {
        u128::MAX.checked_shr(8 * len.min(Self::BYTES) as u32).unwrap_or(0)
    }

    fn new(number: u128) -> Self {
        SortKey([(number >> 64) as u64, number as u64])
    }

    fn number(self) -> u128 {
        u128::from(self.0[0]) << 64 | u128::from(self.0[1])
    }

    fn read<W: Word>(text: &Text<W>, from: Cursor) -> [u8; 16] {
        let head = text.head(from);
        std::array::from_fn(|i| head[i])
    }

    /// The key of the `len` bytes from a cursor on.
    #[inline]
    pub fn after<W: Word>(text: &Text<W>, start: Cursor, len: u64) -> Self {
        Self::new(u128::from_be_bytes(Self::read(text, start)) & !Self::padding(len))
    }

    /// The key of the `len` bytes before a cursor, at least one, read from right to left.
    #[inline]
    pub fn before<W: Word>(text: &Text<W>, end: Cursor, len: u64) -> Self {
        let len = len.min(Self::BYTES);
        Self::new(
            u128::from_le_bytes(Self::read(text, text.retreat(end, len)))
                << (8 * (Self::BYTES - len)),
        )
    }

    /// The number of equal bytes at the start of two keys.
    pub fn common_prefix(self, other: Self) -> u64 {
        u64::from((self.number() ^ other.number()).leading_zeros() / 8)
    }

    /// The items of a sorted list whose keys start with this key's first `len` bytes.
    #[inline]
    pub fn range_in<T>(self, len: u64, items: &[T], key: impl Fn(&T) -> SortKey) -> Range<usize> {
        let last = Self::new(self.number() | Self::padding(len));
        let start = partition_point(items, |item| key(item).number() < self.number());
        start..start + gallop(items.len() - start, |more| key(&items[start + more]) <= last)
    }

    /// Whether every key that [`SortKey::range_in`] finds is that of a string with the prefix. It
    /// is unless the prefix is too long, or ends with a zero that could be padding.
    #[inline]
    pub fn settles(self, len: u64) -> bool {
        len <= Self::BYTES && (self.number() >> (8 * (Self::BYTES - len))) as u8 != 0
    }
}
