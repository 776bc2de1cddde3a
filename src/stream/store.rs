//! Where decoded text goes: the wanted range to the output, and for LZ77, the text that does not fit
//! in memory to a file from which it can be read back.

use std::fs::File;
use std::io::{self, Write};
use std::ops::Range;
use std::os::unix::fs::FileExt;

use crate::access::Store;
use crate::disk::check_space;
use crate::engine::text::Checksum;
use crate::error::{Error, Result};
use crate::format::packing::Outlet;

/// The output that is gathered for one write, in bytes.
pub const BATCH: usize = 1 << 18;

/// Takes the whole text in order, and writes the part of it that is wanted.
pub struct RangeWriter<'w> {
    output: Outlet<&'w mut dyn Write>,
    wanted: Range<u64>,
    position: u64,
    pending: Vec<u8>,
}

impl<'w> RangeWriter<'w> {
    pub fn new(output: Outlet<&'w mut dyn Write>) -> Self {
        RangeWriter { output, wanted: 0..0, position: 0, pending: Vec::new() }
    }

    pub fn select(&mut self, wanted: Range<u64>) {
        self.wanted = wanted;
    }

    /// Passes over bytes that are not wanted.
    pub fn skip(&mut self, len: u64) {
        self.position += len;
    }

    /// Takes the text from its start again, and wants only what has not yet been written.
    pub fn rewind(&mut self) {
        self.wanted.start = self.wanted.start.max(std::mem::take(&mut self.position));
    }

    /// Which of the next `len` bytes are wanted.
    #[inline]
    pub fn among_next(&self, len: u64) -> Range<usize> {
        let clamp = |bound: u64| bound.saturating_sub(self.position).min(len) as usize;
        clamp(self.wanted.start)..clamp(self.wanted.end)
    }

    #[inline]
    pub fn push(&mut self, bytes: &[u8]) -> Result<()> {
        let wanted = &bytes[self.among_next(bytes.len() as u64)];
        self.position += bytes.len() as u64;
        if self.pending.len() + wanted.len() > BATCH {
            self.output.drain(&mut self.pending)?;
        }
        if wanted.len() >= BATCH {
            return wanted.chunks(BATCH).try_for_each(|part| self.output.write(part));
        }
        self.pending.extend_from_slice(wanted);
        Ok(())
    }

    pub fn finish(mut self) -> Result<()> {
        self.output.write(&self.pending)?;
        self.output.finish()
    }
}

/// Holds the text past the part in memory.
pub enum Overflow<'f> {
    /// The text fits in memory.
    Unneeded,
    /// The output is this file, and is the whole text.
    Output(&'f File),
    /// An unnamed file, which starts at this position of the text.
    Temporary(File, u64),
}

impl Overflow<'_> {
    /// A temporary file for these positions of the text.
    pub fn temporary(positions: Range<u64>) -> Result<Self> {
        let file = tempfile::tempfile().map_err(temporary_failed)?;
        check_space(&file, positions.end - positions.start)?;
        Ok(Overflow::Temporary(file, positions.start))
    }
}

fn temporary_failed(error: io::Error) -> Error {
    let directory = std::env::temp_dir();
    Error::write(io::Error::new(
        error.kind(),
        format!("a temporary file in {}: {error}", directory.display()),
    ))
}

/// The store of an LZ77 decoder.
pub struct TextStore<'a, 'w> {
    pub writer: &'a mut RangeWriter<'w>,
    pub overflow: Overflow<'a>,
    pub checksum: Checksum,
}

impl Store for TextStore<'_, '_> {
    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.checksum.update(bytes);
        if let Overflow::Temporary(file, start) = &mut self.overflow {
            let in_memory = start.saturating_sub(self.writer.position).min(bytes.len() as u64);
            file.write_all(&bytes[in_memory as usize..]).map_err(temporary_failed)?;
        }
        self.writer.push(bytes)
    }

    fn read_at(&mut self, position: u64, bytes: &mut [u8]) -> Result<()> {
        match &self.overflow {
            Overflow::Unneeded => unreachable!("the whole text is in memory"),
            Overflow::Temporary(file, start) => {
                file.read_exact_at(bytes, position - start).map_err(temporary_failed)
            }
            Overflow::Output(file) => {
                self.writer.output.drain(&mut self.writer.pending)?;
                file.read_exact_at(bytes, position).map_err(Error::write)
            }
        }
    }
}
