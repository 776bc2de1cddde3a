//! Proof that an LZ77 stream and an RLZ parse describe one text.
//!
//! If each LZ77 phrase equals its source in the RLZ text, then by induction decoding gives that text.
//! The comparisons are direct: they share nothing with the search that found the phrases, and use no
//! fingerprints.

use super::Summary;
use super::input::Input;
use super::rlz_reader::{Part, Source};
use crate::error::{Cause, Error, Result};
use crate::format::lz77;
use crate::pool::Pool;
use crate::text::{AnyTextBuilder, Confirmer, Text};
use crate::tuning::Tuning;
use crate::word::Word;

/// Confirms that a native LZ77 stream decodes to the text of an RLZ parse, without expanding either.
///
/// It needs the reference and the RLZ phrases in memory, but no index. It does not check that the
/// matches are the longest or the leftmost.
///
/// # Errors
///
/// [`Cause::Mismatch`] names the first phrase that is wrong. Other errors mean that an input could not
/// be read or is damaged.
pub fn verify<'a, 'b>(lz77: impl Into<Input<'a>>, rlz: impl Into<Input<'b>>) -> Result<Summary> {
    let mut stream = Source::open(lz77.into())?.into_lz77()?;
    let name = stream.name.clone();
    let reader =
        lz77::native::Reader::new(&mut stream.scanner).map_err(|error| error.in_input(&name))?;

    let (tuning, mut builder) = (Tuning::default(), None);
    let (tally, _) = Source::open(rlz.into())?.read_rlz(&mut |part| {
        builder = match part {
            Part::Reference(reference) => Some(AnyTextBuilder::new(reference, &tuning)),
            Part::Phrases(phrases) => {
                builder.take().map(|builder| builder.extend(&phrases, &tuning))
            }
        };
        Ok(())
    })?;
    let phrases = match builder.expect("every parse has a reference") {
        AnyTextBuilder::Narrow(builder) => compare(reader, &builder.finish(tuning)),
        AnyTextBuilder::Wide(builder) => compare(reader, &builder.finish(tuning)),
    };
    Ok(Summary {
        lz77_phrases: Some(phrases.map_err(|error| error.in_input(&name))?),
        ..Summary::of_rlz(tally)
    })
}

fn compare<W: Word>(reader: lz77::native::Reader, text: &Text<W>) -> Result<u64> {
    let header = reader.header;
    let mismatch = |phrase, position| {
        let error = Error::from(Cause::Mismatch { phrase, position });
        match (header.text_bytes, text.len()) {
            (ours, theirs) if ours == theirs => error,
            (ours, theirs) => {
                error.hint(&format!("the LZ77 text has {ours} bytes, and the RLZ text {theirs}"))
            }
        }
    };
    let (mut confirmer, mut number) = (Confirmer::new(text), 0);
    let phrases = reader.read(|position, phrase| {
        number += 1;
        let available = phrase.length.min(text.len() - position);
        let end = position + confirmer.agreeing(text.cursor(position), phrase.source, available);
        let byte_is_wrong = || end == text.len() || text.byte(text.cursor(end)) != phrase.byte;
        if end < position + phrase.length || header.kind.has_byte(phrase.length) && byte_is_wrong()
        {
            return Err(mismatch(number, end));
        }
        Ok(())
    })?;
    if header.text_bytes < text.len() {
        return Err(mismatch(phrases + 1, header.text_bytes));
    }
    // The texts are equal by now, but `decode` would still refuse a stream with the wrong checksum.
    header.check(Pool::new(1)?.run(|| text.checksum())?).map(|()| phrases)
}
