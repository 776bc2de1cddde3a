//! Numbers the distinct keys of blocks in order of first appearance.
//!
//! A look-up is a miss in the cache for its slot and another for its key. They take most of the time of
//! reading a repetitive text, so the table is an open one of its own, whose misses can be started early.
//! Keys are compared in full, so a hash decides nothing.

use std::hash::BuildHasher;

use hashbrown::DefaultHashBuilder;

use crate::support::simd::prefetch;
use crate::support::word::{Word, reserve_gently};

/// The bits of a slot that hold an index of `records`, plus one. The others are from the hash.
const INDEX: u64 = (1 << 40) - 1;

/// The entries of a record before its phrases: the last piece, and two pairs of numbers.
const HEADER: usize = 3;

/// What makes blocks of one kind.
#[derive(Clone, Copy, PartialEq)]
pub struct Key<'a, W> {
    /// The block's pieces, with some before and after them, and one more that has been shortened.
    pub pieces: &'a [[W; 2]],
    pub last: [W; 2],
    /// How many of them are the block's.
    pub block_len: usize,
}

/// The table of the distinct keys of blocks.
pub struct Kinds<W> {
    records: Vec<[W; 2]>,
    len: usize,
    /// The hash table, which is at most half full, and a power of two long.
    slots: Vec<u64>,
    hasher: DefaultHashBuilder,
}

impl<W: Word> Kinds<W> {
    pub fn new() -> Self {
        Kinds {
            records: Vec::new(),
            len: 0,
            slots: vec![0; 16],
            hasher: DefaultHashBuilder::default(),
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// The pieces in all keys, and a few more for each.
    pub fn size(&self) -> usize {
        self.records.len()
    }

    #[inline]
    fn record(&self, start: usize) -> (W, Key<'_, W>) {
        let (&[last, [len, block_len], [kind, _]], rest) =
            self.records[start..].split_first_chunk::<HEADER>().expect("a record has its header");
        (kind, Key { pieces: &rest[..len.get()], last, block_len: block_len.get() })
    }

    /// The hash of a key, whose slot starts to load.
    #[inline]
    pub fn hash(&self, key: Key<W>) -> u64 {
        let hash = self.hasher.hash_one((key.pieces.as_flattened(), key.last[0], key.last[1]));
        prefetch(&self.slots, self.slot(hash));
        hash
    }

    #[inline]
    fn slot(&self, hash: u64) -> usize {
        hash as usize & (self.slots.len() - 1)
    }

    /// The records that may have a hash, and last the slot where a new one would go, as the error.
    #[inline]
    fn probe(&self, hash: u64) -> impl Iterator<Item = Result<usize, usize>> {
        (self.slot(hash) as u64..).map(|at| self.slot(at)).filter_map(move |slot| {
            match self.slots[slot] {
                0 => Some(Err(slot)),
                entry => ((entry ^ hash) & !INDEX == 0).then_some(Ok((entry & INDEX) as usize - 1)),
            }
        })
    }

    /// Starts to load the record that a key of `len` pieces probably has.
    #[inline]
    pub fn prefetch(&self, hash: u64, len: usize) {
        const LINES: usize = 4;
        let per_line = 64 / size_of::<[W; 2]>();
        if let Some(Ok(start)) = self.probe(hash).next() {
            (start..start + HEADER + len + per_line)
                .step_by(per_line)
                .take(LINES)
                .for_each(|at| prefetch(&self.records, at));
        }
    }

    /// The kind with a key: their count, if it is new.
    #[inline]
    pub fn kind(&mut self, key: Key<W>, hash: u64) -> W {
        let outcome = |found: Result<usize, usize>| match found.map(|start| self.record(start)) {
            Ok((kind, known)) => (known == key).then_some(Ok(kind)),
            Err(slot) => Some(Err(slot)),
        };
        let found = self.probe(hash).find_map(outcome).expect("the table has an empty slot");
        found.unwrap_or_else(|slot| self.insert(key, hash, slot))
    }

    fn insert(&mut self, key: Key<W>, hash: u64, slot: usize) -> W {
        let kind = W::new(self.len());
        self.len += 1;
        self.slots[slot] = hash & !INDEX | (self.records.len() as u64 + 1);
        reserve_gently(&mut self.records, HEADER + key.pieces.len());
        self.records.extend([key.last, [key.pieces.len(), key.block_len].map(W::new), [kind; 2]]);
        self.records.extend_from_slice(key.pieces);
        if 2 * self.len() > self.slots.len() {
            self.grow();
        }
        kind
    }

    fn grow(&mut self) {
        self.slots = vec![0; 2 * self.slots.len()];
        let mut start = 0;
        while start < self.records.len() {
            let (_, key) = self.record(start);
            let next = start + HEADER + key.pieces.len();
            let hash = self.hash(key);
            let slot = self.probe(hash).find_map(Result::err).expect("the table has an empty slot");
            self.slots[slot] = hash & !INDEX | (start as u64 + 1);
            start = next;
        }
    }
}
