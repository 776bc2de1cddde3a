//! Reads a native LZ77 stream from its start to its end.

use super::block;
use super::directory::Directory;
use super::header::{BlockStart, Header};
use crate::error::Result;
use crate::format::frame::{FrameReader, PayloadSeal, StoredCatalogue, Version};
use crate::format::sniff::Expected;
use crate::format::{Scanner, magic};
use crate::phrase::Triple;

/// A stream whose header has been read. Each call must be lent the same scanner.
pub struct BlockReader {
    frames: FrameReader,
    pub header: Header,
    /// That of the next block.
    pub next: BlockStart,
    /// The spans of the blocks so far, if they are to be held against a directory.
    spans: Vec<u64>,
    /// The catalogue, once the stream has ended.
    pub catalogue: Option<StoredCatalogue>,
}

impl BlockReader {
    pub fn new(scanner: &mut Scanner) -> Result<Self> {
        let frames = FrameReader::new(scanner, &magic::LZ77, Expected::Lz77)?;
        let (header, next) = (Header::read(&frames)?, BlockStart::default());
        Ok(BlockReader { frames, header, next, spans: Vec::new(), catalogue: None })
    }

    pub fn has_catalogue(&self) -> bool {
        self.frames.version >= Version::WithCatalogue
    }

    /// Where the present frame starts.
    pub fn offset(&self) -> u64 {
        self.frames.offset
    }

    /// Replaces `phrases` with those of the next block, each of which lies within the text and after its source.
    /// At the end of the stream it checks that, and returns false.
    pub fn next_block(&mut self, scanner: &mut Scanner, phrases: &mut Vec<Triple>) -> Result<bool> {
        self.frames.advance(scanner)?;
        let offset = self.frames.offset;
        if self.frames.tag != block::TAG {
            if let Some(directory) = self.finish(scanner, self.spans.len())? {
                (self.spans.iter().enumerate())
                    .try_for_each(|(block, &span)| directory.check(block, span))
                    .map_err(|error| error.at(offset))?;
            }
            let covered = self.header.check_covered(self.next.position);
            return covered.map(|()| false).map_err(|error| error.at(self.frames.offset));
        }
        let start = self.next;
        self.next = (self.header.decode_block(start, &self.frames.payload, phrases))
            .map_err(|error| error.at(offset))?;
        if self.frames.version == Version::WithDirectory {
            self.spans.push(self.next.position - start.position);
        }
        Ok(true)
    }

    /// Goes to the end of a stream of which no block has been read, and returns its directory if it has one. It checks
    /// all frames, and hands on each block without decoding it, with the count of the phrases before it.
    pub fn skip_blocks(
        &mut self,
        scanner: &mut Scanner,
        mut each: impl FnMut(u64, PayloadSeal, &[u8]),
    ) -> Result<Option<Directory>> {
        let mut blocks = 0;
        self.frames.advance(scanner)?;
        while self.frames.tag == block::TAG {
            each(self.next.phrases, self.frames.seal, &self.frames.payload);
            self.next.phrases += block::count(&self.frames.payload);
            blocks += 1;
            self.frames.advance(scanner)?;
        }
        self.finish(scanner, blocks)
    }

    /// Reads the frames after so many blocks.
    fn finish(&mut self, scanner: &mut Scanner, blocks: usize) -> Result<Option<Directory>> {
        let directory = Directory::read(&mut self.frames, scanner, blocks, self.header.text_bytes)?;
        self.catalogue = self.frames.finish(scanner, [self.next.phrases])?;
        Ok(directory)
    }
}
