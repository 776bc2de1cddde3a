//! The greedy RLZ parse of bytes in memory, each phrase with its leftmost source in the reference.

use std::sync::Arc;

use crate::error::Result;
use crate::phrase::Phrase;
use crate::reference::{AnySuffixes, Reference, SliceNeedle, Suffixes};
use crate::tuning::Tuning;
use crate::word::Word;

/// The index of a reference.
pub struct Greedy {
    pub suffixes: AnySuffixes,
    pub(super) reference_bytes: usize,
    pub(super) threads: usize,
    pub(super) tuning: Tuning,
}

impl Greedy {
    /// An index that is built and used by this many threads.
    pub fn new(reference: Arc<Reference>, threads: usize, tuning: Tuning) -> Result<Self> {
        let reference_bytes = reference.len();
        let suffixes = AnySuffixes::new(reference, threads, &tuning, |_| {})?;
        Ok(Greedy { suffixes, reference_bytes, threads, tuning })
    }

    /// Whether the reference has each of these words.
    pub fn contains<const N: usize>(&self, words: [&[u8]; N]) -> [bool; N] {
        let needles = words.map(SliceNeedle::new);
        match &self.suffixes {
            AnySuffixes::Narrow(suffixes) => suffixes.contain(&needles),
            AnySuffixes::Wide(suffixes) => suffixes.contain(&needles),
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

    /// The first greedy phrase of some bytes, of which there is at least one.
    #[inline]
    pub fn first_phrase(&self, bytes: &[u8]) -> Phrase {
        let mut first = Phrase::Literal(bytes[0]);
        self.first_phrases([bytes], 1, |_, phrase| first = phrase);
        first
    }

    /// Hands on the same for each of the first `count` texts, with its index. None may be empty.
    #[inline]
    pub(super) fn first_phrases<const N: usize>(
        &self,
        texts: [&[u8]; N],
        count: usize,
        take: impl FnMut(usize, Phrase),
    ) {
        match &self.suffixes {
            AnySuffixes::Narrow(suffixes) => self.longest(suffixes, texts, count, take),
            AnySuffixes::Wide(suffixes) => self.longest(suffixes, texts, count, take),
        }
    }

    fn longest<W: Word, const N: usize>(
        &self,
        suffixes: &Suffixes<W>,
        texts: [&[u8]; N],
        count: usize,
        mut take: impl FnMut(usize, Phrase),
    ) {
        let needles = texts.map(SliceNeedle::new);
        let buckets = suffixes.narrow_buckets(&needles, [self.reference_bytes; N]);
        for (lane, needle) in needles.iter().enumerate().take(count) {
            let locus = suffixes.longest_in(buckets[lane], needle, self.reference_bytes);
            take(
                lane,
                match locus.depth {
                    0 => Phrase::Literal(texts[lane][0]),
                    length => Phrase::Copy { source: suffixes.leftmost(needle, &locus), length },
                },
            );
        }
    }
}
