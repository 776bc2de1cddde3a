//! Readers and writers that are made of one function.

use std::io::{self, Read, Write};

use bytes::{Buf, Bytes};

use crate::error::{Error, Result};

/// Reads or writes by calling the function `F`.
struct ByFunction<F>(F);

impl<F: FnMut(&mut [u8]) -> io::Result<usize>> Read for ByFunction<F> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        if into.is_empty() { Ok(0) } else { self.0(into) }
    }
}

impl<F: FnMut(&[u8]) -> io::Result<()>> Write for ByFunction<F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if bytes.is_empty() { Ok(0) } else { self.0(bytes).map(|()| bytes.len()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A reader that has `read` fill the start of each buffer, which is never empty.
pub fn reader(read: impl FnMut(&mut [u8]) -> io::Result<usize>) -> impl Read {
    ByFunction(read)
}

/// A writer that gives `take` all of each write that has any bytes. It holds nothing back, so a flush does nothing.
pub fn writer(take: impl FnMut(&[u8]) -> io::Result<()>) -> impl Write {
    ByFunction(take)
}

/// A writer that shows its bytes to `see`, and keeps none.
pub fn inspector(mut see: impl FnMut(&[u8])) -> impl Write {
    writer(move |bytes| Ok(bytes).map(&mut see))
}

/// `source`, with the bytes of each read shown to `see`.
pub fn inspect(mut source: impl Read, mut see: impl FnMut(&[u8])) -> impl Read {
    reader(move |into| source.read(into).inspect(|&read| see(&into[..read])))
}

/// A reader of the chunks that `next` gives, up to the first empty one.
pub fn chunk_reader(mut next: impl FnMut() -> Result<Bytes>) -> impl Read {
    let (mut chunk, mut has_ended) = (Bytes::new(), false);
    reader(move |into| {
        if chunk.is_empty() && !has_ended {
            chunk = next().map_err(Error::into_io)?;
            has_ended = chunk.is_empty();
        }
        let len = into.len().min(chunk.len());
        chunk.copy_to_slice(&mut into[..len]);
        Ok(len)
    })
}
