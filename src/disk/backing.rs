//! A regular file that holds a stream, so that any part of that can be read again, from any thread.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::os::unix::fs::FileExt;
use std::path::{self, PathBuf};
use std::sync::Arc;

/// A stream's file and its place there. As a reader it has an offset of its own, and leaves the file's alone.
#[derive(Clone)]
pub struct Backing {
    file: BackingFile,
    offset: u64,
}

/// How a [`Backing`] gets at its file.
#[derive(Clone)]
enum BackingFile {
    Open(Arc<File>),
    /// By a path, which is opened for each read.
    At(Arc<PathBuf>),
}

impl Backing {
    /// The stream that is the whole file at `path`, if that is a regular one.
    pub fn at(path: PathBuf) -> Option<Self> {
        let path = path::absolute(path).ok().filter(|path| path.is_file())?;
        Some(Backing { file: BackingFile::At(path.into()), offset: 0 })
    }
    /// The stream from the file's present offset on, if the file is a regular one.
    pub fn of(file: Arc<File>) -> Option<Self> {
        file.metadata().ok().filter(|metadata| metadata.is_file())?;
        let offset = (&*file).stream_position().ok()?;
        Some(Backing { file: BackingFile::Open(file), offset })
    }

    /// A reader that starts `bytes` bytes after this one's offset.
    pub fn after(&self, bytes: u64) -> impl Read + use<> {
        Backing { offset: self.offset + bytes, ..self.clone() }
    }
}

impl Read for Backing {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let read = match &self.file {
            BackingFile::Open(file) => file.read_at(into, self.offset),
            BackingFile::At(path) => File::open(&**path)?.read_at(into, self.offset),
        };
        read.inspect(|&read| self.offset += read as u64)
    }
}
