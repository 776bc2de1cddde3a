//! A file that is read once, from its present offset to its end.

use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;

use rustix::event::{PollFd, PollFlags, Timespec, poll};

use super::stamp::Stamp;

/// It is opened at its first read, since a run may name more files than can be open at once. A regular
/// file that has changed by its end gives an error there.
#[derive(Debug)]
pub struct InputFile {
    path: PathBuf,
    /// With its stamp, if it is a regular file.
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
    #[cfg(feature = "cli")]
    pub fn duplicate(&mut self) -> io::Result<File> {
        self.open()?.0.try_clone()
    }
}

impl Read for InputFile {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let (file, stamp) = self.open()?;
        // The interruption lets a stage see that another has failed while a pipe is silent.
        let patience = Timespec { tv_sec: 0, tv_nsec: 100_000_000 };
        if stamp.is_none() && poll(&mut [PollFd::new(file, PollFlags::IN)], Some(&patience))? == 0 {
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
