//! The directory of an LZ77 stream: the span of each block, which is the length of its text.

use crate::error::{Error, Result};
use crate::format::frame::{FrameReader, FrameWriter, Version};
use crate::format::{Scanner, varint};

pub const TAG: u8 = b'D';

/// Where each block starts in the text, and where the last ends.
pub struct Directory {
    pub starts: Vec<u64>,
}

fn bad(fault: String) -> Error {
    Error::malformed(format!("bad directory: {fault}"))
}

impl Directory {
    pub fn new() -> Self {
        Directory { starts: vec![0] }
    }

    pub fn blocks(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn end(&self) -> u64 {
        self.starts[self.blocks()]
    }

    pub(super) fn write(&self, frames: &mut FrameWriter, out: &mut Vec<u8>) {
        let mut bytes = Vec::new();
        self.starts.windows(2).for_each(|block| varint::put(&mut bytes, block[1] - block[0]));
        frames.frames(TAG, &bytes, out);
    }

    /// Reads the directory of `blocks` blocks from the present frame on, if the stream's version has one.
    pub(super) fn read(
        frames: &mut FrameReader,
        scanner: &mut Scanner,
        blocks: usize,
        text_bytes: u64,
    ) -> Result<Option<Self>> {
        if frames.version < Version::WithDirectory {
            return Ok(None);
        }
        let (offset, version) = (frames.offset, frames.version);
        let bytes = frames.gather(scanner, TAG)?;
        let directory = match bytes.is_empty() && (blocks > 0 || version == Version::WithDirectory)
        {
            true => Err(Error::malformed(format!(
                "a stream of version {} must have a directory",
                version as u8
            ))),
            false => Self::decode(&bytes, blocks, text_bytes),
        };
        directory.map(Some).map_err(|error| error.at(offset))
    }

    fn decode(mut bytes: &[u8], blocks: usize, text_bytes: u64) -> Result<Self> {
        let mut directory = Directory::new();
        for number in 1..=blocks {
            let span = varint::take(&mut bytes)
                .map_err(|_| bad(format!("it has no span for block {number} of {blocks}")))?;
            if span == 0 || span > text_bytes - directory.end() {
                return Err(bad(format!("block {number} cannot have {span} bytes of text")));
            }
            directory.starts.push(directory.end() + span);
        }
        match directory.end() {
            _ if !bytes.is_empty() => Err(bad(format!("it goes on after the {blocks} blocks"))),
            end if end < text_bytes => {
                Err(bad(format!("it covers {end} of the text's {text_bytes} bytes")))
            }
            _ => Ok(directory),
        }
    }

    /// Checks the span that a block's phrases have.
    pub fn check(&self, block: usize, span: u64) -> Result<()> {
        match self.starts[block + 1] - self.starts[block] {
            listed if listed == span => Ok(()),
            listed => Err(bad(format!(
                "it gives block {} a text of {listed} bytes, and that has {span}",
                block + 1
            ))),
        }
    }
}
