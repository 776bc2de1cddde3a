//! A part of the text in memory, which grows to either side as far as a comparison gets.

use std::ops::Range;

use super::needles::BLOCK;
use crate::error::Result;

/// Fills a buffer from a position of the text.
pub type ReadText<'a> = &'a (dyn Fn(u64, &mut [u8]) -> Result<()> + Sync);

/// The least that a view grows by, in bytes.
const LEAST_STEP: u64 = 64;

/// A range of the text in memory.
pub struct View<'a> {
    read: ReadText<'a>,
    pub text_len: u64,
    pub range: Range<u64>,
    /// The bytes of the range, and a block of padding.
    bytes: Vec<u8>,
}

impl<'a> View<'a> {
    pub fn new(read: ReadText<'a>, text_len: u64) -> Self {
        View { read, text_len, range: 0..0, bytes: Vec::new() }
    }

    /// Shows this range, and nothing else.
    pub fn show(&mut self, range: Range<u64>) -> Result<()> {
        let len = (range.end - range.start) as usize;
        self.bytes.resize(len + BLOCK, 0);
        self.range = range;
        (self.read)(self.range.start, &mut self.bytes[..len])
    }

    /// The bytes from a position on, with the padding.
    #[inline]
    pub fn from(&self, position: u64) -> &[u8] {
        &self.bytes[(position - self.range.start) as usize..]
    }

    /// Shows more on the right, towards `end`: as much as lies between there and the position `from`.
    pub fn grow_right(&mut self, from: u64, end: u64) -> Result<()> {
        let step = (self.range.end - from).max(LEAST_STEP).min(end - self.range.end) as usize;
        let len = self.bytes.len() - BLOCK;
        self.bytes.resize(len + step + BLOCK, 0);
        self.range.end += step as u64;
        (self.read)(self.range.end - step as u64, &mut self.bytes[len..len + step])
    }

    /// Shows more on the left, towards `start`: as much as lies between the view's start and the position `from`.
    pub fn grow_left(&mut self, from: u64, start: u64) -> Result<()> {
        let step = (from - self.range.start).max(LEAST_STEP).min(self.range.start - start) as usize;
        self.bytes.splice(..0, std::iter::repeat_n(0, step));
        self.range.start -= step as u64;
        (self.read)(self.range.start, &mut self.bytes[..step])
    }
}
