//! What the readers of both containers give.

use std::io::Read;

use crate::error::Result;

/// One member of a tar or zip archive.
pub struct StoredMember<'a> {
    /// The name as it is stored, and not yet judged.
    pub name: Vec<u8>,
    pub content: Content<'a>,
}

/// What a member of a container is.
pub enum Content<'a> {
    /// A file, whose reader fails if the bytes are cut short or damaged.
    File(Box<dyn Read + 'a>),
    Directory,
    /// A further name for the earlier member that has this stored name.
    HardLink(Vec<u8>),
    SymbolicLink,
    /// No member, but this many bytes after the end of the archive.
    Trailer(u64),
    /// A device or a FIFO.
    Special,
}

/// A reader of the members of a container.
pub trait Members<'a> {
    /// The next member. The reader of the one before must not be used again.
    fn next_member(&mut self) -> Result<Option<StoredMember<'a>>>;
}
