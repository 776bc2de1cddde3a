//! The runs of literals, such as the Ns between the contigs of a draft.
//!
//! If R lacks a pattern's first byte, each occurrence starts in such a *gap*, where the table would propose every
//! position. But one that outlasts the pattern's own run has the end of its gap where that ends. So a gap has one candidate,
//! and they are sorted by what follows.

use crate::engine::index::sort_key::SortKey;
use crate::engine::text::{Cursor, Text};
use crate::support::word::Word;

/// With more gaps than one for so many phrases, there is no list.
const PHRASES_PER_GAP: usize = 8;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Gap {
    byte: u8,
    after: SortKey,
    pub start: u64,
    pub end: u64,
}

pub struct Gaps {
    /// Those in kept phrases, in order.
    list: Vec<Gap>,
    /// The bytes in a key. Blocks of one kind agree only so far.
    key_bytes: u64,
}

impl Gaps {
    /// There is no list if a cut lies inside a gap, of which only a part may then be kept.
    pub fn new<W: Word>(text: &Text<W>) -> Option<Self> {
        let key_bytes = SortKey::BYTES.min(text.blocks().agreed_bytes() as u64);
        let mut gaps = Gaps { list: Vec::new(), key_bytes };
        let mut phrase = 0;
        while phrase < text.phrases() {
            let piece = text.pieces()[text.ids()[phrase].get()];
            if piece.offset() < text.reference().len() {
                phrase += 1;
                continue;
            }
            let start = text.boundary(phrase);
            let mut end = text.next(start);
            while end.position < text.len() && end.offset == start.offset {
                end = text.next(end);
            }
            phrase += (end.position - start.position) as usize;
            if phrase > start.place.end || gaps.list.len() > text.phrases() / PHRASES_PER_GAP {
                return None;
            }
            let (byte, after) = (text.byte(start), gaps.key(text, end));
            gaps.list.push(Gap { byte, after, start: start.position, end: end.position });
        }
        gaps.list.sort_unstable();
        Some(gaps)
    }

    fn key<W: Word>(&self, text: &Text<W>, end: Cursor) -> SortKey {
        SortKey::after(text, end, self.key_bytes.min(text.len() - end.position))
    }

    pub fn of_byte(&self, byte: u8) -> &[Gap] {
        let rest = &self.list[self.list.partition_point(|gap| gap.byte < byte)..];
        &rest[..rest.partition_point(|gap| gap.byte == byte)]
    }

    /// Those of a byte on either side of the text at a cursor, by what follows them, and the nearest first. Each comes with
    /// the most bytes that it can share with that text, if that is known.
    pub fn around<W: Word>(
        &self,
        text: &Text<W>,
        byte: u8,
        at: Cursor,
    ) -> [impl Iterator<Item = (&Gap, Option<u64>)>; 2] {
        let (gaps, key) = (self.of_byte(byte), self.key(text, at));
        let rank = gaps.partition_point(|gap| gap.after < key);
        [true, false].map(|is_below| {
            let count = if is_below { rank } else { gaps.len() - rank };
            (0..count).map(move |step| {
                let gap = &gaps[if is_below { rank - 1 - step } else { rank + step }];
                let shared = gap.after.common_prefix(key);
                (gap, (shared < self.key_bytes).then_some(shared))
            })
        })
    }
}
