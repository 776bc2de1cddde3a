//! The write stage: encodes each block of LZ77 phrases, and writes it.

use std::io::Write;

use crossbeam_channel::{Receiver, Sender, bounded};

use super::threads::hung_up;
use crate::error::Result;
use crate::format::lz77::Header;
use crate::format::packing::Outlet;
use crate::phrase::Triple;
use crate::stream::lz77_writer::{Lz77Output, Lz77Writer};

/// What the writer has to know at the start.
pub struct Opening {
    pub header: Header,
    /// The catalogue as it is stored.
    pub catalogue: Option<Vec<u8>>,
}

/// The way into this stage. `None` follows the last block.
pub struct ToWrite {
    pub opening: Sender<Opening>,
    pub blocks: Sender<Option<Vec<Triple>>>,
}

/// The write stage's end of its channels.
pub struct WriteStage {
    opening: Receiver<Opening>,
    blocks: Receiver<Option<Vec<Triple>>>,
}

impl WriteStage {
    pub fn new() -> (ToWrite, Self) {
        let ((send_opening, opening), (send_blocks, blocks)) = (bounded(0), bounded(0));
        (ToWrite { opening: send_opening, blocks: send_blocks }, WriteStage { opening, blocks })
    }

    /// Returns the number of phrases.
    pub fn run(&self, format: Lz77Output, output: Outlet<&mut dyn Write>) -> Result<u64> {
        let Opening { header, catalogue } = self.opening.recv().map_err(hung_up)?;
        let mut writer = Lz77Writer::new(format, header, catalogue, output);
        while let Some(phrases) = self.blocks.recv().map_err(hung_up)? {
            writer.put(&phrases)?;
        }
        writer.finish()
    }
}
