//! Taking turns at a file that each turn replaces.

use std::fs::{self, File, OpenOptions};
use std::io;
use std::path::Path;

use rlz2lz77::files::Stamp;
use rustix::fs::{FlockOperation, flock};
use rustix::io::Errno;

/// The right to replace a file, which ends when this is dropped.
pub struct Turn {
    /// On SMB a lock is mandatory, and the file can be read through this descriptor alone.
    pub locked: File,
    /// The file as it was when the turn began.
    pub stamp: Stamp,
}

/// Waits until no other run has the file at `path`. Where there are no locks, the turn begins at once.
pub fn wait_for_turn(path: &Path, before_waiting: impl Fn()) -> io::Result<Turn> {
    /// A handle goes stale once for each turn before this one, or else for good.
    const MOST_STALE_HANDLES: usize = 10_000;
    let mut stale_handles = 0;
    loop {
        match try_turn(path, &before_waiting) {
            Ok(Some(turn)) => return Ok(turn),
            Ok(None) => {}
            // So NFS says that the file has been replaced.
            Err(error)
                if error.kind() == io::ErrorKind::StaleNetworkFileHandle
                    && stale_handles < MOST_STALE_HANDLES =>
            {
                stale_handles += 1;
            }
            Err(error) => return Err(error),
        }
    }
}

/// Locks the file, and returns it unless the turn before has put another in its place.
fn try_turn(path: &Path, before_waiting: impl Fn()) -> io::Result<Option<Turn>> {
    // NFS locks only a file that is open for writing.
    let locked =
        OpenOptions::new().read(true).write(true).open(path).or_else(|_| File::open(path))?;
    if flock(&locked, FlockOperation::NonBlockingLockExclusive) == Err(Errno::WOULDBLOCK) {
        before_waiting();
        while flock(&locked, FlockOperation::LockExclusive) == Err(Errno::INTR) {}
    }
    let stamp = Stamp::of(&locked.metadata()?);
    Ok(stamp.is_same_file(Stamp::of(&fs::metadata(path)?)).then_some(Turn { locked, stamp }))
}
