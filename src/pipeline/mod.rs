//! The operations on streams, one to a file, and the parts that they share.

mod convert;
mod decode;
mod encode;
mod info;
mod input;
mod rlz_reader;
mod stages;
mod store;
mod verify;

pub use convert::{Converter, Progress};
pub use decode::Decoder;
pub use encode::Encoder;
pub use info::{Info, info};
pub use input::Input;
pub use verify::verify;

use crate::text::Tally;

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
    fn of_rlz(Tally { reference_bytes, text_bytes, phrases }: Tally) -> Self {
        Summary { reference_bytes, text_bytes, rlz_phrases: Some(phrases), lz77_phrases: None }
    }

    fn of_lz77(header: crate::format::lz77_native::Header, phrases: u64) -> Self {
        let (reference_bytes, text_bytes) = (header.reference_bytes, header.text_bytes);
        Summary { reference_bytes, text_bytes, rlz_phrases: None, lz77_phrases: Some(phrases) }
    }
}
