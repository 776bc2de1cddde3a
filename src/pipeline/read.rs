//! The read stage: unpacks each stream in turn, and sends it in chunks with an empty one last.

use std::io::{self, Read};

use bytes::{Buf, Bytes, BytesMut};
use crossbeam_channel::{Receiver, Sender};

use super::threads::{Stages, hung_up};
use crate::error::{Error, Result};
use crate::format::packing::Unpacking;
use crate::stream::input::Stream;

const CHUNK_BYTES: usize = 1 << 17;

/// An error in a stream is sent too, so that it is met in its place, after all the bytes before it.
pub fn run(
    stages: &Stages,
    streams: Vec<(Stream, Unpacking)>,
    chunks: &Sender<Result<Bytes>>,
) -> Result<()> {
    let send = |(Stream { name, reader, .. }, unpacking)| {
        let mut stream = Stream::new(name, Watchful { reader, stages }).open_silently(unpacking)?;
        if let Some(codec) = stream.codec {
            stages.note_packed(&stream.name, codec);
        }
        let mut buffer = BytesMut::new();
        loop {
            if buffer.len() < CHUNK_BYTES / 2 {
                buffer = BytesMut::zeroed(CHUNK_BYTES);
            }
            let read = stream.read(&mut buffer).map_err(Error::read)?;
            chunks.send(Ok(buffer.split_to(read).freeze())).map_err(hung_up)?;
            if read == 0 {
                return Ok(());
            }
        }
    };
    streams.into_iter().try_for_each(send).or_else(|error| chunks.send(Err(error)).map_err(hung_up))
}

/// A reader that gives up, at its next read or interruption, once a stage has failed.
struct Watchful<'a, R> {
    reader: R,
    stages: &'a Stages,
}

impl<R: Read> Read for Watchful<'_, R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        if self.stages.has_failed() { Err(hung_up(()).into_io()) } else { self.reader.read(into) }
    }
}

/// Reads the chunks of one stream. It must not be read again after its end.
pub struct ChunkReader<'a> {
    chunks: &'a Receiver<Result<Bytes>>,
    chunk: Bytes,
}

impl<'a> ChunkReader<'a> {
    pub fn new(chunks: &'a Receiver<Result<Bytes>>) -> Self {
        ChunkReader { chunks, chunk: Bytes::new() }
    }
}

impl Read for ChunkReader<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        if self.chunk.is_empty() {
            self.chunk = self
                .chunks
                .recv()
                .unwrap_or_else(|error| Err(hung_up(error)))
                .map_err(Error::into_io)?;
        }
        let len = into.len().min(self.chunk.len());
        self.chunk.copy_to_slice(&mut into[..len]);
        Ok(len)
    }
}
