//! A bounded cache of short greedy phrases, with the text that they were found in.
//!
//! Where the bytes ahead equal those after an earlier boundary, so do the phrases, as far as each is
//! followed by one more equal byte. So one comparison replaces a search for each of them. Phrases that
//! were found one after another form a *fragment*. When the cache is full, it starts afresh.
//!
//! A look-up is a miss in the processor's cache, as a search is. So while few phrases are found again, only
//! a sample of the boundaries is looked up, chosen by their bytes.

use std::hash::BuildHasher;

use hashbrown::DefaultHashBuilder;

use crate::phrase::Phrase;
use crate::simd::{common_prefix, prefetch};

/// A longer phrase takes more room than its search is worth.
const LONGEST: u64 = 127;

/// The bytes of text that the cache has room for, for each phrase.
const BYTES_PER_PHRASE: usize = 12;

/// All boundaries are looked up while the cache gives this many phrases for each that is searched for, and
/// otherwise one in so many.
const WORTHWHILE_GAIN: usize = 2;
const SAMPLING: u64 = 16;

/// A phrase in one number: its source or byte, and then its length in a byte, which is 0 for a literal.
#[derive(Clone, Copy, PartialEq)]
struct CachedPhrase(u64);

impl CachedPhrase {
    const END_OF_FRAGMENT: CachedPhrase = CachedPhrase(u64::MAX);

    fn new(phrase: Phrase) -> Self {
        let [source, length] = phrase.numbers();
        CachedPhrase(source << 8 | length)
    }

    #[inline]
    fn phrase(self) -> Phrase {
        match self.0 & 0xff {
            0 => Phrase::Literal((self.0 >> 8) as u8),
            length => Phrase::Copy { source: self.0 >> 8, length },
        }
    }
}

pub struct Recent {
    /// The text of each fragment, with the byte after it.
    bytes: Vec<u8>,
    phrases: Vec<CachedPhrase>,
    /// By the hash of the bytes at a boundary: where its phrase is, and its bytes.
    table: Vec<[u32; 2]>,
    hasher: DefaultHashBuilder,
    key_bytes: usize,
    /// Whether the next phrase follows the last one that was kept.
    is_open: bool,
    is_sampling: bool,
    /// The phrases that have been replayed since that was decided, and those that have been searched for.
    replayed: usize,
    searched: usize,
}

impl Recent {
    /// A cache of `capacity` phrases, up to 2^28, in at most 28 bytes for each. Boundaries are looked
    /// up by their first `key_bytes`.
    pub fn new(capacity: usize, key_bytes: usize) -> Self {
        let table = vec![[0; 2]; capacity.max(1)];
        Recent {
            bytes: Vec::new(),
            phrases: Vec::new(),
            table,
            hasher: DefaultHashBuilder::default(),
            key_bytes,
            is_open: false,
            is_sampling: true,
            replayed: 0,
            searched: 0,
        }
    }

    /// The slot of the boundary at the start of `text`, if enough bytes follow it and it is looked up.
    #[inline]
    pub fn slot(&self, text: &[u8]) -> Option<usize> {
        let hash = self.hasher.hash_one(text.get(..self.key_bytes)?);
        (!self.is_sampling || hash.is_multiple_of(SAMPLING))
            .then(|| ((u128::from(hash) * self.table.len() as u128) >> 64) as usize)
            .inspect(|&slot| prefetch(&self.table, slot))
    }

    /// Appends the phrases at the start of `text` that are known, and returns their bytes.
    #[inline]
    pub fn replay(&mut self, slot: usize, text: &[u8], phrases: &mut Vec<Phrase>) -> usize {
        let [first, start] = self.table[slot].map(|index| index as usize);
        let equal = common_prefix(text, &self.bytes[start..]);
        let mut done = 0;
        for packed in self.phrases[first..]
            .iter()
            .take_while(|&&packed| packed != CachedPhrase::END_OF_FRAGMENT)
        {
            let end = done + packed.phrase().length() as usize;
            if end >= equal {
                break;
            }
            phrases.push(packed.phrase());
            self.replayed += 1;
            done = end;
        }
        done
    }

    /// About how many phrases of each of the latest texts have been searched for.
    pub fn searched(&self) -> usize {
        self.searched
    }

    /// Starts to load what a replay reads, once its slot is there.
    #[inline]
    pub fn prefetch_fragment(&self, slot: usize) {
        let [first, start] = self.table[slot].map(|index| index as usize);
        (0..3).for_each(|line| prefetch(&self.bytes, start + 64 * line));
        (0..2).for_each(|line| prefetch(&self.phrases, first + 8 * line));
    }

    /// Keeps phrases that have been found one after another, each with its slot and its text.
    #[inline]
    pub fn keep_fragment<'a>(
        &mut self,
        found: impl Iterator<Item = (Option<usize>, &'a [u8], Phrase)>,
    ) {
        found.for_each(|(slot, text, phrase)| self.keep(slot, text, phrase));
        self.is_open = false;
    }

    /// Decides how the next text is looked up.
    pub fn start_text(&mut self) {
        self.is_sampling = self.replayed < WORTHWHILE_GAIN * self.searched;
        self.replayed /= 2;
        self.searched /= 2;
    }

    /// Keeps the phrase at the start of `text`, which goes on after it.
    #[inline]
    fn keep(&mut self, slot: Option<usize>, text: &[u8], phrase: Phrase) {
        self.searched += 1;
        // No replay could reach a fragment that starts without a slot.
        if phrase.length() > LONGEST || slot.is_none() && !self.is_open {
            self.is_open = false;
            return;
        }
        if self.phrases.len() >= self.table.len()
            || self.bytes.len() >= BYTES_PER_PHRASE * self.table.len()
        {
            self.phrases.clear();
            self.bytes.clear();
            self.table.fill([0; 2]);
        } else if self.is_open {
            self.phrases.pop();
            self.bytes.pop();
        }
        if let Some(slot) = slot {
            self.table[slot] = [self.phrases.len() as u32, self.bytes.len() as u32];
        }
        self.phrases.extend([CachedPhrase::new(phrase), CachedPhrase::END_OF_FRAGMENT]);
        self.bytes.extend_from_slice(&text[..=phrase.length() as usize]);
        self.is_open = true;
    }
}
