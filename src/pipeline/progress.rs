//! What a conversion says as it goes.

use super::summary::Summary;

/// How far a conversion has come.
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
    /// Phrases are being found and written.
    #[non_exhaustive]
    Parsing {
        /// The bytes of text that they cover so far.
        done: u64,
        /// The length of the text.
        text_bytes: u64,
    },
}
