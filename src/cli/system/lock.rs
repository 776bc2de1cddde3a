//! Taking turns at a file that each turn replaces.

use std::fs::{self, File, OpenOptions};
use std::io;
use std::path::Path;

use rlz2lz77::program::Stamp;
use rustix::fs::{FlockOperation, flock};
use rustix::io::Errno;

/// The turn ends when this is dropped.
pub struct Turn {
    _locked: File,
    /// The file as it was when the turn began.
    pub stamp: Stamp,
}

/// Waits until no other run has the file at `path`. Where there are no locks, the turn begins at once.
pub fn wait_for_turn(path: &Path, before_waiting: impl Fn()) -> io::Result<Turn> {
    loop {
        // NFS locks only a file that is open for writing.
        let file =
            OpenOptions::new().read(true).write(true).open(path).or_else(|_| File::open(path))?;
        if flock(&file, FlockOperation::NonBlockingLockExclusive) == Err(Errno::WOULDBLOCK) {
            before_waiting();
            while flock(&file, FlockOperation::LockExclusive) == Err(Errno::INTR) {}
        }
        // The turn before may have put another file in its place.
        let stamp = Stamp::of(&file.metadata()?);
        if stamp.is_same_file(Stamp::of(&fs::metadata(path)?)) {
            return Ok(Turn { _locked: file, stamp });
        }
    }
}
