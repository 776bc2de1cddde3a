//! Proof that an LZ77 stream and an RLZ parse describe one text.
//!
//! If each LZ77 phrase equals its source in the RLZ text, then by induction decoding gives that text.
//! The comparisons are direct: they share nothing with the search that found the phrases, and use no
//! fingerprints.

use std::sync::Arc;

use crate::error::{Cause, Error, Result};
use crate::pool::Pool;
use crate::stream::input::Input;
use crate::stream::lz77_reader::{Checks, Ending, Lz77Stream};
use crate::stream::open_input::OpenInput;
use crate::stream::rlz_reader::{RlzStream, Totals};
use crate::stream::summary::Summary;
use crate::text::{AnyTextBuilder, Confirmer, Text};
use crate::tuning::Tuning;
use crate::word::Word;

/// Confirms that a native LZ77 stream decodes to the text of an RLZ parse, or of another LZ77 stream,
/// without expanding either.
///
/// It needs the reference and the RLZ phrases in memory, but no index. It does not check that the
/// matches are the longest or the leftmost.
///
/// # Errors
///
/// [`Cause::Mismatch`] names the first phrase that is wrong. Other errors mean that an input could not
/// be read or is damaged.
pub fn verify<'a, 'b>(lz77: impl Into<Input<'a>>, rlz: impl Into<Input<'b>>) -> Result<Summary> {
    let stream = OpenInput::open(lz77.into())?.into_lz77(Checks::Catalogue)?;
    let other = RlzStream::new(OpenInput::open(rlz.into())?)?;
    let mut builder = AnyTextBuilder::new(Arc::clone(&other.reference), Tuning::default());
    let Totals { tally, .. } = other.read(&mut |phrases| {
        builder.extend(&phrases);
        Ok(())
    })?;
    let ending = match builder {
        AnyTextBuilder::Narrow(builder) => compare(stream, &builder.finish())?,
        AnyTextBuilder::Wide(builder) => compare(stream, &builder.finish())?,
    };
    Ok(Summary { lz77_phrases: ending.summary.lz77_phrases, ..Summary::of_rlz(tally) })
}

/// Checks a native LZ77 stream by itself: its frames, its phrases, its checksum of the text and any catalogue.
///
/// It does not expand the text, and takes O(z log n) time and memory for z phrases.
///
/// # Errors
///
/// If reading fails or the stream is damaged.
pub fn verify_alone<'a>(lz77: impl Into<Input<'a>>) -> Result<Summary> {
    Ok(OpenInput::open(lz77.into())?.into_lz77(Checks::Checksum)?.load()?.1.summary)
}

fn compare<W: Word>(stream: Lz77Stream, text: &Text<W>) -> Result<Ending> {
    let header = stream.header();
    let mismatch = |phrase, position| {
        let error = Error::from(Cause::Mismatch { phrase, position });
        match (header.text_bytes, text.len()) {
            (ours, theirs) if ours == theirs => error,
            (ours, theirs) => {
                error.hint(&format!("this text has {ours} bytes, and the other {theirs}"))
            }
        }
    };
    let mut confirmer = Confirmer::new(text);
    let (mut number, mut position) = (0, 0);
    let ending = stream.read(|phrase| {
        number += 1;
        let available = phrase.length.min(text.len() - position);
        let end = position + confirmer.agreeing(text.cursor(position), phrase.source, available);
        let byte_is_wrong = || end == text.len() || text.byte(text.cursor(end)) != phrase.byte;
        if end < position + phrase.length || header.kind.has_byte(phrase.length) && byte_is_wrong()
        {
            return Err(mismatch(number, end));
        }
        position += header.kind.span(phrase);
        Ok(())
    })?;
    if header.text_bytes < text.len() {
        return Err(mismatch(number + 1, header.text_bytes).in_input(&ending.name));
    }
    // The texts are equal by now, but `decode` would still refuse a stream with the wrong checksum.
    ending.check(Pool::new(1)?.run(|| text.checksum())?).map(|()| ending)
}
