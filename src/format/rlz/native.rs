//! The native RLZ format: frames of the reference, frames of phrases, and an end frame with totals.

use super::PhraseSink;
use super::rlztools;
use crate::error::Result;
use crate::format::frame::{FrameReader, FrameWriter, StoredCatalogue, Version};
use crate::format::sniff::Expected;
use crate::format::{Scanner, magic};
use crate::phrase::Phrase;

pub const REFERENCE: u8 = b'R';
pub const PHRASES: u8 = b'P';

/// The size at which a frame is closed.
const FRAME_BYTES: usize = 1 << 16;

/// Writes the frames of an RLZ stream.
pub struct RlzFrameWriter {
    frames: FrameWriter,
    payload: Vec<u8>,
    /// ℓ, n and the phrase count.
    totals: [u64; 3],
}

impl RlzFrameWriter {
    /// Writes the header and the reference, one frame for each call of `emit`.
    pub fn new(
        reference: &[u8],
        has_catalogue: bool,
        out: &mut Vec<u8>,
        mut emit: impl FnMut(&mut Vec<u8>) -> Result<()>,
    ) -> Result<Self> {
        let version = if has_catalogue { Version::Compact } else { Version::Plain };
        let mut frames = FrameWriter::new(&magic::RLZ, version, out);
        for part in reference.chunks(FRAME_BYTES) {
            frames.frame(REFERENCE, part, out);
            emit(out)?;
        }
        let len = reference.len() as u64;
        Ok(RlzFrameWriter { frames, payload: Vec::new(), totals: [len, len, 0] })
    }

    #[inline(always)]
    pub fn put(&mut self, phrase: Phrase, out: &mut Vec<u8>) {
        rlztools::put_vbyte(phrase, &mut self.payload);
        self.totals[1] += phrase.length();
        self.totals[2] += 1;
        if self.payload.len() >= FRAME_BYTES {
            self.frames.frame(PHRASES, &self.payload, out);
            self.payload.clear();
        }
    }

    pub fn finish(mut self, catalogue: Option<&[u8]>, out: &mut Vec<u8>) {
        if !self.payload.is_empty() {
            self.frames.frame(PHRASES, &self.payload, out);
        }
        self.frames.finish(catalogue, &self.totals, out);
    }
}

/// A stream whose reference has been read.
pub struct RlzFrameReader {
    frames: FrameReader,
    reference_bytes: u64,
}

impl RlzFrameReader {
    /// The reader and the reference.
    pub fn new(scanner: &mut Scanner) -> Result<(Self, Vec<u8>)> {
        let mut frames = FrameReader::new(scanner, &magic::RLZ, Expected::Rlz)?;
        let mut reference = Vec::new();
        while frames.tag == REFERENCE {
            reference.extend_from_slice(&frames.payload);
            frames.advance(scanner)?;
        }
        Ok((RlzFrameReader { frames, reference_bytes: reference.len() as u64 }, reference))
    }

    pub fn has_catalogue(&self) -> bool {
        self.frames.version > Version::Plain
    }

    /// Reads the phrases and the end of the stream.
    pub fn read(
        mut self,
        scanner: &mut Scanner,
        sink: &mut impl PhraseSink,
    ) -> Result<Option<StoredCatalogue>> {
        let (mut text_bytes, mut phrases) = (self.reference_bytes, 0);
        while self.frames.tag == PHRASES {
            let mut rest = &self.frames.payload[..];
            while !rest.is_empty() {
                let phrase = rlztools::take_vbyte(&mut rest)
                    .and_then(|phrase| sink.push(phrase).map(|()| phrase));
                text_bytes = text_bytes
                    .saturating_add(phrase.map_err(|error| error.at(self.frames.offset))?.length());
                phrases += 1;
            }
            self.frames.advance(scanner)?;
        }
        self.frames.finish(
            scanner,
            self.has_catalogue(),
            [self.reference_bytes, text_bytes, phrases],
        )
    }
}
