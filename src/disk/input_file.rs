//! A file that is read once, from its present offset to its end.

use std::fs::File;
use std::io::{self, Read};
use std::os::fd::AsRawFd;
use std::path::PathBuf;

use rustix::event::{FdSetElement, Timespec, fd_set_insert, fd_set_num_elements, select};

use super::stamp::Stamp;

/// A reader of a file that must hold still.
///
/// It is opened at its first read, since a run may name more files than can be open at once. A regular
/// file that has changed by its end gives an error there.
#[derive(Debug)]
pub struct InputFile {
    path: PathBuf,
    /// The open file, with its stamp if it is a regular one.
    open: Option<(File, Option<Stamp>)>,
}

fn stamped(file: File) -> io::Result<(File, Option<Stamp>)> {
    let metadata = file.metadata()?;
    Ok((file, metadata.is_file().then(|| Stamp::of(&metadata))))
}

impl InputFile {
    /// The file that will be at a path.
    pub fn at(path: PathBuf) -> Self {
        InputFile { path, open: None }
    }

    /// A file that is open already.
    ///
    /// # Errors
    ///
    /// If it cannot be looked at.
    pub fn opened(file: File) -> io::Result<Self> {
        Ok(InputFile { path: PathBuf::new(), open: Some(stamped(file)?) })
    }

    fn open(&mut self) -> io::Result<&mut (File, Option<Stamp>)> {
        let open = self.open.take().map_or_else(|| stamped(File::open(&self.path)?), Ok)?;
        Ok(self.open.insert(open))
    }

    /// Another handle of the same open file.
    ///
    /// # Errors
    ///
    /// If it cannot be opened.
    pub fn duplicate(&mut self) -> io::Result<File> {
        self.open()?.0.try_clone()
    }
}

/// Waits a moment for bytes or the end. It uses `select`, since on macOS `poll` never sees the end of a named FIFO.
fn is_ready_soon(file: &File) -> io::Result<bool> {
    let patience = Timespec { tv_sec: 0, tv_nsec: 100_000_000 };
    let bound = file.as_raw_fd() + 1;
    let mut files = vec![FdSetElement::default(); fd_set_num_elements(1, bound)];
    fd_set_insert(&mut files, file.as_raw_fd());
    // SAFETY: the only descriptor in the set is that of `file`, which is open.
    Ok(unsafe { select(bound, Some(&mut files), None, None, Some(&patience)) }? > 0)
}

impl Read for InputFile {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let (file, stamp) = self.open()?;
        // The interruption lets a stage see that another has failed while a pipe is silent.
        if stamp.is_none() && !is_ready_soon(file)? {
            return Err(io::ErrorKind::Interrupted.into());
        }
        match (file.read(into), stamp) {
            (Err(error), _) if error.kind() == io::ErrorKind::WouldBlock => {
                Err(io::ErrorKind::Interrupted.into())
            }
            (Ok(0), Some(stamp)) => stamp.check(&file.metadata()?).map(|()| 0),
            (read, _) => read,
        }
    }
}
