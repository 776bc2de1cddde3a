//! Rules out candidates for one split by the numbers of their phrases alone.
//!
//! Candidates that agree after the split have the same greedy phrases there. So one whose phrases part from
//! those of a *rival*, where the rival still matches the pattern, is shorter. And one whose phrases are the
//! rival's past the end of its match is no longer.

use crate::reference::sorted::gallop;
use crate::text::{Cursor, Text};
use crate::word::Word;

/// No more phrases than this are compared.
const MOST_PHRASES: usize = 32;

/// A candidate that has matched the pattern beyond the split.
pub struct Rival<'a, W> {
    text: &'a Text<W>,
    boundary: usize,
    /// The bytes that match after it.
    pub after: u64,
    /// The numbers of its phrases in its block, up to one after that in which the match ends.
    ids: &'a [W],
    /// A candidate that differs in one of so many is shorter.
    decisive: usize,
    /// The bytes up to the last of `ids`, if that is past the end of the match.
    span: Option<u64>,
}

impl<'a, W: Word> Rival<'a, W> {
    pub fn new(text: &'a Text<W>, at: Cursor, after: u64) -> Self {
        let (boundary, window) = (at.place.phrase, text.blocks().window());
        let available = (at.place.end - boundary - 1).min(MOST_PHRASES);
        // These match with the byte after them, so the pattern has them too.
        let matched =
            gallop(available, |index| text.start(boundary + index + 1) < at.position + after);
        let ids = &text.ids()[boundary..][..(matched + 2).min(available + 1)];
        Rival {
            text,
            boundary,
            after,
            ids,
            // Only with blocks have equal phrases always got equal numbers. There a candidate's block may end
            // early, and other numbers follow, but then its window at that cut is not the rival's.
            decisive: if text.cuts() > 0 { (matched + 1).saturating_sub(window) } else { 0 },
            span: (matched < available).then(|| text.start(boundary + matched + 1) - at.position),
        }
    }

    /// Whether the candidate at a boundary is sure to be no better.
    #[inline]
    pub fn beats(&self, boundary: usize) -> bool {
        let theirs = &self.text.ids()[boundary..];
        let equal = self.ids.iter().zip(theirs).take_while(|(ours, theirs)| ours == theirs).count();
        // Kept phrases follow each other in the text unless other blocks lie between.
        let is_unbroken =
            |span| self.text.start(boundary + equal - 1) - self.text.start(boundary) == span;
        equal < self.decisive
            || equal == self.ids.len()
                && boundary > self.boundary
                && self.span.is_some_and(is_unbroken)
    }
}
