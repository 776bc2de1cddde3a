//! The files and directories that `pack`, `update` and `verify --against` are given.

use std::ffi::OsStr;
use std::fs::{self, Metadata};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use rlz2lz77::Paths;

use super::failure::{Failure, printable};
use super::inputs::{InputFiles, STDIN, is_stdin, take_stdin};
use super::listed;

/// The paths on a command line. Without any, and without a list of them, stdin is meant.
pub struct NamedPaths<'a> {
    pub typed: &'a [PathBuf],
    /// The file of `--files-from`.
    pub list: Option<&'a Path>,
    pub reference: Option<&'a Path>,
}

impl NamedPaths<'_> {
    /// Finds the files at and below the paths, except for the `archive` itself.
    pub fn find(
        &self,
        archive: Option<Metadata>,
        files: &mut InputFiles,
    ) -> Result<Paths, Failure> {
        let mut named = self.typed.to_vec();
        if let Some(list) = self.list {
            let path = |name: &[u8]| PathBuf::from(OsStr::from_bytes(name));
            let exists = |name: &[u8]| name == b"-" || path(name).symlink_metadata().is_ok();
            let (label, list) = files.list(list)?;
            let names = list.names(&exists)?;
            listed::refuse_missing(&label, &names, &exists)?;
            named.extend(names.iter().map(|listed| path(&listed.name)));
        } else if named.is_empty() {
            named.push("-".into());
        }
        let mut paths = Paths::new();
        named.iter().try_for_each(|path| add(path, &mut paths, files))?;
        match self.reference {
            Some(path) if is_stdin(path) => {
                add(path, &mut paths, files).map(|()| paths.put_last_first())?
            }
            Some(path) => paths.set_reference(path)?,
            None => {}
        }
        archive.iter().try_for_each(|archive| paths.leave_out(archive))?;
        Ok(paths)
    }
}

fn add(path: &Path, paths: &mut Paths, files: &mut InputFiles) -> Result<(), Failure> {
    if is_stdin(path) {
        let (file, metadata) = take_stdin()?;
        files.enter(STDIN, metadata)?;
        return Ok(paths.add_open(STDIN, file)?);
    }
    if let Ok(special) = fs::metadata(path)
        && !special.is_file()
        && !special.is_dir()
    {
        files.enter(&printable(&path.to_string_lossy()), special)?;
    }
    Ok(paths.add(path)?)
}

/// Refuses `paths` that have no files to do something with, which `verb` names.
pub fn refuse_none(paths: Paths, verb: &str) -> Result<Paths, Failure> {
    match paths.is_empty() {
        true => Err(Failure::Usage(format!("there are no files to {verb}"))),
        false => Ok(paths),
    }
}

/// `1 file` or `2 files`, for a message.
pub fn count_of_files(count: u64) -> String {
    format!("{count} file{}", if count == 1 { "" } else { "s" })
}
