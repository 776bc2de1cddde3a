//! What an operation says as it goes.

use crate::stream::summary::Summary;

/// How far an operation has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Progress {
    /// The input is being read.
    #[non_exhaustive]
    Reading {
        /// The RLZ phrases so far.
        rlz_phrases: u64,
    },
    /// The input has been read and checked, and the index is being built.
    Indexing(Summary),
    /// A part of the index has been built.
    #[non_exhaustive]
    Building {
        /// An estimate of the work so far.
        done: u64,
        /// An estimate of all the work, of which an input may not need every part.
        work: u64,
        /// The boundaries that are indexed, which time and memory follow: about one for each RLZ phrase,
        /// or far fewer if runs of them repeat.
        points: u64,
    },
    /// Phrases are being found and written.
    #[non_exhaustive]
    Parsing {
        /// The bytes of text that they cover so far.
        done: u64,
        /// The length of the text.
        text_bytes: u64,
    },
    /// The files of [`Paths`](crate::Paths) are being read.
    #[non_exhaustive]
    ReadingFiles {
        /// Their bytes so far, before any unpacking.
        done: u64,
        /// The bytes of all, unless one is a pipe.
        bytes: Option<u64>,
    },
    /// A [`Packer`](crate::Packer) is sorting its reference, before it reads on. A quick sort is not heard of.
    #[non_exhaustive]
    Sorting {
        /// The suffixes that are in their places. It may stay at 0 until all are.
        done: u64,
        /// The length of the reference.
        bytes: u64,
    },
    /// Files are being put together from an archive, to be written or checked.
    #[non_exhaustive]
    Restoring {
        /// Their bytes so far.
        done: u64,
        /// The bytes of all.
        bytes: u64,
    },
}

/// A function that hears of progress, on any thread.
pub type Observer<'a> = &'a (dyn Fn(Progress) + Sync);
