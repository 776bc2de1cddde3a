//! Writes BGZF: gzip in members of under 64 KiB that state their sizes, so that samtools can index it.
//!
//! The members are deflated on all threads, and do not depend on how many those are.

use std::io::{self, Write};

use bytes::BufMut;
use flate2::{Compress, Compression, FlushCompress, Status};

use crate::error::Error;
use crate::support::loops;
use crate::support::pool::Pool;

/// The content of a member. Even if it does not shrink, the member stays within [`MAX_MEMBER`].
const CONTENT_BYTES: usize = 0xff00;
const MAX_MEMBER: usize = 1 << 16;

/// What a member starts with, up to the two bytes of its size.
const HEADER: [u8; 16] = *b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0";
const TRAILER_BYTES: usize = 8;

/// The rest of the member that marks the end.
const END: [u8; 12] = *b"\x1b\0\x03\0\0\0\0\0\0\0\0\0";

/// The members that each thread gets at a time.
const MEMBERS_PER_THREAD: usize = 16;

/// Only [`BgzfWriter::finish`] writes the end, so the output of a run that failed does not look whole.
pub struct BgzfWriter<W> {
    writer: W,
    pool: Pool,
    pending: Vec<u8>,
}

fn member(content: &[u8]) -> io::Result<Vec<u8>> {
    let mut member = Vec::with_capacity(MAX_MEMBER);
    // A stored block is sure to fit.
    for level in [Compression::default(), Compression::none()] {
        member.clear();
        member.extend(HEADER.iter().chain(&[0; 2]));
        let status = Compress::new(level, false).compress_vec(
            content,
            &mut member,
            FlushCompress::Finish,
        )?;
        if status == Status::StreamEnd && member.len() + TRAILER_BYTES <= MAX_MEMBER {
            break;
        }
    }
    member.put_u32_le(crc32fast::hash(content));
    member.put_u32_le(content.len() as u32);
    let size = (member.len() - 1) as u16;
    member[HEADER.len()..][..2].copy_from_slice(&size.to_le_bytes());
    Ok(member)
}

impl<W: Write> BgzfWriter<W> {
    pub fn new(writer: W, pool: Pool) -> Self {
        BgzfWriter { writer, pool, pending: Vec::new() }
    }

    fn capacity(&self) -> usize {
        self.pool.threads() * MEMBERS_PER_THREAD * CONTENT_BYTES
    }

    fn write_pending(&mut self) -> io::Result<()> {
        let pending = &self.pending;
        let members = self.pool.run(|| loops::map(pending.chunks(CONTENT_BYTES), member));
        members
            .map_err(Error::into_io)?
            .into_iter()
            .try_for_each(|member| self.writer.write_all(&member?))?;
        self.pending.clear();
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.write_pending()?;
        self.writer.write_all(&[&HEADER[..], &END].concat())?;
        self.writer.flush()
    }
}

impl<W: Write> Write for BgzfWriter<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.pending.len() == self.capacity() {
            self.write_pending()?;
        }
        let taken = bytes.len().min(self.capacity() - self.pending.len());
        self.pending.extend_from_slice(&bytes[..taken]);
        Ok(taken)
    }

    /// Only whole members are written.
    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}
