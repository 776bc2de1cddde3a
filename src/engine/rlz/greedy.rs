//! The greedy RLZ parse of bytes in memory, each phrase with its leftmost source in the reference.

use std::convert::Infallible;
use std::sync::Arc;

use crate::engine::reference::{AnySuffixes, Longest, Reference, SliceNeedle};
use crate::error::Result;
use crate::phrase::Phrase;
use crate::support::ahead::adopt;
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
    /// Indexes `reference`. The index is built and used by `threads` threads.
    pub fn new(reference: Arc<Reference>, threads: usize, tuning: Tuning) -> Result<Self> {
        Self::reporting(reference, threads, tuning, |_| {})
    }

    /// Like [`Greedy::new`], and `report` hears from time to time how many suffixes have been sorted.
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

    /// Appends the first phrase of `text` to `phrases` and returns its length, unless it reaches the end and so might go on.
    pub(super) fn step(&self, text: &[u8], phrases: &mut Vec<Phrase>) -> Option<u64> {
        let phrase = (!text.is_empty()).then(|| self.first_phrase(text));
        let phrase = phrase.filter(|phrase| phrase.length() < text.len() as u64)?;
        phrases.push(phrase);
        Some(phrase.length())
    }

    /// Appends the phrases of `text` from the boundary `done` on, until one ends at a boundary of a guess, or
    /// past all of those. The guess has the phrases from `start` on. Returns that boundary, and the
    /// guess's phrases after it.
    pub(super) fn meet<'a>(
        &self,
        (text, done): (&[u8], usize),
        (start, guess): (usize, &'a [Phrase]),
        phrases: &mut Vec<Phrase>,
    ) -> (usize, &'a [Phrase]) {
        let step = |done| Ok::<_, Infallible>(self.step(&text[done as usize..], phrases));
        let Ok((done, adopted)) = adopt(done as u64, (start as u64, guess), Phrase::length, step);
        (done as usize, adopted)
    }

    /// The first greedy phrase of some bytes, of which there is at least one.
    pub fn first_phrase(&self, bytes: &[u8]) -> Phrase {
        alone(self.search(bytes))
    }

    /// Returns the first greedy phrase of `bytes`, with a pause for each load.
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
