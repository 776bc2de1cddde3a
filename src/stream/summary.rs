//! The [`Summary`] of each kind of stream.

use crate::engine::text::Tally;
use crate::format::lz77::{BlockReader, Header};
use crate::progress::Summary;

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
