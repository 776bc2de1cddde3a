//! A stretch of the text, read forwards or backwards, to be looked up where the reference repeats itself.
//!
//! There each step of a search compares hundreds of bytes, so the first are copied out once.

use std::cmp::Ordering;

use super::compressed::{Cursor, Text};
use crate::engine::reference::{Comparison, HEAD, Needle, Reference};
use crate::support::simd::common_prefix;
use crate::support::word::Word;

const COPIED: usize = 1 << 10;

/// A stretch of the text whose first bytes have been copied out.
pub struct Excerpt<'a, W> {
    text: &'a Text<W>,
    from: Cursor,
    len: u64,
    is_backwards: bool,
    bytes: [u8; COPIED],
}

impl<'a, W: Word> Excerpt<'a, W> {
    /// The `len` bytes from a cursor on.
    #[inline]
    pub fn forwards(text: &'a Text<W>, from: Cursor, len: u64) -> Self {
        let mut excerpt = Excerpt { text, from, len, is_backwards: false, bytes: [0; COPIED] };
        text.copy(from, &mut excerpt.bytes[..COPIED.min(len as usize)]);
        excerpt
    }

    /// The `len` bytes before a cursor, from right to left. It must be looked up in R backwards.
    #[inline]
    pub fn backwards(text: &'a Text<W>, from: Cursor, len: u64) -> Self {
        let mut excerpt = Excerpt { text, from, len, is_backwards: true, bytes: [0; COPIED] };
        let copied = &mut excerpt.bytes[..COPIED.min(len as usize)];
        text.copy(text.retreat(from, copied.len() as u64), copied);
        copied.reverse();
        excerpt
    }
}

impl<W: Word> Needle for Excerpt<'_, W> {
    #[inline]
    fn len(&self) -> u64 {
        self.len
    }

    #[inline]
    fn head(&self) -> &[u8; HEAD] {
        self.bytes.first_chunk().expect("more than a head is copied")
    }

    #[inline(always)]
    fn compare_after(&self, known: u64, reference: &Reference, offset: usize) -> Comparison {
        let ours = &self.bytes[..COPIED.min(self.len as usize)];
        let theirs = &reference.bytes()[offset..];
        let known = ours.len().min(known as usize);
        let same = known + common_prefix(&ours[known..], &theirs[known..]);
        match ours.get(same).zip(theirs.get(same)) {
            Some((ours, theirs)) => Comparison { len: same as u64, order: ours.cmp(theirs) },
            None => self.compare(reference, offset, self.len),
        }
    }

    #[inline]
    fn compare_tail(&self, reference: &Reference, offset: usize, len: u64) -> Comparison {
        let Excerpt { text, from, .. } = *self;
        let ours = &self.bytes[..COPIED.min(len as usize)];
        let theirs = &reference.bytes()[offset..];
        match common_prefix(ours, theirs) {
            same if same < ours.len() => {
                Comparison { len: same as u64, order: ours[same].cmp(&theirs[same]) }
            }
            same if same as u64 == len => Comparison { len, order: Ordering::Equal },
            _ if self.is_backwards => {
                text.compare_backwards(from, text.cursor((reference.len() - offset) as u64), len)
            }
            _ => text.compare(from, text.cursor(offset as u64), len),
        }
    }
}
