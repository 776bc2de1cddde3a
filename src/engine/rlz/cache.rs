//! A bounded cache of the latest greedy phrases, each with the byte after it.
//!
//! Those bytes decide a phrase. So wherever the text starts with them, one comparison replaces a search.
//! Phrases that were found one after another are stored so, and each is the guess for the next boundary.
//! Only where that fails is a boundary looked up, by the hash of its first bytes.

use std::hash::BuildHasher;

use hashbrown::DefaultHashBuilder;

use crate::engine::reference::{HEAD, Reference};
use crate::phrase::Phrase;
use crate::support::simd::{common_head, common_prefix, prefetch};

/// How many phrases ahead a replay loads the reference.
const AHEAD: usize = 6;

/// A phrase in one number. From the top: where its bytes are stored, its length, and the byte after it.
#[derive(Clone, Copy)]
pub struct CachedPhrase(u64);

impl CachedPhrase {
    const LENGTH_BITS: u32 = 16;
    const OFFSET_SHIFT: u32 = Self::LENGTH_BITS + u8::BITS;

    /// The phrase at the start of `text`, which goes on after it, unless its numbers are too large.
    #[inline]
    pub fn new(phrase: Phrase, text: &[u8], reference: &Reference) -> Option<Self> {
        let (offset, length) = match phrase {
            Phrase::Copy { source, length } => (source, length),
            Phrase::Literal(byte) => (reference.literal_offset(byte) as u64, 1),
        };
        let next = u64::from(text[length as usize]);
        (length >> Self::LENGTH_BITS == 0 && offset.leading_zeros() >= Self::OFFSET_SHIFT)
            .then_some(CachedPhrase(offset << Self::OFFSET_SHIFT | length << u8::BITS | next))
    }

    #[inline]
    fn offset(self) -> usize {
        (self.0 >> Self::OFFSET_SHIFT) as usize
    }

    #[inline]
    fn prefetch(self, reference: &Reference) {
        prefetch(reference.storage(), self.offset());
        prefetch(reference.storage(), self.offset() + 2 * HEAD);
    }

    /// The phrase, if it is the first of a text.
    #[inline]
    fn starting(self, text: &[u8], reference: &Reference) -> Option<Phrase> {
        let (offset, len) = (self.offset(), usize::from((self.0 >> u8::BITS) as u16));
        let is_equal = || match text.first_chunk() {
            Some(head) if len <= HEAD => common_head(head, reference.head(offset)) >= len,
            _ => common_prefix(&text[..len], &reference.storage()[offset..]) == len,
        };
        (text.get(len) == Some(&(self.0 as u8)) && is_equal()).then(|| {
            match offset < reference.len() {
                true => Phrase::Copy { source: offset as u64, length: len as u64 },
                false => Phrase::Literal(text[0]),
            }
        })
    }
}

/// The cache of one thread of the encoder.
pub struct PhraseCache {
    /// Once it is full, new phrases take the place of the oldest, at `next`.
    phrases: Vec<CachedPhrase>,
    next: usize,
    /// By the hash of the bytes at a boundary, where its phrase has been stored.
    table: Vec<u32>,
    hasher: DefaultHashBuilder,
    key_bytes: usize,
    /// The phrases that have been searched for, halved at each new text.
    searched: usize,
}

impl PhraseCache {
    /// A cache of `capacity` phrases, below 2^32, in 12 bytes for each. Boundaries are looked up by their
    /// first `key_bytes`.
    pub fn new(capacity: usize, key_bytes: usize) -> Self {
        PhraseCache {
            phrases: Vec::new(),
            next: 0,
            table: vec![0; capacity.max(1)],
            hasher: DefaultHashBuilder::default(),
            key_bytes,
            searched: 0,
        }
    }

    /// The slot of the boundary at the start of `text`, if enough bytes follow it.
    #[inline]
    pub fn slot(&self, text: &[u8]) -> Option<usize> {
        let key = text.get(..self.key_bytes)?;
        let hash = match key.as_chunks() {
            (&[first, second], []) => {
                // An array would be hashed as a string of any length.
                self.hasher.hash_one((u128::from_le_bytes(first), u128::from_le_bytes(second)))
            }
            _ => self.hasher.hash_one(key),
        };
        let slot = ((u128::from(hash) * self.table.len() as u128) >> 64) as usize;
        prefetch(&self.table, slot);
        Some(slot)
    }

    /// Where a replay from a slot starts, which starts to load.
    #[inline]
    pub fn first(&self, slot: usize) -> usize {
        let first = self.table[slot] as usize;
        (0..3).for_each(|line| prefetch(&self.phrases, first + 8 * line));
        first
    }

    /// Starts to load the bytes of its first phrases.
    #[inline]
    pub fn prefetch_bytes(&self, first: usize, reference: &Reference) {
        let phrases = self.phrases.iter().skip(first).take(AHEAD);
        phrases.for_each(|phrase| phrase.prefetch(reference));
    }

    /// Appends the phrases from `first` on as far as `text` starts with them, and returns their bytes.
    #[inline]
    pub fn replay(
        &self,
        first: usize,
        text: &[u8],
        reference: &Reference,
        phrases: &mut Vec<Phrase>,
    ) -> usize {
        let mut done = 0;
        for (index, cached) in self.phrases.iter().enumerate().skip(first) {
            if let Some(later) = self.phrases.get(index + AHEAD) {
                later.prefetch(reference);
            }
            let Some(phrase) = cached.starting(&text[done..], reference) else { break };
            phrases.push(phrase);
            done += phrase.length() as usize;
        }
        done
    }

    /// Keeps phrases that have been searched for, each with its slot.
    #[inline]
    pub fn keep(&mut self, found: impl Iterator<Item = (Option<usize>, Option<CachedPhrase>)>) {
        for (slot, phrase) in found {
            self.searched += 1;
            let Some(phrase) = phrase else { continue };
            match self.phrases.get_mut(self.next) {
                Some(oldest) => *oldest = phrase,
                None => self.phrases.push(phrase),
            }
            if let Some(slot) = slot {
                self.table[slot] = self.next as u32;
            }
            self.next = if self.next + 1 < self.table.len() { self.next + 1 } else { 0 };
        }
    }

    /// Starts another text, and returns about how many phrases of each of the latest have been searched for.
    pub fn start_text(&mut self) -> usize {
        self.searched /= 2;
        self.searched
    }
}
