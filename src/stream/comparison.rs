//! Proof that an LZ77 stream and an RLZ parse describe one text.
//!
//! If each LZ77 phrase equals its source in the RLZ text, then by induction decoding gives that text.
//! The comparisons are direct: they share nothing with the search that found the phrases, and use no
//! fingerprints.

use super::lz77_reader::{Lz77Stream, StreamFacts};
use crate::access::Lz77Text;
use crate::engine::text::{Confirmer, Text};
use crate::error::{Cause, Error, Result};
use crate::phrase::Triple;
use crate::support::pool::Pool;
use crate::support::word::Word;

/// Reads `stream` and compares it with `text`. The stream's own text is returned too, if that is to be `kept`.
pub fn compare<W: Word>(
    stream: Lz77Stream,
    text: &Text<W>,
    kept: bool,
) -> Result<(Option<Lz77Text>, StreamFacts)> {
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
    let visit = |phrase: Triple| {
        number += 1;
        let available = phrase.length.min(text.len() - position);
        let end = position
            + confirmer.agreeing(text.cursor(position), text.cursor(phrase.source), available);
        let byte_is_wrong = || end == text.len() || text.byte(text.cursor(end)) != phrase.byte;
        if end < position + phrase.length || header.kind.has_byte(phrase.length) && byte_is_wrong()
        {
            return Err(mismatch(number, end));
        }
        position += header.kind.span(phrase);
        Ok(())
    };
    let (own_text, facts) = match kept {
        true => stream.load(visit).map(|(text, facts)| (Some(text), facts))?,
        false => (None, stream.read(visit)?),
    };
    if header.text_bytes < text.len() {
        return Err(mismatch(number + 1, header.text_bytes).in_input(&facts.name));
    }
    // The texts are equal by now, but `decode` would still refuse a stream with the wrong checksum.
    facts.check(Pool::new(1)?.run(|| text.checksum())?).map(|()| (own_text, facts))
}
