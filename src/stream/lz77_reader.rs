//! Takes a native LZ77 stream into memory: to read its text, or to stand in for an RLZ parse.

use crate::access::{Allowance, Copying, Grammar, Lz77Text, Sources};
use crate::error::{Error, Result};
use crate::format::Scanner;
use crate::format::catalogue::Catalogue;
use crate::format::frame::StoredCatalogue;
use crate::format::lz77::native::BlockReader;
use crate::phrase::Phrase;
use crate::tuning::Tuning;

/// An LZ77 stream may stand for this many RLZ phrases, and [`RLZ_PHRASES_PER_PHRASE`] more for each
/// of its own. Sixty phrases can stand for 2^59, which no run would get through.
const FREE_RLZ_PHRASES: u64 = 1 << 30;
const RLZ_PHRASES_PER_PHRASE: u64 = 1 << 16;

fn load(reader: &mut BlockReader, scanner: &mut Scanner, mut sources: Sources) -> Result<Sources> {
    let kind = reader.header.kind;
    reader.read(scanner, |phrase| Ok(sources.push(kind, phrase)?))?;
    Ok(sources)
}

/// Reads the rest of a stream, for random access to its text.
pub fn read_text(reader: &mut BlockReader, scanner: &mut Scanner) -> Result<Lz77Text> {
    let copying = Copying::for_reading(reader.header.reference_bytes, Allowance::UNBOUNDED);
    Ok(Lz77Text::new(
        load(reader, scanner, Sources::new(copying, Allowance::UNBOUNDED))?,
        Tuning::default(),
    ))
}

/// The catalogue of a stream that has been read to its end, checked.
pub fn catalogue_of(reader: &BlockReader) -> Result<Option<Catalogue>> {
    let check =
        |stored| Catalogue::new(stored, reader.header.reference_bytes, reader.header.text_bytes);
    reader.catalogue.as_ref().map(check).transpose()
}

/// An LZ77 stream, checked in full, as a reference and an RLZ parse.
pub struct AsRlz {
    sources: Sources,
    grammar: Grammar,
    reference_bytes: u64,
    pub catalogue: Option<StoredCatalogue>,
}

impl AsRlz {
    pub fn read(scanner: &mut Scanner) -> Result<Self> {
        let mut reader = BlockReader::new(scanner)?;
        let header = reader.header;
        let reference_bytes = header.reference_bytes;
        let sources = load(&mut reader, scanner, Sources::with_flat_reference(reference_bytes)?)?;
        let grammar = Grammar::new(&sources, 0)?;
        header.check(grammar.checksum(&sources))?;

        let limit = FREE_RLZ_PHRASES + RLZ_PHRASES_PER_PHRASE * reader.phrases;
        let phrases = grammar.count_leaves(reference_bytes..header.text_bytes);
        if phrases > limit {
            let message = format!(
                "as RLZ its text has {phrases} phrases, and the limit for a stream of this size is {limit}"
            );
            return Err(
                Error::malformed(message).hint("its reference has too little in common with it")
            );
        }
        Ok(AsRlz { sources, grammar, reference_bytes, catalogue: reader.catalogue })
    }

    pub fn reference(&self) -> &[u8] {
        &self.sources.flat()[..self.reference_bytes as usize]
    }

    pub fn phrases(&self) -> impl Iterator<Item = Phrase> {
        self.grammar.rlz_phrases(&self.sources, self.reference_bytes)
    }
}
