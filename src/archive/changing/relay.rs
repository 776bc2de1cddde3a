//! Files of archives as readers. A thread restores them in order, a little ahead of their reader.

use std::io::ErrorKind;
use std::thread::Scope;

use bytes::Bytes;
use crossbeam_channel::{Sender, bounded};

use super::plan::KeptFile;
use crate::archive::intake::{Incoming, Source};
use crate::archive::names::{Printing, Target};
use crate::archive::reading::Archive;
use crate::error::{Cause, Error, Result};
use crate::progress::Observer;
use crate::support::{adapters, threads};

/// The writes that may be under way.
const CHUNKS_AHEAD: usize = 8;

/// The `files` of `archives` as inputs without names. They must be read in order, each to its end, and be dropped before `scope`
/// ends. `count` hears of their bytes. One archive is loaded at a time.
pub fn restore_in_order<'s, 'c>(
    scope: &'s Scope<'s, '_>,
    archives: &'s [Archive],
    files: Vec<KeptFile>,
    report: Observer<'s>,
    count: &'c dyn Fn(u64),
) -> Result<Vec<Incoming<'c>>> {
    // An empty chunk ends a file.
    let (send, chunks) = bounded::<Result<Bytes>>(CHUNKS_AHEAD);
    let next_chunk = move || {
        let lost = |_| Cause::Internal("the thread that restores files stopped".into());
        chunks.recv().map_err(lost)?.inspect(|chunk| count(chunk.len() as u64))
    };
    let incoming = |kept: &KeptFile| Incoming {
        name: Vec::new(),
        label: archives[kept.archive].outline().label(kept.file),
        reader: Box::new(adapters::chunk_reader(next_chunk.clone())),
        source: Source::Archive,
    };
    let inputs = files.iter().map(incoming).collect();
    let restore = move |output: &Sender<Result<Bytes>>| {
        let put = |bytes: &[u8]| {
            output.send(Ok(Bytes::copy_from_slice(bytes))).map_err(|_| ErrorKind::BrokenPipe.into())
        };
        files.chunk_by(|a, b| a.archive == b.archive).try_for_each(|kept| {
            let archive = archives[kept[0].archive].unloaded();
            let files: Vec<_> = kept.iter().map(|kept| kept.file).collect();
            archive.prepare_files(&files, report)?;
            files.into_iter().try_for_each(|file| {
                let item = archive.item(Target::File(file));
                item.print(Printing::default(), &mut adapters::writer(put))?;
                put(&[]).map_err(Error::write)
            })
        })
    };
    threads::spawn(scope, "restore", move || {
        Error::catching("restore", || restore(&send)).or_else(|error| send.send(Err(error)))
    })?;
    Ok(inputs)
}
