//! The greedy parse of a chunk, at several places in turn, so that their cache misses overlap.
//!
//! Each *part* is parsed from its first byte, and then its lane takes another. Two parses that reach one
//! boundary agree from there on, so a few more phrases join each part to the next.

use super::greedy::Greedy;
use super::recent::Recent;
use crate::phrase::Phrase;
use crate::reference::LANES;

/// New sequence comes in clusters, so the lanes stay busy only if they have several parts each.
const PARTS: usize = 4 * LANES;

/// A small reference stays in the cache, however often it is searched.
const REFERENCE_BYTES_PER_MISS: usize = 256;

/// The phrases that wait for the cache, at most.
const LONGEST_FRAGMENT: usize = 1 << 9;

struct ChunkPart<'a> {
    /// The text that is still to be parsed.
    rest: &'a [u8],
    phrases: Vec<Phrase>,
    /// The phrases that have been searched for since the last replay, each with its slot and its text.
    found: Vec<(Option<usize>, &'a [u8], Phrase)>,
}

impl ChunkPart<'_> {
    /// Goes past the phrases that the cache knows, and returns the slot of the boundary after them.
    #[inline]
    fn replay(&mut self, mut slot: Option<usize>, recent: &mut Recent) -> Option<usize> {
        while let Some(known @ 1..) =
            slot.map(|slot| recent.replay(slot, self.rest, &mut self.phrases))
        {
            self.rest = &self.rest[known..];
            self.keep(recent);
            slot = recent.slot(self.rest);
        }
        slot
    }

    /// Hands what has been found to the cache, as one fragment.
    fn keep(&mut self, recent: &mut Recent) {
        self.found.drain(..).for_each(|(slot, text, phrase)| recent.keep(slot, text, phrase));
        recent.end_fragment();
    }
}

pub fn bytes_of(phrases: &[Phrase]) -> usize {
    phrases.iter().map(|phrase| phrase.length() as usize).sum()
}

impl Greedy {
    /// The phrases from the first byte of a chunk that end before it does, or all but the last few.
    pub(super) fn parse_chunk(&self, chunk: &[u8], recent: &mut Recent) -> Vec<Phrase> {
        recent.start_text();
        // Each part takes a few searches more, which only pays where many miss the cache.
        let misses = recent.searched().min(self.reference_bytes / REFERENCE_BYTES_PER_MISS);
        let has_lanes = misses >= self.tuning.encoder.searches_for_lanes;
        let part_bytes = chunk.len().div_ceil(if has_lanes { PARTS } else { 1 }).max(1);
        let part = |rest| ChunkPart { rest, phrases: Vec::new(), found: Vec::new() };
        let mut parts: Vec<_> = chunk.chunks(part_bytes).map(part).collect();
        let mut waiting = parts.iter_mut();
        let mut lanes: Vec<_> = waiting.by_ref().take(LANES).collect();
        while !lanes.is_empty() {
            let mut slots = [None; LANES];
            slots.iter_mut().zip(&lanes).for_each(|(slot, part)| *slot = recent.slot(part.rest));
            slots
                .iter_mut()
                .zip(&mut lanes)
                .for_each(|(slot, part)| *slot = part.replay(*slot, recent));
            let texts =
                std::array::from_fn::<_, LANES, _>(|lane| lanes[lane.min(lanes.len() - 1)].rest);
            let mut has_ended = false;
            let count = lanes.len();
            let take = |lane: usize, phrase: Phrase| {
                let part = &mut lanes[lane];
                let text = part.rest;
                part.rest = &text[phrase.length() as usize..];
                if part.rest.is_empty() {
                    part.keep(recent);
                    part.found = Vec::new();
                    has_ended = true;
                } else {
                    part.found.push((slots[lane], text, phrase));
                    part.phrases.push(phrase);
                    if part.found.len() == LONGEST_FRAGMENT {
                        part.keep(recent);
                    }
                }
            };
            match count {
                1 => self.first_phrases([texts[0]], count, take),
                _ => self.first_phrases(texts, count, take),
            }
            if has_ended {
                lanes.retain(|part| !part.rest.is_empty());
                lanes.extend(waiting.by_ref().take(LANES - lanes.len()));
            }
        }

        let mut guesses = parts.into_iter().map(|part| part.phrases);
        let mut phrases = guesses.next().unwrap_or_default();
        let mut done = None;
        for (guess, start) in guesses.zip((part_bytes..).step_by(part_bytes)) {
            let boundary = done.unwrap_or_else(|| bytes_of(&phrases));
            done = Some(self.follow(chunk, boundary, (start, &guess), &mut phrases));
        }
        phrases
    }

    /// Appends the phrases of a text from a boundary on, as far as a guess goes that has those from `start`.
    /// Returns the boundary after them.
    fn follow(
        &self,
        text: &[u8],
        mut done: usize,
        (mut start, mut guess): (usize, &[Phrase]),
        phrases: &mut Vec<Phrase>,
    ) -> usize {
        while let Some((&first, later)) = guess.split_first() {
            if start > done {
                // It ends no later than the guess's next phrase, and so before the text does.
                let phrase = self.first_phrase(&text[done..]);
                phrases.push(phrase);
                done += phrase.length() as usize;
                continue;
            }
            if start == done {
                phrases.extend_from_slice(guess);
                return done + bytes_of(guess);
            }
            (start, guess) = (start + first.length() as usize, later);
        }
        done
    }
}
