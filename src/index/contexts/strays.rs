//! The places near boundaries of the bytes that have no symbol of their own, such as the N of a gap.
//!
//! Such a byte ends a match with R early. The table would be asked for a few symbols only, and answer
//! with much of the text, though the byte itself is rare.

use super::Contexts;
use super::symbols::Symbols;
use crate::index::sort_key::SortKey;
use crate::lanes::alone;
use crate::text::{Cursor, Text};
use crate::word::Word;

/// With more strays than one for so many phrases, there is no list.
const PHRASES_PER_STRAY: usize = 4;

/// The bytes up to a stray, and the position after it.
pub type Stray = (SortKey, u64);

impl<W: Word> Contexts<W> {
    /// How many bytes lead up to the first stray and include it.
    #[inline]
    pub fn through_stray(&self, bytes: &[u8]) -> Option<u64> {
        bytes
            .iter()
            .position(|&byte| self.shape.symbols.is_stray(byte))
            .map(|index| index as u64 + 1)
    }

    /// The strays within reach of a boundary that may end the same `len` bytes as lie before a cursor.
    /// The text must have no blocks.
    pub fn strays_like(&self, text: &Text<W>, end: Cursor, len: u64) -> Option<&[Stray]> {
        let strays = self.strays.as_deref()?;
        Some(&strays[alone(SortKey::before(text, end, len).range_in(len, strays, |stray| stray.0))])
    }
}

/// The strays of some phrases that are within `reach` of their ends, in order, unless they are too many.
pub(super) fn list<W: Word>(
    text: &Text<W>,
    symbols: &Symbols,
    reach: usize,
    phrases: impl Iterator<Item = usize>,
) -> Option<Vec<Stray>> {
    let mut strays = Vec::new();
    for phrase in phrases {
        let bytes = text.phrase_bytes(phrase);
        let head = reach.min(bytes.len());
        for index in (0..head).chain(bytes.len().saturating_sub(reach).max(head)..bytes.len()) {
            if symbols.is_stray(bytes[index]) {
                let end = text.advance(text.boundary(phrase), index as u64 + 1);
                strays.push((SortKey::before(text, end, end.position), end.position));
            }
        }
        if strays.len() > text.phrases() / PHRASES_PER_STRAY {
            return None;
        }
    }
    strays.sort_unstable();
    Some(strays)
}
