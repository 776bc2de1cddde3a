//! What an operation says as it goes, and when it is done.

/// The sizes of what an operation has been through.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// ℓ, the length of the reference.
    pub reference_bytes: u64,
    /// n, the length of the text, reference included.
    pub text_bytes: u64,
    /// The phrases of the RLZ parse, if one was read or written.
    pub rlz_phrases: Option<u64>,
    /// The phrases of the LZ77 parse, if one was read or written.
    pub lz77_phrases: Option<u64>,
}

/// How far an operation has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Progress {
    /// An RLZ parse is being read or made.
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
    /// The reference has been read, and is about to be sorted.
    #[non_exhaustive]
    Reference {
        /// Its length.
        bytes: u64,
        /// The memory that it will take with its sorted suffixes. The index of the phrases comes on top.
        memory: u64,
    },
    /// A [`Packer`](crate::Packer) is sorting its reference, before it reads on. A quick sort is not heard of.
    #[non_exhaustive]
    Sorting {
        /// An estimate of the work so far, out of `bytes`. It may stay at 0 to the end.
        done: u64,
        /// The length of the reference.
        bytes: u64,
    },
    /// The phrases of a large LZ77 stream are being made ready, for reading or for its checksum. Each starts from 0.
    #[non_exhaustive]
    Loading {
        /// The work so far.
        done: u64,
        /// All the work.
        work: u64,
    },
    /// A text is being searched.
    #[non_exhaustive]
    Searching {
        /// Its bytes so far.
        done: u64,
        /// The length of the text.
        text_bytes: u64,
    },
    /// Files are being put together from an archive, to be written or checked.
    #[non_exhaustive]
    Restoring {
        /// Their bytes so far.
        done: u64,
        /// The bytes of all.
        bytes: u64,
    },
    /// An input is being read. Only a [`Control`](crate::Control) hears of this.
    #[non_exhaustive]
    Scanning {
        /// Its bytes so far.
        bytes: u64,
    },
}

/// A function that hears of progress, on any thread.
pub type Observer<'a> = &'a (dyn Fn(Progress) + Sync);
