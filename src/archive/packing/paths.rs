//! From the paths that are to be packed to files, and their names in the archive.

use std::cell::Cell;
use std::ffi::OsString;
use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::{self, Component, Path, PathBuf};

use crate::archive::changing::{Packed, Settings, pack_anew};
use crate::archive::intake::{
    Incoming, NameClash, ReferenceChoice, Source, Unwrapping, claim_names,
};
use crate::disk::{Found, InputFile, LeftOut, Stamp, walk};
use crate::error::{Cause, Error, Result, shown_path};
use crate::format::catalogue::NameTable;
use crate::format::lz77;
use crate::format::packing::Unpacking;
use crate::progress::Progress;
use crate::stream::input::Stream;
use crate::support::adapters::inspect;
use crate::support::loops;
use crate::support::pool::{Pool, thread_count};

/// Files and directories for [`Packer::run_paths`](crate::Packer::run_paths), which has an example.
///
/// A path below the working directory is its own name in the archive. Any other is named by its last
/// part, and by as many more as it takes to tell it from the others.
#[derive(Debug, Default)]
pub struct Paths {
    pub(super) roots: Vec<Root>,
    pub(super) files: Vec<ChosenFile>,
    pub(super) left_out: Vec<LeftOut>,
    has_reference: bool,
}

/// A path that was added.
#[derive(Debug)]
pub(super) struct Root {
    pub name: PathBuf,
    /// The path as it was given, if it is a directory.
    pub directory: Option<PathBuf>,
    /// The directories above the path's last part, which its name may take in to be distinct.
    above: Vec<OsString>,
}

/// A file that is to be packed, and the path that has brought it in.
#[derive(Debug)]
pub(super) struct ChosenFile {
    pub path: PathBuf,
    /// The file, if it has come open and has no path.
    pub open: Option<File>,
    pub root: usize,
    /// Its path from the root, which is empty if it was added by itself.
    below: PathBuf,
    stamp: Stamp,
}

impl Root {
    fn of(path: &Path) -> io::Result<Self> {
        let directory = path.is_dir().then(|| path.to_owned());
        let parts = path.components().filter(|part| *part != Component::CurDir);
        if parts.clone().all(|part| matches!(part, Component::Normal(_))) {
            return Ok(Root { name: parts.collect(), directory, above: Vec::new() });
        }
        // Links stay as they were typed, unless only the system can tell where a `..` leads.
        let whole = match (path.parent(), path.file_name()) {
            _ if !path.components().any(|part| part == Component::ParentDir) => {
                path::absolute(path)?
            }
            (Some(parent), Some(last)) => parent.canonicalize()?.join(last),
            _ => path.canonicalize()?,
        };
        let mut above: Vec<_> = whole.iter().skip(1).map(OsString::from).collect();
        Ok(Root { name: above.pop().unwrap_or_default().into(), directory, above })
    }
}

impl Paths {
    /// An empty list of files.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a file, or all files below a directory in the order of their names.
    ///
    /// The path itself may be a link. Below a directory only links to files are followed. Other links,
    /// devices and empty directories are left out, of which the packer warns.
    ///
    /// # Errors
    ///
    /// If the path or a directory below it cannot be read.
    pub fn add(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let metadata = fs::metadata(path).map_err(Error::of_file(path))?;
        let mut found = Vec::new();
        if metadata.is_dir() {
            walk(path, Path::new(""), &mut found, &mut self.left_out)?;
        } else {
            found.push(Found { below: PathBuf::new(), stamp: Stamp::of(&metadata) });
        }
        let root = self.roots.len();
        self.roots.push(Root::of(path).map_err(Error::of_file(path))?);
        self.files.extend(found.into_iter().map(|Found { below, stamp }| ChosenFile {
            path: path.iter().chain(&below).collect(),
            open: None,
            root,
            below,
            stamp,
        }));
        Ok(())
    }

    /// Adds a file that is open already, such as the standard input, under a name. It is read as a pipe is.
    ///
    /// # Errors
    ///
    /// If it cannot be looked at.
    pub fn add_open(&mut self, name: &str, file: File) -> Result<()> {
        let stamp = Stamp::of(&file.metadata().map_err(Error::of_file(name.as_ref()))?);
        let (root, below) = (self.roots.len(), PathBuf::new());
        self.roots.push(Root { name: name.into(), directory: None, above: Vec::new() });
        self.files.push(ChosenFile { path: name.into(), open: Some(file), root, below, stamp });
        Ok(())
    }

    /// Puts the file that was added last, if any, first, and makes it the whole reference.
    pub fn put_last_first(&mut self) {
        if let Some(last) = self.files.len().checked_sub(1) {
            self.put_first(last);
        }
    }

    fn put_first(&mut self, index: usize) {
        self.files[..=index].rotate_right(1);
        self.has_reference = true;
    }

    /// Puts a file first, and makes it the whole reference. If it has been added, it keeps its name.
    ///
    /// # Errors
    ///
    /// If it is a directory, or cannot be read.
    pub fn set_reference(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let metadata = fs::metadata(path).map_err(Error::of_file(path))?;
        if metadata.is_dir() {
            return Err(Cause::Usage("the reference must be a file, not a directory").into());
        }
        let is_same = |file: &ChosenFile| {
            file.path.file_name() == path.file_name()
                && file.stamp.is_same_file(Stamp::of(&metadata))
        };
        match self.files.iter().position(is_same) {
            Some(index) => self.put_first(index),
            None => self.add(path).map(|()| self.put_last_first())?,
        }
        Ok(())
    }

    /// Leaves out the file that the archive will be written to, if a directory has brought it in.
    ///
    /// # Errors
    ///
    /// If that file was added by itself, or holds anything but an earlier archive.
    pub fn leave_out(&mut self, archive: &Metadata) -> Result<()> {
        let is_it = |file: &mut ChosenFile| {
            archive.is_file() && file.stamp.is_same_file(Stamp::of(archive))
        };
        for file in self.files.extract_if(.., is_it) {
            if file.below.as_os_str().is_empty() || archive.len() > 0 && !holds_lz77(&file.path) {
                let refusal = io::Error::other("this is also an input, and is never overwritten");
                return Err(Error::of_file(&file.path)(refusal));
            }
            self.left_out.push(LeftOut { path: file.path, why: "it is the archive itself" });
        }
        Ok(())
    }

    /// Whether there is no file.
    pub fn is_empty(&self) -> bool {
        self.files.is_empty()
    }

    fn names(&self) -> Vec<Vec<u8>> {
        let name = |file: &ChosenFile| {
            let name: PathBuf = self.roots[file.root].name.iter().chain(&file.below).collect();
            name.as_os_str().as_bytes().to_vec()
        };
        self.files.iter().map(name).collect()
    }

    pub(super) fn warn_of_left_out(&self, settings: &Settings) {
        for LeftOut { path, why } in &self.left_out {
            settings.warn(&format!("{}: left out, since {why}", shown_path(path)), None);
        }
    }

    /// Packs the files into a new archive.
    pub(super) fn pack(self, settings: &Settings, output: &mut dyn Write) -> Result<Packed> {
        let chosen = self.has_reference.then_some(ReferenceChoice::FirstFile);
        self.lend(settings, |inputs, check| pack_anew(inputs, chosen, settings, check, output))
    }

    /// Lends the files to `pack` as inputs, which are opened only as they are read. It also gets a check that none has changed since.
    pub(crate) fn lend(
        mut self,
        settings: &Settings,
        pack: impl FnOnce(Vec<Incoming>, &dyn Fn() -> Result<()>) -> Result<Packed>,
    ) -> Result<Packed> {
        let names = self.distinct_names(settings.unwrapping)?;
        // The warnings come before the stamps are taken, since they may go to a log that is among the files.
        self.warn_of_left_out(settings);
        let (done, bytes) = (Cell::new(0), Cell::new(Some(0)));
        let count = |read| {
            done.update(|done| done + read);
            let bytes = bytes.get().map(|bytes| bytes.max(done.get()));
            settings.report()(Progress::ReadingFiles { done: done.get(), bytes });
        };
        let (mut inputs, mut stamps) = (Vec::new(), Vec::new());
        let threads = thread_count(settings.threads);
        let looks = look_at_each(&self.files, threads, |ChosenFile { path, open, .. }| {
            let metadata = open
                .as_ref()
                .map_or_else(|| fs::metadata(path), File::metadata)
                .map_err(Error::of_file(path))?;
            Ok((Stamp::of(&metadata), metadata.is_file().then_some(metadata.len())))
        })?;
        for ((ChosenFile { path, open, .. }, name), (stamp, len)) in
            self.files.into_iter().zip(names).zip(looks)
        {
            bytes.update(|bytes| Some(bytes? + len?));
            let source = match len.filter(|_| open.is_none()) {
                Some(bytes) => {
                    stamps.push((path.clone(), stamp));
                    Source::File { path: path.clone(), bytes, count: &count }
                }
                None => Source::Pipe,
            };
            let file = open.map_or_else(|| Ok(InputFile::at(path.clone())), InputFile::opened);
            let reader = Box::new(inspect(file.map_err(Error::of_file(&path))?, |read| {
                count(read.len() as u64)
            }));

            inputs.push(Incoming { name, label: shown_path(&path), reader, source });
        }
        count(0);
        // A file that has gone since it was read is in the archive as it was.
        let check = || {
            let check = |(path, stamp): &(PathBuf, Stamp)| match fs::metadata(path) {
                Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
                now => now.and_then(|now| stamp.check(&now)).map_err(Error::of_file(path)),
            };
            look_at_each(&stamps, threads, check).map(drop)
        };
        let packed = pack(inputs, &check)?;
        check()
            .map(|()| Packed { left_out: packed.left_out + self.left_out.len() as u64, ..packed })
    }

    /// The name of each file, unless two cannot be told apart.
    pub(super) fn distinct_names(&mut self, unwrapping: Unwrapping) -> Result<Vec<Vec<u8>>> {
        loop {
            let names = self.names();
            let clashes = claim_names(
                &mut NameTable::default(),
                names.iter().map(Vec::as_slice),
                unwrapping,
            )?;
            if clashes.is_empty() {
                return Ok(names);
            }
            let mut crowded = Vec::new();
            for clash in &clashes {
                let [earlier, later] = [clash.earlier.unwrap_or(clash.later), clash.later]
                    .map(|file| &self.files[file]);
                let roots = [earlier.root, later.root];
                let place = |file: &ChosenFile| {
                    path::absolute(&file.path).ok().map(|path| path.parent().map(Path::to_owned))
                };
                if roots.iter().all(|&root| self.roots[root].above.is_empty())
                    || place(earlier) == place(later)
                {
                    return Err(self.refusal(clash));
                }
                crowded.extend(roots);
            }
            crowded.sort_unstable();
            crowded.dedup();
            for root in crowded {
                let root = &mut self.roots[root];
                if let Some(directory) = root.above.pop() {
                    root.name = Path::new(&directory).join(&root.name);
                }
            }
        }
    }

    fn refusal(&self, clash: &NameClash) -> Error {
        clash.error(|file| shown_path(&self.files[file].path))
    }
}

/// Returns what `look` finds of each of `files`, from up to a count of `threads`. The error is that of the first file that has one.
fn look_at_each<F: Sync, T: Send>(
    files: &[F],
    threads: usize,
    look: impl Fn(&F) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    const FILES_AT_ONCE: usize = 1 << 8;
    let look_at_all = |files: &[F]| files.iter().map(&look).collect::<Result<Vec<_>>>();
    let threads @ 2.. = threads.min(files.len() / FILES_AT_ONCE) else { return look_at_all(files) };
    let parts = Pool::new(threads)?.run(|| loops::map(files.chunks(FILES_AT_ONCE), look_at_all))?;
    Ok(parts.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
}

fn holds_lz77(path: &Path) -> bool {
    let stream =
        File::open(path).ok().and_then(|file| Stream::new("", file).open(Unpacking::Any).ok());
    stream.is_some_and(|mut stream| stream.with(lz77::is_ahead).unwrap_or(false))
}
