//! Packing from paths: one file is open at a time, and none may change during the run.

use std::cell::Cell;
use std::fs;
use std::io::{self, ErrorKind, Read, Write};
use std::path::PathBuf;

use super::packer::{PackJob, Packed, Packer};
use super::paths::{ChosenFile, Paths};
use crate::archive::intake::incoming::{Incoming, Source};
use crate::disk::{InputFile, LeftOut, Stamp};
use crate::error::{Error, Result, shown_path};
use crate::progress::Progress;
use crate::stream::input::Input;

impl Packer<'_> {
    /// Packs files and directories. A pipe among them is unpacked if its content is packed, whatever
    /// its name.
    ///
    /// ```
    /// use rlz2lz77::{Listing, Packer, Paths};
    ///
    /// let mut paths = Paths::new();
    /// paths.add("fixtures/golden/v2")?;
    /// paths.set_reference("fixtures/genomes.fa")?;
    /// let mut archive = Vec::new();
    /// let packed = Packer::new().run_paths(paths, &mut archive)?;
    /// assert_eq!((packed.unpacked, packed.left_out), (0, 0));
    /// assert_eq!(Listing::new(&archive[..])?.files().count(), 4);
    /// # Ok::<(), rlz2lz77::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Packer::run`]; and if a file changes before the run has ended.
    pub fn run_paths(&self, paths: Paths, mut output: impl Write) -> Result<Packed> {
        self.pack_paths(None, paths, &mut output)
    }

    /// [`Packer::append`] from paths.
    ///
    /// # Errors
    ///
    /// As for [`Packer::run_paths`].
    pub fn append_paths<'i>(
        &self,
        archive: impl Into<Input<'i>>,
        paths: Paths,
        mut output: impl Write,
    ) -> Result<Packed> {
        self.pack_paths(Some(archive.into()), paths, &mut output)
    }

    fn pack_paths(
        &self,
        old: Option<Input>,
        mut paths: Paths,
        output: &mut dyn Write,
    ) -> Result<Packed> {
        let names = paths.distinct_names(self.unwrapping.raw)?;
        // These come before the stamps are taken, since they may go to a log that is among the files.
        for LeftOut { path, why } in &paths.left_out {
            self.warn(&format!("{}: left out, since {why}", shown_path(path)));
        }
        let (done, bytes) = (Cell::new(0), Cell::new(Some(0)));
        let count = |read| {
            done.update(|done| done + read);
            self.report()(Progress::ReadingFiles {
                done: done.get(),
                bytes: bytes.get().map(|bytes| bytes.max(done.get())),
            });
        };
        let (mut files, mut stamps) = (Vec::new(), Vec::new());
        for (ChosenFile { path, open, .. }, name) in paths.files.into_iter().zip(names) {
            let metadata = open.as_ref().map_or_else(|| fs::metadata(&path), fs::File::metadata);
            let metadata = metadata.map_err(Error::of_file(&path))?;
            bytes.update(|bytes| Some(bytes? + metadata.len()).filter(|_| metadata.is_file()));
            let is_pipe = open.is_some() || !metadata.is_file();
            let file = match open {
                Some(file) => InputFile::opened(file).map_err(Error::of_file(&path))?,
                None => InputFile::at(path.clone()),
            };
            let reader = Box::new(Counted { file, count: &count });
            let source = if is_pipe { Source::Pipe } else { Source::File(path.clone(), &count) };
            files.push(Incoming { name, label: shown_path(&path), reader, source });
            if !is_pipe {
                stamps.push((path, Stamp::of(&metadata)));
            }
        }
        count(0);
        let check = || check_unchanged(&stamps);
        let packed = self.pack(
            PackJob { old, files, has_reference: paths.has_reference, check: &check },
            output,
        )?;
        check()
            .map(|()| Packed { left_out: packed.left_out + paths.left_out.len() as u64, ..packed })
    }
}

/// Checks files that have been read. One that has gone since is in the archive as it was.
fn check_unchanged(stamps: &[(PathBuf, Stamp)]) -> Result<()> {
    stamps.iter().try_for_each(|(path, stamp)| match fs::metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        now => now.and_then(|now| stamp.check(&now)).map_err(Error::of_file(path)),
    })
}

struct Counted<'a> {
    file: InputFile,
    count: &'a dyn Fn(u64),
}

impl Read for Counted<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.file.read(into).inspect(|&read| (self.count)(read as u64))
    }
}
