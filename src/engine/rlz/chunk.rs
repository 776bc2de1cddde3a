//! The greedy parse of a chunk, at several places in turn, so that their cache misses overlap.
//!
//! Each *part* is parsed from its first byte, and then its lane takes another. Two parses that reach one
//! boundary agree from there on, so a few more phrases join each part to the next.

use std::cell::RefCell;

use super::cache::{CachedPhrase, PhraseCache};
use super::greedy::Greedy;
use crate::phrase::Phrase;
use crate::support::lanes::{LANES, in_turns, pause};
use crate::support::simd::prefetch;

/// New sequence comes in clusters, so the lanes stay busy only if they have several parts each.
const PARTS: usize = 2 * LANES;

/// How far ahead the text is loaded, which another thread has written.
const AHEAD_BYTES: usize = 192;

/// The phrases that wait for the cache, at most.
const LONGEST_FRAGMENT: usize = 1 << 8;

pub fn bytes_of(phrases: &[Phrase]) -> usize {
    phrases.iter().map(|phrase| phrase.length() as usize).sum()
}

/// Some text, and its phrases from the first byte on. Both buffers serve one chunk after another, since fresh ones
/// would each be fetched from the kernel.
#[derive(Default)]
pub(super) struct Chunk {
    pub bytes: Vec<u8>,
    pub phrases: Vec<Phrase>,
}

impl Greedy {
    /// Finds the phrases of a chunk that end before it does, or all but the last few.
    pub(super) fn parse_chunk(
        &self,
        Chunk { bytes: chunk, phrases }: &mut Chunk,
        cache: &mut PhraseCache,
    ) {
        // Each part takes a few searches more, and a phrase that spans several is compared again for each. That only pays
        // where there are many searches.
        let has_lanes = cache.start_text() >= self.tuning.encoder.searches_for_lanes;
        let part_bytes = chunk.len().div_ceil(if has_lanes { PARTS } else { 1 }).max(1);
        let cache = RefCell::new(cache);
        let guess = |part| self.parse_part(part, std::mem::take(phrases), &cache);
        let mut guesses = in_turns(chunk.chunks(part_bytes).map(guess)).into_iter();
        *phrases = guesses.next().unwrap_or_default();
        let mut done = if guesses.len() > 0 { bytes_of(phrases) } else { 0 };
        for (guess, start) in guesses.zip((part_bytes..).step_by(part_bytes)) {
            let (met, rest) = self.meet((chunk, done), (start, &guess), phrases);
            phrases.extend_from_slice(rest);
            done = met + bytes_of(rest);
        }
    }

    /// The phrases from the first byte of a part that end before it does, in a given buffer.
    async fn parse_part(
        &self,
        mut rest: &[u8],
        mut phrases: Vec<Phrase>,
        cache: &RefCell<&mut PhraseCache>,
    ) -> Vec<Phrase> {
        phrases.clear();
        phrases.reserve(LONGEST_FRAGMENT);
        let (mut found, reference) = (Vec::with_capacity(LONGEST_FRAGMENT), &*self.reference);
        loop {
            prefetch(rest, AHEAD_BYTES);
            let slot = cache.borrow().slot(rest);
            if let Some(slot) = slot {
                pause().await;
                let first = cache.borrow().first(slot);
                pause().await;
                cache.borrow().prefetch_bytes(first, reference);
                pause().await;
                let known = cache.borrow().replay(first, rest, reference, &mut phrases);
                if known > 0 {
                    rest = &rest[known..];
                    continue;
                }
            }
            let phrase = self.search(rest).await;
            if phrase.length() as usize == rest.len() {
                cache.borrow_mut().keep(found.drain(..));
                return phrases;
            }
            found.push((slot, CachedPhrase::new(phrase, rest, reference)));
            phrases.push(phrase);
            rest = &rest[phrase.length() as usize..];
            if found.len() == LONGEST_FRAGMENT {
                cache.borrow_mut().keep(found.drain(..));
            }
        }
    }
}
