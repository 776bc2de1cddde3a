//! The sizes that every operation reports.

use crate::engine::text::Tally;
use crate::format::lz77::{BlockReader, Header};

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

impl Summary {
    pub(crate) fn of_rlz(Tally { reference_bytes, text_bytes, phrases }: Tally) -> Self {
        Summary { reference_bytes, text_bytes, rlz_phrases: Some(phrases), lz77_phrases: None }
    }

    pub(crate) fn of_lz77(reader: &BlockReader) -> Self {
        let Header { reference_bytes, text_bytes, .. } = reader.header;
        Summary {
            reference_bytes,
            text_bytes,
            rlz_phrases: None,
            lz77_phrases: Some(reader.next.phrases),
        }
    }
}
