//! Comparison without fingerprints, and so without any chance of error.
//!
//! It takes at most one step for each phrase that it crosses, and compares bytes only where the two sides
//! copy different parts of the reference. Long byte comparisons are remembered, since a periodic
//! text asks for the same one again and again.

use hashbrown::HashMap;

use super::compressed::{Cursor, Text};
use crate::support::word::Word;

const MOST_REMEMBERED: usize = 1 << 14;

/// Compares stretches of one text, and remembers the long comparisons.
pub struct Confirmer<'a, W> {
    text: &'a Text<W>,
    /// For two offsets in the reference, a length over which they are known to agree.
    known: HashMap<(usize, usize), usize>,
}

impl<'a, W: Word> Confirmer<'a, W> {
    pub fn new(text: &'a Text<W>) -> Self {
        Confirmer { text, known: HashMap::new() }
    }

    /// How many of the `length` bytes from `at` equal those from `source`, up to the first that
    /// does not. Both stretches must lie within the text.
    pub fn agreeing(&mut self, at: Cursor, source: Cursor, length: u64) -> u64 {
        let Confirmer { text, known } = self;
        let common = |a: usize, b: usize, len: usize| {
            let from = |skip| skip + text.reference().common_prefix(a + skip, b + skip, len - skip);
            if len < text.tuning().lce.remembered_length {
                return from(0);
            }
            if known.len() == MOST_REMEMBERED {
                known.clear();
            }
            let known = known.entry((a, b)).or_default();
            if *known < len {
                *known = from(*known);
            }
            len.min(*known)
        };
        let walked = text.walk(at, source, length, usize::MAX, common);
        walked.map_or_else(|done| done, |comparison| comparison.len)
    }
}
