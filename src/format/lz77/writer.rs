//! Writes a native LZ77 stream.

use super::block::CompactEncoder;
use super::directory::Directory;
use super::header::Header;
use super::rice;
use crate::format::frame::{FrameWriter, Version};
use crate::format::magic;
use crate::phrase::{PhraseKind, Triple};

/// Writes the frames of an LZ77 stream, a block of phrases at a time.
pub struct BlockWriter {
    kind: PhraseKind,
    catalogue: Option<Vec<u8>>,
    frames: FrameWriter,
    /// The encoder of the compact code. Version 1 has none.
    compact: Option<CompactEncoder>,
    directory: Directory,
    phrases: u64,
}

impl BlockWriter {
    /// Writes the start of version 4 if there is a catalogue or the `best` code is wanted, and else of version 1.
    pub fn new(header: Header, catalogue: Option<Vec<u8>>, best: bool, out: &mut Vec<u8>) -> Self {
        let compact = (best || catalogue.is_some()).then(CompactEncoder::new);
        let version = if compact.is_some() { Version::Compact } else { Version::Plain };
        let mut frames = FrameWriter::new(&magic::LZ77, version, out);
        header.write(catalogue.is_some(), &mut frames, out);
        let directory = Directory::new();
        BlockWriter { kind: header.kind, catalogue, frames, compact, directory, phrases: 0 }
    }

    /// Writes 1 to [`MAX_PHRASES`](super::count::MAX_PHRASES) phrases.
    pub fn put(&mut self, phrases: &[Triple], out: &mut Vec<u8>) {
        let (kind, position) = (self.kind, self.directory.end());
        self.phrases += phrases.len() as u64;
        let Some(compact) = &mut self.compact else {
            return self.frames.frame(rice::TAG, &rice::encode(kind, phrases), out);
        };
        for (tag, payload) in compact.encode((kind, position), phrases) {
            self.frames.frame(tag, &payload, out);
        }
        let span: u64 = phrases.iter().map(|&phrase| kind.span(phrase)).sum();
        self.directory.starts.push(position + span);
    }

    pub fn finish(mut self, out: &mut Vec<u8>) {
        if self.compact.is_some() {
            self.directory.write(&mut self.frames, out);
        }
        self.frames.finish(self.catalogue.as_deref(), &[self.phrases], out);
    }
}
