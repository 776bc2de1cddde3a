//! What joins the stages of a conversion: their threads, their first error, and the bytes between
//! the first two.
//!
//! A stage that fails records its error and drops its channels. Its neighbours then fail in turn, and
//! since the first error is kept, theirs are never seen.

use std::io::{self, Read};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::{self, Scope, ScopedJoinHandle};

use bytes::{Buf, Bytes, BytesMut};
use crossbeam_channel::{Receiver, Sender};

use crate::error::{Cause, Error, Result};
use crate::format::packing::{Codec, Unpacking};
use crate::stream::input::Stream;

const CHUNK_BYTES: usize = 1 << 17;

/// The error of a stage whose neighbour has gone.
pub fn hung_up<E>(_: E) -> Error {
    Cause::Internal("a stage stopped early".into()).into()
}

#[derive(Default)]
pub struct Stages {
    failure: OnceLock<Error>,
    /// The inputs that the read stage has unpacked, which the hints of later stages must allow for.
    packed: Mutex<Vec<(String, Codec)>>,
}

impl Stages {
    /// Runs a stage. It must only borrow its channels, so that they close after its error is recorded.
    pub fn run<T>(&self, name: &str, stage: impl FnOnce() -> Result<T>) -> Option<T> {
        Error::catching(name, stage).map_err(|error| self.failure.set(error)).ok()
    }

    /// Runs a stage on its own thread, lending it `channels`.
    pub fn spawn<'scope, C: Send + 'scope, T: Send + 'scope>(
        &'scope self,
        scope: &'scope Scope<'scope, '_>,
        name: &'static str,
        channels: C,
        stage: impl FnOnce(&C) -> Result<T> + Send + 'scope,
    ) -> Option<ScopedJoinHandle<'scope, Option<T>>> {
        let stage = move || self.run(name, || stage(&channels));
        self.run(name, || {
            thread::Builder::new()
                .name(name.into())
                .spawn_scoped(scope, stage)
                .map_err(Error::no_thread)
        })
    }

    /// `result`, unless a stage has failed.
    pub fn outcome<T>(self, result: Option<T>) -> Result<T> {
        let packed = std::mem::take(&mut *self.lock_packed());
        let Some(error) = self.failure.into_inner() else {
            return result.ok_or_else(|| hung_up(()));
        };
        Err(match packed.iter().find(|(name, _)| Some(&**name) == error.input()) {
            Some((_, codec)) => error.behind(codec.name()),
            None => error,
        })
    }

    fn lock_packed(&self) -> MutexGuard<'_, Vec<(String, Codec)>> {
        self.packed.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The read stage: unpacks each stream in turn, and sends it in chunks with an empty one last.
    ///
    /// An error in a stream is sent too, so that it is met in its place, after all the bytes before it.
    pub fn send_streams<'a>(
        &self,
        streams: Vec<(Stream<'a>, Unpacking)>,
        chunks: &Sender<Result<Bytes>>,
    ) -> Result<()> {
        let send = |(Stream { name, reader }, unpacking)| {
            let mut stream =
                Stream::new(name, Watchful { reader, stages: self }).open(unpacking)?;
            if let Some(codec) = stream.codec {
                self.lock_packed().push((stream.name.clone(), codec));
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
        streams
            .into_iter()
            .try_for_each(send)
            .or_else(|error| chunks.send(Err(error)).map_err(hung_up))
    }
}

/// A reader that gives up, at its next read or interruption, once a stage has failed.
struct Watchful<'a, R> {
    reader: R,
    stages: &'a Stages,
}

impl<R: Read> Read for Watchful<'_, R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        match self.stages.failure.get() {
            Some(_) => Err(hung_up(()).into_io()),
            None => self.reader.read(into),
        }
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
