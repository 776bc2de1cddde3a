//! What the readers of both containers give.

use std::io::Read;

use crate::error::Result;

pub struct StoredMember<'a> {
    /// As it is stored, and not yet judged.
    pub name: Vec<u8>,
    pub content: Content<'a>,
}

pub enum Content<'a> {
    /// Its reader fails if the bytes are cut short or damaged.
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

pub trait Members<'a> {
    /// The next member. The reader of the one before must not be used again.
    fn next_member(&mut self) -> Result<Option<StoredMember<'a>>>;
}
