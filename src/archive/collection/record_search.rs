//! Which archives of a collection have a record of some name.
//!
//! The first few searches pass over the stored headers. After those, an index of 8 bytes for each record answers.

use std::hash::BuildHasher;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use hashbrown::DefaultHashBuilder;

use super::batch::{Batch, read_each};
use super::file_table::FileTable;
use crate::archive::names::{RecordKey, matches, record_name};
use crate::error::{Cause, Result};
use crate::format::catalogue::{ByteSet, for_stored_headers};

/// An entry of the index has the number of an archive in these low bits, and a hash in the others.
const ARCHIVE_BITS: u32 = 24;
pub const MOST_ARCHIVES: usize = 1 << ARCHIVE_BITS;

/// Building an index costs about as much as this number of passes over the headers.
const PASSES_BEFORE_INDEX: usize = 3;

/// The means to find the archives that have a record.
#[derive(Default)]
pub struct RecordSearch {
    passes: AtomicUsize,
    /// The sorted entries for the first words of the headers, and for the whole ones.
    indexes: [OnceLock<Vec<u64>>; 2],
    hasher: DefaultHashBuilder,
}

/// The archives of a collection, and the bound on the memory for them.
#[derive(Clone, Copy)]
pub struct Searched<'a> {
    pub batches: &'a [Batch],
    pub table: &'a FileTable,
    pub memory: u64,
}

impl Searched<'_> {
    /// Returns the archives with a header that passes `test`. Such a header has all the bytes of one of `literals`.
    fn scan(self, literals: &[Vec<u8>], test: impl Fn(&[u8]) -> bool + Sync) -> Result<Vec<usize>> {
        let may_have = |&archive: &usize| {
            let has_at_sign = self.table.batches[archive].has_at_sign;
            literals.iter().any(|literal| has_at_sign || !literal.contains(&b'@'))
        };
        let archives: Vec<_> = (0..self.batches.len()).filter(may_have).collect();
        let suffices = |bytes: &ByteSet| {
            literals.iter().any(|literal| literal.iter().all(|&byte| bytes[usize::from(byte)]))
        };
        let has_header = |batch: &Batch| {
            batch.with_ends(|ends| {
                let mut any = false;
                for_stored_headers(&ends.catalogue, &suffices, &mut |header| any |= test(header))?;
                Ok(any)
            })
        };
        let found = read_each(archives.iter().map(|&archive| &self.batches[archive]), has_header)?;
        Ok(archives
            .into_iter()
            .zip(found)
            .filter(|(_, has)| *has)
            .map(|(archive, _)| archive)
            .collect())
    }

    /// Returns the archives that have a record whose name matches one of `patterns`, which have wildcards.
    pub fn matching(self, patterns: &[&[u8]]) -> Result<Vec<usize>> {
        let literal = |pattern: &&[u8]| {
            pattern.iter().copied().filter(|byte| !b"*?".contains(byte)).collect()
        };
        self.scan(&patterns.iter().map(literal).collect::<Vec<_>>(), |header| {
            patterns.iter().any(|pattern| matches(pattern, record_name(header)))
        })
    }
}

impl RecordSearch {
    /// Returns archives among which are all that have a record called by one of `names`. Some may stand twice.
    pub fn exact(&self, searched: Searched, names: &[Vec<u8>]) -> Result<Vec<usize>> {
        let has_at_sign = || searched.table.batches.iter().any(|batch| batch.has_at_sign);
        if names.iter().all(|name| name.contains(&b'@')) && !has_at_sign() {
            return Ok(Vec::new());
        }
        if self.passes.fetch_add(1, Relaxed) < PASSES_BEFORE_INDEX {
            return searched.scan(names, |header| {
                names.iter().any(|name| RecordKey::for_name(name).any(|key| key.of(header) == name))
            });
        }
        let mut archives = Vec::new();
        for name in names {
            let wanted = self.hasher.hash_one(&name[..]) >> ARCHIVE_BITS;
            for key in RecordKey::for_name(name) {
                let index = self.index(searched, key)?;
                let from = index.partition_point(|entry| entry >> ARCHIVE_BITS < wanted);
                let entries =
                    index[from..].iter().take_while(|&entry| entry >> ARCHIVE_BITS == wanted);
                archives.extend(entries.map(|&entry| entry as usize % MOST_ARCHIVES));
            }
        }
        Ok(archives)
    }

    /// The index of the records by `key`, which is built when it is first needed.
    fn index(&self, Searched { batches, memory, .. }: Searched, key: RecordKey) -> Result<&[u64]> {
        if let Some(index) = self.indexes[key as usize].get() {
            return Ok(index);
        }
        let count = AtomicUsize::new(0);
        let hashes_of = |batch: &Batch| {
            let mut hashes = batch.with_ends(|ends| {
                let mut hashes = Vec::new();
                for_stored_headers(&ends.catalogue, &|_| true, &mut |header| {
                    hashes
                        .push(self.hasher.hash_one(key.of(header)) >> ARCHIVE_BITS << ARCHIVE_BITS)
                })?;
                Ok(hashes)
            })?;
            hashes.sort_unstable();
            hashes.dedup();
            hashes.shrink_to_fit();
            // The entries are held twice while they are joined.
            let bytes =
                2 * size_of::<u64>() * (count.fetch_add(hashes.len(), Relaxed) + hashes.len());
            if bytes as u64 > memory {
                let fault = format!(
                    "an index of the names of all records passes the bound of {memory} bytes; RECORD@FILE needs none"
                );
                return Err(Cause::Resources(fault).into());
            }
            Ok(hashes)
        };
        let parts = read_each(batches.iter(), hashes_of)?;
        let mut index = Vec::with_capacity(count.into_inner());
        for (hashes, archive) in parts.into_iter().zip(0..) {
            index.extend(hashes.into_iter().map(|hash| hash | archive));
        }
        index.sort_unstable();
        Ok(self.indexes[key as usize].get_or_init(|| index))
    }

    /// The bytes that the indexes take.
    pub fn memory(&self) -> u64 {
        self.indexes
            .iter()
            .filter_map(OnceLock::get)
            .map(|index| size_of_val(&index[..]) as u64)
            .sum()
    }
}
