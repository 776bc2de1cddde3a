//! The header of a native LZ77 stream, and what it allows of the phrases.

use super::block::StoredBlock;
use super::{ans, rice};
use crate::error::{Cause, Error, Result};
use crate::format::frame::{FrameReader, FrameWriter, Version};
use crate::format::{Scanner, magic};
use crate::phrase::{MAX_TEXT_BYTES, PhraseKind, Triple};

pub const TAG: u8 = b'H';

/// What version 4 adds to the first number if there is a catalogue.
const HAS_CATALOGUE: u64 = 256;

/// What the first frame of an LZ77 stream says of its parse and its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    pub kind: PhraseKind,
    pub reference_bytes: u64,
    pub text_bytes: u64,
    pub checksum: u64,
}

/// The phrases before a block, and the text that they cover.
#[derive(Clone, Copy, Default)]
pub struct BlockStart {
    pub phrases: u64,
    pub position: u64,
}

impl Header {
    /// The header that is the present frame, and whether the stream has a catalogue.
    pub(super) fn read(frames: &FrameReader) -> Result<(Self, bool)> {
        let [first, reference_bytes, text_bytes, checksum] = frames.numbers(TAG)?;
        let (fields, has_catalogue) = match frames.version {
            Version::Compact => (first & !HAS_CATALOGUE, first & HAS_CATALOGUE != 0),
            version => (first, version > Version::Plain),
        };
        let kind = kind_with(fields)
            .ok_or_else(|| frames.malformed(format!("unknown kind of phrase {fields}")))?;
        if text_bytes > MAX_TEXT_BYTES {
            return Err(Error::from(Cause::TextTooLong).at(frames.offset));
        }
        if reference_bytes > text_bytes {
            return Err(frames.malformed("the reference is longer than the text"));
        }
        Ok((Header { kind, reference_bytes, text_bytes, checksum }, has_catalogue))
    }

    pub(super) fn write(self, has_catalogue: bool, frames: &mut FrameWriter, out: &mut Vec<u8>) {
        let fields = match self.kind {
            PhraseKind::Triples => 3,
            PhraseKind::Pairs => 2,
        };
        let first = fields + u64::from(has_catalogue) * HAS_CATALOGUE;
        frames.numbers(TAG, &[first, self.reference_bytes, self.text_bytes, self.checksum], out);
    }

    /// Compares the stored checksum with that of the text.
    pub fn check(&self, checksum: u64) -> Result<()> {
        const OFFSET_OF_FRAME: u64 = 9;
        let mismatch = || {
            Error::from(Cause::Checksum("the text that this header describes"))
                .at(OFFSET_OF_FRAME)
                .of_damage()
        };
        if checksum == self.checksum { Ok(()) } else { Err(mismatch()) }
    }

    /// Replaces `phrases` with those of a block, each of which lies within the text and after its source. Returns
    /// the start of the next.
    pub fn decode_block(
        &self,
        BlockStart { phrases: before, mut position }: BlockStart,
        StoredBlock { payload, tables }: StoredBlock,
        phrases: &mut Vec<Triple>,
    ) -> Result<BlockStart> {
        let Header { kind, text_bytes, .. } = *self;
        match tables {
            Some(stored) => ans::decode((kind, position), &*stored.decode()?, payload, phrases)?,
            None => rice::decode(kind, payload, phrases)?,
        }
        for (number, &phrase @ Triple { length, source, .. }) in (before + 1..).zip(&*phrases) {
            if length > text_bytes || kind.span(phrase) > text_bytes - position {
                let fault = format!("phrase {number} ends after the text's {text_bytes} bytes");
                return Err(Error::malformed(fault));
            }
            if length > 0 && source >= position {
                let fault = format!("phrase {number}, at {position}, copies from {source}");
                return Err(Error::malformed(fault));
            }
            position += kind.span(phrase);
        }
        Ok(BlockStart { phrases: before + phrases.len() as u64, position })
    }

    /// Checks that all the phrases together cover the text.
    pub fn check_covered(&self, covered: u64) -> Result<()> {
        match self.text_bytes {
            bytes if bytes == covered => Ok(()),
            bytes => Err(Error::malformed(format!(
                "the phrases cover {covered} of the text's {bytes} bytes"
            ))),
        }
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

/// Whether the stream ahead claims to have a catalogue: by its version, or in version 4 by its header. Nothing is checked or
/// consumed.
pub fn peek_has_catalogue(scanner: &mut Scanner) -> Result<bool> {
    let after_magic = scanner.peek(16)?.get(magic::LZ77.len()..);
    Ok(matches!(after_magic, Some([2 | 3, ..] | [4, TAG, _, _, _, _, _, 1, ..])))
}

fn kind_with(fields: u64) -> Option<PhraseKind> {
    match fields {
        3 => Some(PhraseKind::Triples),
        2 => Some(PhraseKind::Pairs),
        _ => None,
    }
}
