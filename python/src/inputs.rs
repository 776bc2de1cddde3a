//! Paths from Python as inputs of the library.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use rlz2lz77::Input;
use rlz2lz77::files::InputFile;

pub fn path_of(bytes: &[u8]) -> PathBuf {
    OsStr::from_bytes(bytes).into()
}

/// A file that can be gone back to, if it is a regular one. One that cannot be opened says so when it is read.
pub fn input_at(path: &Path) -> Input<'static> {
    let mut reader = InputFile::at(path.to_owned());
    let file = reader.duplicate().ok();
    let input = Input::new(path.to_string_lossy(), reader);
    if let Some(file) = file { input.backed_by(file.into()) } else { input }
}
