//! Writes an LZ77 parse in any format, each block as soon as it comes.

use std::io::Write;

use crate::error::Result;
use crate::format::Lz77Format;
use crate::format::lz77::plain::{self, Layout};
use crate::format::lz77::{BlockWriter, Header};
use crate::format::packing::Outlet;
use crate::phrase::Triple;

/// The format and the code in which an LZ77 parse is written.
#[derive(Clone, Copy, Default)]
pub struct Lz77Output {
    pub format: Lz77Format,
    /// Whether a native stream has the compact code even without a catalogue.
    pub best: bool,
}

/// The encoder for the chosen format.
enum PhraseEncoding {
    Native(BlockWriter),
    Plain(Layout),
}

/// Encodes LZ77 phrases and writes them to an output.
pub struct Lz77Writer<'w> {
    encoding: PhraseEncoding,
    phrases: u64,
    bytes: Vec<u8>,
    output: Outlet<&'w mut dyn Write>,
}

impl<'w> Lz77Writer<'w> {
    /// The format must be one that holds the header's kind of phrase.
    pub fn new(
        Lz77Output { format, best }: Lz77Output,
        header: Header,
        catalogue: Option<Vec<u8>>,
        output: Outlet<&'w mut dyn Write>,
    ) -> Self {
        let mut bytes = Vec::new();
        let encoding = match format {
            Lz77Format::Tsv => PhraseEncoding::Plain(Layout::Tsv(header.kind)),
            Lz77Format::Pairs64 => PhraseEncoding::Plain(Layout::Pairs(8)),
            Lz77Format::Pairs40 => PhraseEncoding::Plain(Layout::Pairs(5)),
            Lz77Format::Dynamic => PhraseEncoding::Plain(Layout::Dynamic),
            Lz77Format::Native => {
                PhraseEncoding::Native(BlockWriter::new(header, catalogue, best, &mut bytes))
            }
            Lz77Format::Rlz => unreachable!("RLZ has a writer of its own"),
        };
        Lz77Writer { encoding, phrases: 0, bytes, output }
    }

    /// Writes and flushes one block of phrases.
    pub fn put(&mut self, block: &[Triple]) -> Result<()> {
        match &mut self.encoding {
            PhraseEncoding::Native(native) => native.put(block, &mut self.bytes),
            PhraseEncoding::Plain(layout) => {
                (self.phrases + 1..).zip(block).try_for_each(|(number, &phrase)| {
                    plain::put(*layout, number, phrase, &mut self.bytes)
                })?
            }
        }
        self.phrases += block.len() as u64;
        self.output.drain(&mut self.bytes)?;
        self.output.flush()
    }

    /// Returns the number of phrases.
    pub fn finish(mut self) -> Result<u64> {
        if let PhraseEncoding::Native(native) = self.encoding {
            native.finish(&mut self.bytes);
        }
        self.output.write(&self.bytes)?;
        self.output.finish().map(|()| self.phrases)
    }
}
