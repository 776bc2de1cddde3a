//! Numbers distinct keys in order of first appearance, so that work is done once for each.
//!
//! A look-up is a miss in the cache for its slot and another for its key. Keys come in bulk, so the table
//! is an open one of its own, whose misses overlap. It takes 1.3 to 2.7 words for each key.

use std::hash::{BuildHasher, Hash};

use hashbrown::DefaultHashBuilder;

use crate::support::simd::prefetch;
use crate::support::word::Word;

/// The keys whose look-ups are under way together.
const BATCH: usize = 32;

/// A table that numbers distinct keys of the type `K`.
pub struct Interner<K, W> {
    keys: Vec<K>,
    /// A power of two long, and at most three quarters full. The low bits of a slot, as many as number the
    /// slots, hold an index of `keys` plus one. The others are from the key's hash.
    slots: Vec<W>,
    hasher: DefaultHashBuilder,
}

impl<K: Copy + Eq + Hash, W: Word> Interner<K, W> {
    pub fn new() -> Self {
        Interner {
            keys: Vec::new(),
            slots: vec![W::new(0); 16],
            hasher: DefaultHashBuilder::default(),
        }
    }

    /// The number of `key`: the count of keys so far, if it is new.
    #[inline]
    pub fn id(&mut self, key: K) -> W {
        self.id_by(key, self.hash(key))
    }

    /// Hands on the number of each key in turn.
    #[inline]
    pub fn number(&mut self, mut keys: impl Iterator<Item = K>, mut take: impl FnMut(W)) {
        while let Some(first) = keys.next() {
            // Each key with its hash, and the index that it probably has.
            let mut batch = [(first, 0, 0); BATCH];
            let mut len = 0;
            for (entry, key) in batch.iter_mut().zip(std::iter::once(first).chain(&mut keys)) {
                (entry.0, entry.1, len) = (key, self.hash(key), len + 1);
                prefetch(&self.slots, entry.1 & self.mask());
            }
            for (_, hash, likely) in &mut batch[..len] {
                *likely = self.probe(*hash, |_| true).unwrap_or(0);
                prefetch(&self.keys, *likely);
            }
            for &(key, hash, likely) in &batch[..len] {
                let is_known = self.keys.get(likely) == Some(&key);
                take(if is_known { W::new(likely) } else { self.id_by(key, hash) });
            }
        }
    }

    #[inline]
    fn hash(&self, key: K) -> usize {
        self.hasher.hash_one(key) as usize
    }

    #[inline]
    fn mask(&self) -> usize {
        self.slots.len() - 1
    }

    /// The bits of a slot that a hash gives. The top one stays clear.
    #[inline]
    fn tag(&self, hash: usize) -> usize {
        hash & W::NONE.get() >> 1 & !self.mask()
    }

    /// The first index of a key that may have a hash and is wanted; or else, as the error, a free slot.
    #[inline]
    fn probe(&self, hash: usize, is_wanted: impl Fn(usize) -> bool) -> Result<usize, usize> {
        let mask = self.mask();
        let tag = self.tag(hash);
        let mut slot = hash & mask;
        loop {
            match self.slots[slot].get() {
                0 => return Err(slot),
                entry if entry & !mask == tag && is_wanted((entry & mask) - 1) => {
                    return Ok((entry & mask) - 1);
                }
                _ => slot = (slot + 1) & mask,
            }
        }
    }

    #[inline]
    fn id_by(&mut self, key: K, hash: usize) -> W {
        W::new(self.probe(hash, |index| self.keys[index] == key).unwrap_or_else(|slot| {
            self.keys.push(key);
            self.slots[slot] = W::new(self.tag(hash) | self.keys.len());
            if self.keys.len() > self.slots.len() / 4 * 3 {
                self.grow();
            }
            self.keys.len() - 1
        }))
    }

    #[cold]
    fn grow(&mut self) {
        let len = 2 * std::mem::take(&mut self.slots).len();
        self.slots = vec![W::new(0); len];
        for index in 0..self.keys.len() {
            if let Some(&later) = self.keys.get(index + BATCH) {
                prefetch(&self.slots, self.hash(later) & self.mask());
            }
            let hash = self.hash(self.keys[index]);
            let slot = self.probe(hash, |_| false).expect_err("no key is wanted");
            self.slots[slot] = W::new(self.tag(hash) | (index + 1));
        }
    }

    pub fn keys(&self) -> &[K] {
        &self.keys
    }

    pub fn into_keys(mut self) -> Vec<K> {
        self.keys.shrink_to_fit();
        self.keys
    }
}
