//! Whether a file system has room.

use std::fs::File;
use std::path::Path;

// Apple's `statvfs` counts blocks in 32 bits, which wrap on a large disk.
#[cfg(target_vendor = "apple")]
use rustix::fs::{StatFs as Sizes, fstatfs as sizes_of, statfs as sizes_at};
#[cfg(not(target_vendor = "apple"))]
use rustix::fs::{StatVfs as Sizes, fstatvfs as sizes_of, statvfs as sizes_at};

use crate::error::{Cause, Result};

/// The free bytes of a file system, if it knows them.
pub(super) struct Room(Option<u64>);

impl Room {
    fn new(sizes: Sizes) -> Self {
        #[cfg(target_vendor = "apple")]
        let block_bytes = u64::from(sizes.f_bsize);
        #[cfg(not(target_vendor = "apple"))]
        let block_bytes = sizes.f_frsize;
        // A file system that reports no blocks at all does not know its size.
        Room((sizes.f_blocks > 0).then(|| sizes.f_bavail.saturating_mul(block_bytes)))
    }

    pub fn at(path: &Path) -> rustix::io::Result<Self> {
        sizes_at(path).map(Room::new)
    }

    pub fn check(&self, needed: u64) -> Result<()> {
        match self.0 {
            Some(available) if available < needed => {
                Err(Cause::NoSpace { needed, available }.into())
            }
            _ => Ok(()),
        }
    }
}

/// Refuses to add `needed` bytes to a regular file whose file system lacks the room.
pub fn check_space(file: &File, needed: u64) -> Result<()> {
    sizes_of(file).map_or(Ok(()), |sizes| Room::new(sizes).check(needed))
}
