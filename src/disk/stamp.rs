//! What shows that a file has changed.

use std::fs::Metadata;
use std::os::unix::fs::MetadataExt;

/// Which file a file is, how long it is, and when it was last written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp {
    pub(super) identity: (u64, u64),
    len: u64,
    written: (i64, i64),
}

impl Stamp {
    /// The stamp of a file as it is now.
    pub fn of(file: &Metadata) -> Self {
        Stamp {
            identity: (file.dev(), file.ino()),
            len: file.len(),
            written: (file.mtime(), file.mtime_nsec()),
        }
    }

    /// Whether both are of one file, changed or not.
    pub fn is_same_file(self, other: Stamp) -> bool {
        self.identity == other.identity
    }

    /// An error if the file is no longer as it was.
    pub(crate) fn check(self, now: &Metadata) -> std::io::Result<()> {
        let change = match Stamp::of(now) {
            now if now == self => return Ok(()),
            now if !now.is_same_file(self) => "been replaced".to_owned(),
            now if now.len > self.len => format!("grown from {} to {} bytes", self.len, now.len),
            now if now.len < self.len => format!("shrunk from {} to {} bytes", self.len, now.len),
            _ => "been written to".to_owned(),
        };
        Err(std::io::Error::other(format!("the file has changed during the run: it has {change}")))
    }
}
