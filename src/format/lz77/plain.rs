//! The headerless LZ77 formats, which are only written: TSV, `64x2`, `40x2` and `dynamic`.

use bytes::BufMut;

use crate::error::Result;
use crate::format::lines::put_line;
use crate::format::rlz::rlztools::put_fixed;
use crate::phrase::{PhraseKind, Triple};

/// How a headerless format writes a phrase.
#[derive(Clone, Copy)]
pub enum Layout {
    Tsv(PhraseKind),
    /// Pairs of integers with this many bytes.
    Pairs(usize),
    Dynamic,
}

/// Appends the phrase with this number.
pub fn put(layout: Layout, number: u64, phrase: Triple, out: &mut Vec<u8>) -> Result<()> {
    let Triple { length, source, byte } = phrase;
    match layout {
        Layout::Tsv(PhraseKind::Triples) => put_line([length, source, byte.into()], b'\t', out),
        Layout::Tsv(PhraseKind::Pairs) => put_line(phrase.pair().numbers(), b'\t', out),
        Layout::Pairs(width) => put_fixed(width, number, phrase.pair(), out)?,
        Layout::Dynamic => {
            out.put_u64_le(source);
            out.put_u64_le(length);
            out.put_u8(byte);
        }
    }
    Ok(())
}
