//! Proof that an LZ77 stream and an RLZ parse describe one text.
//!
//! If each LZ77 phrase equals its source in the RLZ text, then by induction decoding gives that text.
//! The comparisons are direct: they share nothing with the search that found the phrases, and use no
//! fingerprints.

use crate::error::{Cause, Error, Result};
use crate::format::{Scanner, lz77};
use crate::pool::Pool;
use crate::stream::input::Input;
use crate::stream::lz77_reader::{catalogue_of, read_text};
use crate::stream::rlz_reader::{OpenInput, Part, Totals};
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
    let mut stream = OpenInput::open(lz77.into())?.into_lz77()?;
    let mut reader = stream.with(lz77::native::BlockReader::new)?;

    let mut builder = None;
    let Totals { tally, .. } = OpenInput::open(rlz.into())?.read_rlz(&mut |part| {
        match part {
            Part::Reference(reference, _) => {
                builder = Some(AnyTextBuilder::new(reference, Tuning::default()))
            }
            Part::Phrases(phrases) => {
                builder.as_mut().expect("the reference comes first").extend(&phrases)
            }
        }
        Ok(())
    })?;
    match builder.expect("every parse has a reference") {
        AnyTextBuilder::Narrow(builder) => {
            stream.with(|scanner| compare(&mut reader, scanner, &builder.finish()))?
        }
        AnyTextBuilder::Wide(builder) => {
            stream.with(|scanner| compare(&mut reader, scanner, &builder.finish()))?
        }
    }
    stream.with(|_| catalogue_of(&reader))?;
    Ok(Summary { lz77_phrases: Some(reader.phrases), ..Summary::of_rlz(tally) })
}

/// Checks a native LZ77 stream by itself: its frames, its phrases, its checksum of the text and any catalogue.
///
/// It does not expand the text, and takes O(z log n) time and memory for z phrases.
///
/// # Errors
///
/// If reading fails or the stream is damaged.
pub fn verify_alone<'a>(lz77: impl Into<Input<'a>>) -> Result<Summary> {
    OpenInput::open(lz77.into())?.into_lz77()?.with(|scanner| {
        let mut reader = lz77::native::BlockReader::new(scanner)?;
        let checksum = read_text(&mut reader, scanner)?.checksum()?;
        catalogue_of(&reader)?;
        reader.header.check(checksum).map(|()| Summary::of_lz77(&reader))
    })
}

fn compare<W: Word>(
    reader: &mut lz77::native::BlockReader,
    scanner: &mut Scanner,
    text: &Text<W>,
) -> Result<()> {
    let header = reader.header;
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
    reader.read(scanner, |phrase| {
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
        return Err(mismatch(number + 1, header.text_bytes));
    }
    // The texts are equal by now, but `decode` would still refuse a stream with the wrong checksum.
    header.check(Pool::new(1)?.run(|| text.checksum())?)
}
