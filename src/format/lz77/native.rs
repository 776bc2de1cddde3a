//! The native LZ77 format: a header frame, blocks of phrases, and an end frame with their count.

use super::block;
use crate::error::{Cause, Error, Result};
use crate::format::Scanner;
use crate::format::frame::{END, FrameReader, FrameWriter};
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

pub struct Writer {
    frames: FrameWriter,
    kind: PhraseKind,
    phrases: u64,
}

impl Writer {
    pub fn new(header: Header, out: &mut Vec<u8>) -> Self {
        let fields = match header.kind {
            PhraseKind::Triples => 3,
            PhraseKind::Pairs => 2,
        };
        let mut frames = FrameWriter::new(&magic::LZ77, out);
        frames.numbers(
            HEADER,
            &[fields, header.reference_bytes, header.text_bytes, header.checksum],
            out,
        );
        Writer { frames, kind: header.kind, phrases: 0 }
    }

    /// Writes 1 to [`BLOCK_PHRASES`] phrases.
    pub fn put(&mut self, phrases: &[Triple], out: &mut Vec<u8>) {
        self.frames.frame(PHRASES, &block::encode(self.kind, phrases), out);
        self.phrases += phrases.len() as u64;
    }

    pub fn finish(mut self, out: &mut Vec<u8>) {
        self.frames.numbers(END, &[self.phrases], out);
    }
}

/// A stream whose header has been read.
pub struct Reader<'s, 'a> {
    frames: FrameReader<'s, 'a>,
    pub header: Header,
}

impl<'s, 'a> Reader<'s, 'a> {
    pub fn new(scanner: &'s mut Scanner<'a>) -> Result<Self> {
        let frames = FrameReader::new(scanner, &magic::LZ77, Expected::Lz77)?;
        let [fields, reference_bytes, text_bytes, checksum] = frames.numbers(HEADER)?;
        let kind = match fields {
            3 => PhraseKind::Triples,
            2 => PhraseKind::Pairs,
            _ => return Err(frames.malformed(format!("unknown kind of phrase {fields}"))),
        };
        if text_bytes > MAX_TEXT_BYTES {
            return Err(Error::from(Cause::TextTooLong).at(frames.offset));
        }
        if reference_bytes > text_bytes {
            return Err(frames.malformed("the reference is longer than the text"));
        }
        Ok(Reader { frames, header: Header { kind, reference_bytes, text_bytes, checksum } })
    }

    /// Hands on each phrase with its position, and returns their count. Each lies within the text
    /// and after its source.
    pub fn read(mut self, mut each: impl FnMut(u64, Triple) -> Result<()>) -> Result<u64> {
        let Header { kind, text_bytes, .. } = self.header;
        let (frames, mut block) = (&mut self.frames, Vec::new());
        let (mut position, mut count) = (0, 0);
        frames.advance()?;
        while frames.tag == PHRASES {
            block::decode(kind, &frames.payload, &mut block)
                .map_err(|error| error.at(frames.offset))?;
            for &phrase in &block {
                count += 1;
                if phrase.length > text_bytes || kind.span(phrase) > text_bytes - position {
                    return Err(frames.malformed(format!(
                        "phrase {count} ends after the text's {text_bytes} bytes"
                    )));
                }
                if phrase.length > 0 && phrase.source >= position {
                    let source = phrase.source;
                    return Err(frames.malformed(format!(
                        "phrase {count}, at {position}, copies from {source}"
                    )));
                }
                each(position, phrase).map_err(|error| error.at(frames.offset))?;
                position += kind.span(phrase);
            }
            frames.advance()?;
        }
        frames.finish([count])?;
        if position != text_bytes {
            return Err(frames.malformed(format!(
                "the phrases cover {position} of the text's {text_bytes} bytes"
            )));
        }
        Ok(count)
    }
}
