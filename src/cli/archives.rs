//! The argument that names an archive, or a directory of them.

use std::fs;
use std::path::{Path, PathBuf};

use rlz2lz77::{Archive, Collection, Control, Error, Input};

use super::failure::Failure;
use super::inputs::{InputFiles, is_stdin};
use super::report::{self, Measure, Report};
use super::system::memory;

/// An archive or a directory of archives that has not been read yet.
pub enum Archives<'a> {
    One(Box<Input<'a>>),
    Directory(Collection),
}

/// Finds the archives below `path`, if that is a directory.
pub fn collection_at(path: &Path) -> Result<Option<Collection>, Failure> {
    let open = || Control::present().memory(memory::heap_left()).run(|| Collection::open(path));
    Ok((!is_stdin(path) && path.is_dir()).then(open).transpose()?)
}

/// Tells the user what is left out of `collection`, and which names its archives share.
pub fn warn_of(collection: &Collection) -> Result<(), Failure> {
    collection.warnings()?.iter().for_each(|warning| report::warn(warning));
    Ok(())
}

impl<'a> Archives<'a> {
    /// The archives at `path`, or the one on stdin. They are entered among `files`, so that no output replaces one.
    pub fn at(path: Option<&PathBuf>, files: &mut InputFiles<'a>) -> Result<Self, Failure> {
        let Some(collection) = path.map(|path| collection_at(path)).transpose()?.flatten() else {
            return Ok(Archives::One(files.input(path.cloned().as_slice(), None)?.into()));
        };
        files.metadata.extend(collection.paths().into_iter().flat_map(fs::metadata));
        Ok(Archives::Directory(collection))
    }

    /// Reads one archive with `open`, or the names in those of a directory.
    pub fn read(
        self,
        report: &Report,
        open: impl FnOnce(Input<'a>) -> Result<Archive, Error>,
    ) -> Result<Collection, Failure> {
        match self {
            Archives::One(input) => {
                report.stage("read", Measure::Input);
                Ok(open(*input)?.into())
            }
            Archives::Directory(collection) => {
                report.stage("read", Measure::Nothing);
                warn_of(&collection).map(|()| collection)
            }
        }
    }
}
