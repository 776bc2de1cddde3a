//! A native LZ77 stream in place of an RLZ parse.

use super::input::Opened;
use super::lz77_reader::{Checks, Ending, Lz77Stream};
use crate::access::{Grammar, Sources};
use crate::error::{Error, Result};
use crate::phrase::Phrase;

/// An LZ77 stream may stand for this many RLZ phrases, and [`RLZ_PHRASES_PER_PHRASE`] more for each
/// of its own. Sixty phrases can stand for 2^59, which no run would get through.
const FREE_RLZ_PHRASES: u64 = 1 << 26;
const RLZ_PHRASES_PER_PHRASE: u64 = 1 << 16;

/// An LZ77 stream, checked in full, as an RLZ parse.
pub struct AsRlz {
    literals: Vec<u8>,
    grammar: Grammar,
    pub ending: Ending,
}

impl AsRlz {
    /// The parse, and its reference.
    pub fn read(stream: Opened) -> Result<(Self, Vec<u8>)> {
        let stream = Lz77Stream::new(stream, Checks::Catalogue)?;
        let header = stream.header();
        let mut sources = Sources::with_flat_reference(header.reference_bytes)?;
        let ending =
            stream.read_blocks(|mut block| Ok(sources.extend(header.kind, &mut block)?))?;
        let grammar = Grammar::new(&sources, 0, &|_, _| {})?;
        ending.check(grammar.checksum(&sources))?;

        let own_phrases = ending.summary.lz77_phrases.unwrap_or(0);
        let limit = FREE_RLZ_PHRASES + RLZ_PHRASES_PER_PHRASE * own_phrases;
        let phrases = grammar.count_leaves(header.reference_bytes..header.text_bytes);
        if phrases > limit {
            let message = format!(
                "as RLZ its text has {phrases} phrases, and the limit for a stream of this size is {limit}"
            );
            return Err(Error::malformed(message)
                .hint("its reference has too little in common with it")
                .in_input(&ending.name));
        }
        let mut reference = sources.into_flat();
        let literals = reference.split_off(header.reference_bytes as usize);
        Ok((AsRlz { literals, grammar, ending }, reference))
    }

    pub fn phrases<'a>(&'a self, reference: &'a [u8]) -> impl Iterator<Item = Phrase> {
        self.grammar.rlz_phrases(reference, &self.literals)
    }
}
