//! A stretch of the compressed text, to be looked up in the reference.

use super::compressed::{Cursor, Text};
use crate::engine::reference::{Comparison, HEAD, Needle, Reference};
use crate::support::simd::common_head;
use crate::support::word::Word;

/// `len` bytes of the text.
pub struct Pattern<'a, W> {
    text: &'a Text<W>,
    pub start: Cursor,
    len: u64,
    head: [u8; HEAD],
}

impl<'a, W: Word> Pattern<'a, W> {
    /// Returns the pattern of `len` bytes from `start`. Its head has the byte after them too.
    #[inline]
    pub fn new(text: &'a Text<W>, start: Cursor, len: u64) -> Self {
        let head = text.head_within(start, (len + 1).min(HEAD as u64) as usize);
        Pattern { text, start, len, head }
    }

    /// Whether the first `len` bytes, no more than a head, are those at an earlier cursor. It compares them directly.
    #[inline]
    pub fn starts_as(&self, earlier: Cursor, len: u64) -> bool {
        common_head(&self.head, &self.text.head_within(earlier, len as usize)) as u64 >= len
    }

    /// The cursor `depth` bytes in.
    #[inline]
    pub fn at(&self, depth: u64) -> Cursor {
        self.text.advance(self.start, depth)
    }
}

impl<W: Word> Needle for Pattern<'_, W> {
    #[inline]
    fn len(&self) -> u64 {
        self.len
    }

    #[inline]
    fn head(&self) -> &[u8; HEAD] {
        &self.head
    }

    #[inline(never)]
    fn compare_tail(&self, _: &Reference, offset: usize, len: u64) -> Comparison {
        self.text.compare(self.start, self.text.cursor(offset as u64), len)
    }
}
