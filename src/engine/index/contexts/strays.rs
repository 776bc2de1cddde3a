//! The places near boundaries of the bytes that have no symbol of their own, such as the N of a gap.
//!
//! Such a byte ends a match with R early. The table would be asked for a few symbols only, and answer
//! with much of the text, though the byte itself is rare.

use super::Contexts;
use super::symbols::Symbols;
use crate::engine::index::sort_key::SortKey;
use crate::engine::text::{Cursor, Text};
use crate::support::word::Word;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Stray {
    /// The bytes up to it.
    before: SortKey,
    /// The position after it, and the bytes from there on.
    end: u64,
    after: SortKey,
}

impl<W: Word> Contexts<W> {
    /// How many bytes lead up to the first stray and include it.
    #[inline]
    pub fn through_stray(&self, bytes: &[u8]) -> Option<u64> {
        bytes
            .iter()
            .position(|&byte| self.shape.symbols.is_stray(byte))
            .map(|index| index as u64 + 1)
    }

    /// The places within reach of a boundary at which a pattern may occur, if its first `len` bytes end with a
    /// stray, at a cursor. Each comes with the most bytes that can match there, if that is known.
    pub fn strays_like(
        &self,
        text: &Text<W>,
        end: Cursor,
        len: u64,
    ) -> Option<impl ExactSizeIterator<Item = (u64, Option<u64>)>> {
        let strays = self.strays.as_deref()?;
        let range = SortKey::before(text, end, len).range_in(len, strays, |stray| stray.before);
        let after = SortKey::after(text, end, SortKey::BYTES);
        Some(strays[range].iter().map(move |stray| {
            let shared = stray.after.common_prefix(after);
            (stray.end.saturating_sub(len), (shared < SortKey::BYTES).then_some(len + shared))
        }))
    }
}

/// The strays among the heads at some positions, in order, unless they are too many.
pub(super) fn list<W: Word>(
    text: &Text<W>,
    symbols: &Symbols,
    positions: impl Iterator<Item = u64>,
) -> Option<Vec<Stray>> {
    let mut ends = Vec::new();
    for position in positions {
        let head = text.head(text.cursor(position));
        let bytes = (position + 1..=text.len()).zip(&head[..symbols.per_word()]);
        ends.extend(bytes.filter(|(_, byte)| symbols.is_stray(**byte)).map(|(end, _)| end));
        if ends.len() > text.phrases() {
            return None;
        }
    }
    ends.sort_unstable();
    ends.dedup();
    let stray = |end| {
        let at = text.cursor(end);
        Stray {
            before: SortKey::before(text, at, end),
            end,
            after: SortKey::after(text, at, SortKey::BYTES),
        }
    };
    let is_few = ends.len() <= text.phrases() / text.tuning().contexts.phrases_per_rare_byte;
    let mut strays: Vec<_> = is_few.then(|| ends.into_iter().map(stray).collect())?;
    strays.sort_unstable();
    Some(strays)
}
