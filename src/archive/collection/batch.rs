//! The archives below a directory. Each is called a *batch* here, to tell it from an archive that is open.

use std::fs::{self, File, Metadata};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use crate::archive::reading::Archive;
use crate::disk::{InputFile, Stamp};
use crate::error::{Error, Result, shown_path};
use crate::format::catalogue::Catalogue;
use crate::format::lz77::Ends;
use crate::format::suffix::unpacked_name;
use crate::stream::input::Input;
use crate::stream::open_input::OpenInput;
use crate::support::pool::{Pool, thread_count};
use crate::support::{control, loops};

const SUFFIX: &[u8] = b".lz77";

/// One archive of a collection. It holds no open file.
pub struct Batch {
    pub path: PathBuf,
    /// The file as it was first read. All later reads must find it so.
    stamp: OnceLock<Stamp>,
}

/// Appends the archives below `directory` to `batches`, in the order of their paths. `warnings` gets a line for whatever may have
/// been meant as a part of the collection, and is not.
pub fn find_batches(
    directory: &Path,
    batches: &mut Vec<Batch>,
    warnings: &mut Vec<String>,
) -> Result<()> {
    control::check()?;
    let named = |entry: fs::DirEntry| Ok((entry.file_name(), entry.file_type()?));
    let mut entries: Vec<_> = fs::read_dir(directory)
        .and_then(|entries| entries.map(|entry| named(entry?)).collect::<io::Result<_>>())
        .map_err(Error::of_file(directory))?;
    entries.sort_unstable_by(|a, b| a.0.cmp(&b.0));
    for (name, kind) in entries {
        let (path, name) = (directory.join(&name), name.as_bytes());
        let mut leave_out =
            |why| warnings.push(format!("{}: left out, since {why}", shown_path(&path)));
        if kind.is_dir() {
            find_batches(&path, batches, warnings)?;
        } else if kind.is_symlink() && path.is_dir() {
            leave_out("it is a link to a directory; link to its archives instead");
        } else if name.ends_with(SUFFIX) && !name.starts_with(b"._") {
            batches.push(Batch { path, stamp: OnceLock::new() });
        } else if unpacked_name(name).is_some_and(|(_, name)| name.ends_with(SUFFIX)) {
            leave_out("its name does not end with .lz77; unpack it");
        }
    }
    Ok(())
}

impl Batch {
    /// What messages call the archive.
    pub fn name(&self) -> String {
        shown_path(&self.path)
    }

    /// Opens the file, unless it is no regular one or has changed since it was first opened.
    fn open_file(&self) -> Result<(File, Metadata)> {
        let open = || {
            if !fs::metadata(&self.path)?.is_file() {
                return Err(io::Error::other("an archive of a collection must be a regular file"));
            }
            let file = File::open(&self.path)?;
            let metadata = file.metadata()?;
            self.stamp.get_or_init(|| Stamp::of(&metadata)).check(&metadata)?;
            Ok((file, metadata))
        };
        open().map_err(Error::of_file(&self.path))
    }

    /// The archive as an input that holds no descriptor once it has been read.
    fn input(&self, file: File) -> Result<Input<'static>> {
        let reader = InputFile::opened(file).map_err(Error::of_file(&self.path))?;
        Ok(Input::new(self.name(), reader).backed_by_path(&self.path))
    }

    /// Opens the archive, which checks all its frames.
    pub fn open(&self) -> Result<Archive> {
        Archive::new(self.input(self.open_file()?.0)?)
    }

    /// Hands `read` the archive's header and its stored catalogue, for which no phrase is read as a rule.
    pub fn with_ends<T>(&self, mut read: impl FnMut(&Ends) -> Result<T>) -> Result<T> {
        control::check()?;
        let (file, metadata) = self.open_file()?;
        // Another program may have cut a catalogue into frames of any size, and then only its last part has been found.
        if let Some(Ok(result)) = Ends::of(&file, metadata.len()).map(|ends| read(&ends)) {
            return Ok(result);
        }
        let stream = OpenInput::open(self.input(file)?)?.into_archive()?;
        let facts = stream.with_stored_catalogue().skip_phrases()?;
        let catalogue = facts.stored_catalogue.expect("an archive has a catalogue");
        let phrases = facts.summary.lz77_phrases.unwrap_or(0);
        read(&Ends { header: facts.header, phrases, catalogue })
            .map_err(|error| error.in_input(&facts.name))
    }

    /// Reads the archive's whole catalogue, and none of its phrases.
    pub fn catalogue(&self) -> Result<Catalogue> {
        self.with_ends(|ends| Catalogue::of_files(&ends.catalogue, ends.sizes(), &|_| true))
    }
}

/// Returns what `read` gives for each of `batches`, in order, from all threads. The error is that of the first that fails.
pub fn read_each<'a, T: Send>(
    batches: impl ExactSizeIterator<Item = &'a Batch> + Send,
    read: impl Fn(&'a Batch) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    if batches.len() <= 1 {
        return batches.map(read).collect();
    }
    let pool = Pool::new(thread_count(None).min(batches.len()))?;
    pool.run(|| loops::map(batches, &read))?.into_iter().collect()
}
