//! Whether a file system has room.

use std::fs::File;

use rustix::fs::StatVfs;

use crate::error::{Cause, Result};

/// Refuses to add `needed` bytes to a regular file whose file system lacks the room.
pub fn check_space(file: &File, needed: u64) -> Result<()> {
    rustix::fs::fstatvfs(file).map_or(Ok(()), |system| check_room(&system, needed))
}

pub(super) fn check_room(system: &StatVfs, needed: u64) -> Result<()> {
    let available = system.f_bavail.saturating_mul(system.f_frsize);
    // A file system that reports no blocks at all does not know its size.
    if system.f_blocks > 0 && available < needed {
        return Err(Cause::NoSpace { needed, available }.into());
    }
    Ok(())
}
