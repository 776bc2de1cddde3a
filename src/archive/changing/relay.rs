//! Files of archives as readers. A thread restores them in order, a little ahead of their reader.

use std::io::{self, Read, Write};
use std::thread::{self, Scope};

use bytes::{Buf, Bytes};
use crossbeam_channel::{Receiver, Sender, bounded};

use super::selection::KeptFile;
use crate::archive::intake::incoming::{Incoming, Source};
use crate::archive::names::target::{Printing, Target};
use crate::error::{Cause, Error, Result};
use crate::support::control;

/// The writes that may be under way.
const CHUNKS_AHEAD: usize = 8;

/// An empty chunk ends a file.
type Chunk = Result<Bytes>;

struct Relay<'a>(&'a Sender<Chunk>);

impl Write for Relay<'_> {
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

struct Restored<'a> {
    /// Until the file has ended.
    chunks: Option<Receiver<Chunk>>,
    chunk: Bytes,
    count: &'a dyn Fn(u64),
}

impl Read for Restored<'_> {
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

/// The files as inputs, which must be read in order, each to its end, and be dropped before the scope ends. `count` hears of their bytes.
pub(crate) fn relay<'s, 'c>(
    scope: &'s Scope<'s, '_>,
    files: Vec<KeptFile<'s>>,
    count: &'c dyn Fn(u64),
) -> Result<Vec<Incoming<'c>>> {
    let (send, chunks) = bounded(CHUNKS_AHEAD);
    let incoming = |file: &KeptFile| Incoming {
        name: file.name.clone(),
        label: file.label(),
        reader: Box::new(Restored { chunks: Some(chunks.clone()), chunk: Bytes::new(), count }),
        source: Source::Archive,
    };
    let inputs = files.iter().map(incoming).collect();
    let restore = move || {
        for KeptFile { archive, file, .. } in files {
            let written = Error::catching("restore", || {
                archive.item(Target::File(file)).print(Printing::default(), &mut Relay(&send))
            });
            if send.send(written.map(|()| Bytes::new())).is_err() {
                break;
            }
        }
    };
    thread::Builder::new()
        .name("restore".into())
        .spawn_scoped(scope, control::inherited(restore))
        .map_err(Error::no_thread)?;
    Ok(inputs)
}
