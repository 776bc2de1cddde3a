//! A regular file that holds a stream, so that any part of that can be read again, from any thread.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::os::unix::fs::FileExt;
use std::sync::Arc;

/// As a reader it has an offset of its own, and leaves the file's alone.
#[derive(Clone)]
pub struct Backing {
    file: Arc<File>,
    offset: u64,
    /// The bytes that the file had from the start of the stream on.
    pub stream_bytes: u64,
}

impl Backing {
    /// The stream from the file's present offset on, if the file is a regular one.
    pub fn of(file: Arc<File>) -> Option<Self> {
        let metadata = file.metadata().ok().filter(|metadata| metadata.is_file())?;
        let offset = (&*file).stream_position().ok()?;
        Some(Backing { file, offset, stream_bytes: metadata.len().saturating_sub(offset) })
    }

    /// A reader from some bytes further on.
    pub fn after(&self, bytes: u64) -> impl Read + use<> {
        Backing { offset: self.offset + bytes, ..self.clone() }
    }
}

impl Read for Backing {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.file.read_at(into, self.offset).inspect(|&read| self.offset += read as u64)
    }
}
