//! The read stage: unpacks each stream in turn, and sends it in chunks with an empty one last.

use std::io::Read;

use bytes::{Bytes, BytesMut};
use crossbeam_channel::{Receiver, Sender};

use super::threads::{Stages, hung_up};
use crate::error::{Error, Result};
use crate::format::packing::Unpacking;
use crate::stream::input::Stream;
use crate::support::adapters;

const CHUNK_BYTES: usize = 1 << 17;

/// An error in a stream is sent too, so that it is met in its place, after all the bytes before it.
pub fn run(
    stages: &Stages,
    streams: Vec<(Stream, Unpacking)>,
    chunks: &Sender<Result<Bytes>>,
) -> Result<()> {
    let send = |(Stream { name, mut reader, .. }, unpacking): (Stream, _)| {
        // The reader gives up, at its next read or interruption, once a stage has failed.
        let watchful = adapters::reader(move |into| {
            if stages.has_failed() { Err(hung_up(()).into_io()) } else { reader.read(into) }
        });
        let mut stream = Stream::new(name, watchful).open_silently(unpacking)?;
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

/// A reader of the next stream that this stage sends to `chunks`.
pub fn next_stream(chunks: &Receiver<Result<Bytes>>) -> impl Read {
    adapters::chunk_reader(|| chunks.recv().map_err(hung_up)?)
}
