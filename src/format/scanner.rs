//! A buffered reader that can look ahead and knows its offset.

use std::io::{self, BufRead, Read};

use crate::error::{Cause, Error, Result};
use crate::support::control;

const BUFFER_BYTES: usize = 1 << 16;

/// A reader with a buffer, and its offset in the stream.
pub struct Scanner<'a> {
    reader: Box<dyn Read + 'a>,
    buffer: Box<[u8]>,
    start: usize,
    end: usize,
    /// The offset of `buffer[start]` in the stream.
    offset: u64,
    /// A terminal gives its end only once, so it is remembered.
    ended: bool,
}

impl<'a> Scanner<'a> {
    pub fn new(reader: impl Read + 'a) -> Self {
        Scanner {
            reader: Box::new(reader),
            buffer: vec![0; BUFFER_BYTES].into(),
            start: 0,
            end: 0,
            offset: 0,
            ended: false,
        }
    }

    #[inline]
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// All buffered bytes: at least `wanted`, a small number, unless the stream ends first.
    #[inline]
    pub fn peek(&mut self, wanted: usize) -> Result<&[u8]> {
        if self.end - self.start < wanted {
            self.refill(wanted)?;
        }
        Ok(&self.buffer[self.start..self.end])
    }

    #[cold]
    fn refill(&mut self, wanted: usize) -> Result<()> {
        self.buffer.copy_within(self.start..self.end, 0);
        (self.start, self.end) = (0, self.end - self.start);
        while self.end < wanted && !self.ended {
            control::check()?;
            match self.reader.read(&mut self.buffer[self.end..]) {
                Ok(0) => self.ended = true,
                Ok(read) => self.end += read,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(Error::read(error).at(self.offset + self.end as u64)),
            }
        }
        Ok(())
    }

    #[inline]
    pub fn at_end(&mut self) -> Result<bool> {
        Ok(self.peek(1)?.is_empty())
    }

    /// Passes over any zeros, and says whether the stream ends after them.
    pub fn skip_zeros(&mut self) -> Result<bool> {
        while let zeros @ 1.. = self.peek(1)?.iter().take_while(|&&byte| byte == 0).count() {
            self.consume(zeros);
        }
        self.at_end()
    }

    /// The next `N` bytes. `place` says where the stream was cut if it lacks them.
    #[inline]
    pub fn array<const N: usize>(&mut self, place: &'static str) -> Result<[u8; N]> {
        let Some(&bytes) = self.peek(N)?.first_chunk() else {
            return Err(self.truncated(place));
        };
        self.consume(N);
        Ok(bytes)
    }

    /// The error for a stream that has ended too soon.
    pub fn truncated(&self, place: &'static str) -> Error {
        Error::from(Cause::Truncated(place)).at(self.offset + (self.end - self.start) as u64)
    }

    /// Appends up to `most` bytes to `bytes`, allocating only for those that really come.
    pub fn append_to(&mut self, bytes: &mut Vec<u8>, most: u64) -> Result<u64> {
        let mut rest = most;
        while rest > 0 && !self.at_end()? {
            let len = (self.end - self.start).min(rest as usize);
            bytes.extend_from_slice(&self.buffer[self.start..][..len]);
            self.consume(len);
            rest -= len as u64;
        }
        Ok(most - rest)
    }
}

impl BufRead for Scanner<'_> {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.peek(1).map_err(Error::into_io)
    }

    #[inline]
    fn consume(&mut self, amount: usize) {
        self.start += amount;
        self.offset += amount as u64;
    }
}

impl Read for Scanner<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        if self.start == self.end && !self.ended && into.len() >= BUFFER_BYTES / 2 {
            control::check().map_err(Error::into_io)?;
            // A large read needs no detour through the buffer.
            match self.reader.read(into) {
                Ok(read) => {
                    self.ended = read == 0;
                    self.offset += read as u64;
                    return Ok(read);
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(Error::read(error).at(self.offset).into_io()),
            }
        }
        let read = self.fill_buf()?.read(into)?;
        self.consume(read);
        Ok(read)
    }
}
