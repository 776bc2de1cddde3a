//! Numbers distinct keys in order of first appearance, so that work is done once for each.

use std::hash::{BuildHasher, Hash};

use hashbrown::{DefaultHashBuilder, HashTable};

use crate::word::Word;

pub struct Interner<K, W> {
    keys: Vec<K>,
    /// Indices into `keys`, which keeps the table small enough for the cache.
    table: HashTable<W>,
    hasher: DefaultHashBuilder,
}

impl<K: Copy + Eq + Hash, W: Word> Interner<K, W> {
    pub fn new() -> Self {
        Interner {
            keys: Vec::new(),
            table: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
        }
    }

    /// The number of `key`: the count of keys so far, if it is new.
    #[inline]
    pub fn id(&mut self, key: K) -> W {
        let Interner { keys, table, hasher } = self;
        let hash = hasher.hash_one(key);
        if let Some(&id) = table.find(hash, |id| keys[id.get()] == key) {
            return id;
        }
        let id = W::new(keys.len());
        keys.push(key);
        table.insert_unique(hash, id, |id| hasher.hash_one(keys[id.get()]));
        id
    }

    pub fn keys(&self) -> &[K] {
        &self.keys
    }

    pub fn into_keys(mut self) -> Vec<K> {
        self.keys.shrink_to_fit();
        self.keys
    }
}
