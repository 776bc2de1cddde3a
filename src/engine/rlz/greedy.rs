//! The greedy RLZ parse of bytes in memory, each phrase with its leftmost source in the reference.

use std::sync::Arc;

use crate::engine::reference::{AnySuffixes, Longest, Reference, SliceNeedle};
use crate::error::Result;
use crate::phrase::Phrase;
use crate::support::lanes::alone;
use crate::tuning::Tuning;

/// The index of a reference.
pub struct Greedy {
    pub suffixes: AnySuffixes,
    pub reference: Arc<Reference>,
    pub threads: usize,
    pub(super) tuning: Tuning,
}

impl Greedy {
    /// An index that is built and used by this many threads.
    pub fn new(reference: Arc<Reference>, threads: usize, tuning: Tuning) -> Result<Self> {
        Self::reporting(reference, threads, tuning, |_| {})
    }

    /// The same. `report` hears from time to time how many suffixes have been sorted.
    pub fn reporting(
        reference: Arc<Reference>,
        threads: usize,
        tuning: Tuning,
        report: impl FnMut(u64),
    ) -> Result<Self> {
        let suffixes = AnySuffixes::new(Arc::clone(&reference), threads, &tuning, report)?;
        Ok(Greedy { suffixes, reference, threads, tuning })
    }

    /// Whether the reference has each of these words.
    pub fn contains<const N: usize>(&self, words: [&[u8]; N]) -> [bool; N] {
        let needles = words.map(SliceNeedle::new);
        match &self.suffixes {
            AnySuffixes::Narrow(suffixes) => suffixes.contains_each(&needles),
            AnySuffixes::Wide(suffixes) => suffixes.contains_each(&needles),
        }
    }

    /// Appends the phrases of `text` until `stop` says so of the bytes that are done, and returns those.
    /// A phrase that reaches the end is left out unless the text `has_ended`, since it might go on.
    pub(super) fn parse_slice(
        &self,
        text: &[u8],
        has_ended: bool,
        phrases: &mut Vec<Phrase>,
        mut stop: impl FnMut(usize) -> bool,
    ) -> usize {
        let mut done = 0;
        while done < text.len() && !stop(done) {
            let phrase = self.first_phrase(&text[done..]);
            if done + phrase.length() as usize == text.len() && !has_ended {
                break;
            }
            phrases.push(phrase);
            done += phrase.length() as usize;
        }
        done
    }

    /// Appends the phrases of `text` from the boundary `done` on, until one ends at a boundary of a guess, or
    /// past all of those. The guess has the phrases from `start` on. Returns that boundary, and the
    /// guess's phrases after it.
    pub(super) fn meet<'a>(
        &self,
        (text, done): (&[u8], usize),
        (mut start, mut guess): (usize, &'a [Phrase]),
        phrases: &mut Vec<Phrase>,
    ) -> (usize, &'a [Phrase]) {
        let is_met = |more| {
            while let Some((first, later)) = guess.split_first().filter(|_| start < done + more) {
                (start, guess) = (start + first.length() as usize, later);
            }
            start <= done + more
        };
        let done = done + self.parse_slice(&text[done..], false, phrases, is_met);
        (done, if start == done { guess } else { &[] })
    }

    /// The first greedy phrase of some bytes, of which there is at least one.
    pub fn first_phrase(&self, bytes: &[u8]) -> Phrase {
        alone(self.search(bytes))
    }

    /// The same, with pauses.
    #[inline]
    pub(super) async fn search(&self, bytes: &[u8]) -> Phrase {
        let needle = SliceNeedle::new(bytes);
        let Longest { source, length, .. } = match &self.suffixes {
            AnySuffixes::Narrow(suffixes) => suffixes.longest(&needle).await,
            AnySuffixes::Wide(suffixes) => suffixes.longest(&needle).await,
        };
        match length {
            0 => Phrase::Literal(bytes[0]),
            _ => Phrase::Copy { source, length },
        }
    }
}
