//! The places near boundaries of the bytes that have no symbol of their own, such as the N of a gap.
//!
//! Such a byte ends a match with R early. The table would be asked for a few symbols only, and answer
//! with much of the text, though the byte itself is rare.

use super::Contexts;
use super::symbols::Symbols;
use crate::engine::index::sort_key::SortKey;
use crate::engine::text::{Cursor, Text};
use crate::support::word::Word;

/// One place of a rare byte in the text.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct RareByte {
    /// The bytes up to the rare one, from right to left.
    before: SortKey,
    /// The position after it, and the bytes from there on.
    end: u64,
    after: SortKey,
}

impl<W: Word> Contexts<W> {
    /// How many bytes lead up to the first rare byte and include it.
    #[inline]
    pub fn through_rare_byte(&self, bytes: &[u8]) -> Option<u64> {
        bytes
            .iter()
            .position(|&byte| self.shape.symbols.is_rare(byte))
            .map(|index| index as u64 + 1)
    }

    /// The places within reach of a boundary at which a pattern may occur, if its first `len` bytes end with a
    /// rare byte, at a cursor. Each comes with the most bytes that can match there, if that is known.
    pub fn rare_bytes_like(
        &self,
        text: &Text<W>,
        end: Cursor,
        len: u64,
    ) -> Option<impl ExactSizeIterator<Item = (u64, Option<u64>)>> {
        let rare_bytes = self.rare_bytes.as_deref()?;
        let range =
            SortKey::before(text, end, len).range_in(len, rare_bytes, |rare_byte| rare_byte.before);
        let after = SortKey::after(text, end, SortKey::BYTES);
        Some(rare_bytes[range].iter().map(move |rare_byte| {
            let shared = rare_byte.after.common_prefix(after);
            (rare_byte.end.saturating_sub(len), (shared < SortKey::BYTES).then_some(len + shared))
        }))
    }
}

/// The rare bytes among the heads at some positions, in order, unless they are too many.
pub(super) fn list<W: Word>(
    text: &Text<W>,
    symbols: &Symbols,
    positions: impl Iterator<Item = u64>,
) -> Option<Vec<RareByte>> {
    let mut ends = Vec::new();
    for position in positions {
        let head = text.head(text.cursor(position));
        let bytes = (position + 1..=text.len()).zip(&head[..symbols.per_word()]);
        ends.extend(bytes.filter(|(_, byte)| symbols.is_rare(**byte)).map(|(end, _)| end));
        if ends.len() > text.phrases() {
            return None;
        }
    }
    ends.sort_unstable();
    ends.dedup();
    let rare_byte = |end| {
        let at = text.cursor(end);
        RareByte {
            before: SortKey::before(text, at, end),
            end,
            after: SortKey::after(text, at, SortKey::BYTES),
        }
    };
    let is_few = ends.len() <= text.phrases() / text.tuning().contexts.phrases_per_rare_byte;
    let mut rare_bytes: Vec<_> = is_few.then(|| ends.into_iter().map(rare_byte).collect())?;
    rare_bytes.sort_unstable();
    Some(rare_bytes)
}
