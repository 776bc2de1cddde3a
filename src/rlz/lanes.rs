//! The greedy parse of a chunk, at several places in turn, so that their cache misses overlap.
//!
//! Each *lane* parses its part from the first byte. Two parses that reach one boundary agree from there on,
//! so a few more phrases join each lane to the next.

use super::greedy::Greedy;
use super::recent::Recent;
use crate::phrase::Phrase;
use crate::reference::LANES;

struct Lane<'a> {
    /// The text that is still to be parsed.
    rest: &'a [u8],
    phrases: Vec<Phrase>,
    /// The phrases that have been searched for since the last replay, each with its slot and its text.
    found: Vec<(Option<usize>, &'a [u8], Phrase)>,
}

impl Lane<'_> {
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

impl Greedy {
    /// The phrases from the first byte of a chunk that end before it does, or all but the last few.
    pub(super) fn parse_chunk(&self, chunk: &[u8], recent: &mut Recent) -> Vec<Phrase> {
        recent.start_text();
        let part_bytes = chunk.len().div_ceil(LANES).max(1);
        let mut parts = chunk.chunks(part_bytes);
        let mut lanes: [_; LANES] = std::array::from_fn(|_| Lane {
            rest: parts.next().unwrap_or_default(),
            phrases: Vec::new(),
            found: Vec::new(),
        });
        while lanes.iter().any(|lane| !lane.rest.is_empty()) {
            let mut slots = lanes.each_ref().map(|lane| recent.slot(lane.rest));
            for (lane, slot) in lanes.iter_mut().zip(&mut slots) {
                *slot = lane.replay(*slot, recent);
            }
            let phrases = self.first_phrases(lanes.each_ref().map(|lane| lane.rest));
            for ((lane, slot), phrase) in lanes.iter_mut().zip(slots).zip(phrases) {
                match phrase.filter(|phrase| phrase.length() < lane.rest.len() as u64) {
                    Some(phrase) => {
                        lane.found.push((slot, lane.rest, phrase));
                        lane.phrases.push(phrase);
                        lane.rest = &lane.rest[phrase.length() as usize..];
                    }
                    None => lane.rest = &[],
                }
            }
        }

        let (mut phrases, mut done) = (Vec::new(), 0);
        for (index, lane) in lanes.iter_mut().enumerate() {
            lane.keep(recent);
            done = self.follow(chunk, done, (index * part_bytes, &lane.phrases), &mut phrases);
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
                return done + guess.iter().map(|phrase| phrase.length() as usize).sum::<usize>();
            }
            (start, guess) = (start + first.length() as usize, later);
        }
        done
    }
}
