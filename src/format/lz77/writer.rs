//! Writes a native LZ77 stream.

use super::block;
use super::directory::Directory;
use super::header::Header;
use crate::format::frame::{FrameWriter, Version};
use crate::format::magic;
use crate::phrase::Triple;

/// An archive of more blocks than this gets a directory. The version tells that, so they are held back.
const FEW_BLOCKS: usize = 4;

pub struct BlockWriter {
    header: Header,
    catalogue: Option<Vec<u8>>,
    /// The frames, once the version is known, and until then the blocks.
    frames: Option<FrameWriter>,
    held: Vec<Vec<u8>>,
    directory: Directory,
    phrases: u64,
}

impl BlockWriter {
    pub fn new(header: Header, catalogue: Option<Vec<u8>>) -> Self {
        let directory = Directory::new();
        BlockWriter { header, catalogue, frames: None, held: Vec::new(), directory, phrases: 0 }
    }

    /// The version, if no more blocks were to come.
    fn version(&self) -> Version {
        match self.catalogue {
            None => Version::Plain,
            Some(_) if self.directory.blocks() <= FEW_BLOCKS => Version::WithCatalogue,
            Some(_) => Version::WithDirectory,
        }
    }

    /// Writes all that has been held back.
    fn release(&mut self, out: &mut Vec<u8>) -> FrameWriter {
        let mut frames = self.frames.take().unwrap_or_else(|| {
            let mut frames = FrameWriter::new(&magic::LZ77, self.version(), out);
            self.header.write(&mut frames, out);
            frames
        });
        self.held.drain(..).for_each(|payload| frames.frame(block::TAG, &payload, out));
        frames
    }

    /// Writes 1 to [`block::MAX_PHRASES`] phrases.
    pub fn put(&mut self, phrases: &[Triple], out: &mut Vec<u8>) {
        let kind = self.header.kind;
        let span: u64 = phrases.iter().map(|&phrase| kind.span(phrase)).sum();
        self.held.push(block::encode(kind, phrases));
        self.directory.starts.push(self.directory.end() + span);
        self.phrases += phrases.len() as u64;
        if self.version() != Version::WithCatalogue {
            self.frames = Some(self.release(out));
        }
    }

    pub fn finish(mut self, out: &mut Vec<u8>) {
        let mut frames = self.release(out);
        if self.version() == Version::WithDirectory {
            self.directory.write(&mut frames, out);
        }
        frames.finish(self.catalogue.as_deref(), &[self.phrases], out);
    }
}
