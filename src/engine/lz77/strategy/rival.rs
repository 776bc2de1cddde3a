//! Rules out candidates for one split by the numbers and the positions of their phrases alone.
//!
//! The *rival* is the candidate that has matched furthest so far. Candidates that agree after the split have the same
//! greedy phrases there. So one whose phrases part from those of the rival, where the rival still matches the pattern, is shorter. And one whose phrases are the
//! rival's past the end of its match is no longer.

use crate::engine::reference::sorted::gallop;
use crate::engine::text::{Cursor, Text};
use crate::support::word::Word;

/// A count of the first phrases after a boundary, and their bytes.
#[derive(Clone, Copy)]
struct PhrasePrefix {
    phrases: usize,
    bytes: u64,
}

/// A candidate that has matched the pattern beyond the split.
pub struct Rival<'a, W> {
    text: &'a Text<W>,
    boundary: usize,
    /// The bytes that match after the rival's boundary.
    pub after: u64,
    /// The phrases that any candidate as long as the rival has too.
    shared: PhrasePrefix,
    covered: PhrasePrefix,
    /// The numbers of the rival's phrases in its block, up to the phrase with the first byte that does not match.
    ids: &'a [W],
    /// A candidate that differs in one of the first `decisive` of `ids` is shorter.
    decisive: usize,
    /// The phrases before the last of `ids`, if that has a byte that does not match.
    before_end: Option<PhrasePrefix>,
}

impl<'a, W: Word> Rival<'a, W> {
    pub fn new(text: &'a Text<W>, at: Cursor, after: u64) -> Self {
        let (boundary, window) = (at.place.phrase, text.blocks().window());
        let run =
            |phrases| PhrasePrefix { phrases, bytes: text.distance(boundary, boundary + phrases) };
        let available = (at.place.end - boundary - 1).min(text.tuning().search.rival_phrases);
        // These match with the byte after them, so the pattern has them too.
        let matched = gallop(available, |index| run(index + 1).bytes < after);
        let last = matched + usize::from(matched < available && run(matched + 1).bytes == after);
        Rival {
            text,
            boundary,
            after,
            // A candidate's block may end where the two windows differ, and other phrases follow.
            shared: run(matched.saturating_sub(window)),
            covered: if matched < available {
                PhrasePrefix { phrases: matched + 1, bytes: after }
            } else {
                run(matched)
            },
            ids: &text.ids()[boundary..=boundary + last],
            // Only with blocks have equal phrases always got equal numbers.
            decisive: if text.cuts() > 0 { (matched + 1).saturating_sub(window) } else { 0 },
            before_end: (matched < available).then(|| run(last)),
        }
    }

    /// Whether the candidate at a boundary is sure to be no better.
    #[inline]
    pub fn beats(&self, boundary: usize) -> bool {
        let text = self.text;
        let bytes =
            |run: PhrasePrefix| text.distance(boundary, text.phrases().min(boundary + run.phrases));
        if bytes(self.shared) != self.shared.bytes || bytes(self.covered) < self.covered.bytes {
            return true;
        }
        let theirs = &text.ids()[boundary..];
        let equal = self.ids.iter().zip(theirs).take_while(|(ours, theirs)| ours == theirs).count();
        equal < self.decisive
            || equal == self.ids.len()
                && boundary > self.boundary
                // Kept phrases follow each other in the text unless other blocks lie between.
                && self.before_end.is_some_and(|run| bytes(run) == run.bytes)
    }
}
