//! Reads a native LZ77 stream from its start to its end.

use super::block::StoredBlock;
use super::count::count;
use super::directory::Directory;
use super::header::{BlockStart, Header};
use super::tables::{self, StoredTables};
use super::{ans, rice};
use crate::error::Result;
use crate::format::frame::{FrameReader, PayloadSeal, StoredCatalogue, Version};
use crate::format::sniff::Expected;
use crate::format::{Scanner, magic};
use crate::phrase::Triple;

/// A stream whose header has been read. Each call must be lent the same scanner.
pub struct BlockReader {
    frames: FrameReader,
    pub header: Header,
    pub has_catalogue: bool,
    /// The latest tables.
    tables: Option<StoredTables>,
    /// Where the next block starts.
    pub next: BlockStart,
    /// The spans of the blocks so far, if they are to be held against a directory.
    spans: Vec<u64>,
    /// The catalogue, once the stream has ended.
    pub catalogue: Option<StoredCatalogue>,
}

/// A block that has not been decoded.
pub struct SkippedBlock<'a> {
    pub phrases_before: u64,
    pub seal: PayloadSeal,
    pub payload: &'a [u8],
    /// Its tables, if it is in the compact code.
    pub tables: Option<StoredTables>,
}

impl BlockReader {
    pub fn new(scanner: &mut Scanner) -> Result<Self> {
        let frames = FrameReader::new(scanner, &magic::LZ77, Expected::Lz77)?;
        let (header, has_catalogue) = Header::read(&frames)?;
        Ok(BlockReader {
            frames,
            header,
            has_catalogue,
            tables: None,
            next: BlockStart::default(),
            spans: Vec::new(),
            catalogue: None,
        })
    }

    /// Moves on to the next frame that has no tables, and says whether it is a block.
    fn advance(&mut self, scanner: &mut Scanner) -> Result<bool> {
        let frames = &mut self.frames;
        frames.advance(scanner)?;
        if frames.tag == tables::TAG && frames.version == Version::Compact {
            self.tables =
                Some(StoredTables::new(&frames.payload, frames.offset, self.tables.take()));
            frames.advance(scanner)?;
            if frames.tag != ans::TAG {
                return Err(frames.malformed("tables are not followed by a block that has them"));
            }
        }
        Ok(frames.tag == rice::TAG || frames.tag == ans::TAG && self.tables.is_some())
    }

    /// The tables of the present block, if it is in the compact code.
    fn tables(&self) -> Option<&StoredTables> {
        self.tables.as_ref().filter(|_| self.frames.tag == ans::TAG)
    }

    /// Where the present frame starts.
    pub fn offset(&self) -> u64 {
        self.frames.offset
    }

    /// Replaces `phrases` with those of the next block, each of which lies within the text and after its source.
    /// At the end of the stream it checks that, and returns false.
    pub fn next_block(&mut self, scanner: &mut Scanner, phrases: &mut Vec<Triple>) -> Result<bool> {
        let is_block = self.advance(scanner)?;
        let offset = self.frames.offset;
        if !is_block {
            if let Some(directory) = self.finish(scanner, self.spans.len())? {
                (self.spans.iter().enumerate())
                    .try_for_each(|(block, &span)| directory.check(block, span))
                    .map_err(|error| error.at(offset))?;
            }
            let covered = self.header.check_covered(self.next.position);
            return covered.map(|()| false).map_err(|error| error.at(self.frames.offset));
        }
        let start = self.next;
        let block = StoredBlock { payload: &self.frames.payload, tables: self.tables() };
        self.next =
            (self.header.decode_block(start, block, phrases)).map_err(|error| error.at(offset))?;
        if self.frames.version >= Version::WithDirectory {
            self.spans.push(self.next.position - start.position);
        }
        Ok(true)
    }

    /// Goes to the end of a stream of which no block has been read, and returns its directory if it has one. It checks
    /// all frames, and hands on each block without decoding it.
    pub fn skip_blocks(
        &mut self,
        scanner: &mut Scanner,
        mut each: impl FnMut(SkippedBlock),
    ) -> Result<Option<Directory>> {
        let mut blocks = 0;
        while self.advance(scanner)? {
            each(SkippedBlock {
                phrases_before: self.next.phrases,
                seal: self.frames.seal,
                payload: &self.frames.payload,
                tables: self.tables().cloned(),
            });
            self.next.phrases += count(&self.frames.payload);
            blocks += 1;
        }
        self.finish(scanner, blocks)
    }

    /// Reads the frames that follow the stream's `blocks` blocks.
    fn finish(&mut self, scanner: &mut Scanner, blocks: usize) -> Result<Option<Directory>> {
        let directory = Directory::read(&mut self.frames, scanner, blocks, self.header.text_bytes)?;
        self.catalogue = self.frames.finish(scanner, self.has_catalogue, [self.next.phrases])?;
        Ok(directory)
    }
}
