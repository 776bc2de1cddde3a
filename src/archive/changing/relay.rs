//! Files of archives as readers. A thread restores them in order, a little ahead of their reader.

use std::io::{self, Read, Write};
use std::thread::Scope;

use bytes::{Buf, Bytes};
use crossbeam_channel::{Receiver, Sender, bounded};

use super::plan::KeptFile;
use crate::archive::intake::incoming::{Incoming, Source};
use crate::archive::names::target::{Printing, Target};
use crate::archive::reading::archive::Archive;
use crate::error::{Cause, Error, Result};
use crate::progress::Observer;
use crate::support::threads;

/// The writes that may be under way.
const CHUNKS_AHEAD: usize = 8;

/// An empty chunk ends a file.
type Chunk = Result<Bytes>;

/// Sends each write to the reader of a [`RestoredFile`].
struct ChunkWriter<'a>(&'a Sender<Chunk>);

impl Write for ChunkWriter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !bytes.is_empty() {
            self.0
                .send(Ok(Bytes::copy_from_slice(bytes)))
                .map_err(|_| io::ErrorKind::BrokenPipe)?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Reads one file from the chunks that the restoring thread sends.
struct RestoredFile<'a> {
    /// The channel from the restoring thread, until the file has ended.
    chunks: Option<Receiver<Chunk>>,
    chunk: Bytes,
    count: &'a dyn Fn(u64),
}

impl Read for RestoredFile<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        if let Some(chunks) = self.chunks.as_ref().filter(|_| self.chunk.is_empty()) {
            let lost =
                |_| Err(Cause::Internal("the thread that restores files stopped".into()).into());
            self.chunk = chunks.recv().unwrap_or_else(lost).map_err(Error::into_io)?;
            (self.count)(self.chunk.len() as u64);
            self.chunks.take_if(|_| self.chunk.is_empty());
        }
        let len = into.len().min(self.chunk.len());
        self.chunk.copy_to_slice(&mut into[..len]);
        Ok(len)
    }
}

/// The `files` of `archives` as inputs without names. They must be read in order, each to its end, and be dropped before `scope`
/// ends. `count` hears of their bytes. One archive is loaded at a time.
pub fn restore_in_order<'s, 'c>(
    scope: &'s Scope<'s, '_>,
    archives: &'s [Archive],
    files: Vec<KeptFile>,
    report: Observer<'s>,
    count: &'c dyn Fn(u64),
) -> Result<Vec<Incoming<'c>>> {
    let (send, chunks) = bounded(CHUNKS_AHEAD);
    let incoming = |kept: &KeptFile| Incoming {
        name: Vec::new(),
        label: archives[kept.archive].outline().label(kept.file),
        reader: Box::new(RestoredFile { chunks: Some(chunks.clone()), chunk: Bytes::new(), count }),
        source: Source::Archive,
    };
    let inputs = files.iter().map(incoming).collect();
    let restore = move |output: &Sender<Chunk>| {
        files.chunk_by(|a, b| a.archive == b.archive).try_for_each(|kept| {
            let archive = archives[kept[0].archive].unloaded();
            let files: Vec<_> = kept.iter().map(|kept| kept.file).collect();
            archive.prepare_files(&files, report)?;
            files.into_iter().try_for_each(|file| {
                archive
                    .item(Target::File(file))
                    .print(Printing::default(), &mut ChunkWriter(output))?;
                output.send(Ok(Bytes::new())).map_err(|_| Cause::Cancelled.into())
            })
        })
    };
    threads::spawn(scope, "restore", move || {
        Error::catching("restore", || restore(&send)).or_else(|error| send.send(Err(error)))
    })?;
    Ok(inputs)
}
