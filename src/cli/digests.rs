//! The MD5 digests of an archive's files and records, which are restored to nowhere on all threads.

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use md5::{Digest as _, Md5};
use rayon::prelude::*;
use rlz2lz77::{Archive, Error, Item, Record};

use super::failure::Failure;
use super::report::{Measure, Report};

/// The most bytes that are restored, as for `verify`.
const MOST_BYTES: u64 = 1 << 48;

/// The letters of a record that are read at a time.
const BATCH: u64 = 1 << 18;

const MOST_THREADS: usize = 1024;

/// An MD5 digest in hexadecimal digits.
pub type Digest = [u8; 32];

/// Takes bytes, and counts them towards the progress.
struct Hasher<'a> {
    md5: Md5,
    done: &'a AtomicU64,
    report: &'a Report,
}

impl Hasher<'_> {
    fn put(&mut self, bytes: &[u8]) {
        self.md5.update(bytes);
        self.report.advance_to(self.done.fetch_add(bytes.len() as u64, Relaxed));
    }

    fn finish(self) -> Digest {
        let bytes = self.md5.finalize();
        std::array::from_fn(|digit| {
            b"0123456789abcdef"[usize::from(bytes[digit / 2] >> (4 - digit % 2 * 4) & 15)]
        })
    }
}

impl Write for Hasher<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.put(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Returns the digest of each of `things`, whose sizes are `bytes`. `feed` writes one thing to its hasher.
fn of_each<T: Sync>(
    things: &[T],
    bytes: impl Iterator<Item = u64>,
    threads: Option<NonZeroUsize>,
    report: &Report,
    feed: impl Fn(&T, &mut Hasher) -> Result<(), Error> + Sync,
) -> Result<Vec<Digest>, Failure> {
    let bytes = bytes.fold(0, u64::saturating_add);
    if bytes > MOST_BYTES {
        let message = format!("there are {bytes} bytes to restore, and the limit is {MOST_BYTES}");
        return Err(Failure::of("--md5")(io::Error::other(message)));
    }
    report.stage("digest", Measure::Text(bytes));
    let done = &AtomicU64::new(0);
    let digest = |thing| {
        let mut hasher = Hasher { md5: Md5::new(), done, report };
        feed(thing, &mut hasher).map(|()| hasher.finish())
    };
    let threads = threads.map_or(0, |threads| threads.get().min(MOST_THREADS));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    let pool = pool.map_err(|error| Failure::of("--threads")(io::Error::other(error)))?;
    // All results are gathered, so that the error is that of the first thing on any number of threads.
    let digests: Vec<_> = pool.install(|| things.par_iter().map(digest).collect());
    Ok(digests.into_iter().collect::<Result<_, _>>()?)
}

/// Returns the digest of each file's bytes.
pub fn of_files(
    archive: &Archive,
    threads: Option<NonZeroUsize>,
    report: &Report,
) -> Result<Vec<Digest>, Failure> {
    let files: Vec<_> = archive.files().collect();
    let bytes = archive.listing().files().map(|file| file.bytes);
    of_each(&files, bytes, threads, report, |file: &Item, hasher| file.write(hasher))
}

/// Returns the digest of each record's letters in upper case, which SAM calls M5.
pub fn of_records(
    archive: &Archive,
    threads: Option<NonZeroUsize>,
    report: &Report,
) -> Result<Vec<Digest>, Failure> {
    let records: Vec<_> = archive.records().collect();
    of_each(&records, records.iter().map(Record::length), threads, report, |record, hasher| {
        (0..record.length()).step_by(BATCH as usize).try_for_each(|start| {
            let mut letters = record.letters(start..record.length().min(start + BATCH))?;
            letters.make_ascii_uppercase();
            hasher.put(&letters);
            Ok(())
        })
    })
}
