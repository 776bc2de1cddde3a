//! Restores every file that has a checksum to nowhere, on all threads, to prove that it can be.
//!
//! A file is halved until its sections are small or are single records, and their sums are combined.

use std::ops::Range;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use crc32fast::Hasher;
use rayon::prelude::*;

use super::restorer::Restorer;
use crate::error::{Advice, Error, Result};
use crate::format::catalogue::FileEntry;
use crate::support::adapters::inspector;
use crate::support::control::Scope;
use crate::support::loops;
use crate::support::meter::Reporter;

/// The most bytes that are restored. Each took its time to be packed, but a few can claim far more.
const MOST_BYTES: u64 = 1 << 48;

/// The text of a section that is not halved again.
const SECTION_BYTES: u64 = 1 << 22;

/// The check that some files can be restored and have their checksums.
pub struct RestoreCheck<'a> {
    restorer: Restorer<'a>,
    files: Vec<&'a FileEntry>,
    bytes: u64,
    done: AtomicU64,
    /// Takes the bytes that are done, and those of all.
    report: Reporter<'a>,
}

impl<'a> RestoreCheck<'a> {
    /// Prepares the check of those `files` that have checksums. It fails if they are past the limit of bytes.
    pub fn new(
        restorer: Restorer<'a>,
        files: impl Iterator<Item = &'a FileEntry>,
        report: Reporter<'a>,
    ) -> Result<Self> {
        let files: Vec<_> = files.filter(|file| file.checksum.is_some()).collect();
        let bytes = files.iter().fold(0, |bytes: u64, file| bytes.saturating_add(file.bytes));
        if bytes > MOST_BYTES {
            let message = format!(
                "its files have {bytes} bytes, and the limit for restoring them all is {MOST_BYTES}"
            );
            return Err(Error::malformed(message).advise(Advice::VerifyQuickly));
        }
        Ok(RestoreCheck { restorer, files, bytes, done: AtomicU64::new(0), report })
    }

    /// Runs on the threads of the present pool. The error is that of the first file that fails.
    pub fn run(&self) -> Result<()> {
        (self.report)(0, self.bytes);
        let scope = Scope::present();
        let fault = |&file: &&FileEntry| scope.clone().enter(|| self.check(file)).err();
        self.files.par_iter().with_max_len(1).find_map_first(fault).map_or(Ok(()), Err)
    }

    /// Like [`RestoreCheck::run`], but goes on after a fault, and returns the outcome of each file that has a checksum.
    pub fn outcomes(&self) -> Vec<Result<()>> {
        (self.report)(0, self.bytes);
        loops::map(self.files.iter(), |file| self.check(file))
    }

    fn check(&self, file: &FileEntry) -> Result<()> {
        self.restorer.check(file, self.sum(file, self.restorer.units(file))?)
    }

    fn sum(&self, file: &FileEntry, units: Range<u64>) -> Result<Hasher> {
        let (count, records) = (units.end - units.start, self.restorer.catalogue.records());
        let is_small = count <= 1
            || match file.records.is_empty() {
                true => count <= SECTION_BYTES,
                false => {
                    let [first, last] =
                        [units.start, units.end - 1].map(|unit| records[unit as usize]);
                    last.start + last.letters - first.start <= SECTION_BYTES
                }
            };
        if is_small {
            let count = |bytes: &[u8]| {
                let len = bytes.len() as u64;
                (self.report)(self.done.fetch_add(len, Relaxed) + len, self.bytes)
            };
            return self.restorer.section(file, units, &mut inspector(count));
        }
        let middle = units.start + count / 2;
        let (first, second) = loops::join(
            || self.sum(file, units.start..middle),
            || self.sum(file, middle..units.end),
        );
        let mut sum = first?;
        sum.combine(&second?);
        Ok(sum)
    }
}
