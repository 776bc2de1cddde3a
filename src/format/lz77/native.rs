//! The native LZ77 format: a header frame, blocks of phrases, and an end frame with their count.

use super::block;
use crate::error::{Cause, Error, Result};
use crate::format::Scanner;
use crate::format::frame::{FrameReader, FrameWriter, StoredCatalogue};
use crate::format::magic;
use crate::format::sniff::Expected;
use crate::phrase::{MAX_TEXT_BYTES, PhraseKind, Triple};

pub use block::MAX_PHRASES as BLOCK_PHRASES;

const HEADER: u8 = b'H';
const PHRASES: u8 = b'P';

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    pub kind: PhraseKind,
    pub reference_bytes: u64,
    pub text_bytes: u64,
    pub checksum: u64,
}

impl Header {
    /// Compares the stored checksum with that of the text.
    pub fn check(&self, checksum: u64) -> Result<()> {
        const OFFSET_OF_FRAME: u64 = 9;
        let mismatch = || {
            Error::from(Cause::Checksum("the text that this header describes")).at(OFFSET_OF_FRAME)
        };
        if checksum == self.checksum { Ok(()) } else { Err(mismatch()) }
    }
}

pub struct BlockWriter {
    frames: FrameWriter,
    kind: PhraseKind,
    phrases: u64,
    catalogue: Option<Vec<u8>>,
}

impl BlockWriter {
    pub fn new(header: Header, catalogue: Option<Vec<u8>>, out: &mut Vec<u8>) -> Self {
        let fields = match header.kind {
            PhraseKind::Triples => 3,
            PhraseKind::Pairs => 2,
        };
        let mut frames = FrameWriter::new(&magic::LZ77, catalogue.is_some(), out);
        frames.numbers(
            HEADER,
            &[fields, header.reference_bytes, header.text_bytes, header.checksum],
            out,
        );
        BlockWriter { frames, kind: header.kind, phrases: 0, catalogue }
    }

    /// Writes 1 to [`BLOCK_PHRASES`] phrases.
    pub fn put(&mut self, phrases: &[Triple], out: &mut Vec<u8>) {
        self.frames.frame(PHRASES, &block::encode(self.kind, phrases), out);
        self.phrases += phrases.len() as u64;
    }

    pub fn finish(self, out: &mut Vec<u8>) {
        self.frames.finish(self.catalogue.as_deref(), &[self.phrases], out);
    }
}

/// Whether the stream ahead is in this format. Nothing is consumed.
pub fn is_ahead(scanner: &mut Scanner) -> Result<bool> {
    Ok(scanner.peek(magic::LZ77.len())?.starts_with(&magic::LZ77))
}

/// The kind of phrase that the stream ahead claims to have. Nothing is checked or consumed.
pub fn peek_kind(scanner: &mut Scanner) -> Result<Option<PhraseKind>> {
    const OFFSET_OF_KIND: usize = 14;
    Ok(scanner
        .peek(OFFSET_OF_KIND + 1)?
        .get(OFFSET_OF_KIND)
        .and_then(|&fields| kind_with(fields.into())))
}

fn kind_with(fields: u64) -> Option<PhraseKind> {
    match fields {
        3 => Some(PhraseKind::Triples),
        2 => Some(PhraseKind::Pairs),
        _ => None,
    }
}

/// A stream whose header has been read. Each call must be lent the same scanner.
pub struct BlockReader {
    frames: FrameReader,
    pub header: Header,
    /// The phrases so far, and the text that they cover.
    pub phrases: u64,
    position: u64,
    /// The catalogue, once the stream has ended.
    pub catalogue: Option<StoredCatalogue>,
}

impl BlockReader {
    pub fn new(scanner: &mut Scanner) -> Result<Self> {
        let frames = FrameReader::new(scanner, &magic::LZ77, Expected::Lz77)?;
        let [fields, reference_bytes, text_bytes, checksum] = frames.numbers(HEADER)?;
        let kind = kind_with(fields)
            .ok_or_else(|| frames.malformed(format!("unknown kind of phrase {fields}")))?;
        if text_bytes > MAX_TEXT_BYTES {
            return Err(Error::from(Cause::TextTooLong).at(frames.offset));
        }
        if reference_bytes > text_bytes {
            return Err(frames.malformed("the reference is longer than the text"));
        }
        let header = Header { kind, reference_bytes, text_bytes, checksum };
        Ok(BlockReader { frames, header, phrases: 0, position: 0, catalogue: None })
    }

    /// Replaces `block` with the next phrases, each of which lies within the text and after its source.
    /// At the end of the stream it checks that, and returns false.
    pub fn next_block(&mut self, scanner: &mut Scanner, block: &mut Vec<Triple>) -> Result<bool> {
        self.frames.advance(scanner)?;
        if self.frames.tag != PHRASES {
            return self.finish(scanner).map(|()| false);
        }
        let offset = self.frames.offset;
        block::decode(self.header.kind, &self.frames.payload, block)
            .map_err(|error| error.at(offset))?;
        block.iter().try_for_each(|&phrase| self.admit(phrase)).map(|()| true)
    }

    #[inline]
    fn admit(&mut self, phrase: Triple) -> Result<()> {
        let Header { kind, text_bytes, .. } = self.header;
        self.phrases += 1;
        let BlockReader { phrases: number, position, .. } = *self;
        if phrase.length > text_bytes || kind.span(phrase) > text_bytes - position {
            return Err(self
                .frames
                .malformed(format!("phrase {number} ends after the text's {text_bytes} bytes")));
        }
        if phrase.length > 0 && phrase.source >= position {
            let source = phrase.source;
            return Err(self
                .frames
                .malformed(format!("phrase {number}, at {position}, copies from {source}")));
        }
        self.position += kind.span(phrase);
        Ok(())
    }

    fn finish(&mut self, scanner: &mut Scanner) -> Result<()> {
        self.catalogue = self.frames.finish(scanner, Some([self.phrases]))?;
        let BlockReader { position, header: Header { text_bytes, .. }, .. } = *self;
        if position != text_bytes {
            return Err(self.frames.malformed(format!(
                "the phrases cover {position} of the text's {text_bytes} bytes"
            )));
        }
        Ok(())
    }

    pub fn has_catalogue(&self) -> bool {
        self.frames.has_catalogue
    }

    /// Goes to the end of the stream, and checks the frames of its phrases without decoding them.
    pub fn skip_phrases(&mut self, scanner: &mut Scanner) -> Result<()> {
        self.frames.advance(scanner)?;
        while self.frames.tag == PHRASES {
            self.frames.advance(scanner)?;
        }
        self.catalogue = self.frames.finish::<1>(scanner, None)?;
        Ok(())
    }

    /// Hands on each of the remaining phrases.
    #[inline]
    pub fn read(
        &mut self,
        scanner: &mut Scanner,
        mut each: impl FnMut(Triple) -> Result<()>,
    ) -> Result<()> {
        let mut block = Vec::new();
        while self.next_block(scanner, &mut block)? {
            block
                .iter()
                .try_for_each(|&phrase| each(phrase))
                .map_err(|error| error.at(self.frames.offset))?;
        }
        Ok(())
    }
}
