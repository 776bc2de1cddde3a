//! The greedy RLZ parse of bytes in memory, each phrase with its leftmost source in the reference.

use std::sync::Arc;

use super::recent::Recent;
use crate::error::Result;
use crate::phrase::Phrase;
use crate::reference::{Reference, SliceNeedle, Sorting, Suffixes};
use crate::tuning::Tuning;
use crate::word::Word;

enum AnySuffixes {
    Narrow(Suffixes<u32>),
    Wide(Suffixes<u64>),
}

/// The index of a reference.
pub struct Greedy {
    suffixes: AnySuffixes,
    reference_bytes: usize,
    pub(super) threads: usize,
    pub(super) tuning: Tuning,
}

impl Greedy {
    /// An index that is built and used by this many threads.
    pub fn new(reference: Arc<Reference>, threads: usize, tuning: Tuning) -> Result<Self> {
        let reference_bytes = reference.len();
        let suffixes = match reference_bytes <= tuning.narrow_capacity {
            true => AnySuffixes::Narrow(Sorting::start(reference, threads)?.finish()?),
            false => AnySuffixes::Wide(Sorting::start(reference, threads)?.finish()?),
        };
        Ok(Greedy { suffixes, reference_bytes, threads, tuning })
    }

    /// Whether the reference has these bytes.
    pub fn contains(&self, bytes: &[u8]) -> bool {
        let needle = [SliceNeedle::new(bytes)];
        match &self.suffixes {
            AnySuffixes::Narrow(suffixes) => suffixes.contain(&needle)[0],
            AnySuffixes::Wide(suffixes) => suffixes.contain(&needle)[0],
        }
    }

    /// Appends the phrases of `text` until `stop` says so of the bytes that are done, and returns those.
    /// A phrase that reaches the end is left out unless the text `has_ended`, since it might go on.
    pub(super) fn parse_slice(
        &self,
        text: &[u8],
        has_ended: bool,
        recent: &mut Recent,
        phrases: &mut Vec<Phrase>,
        mut stop: impl FnMut(usize) -> bool,
    ) -> usize {
        recent.start_text();
        let mut done = 0;
        while done < text.len() && !stop(done) {
            let rest = &text[done..];
            let slot = recent.slot(rest);
            if let Some(known @ 1..) = slot.map(|slot| recent.replay(slot, rest, phrases)) {
                done += known;
                continue;
            }
            let phrase = self.first_phrase(rest);
            if phrase.length() < rest.len() as u64 {
                recent.keep(slot, rest, phrase);
            } else if !has_ended {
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
        match &self.suffixes {
            AnySuffixes::Narrow(suffixes) => self.longest(suffixes, bytes),
            AnySuffixes::Wide(suffixes) => self.longest(suffixes, bytes),
        }
    }

    fn longest<W: Word>(&self, suffixes: &Suffixes<W>, bytes: &[u8]) -> Phrase {
        let needle = SliceNeedle::new(bytes);
        let locus = suffixes.longest(&needle, self.reference_bytes);
        match locus.depth {
            0 => Phrase::Literal(bytes[0]),
            length => Phrase::Copy { source: suffixes.leftmost(&needle, &locus), length },
        }
    }
}
