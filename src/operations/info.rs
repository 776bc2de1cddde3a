//! What a stream holds.

use crate::error::Result;
use crate::phrase::PhraseKind;
use crate::progress::Summary;
use crate::stream::as_rlz::AsRlz;
use crate::stream::input::Input;
use crate::stream::lz77_reader::Checks;
use crate::stream::open_input::OpenInput;
use crate::stream::rlz_reader::{RlzStream, Totals};

/// What [`info`] finds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Info {
    /// The kind of phrase of an LZ77 stream, or `None` for RLZ.
    pub kind: Option<PhraseKind>,
    /// The lengths and the phrase count.
    pub summary: Summary,
    /// The size of the stream, after any gzip has been unpacked.
    pub stream_bytes: u64,
    /// Entry `i` counts the phrases that stand for at least 2^`i` bytes and fewer than 2^(`i` + 1).
    /// The last entry is not zero.
    pub histogram: Vec<u64>,
}

/// Describes an RLZ parse or a native LZ77 stream, without expanding the text.
///
/// # Errors
///
/// If reading fails or the input is damaged. All is checked but an LZ77 stream's checksum of the text.
pub fn info<'a>(input: impl Into<Input<'a>>) -> Result<Info> {
    let mut histogram = Vec::new();
    let mut count = |length: u64| {
        let class = length.ilog2() as usize;
        histogram.resize(histogram.len().max(class + 1), 0);
        histogram[class] += 1;
    };
    let mut input = OpenInput::open(input.into())?;
    let (kind, summary, stream_bytes) = if input.is_lz77()? {
        let stream = input.into_lz77(Checks::Frames)?;
        let kind = stream.header().kind;
        let facts = stream.read(|phrase| {
            count(kind.span(phrase));
            Ok(())
        })?;
        (Some(kind), facts.summary, facts.stream_bytes)
    } else {
        let Totals { tally, stream_bytes, .. } =
            RlzStream::new(input)?.read(&AsRlz::unsorted(), &mut |phrases| {
                phrases.iter().for_each(|phrase| count(phrase.length()));
                Ok(())
            })?;
        (None, Summary::of_rlz(tally), stream_bytes)
    };
    Ok(Info { kind, summary, stream_bytes, histogram })
}
