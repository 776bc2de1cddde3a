//! The files below a directory, in the order of their names.

use std::fs;
use std::path::{Path, PathBuf};

use super::stamp::Stamp;
use crate::error::{Error, Result};

/// A regular file, or a link to one.
pub struct Found {
    /// Its path from the directory.
    pub below: PathBuf,
    pub stamp: Stamp,
}

/// Something that an archive does not get.
#[derive(Debug)]
pub struct LeftOut {
    pub path: PathBuf,
    pub why: &'static str,
}

/// Appends to `found` and `left_out` what is in the directory at the path `below` from `top`. Links to directories are not
/// followed.
pub fn walk(
    top: &Path,
    below: &Path,
    found: &mut Vec<Found>,
    left_out: &mut Vec<LeftOut>,
) -> Result<()> {
    let directory: PathBuf = top.iter().chain(below).collect();
    let entries = fs::read_dir(&directory).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    // An entry keeps its directory open, so only the names are held on the way down.
    let mut names: Vec<_> = entries
        .map_err(Error::of_file(&directory))?
        .into_iter()
        .map(|entry| entry.file_name())
        .collect();
    names.sort();
    if names.is_empty() {
        left_out.push(LeftOut { path: directory.clone(), why: "it is an empty directory" });
    }
    for name in names {
        let (path, below) = (directory.join(&name), below.join(&name));
        let entry = path.symlink_metadata().map_err(Error::of_file(&path))?;
        if entry.is_dir() {
            walk(top, &below, found, left_out)?;
            continue;
        }
        let why = match if entry.is_symlink() { path.metadata() } else { Ok(entry) } {
            Ok(file) if file.is_file() => {
                found.push(Found { below, stamp: Stamp::of(&file) });
                continue;
            }
            Ok(target) if target.is_dir() => {
                "it is a link to a directory; name it to have it followed"
            }
            _ => "it is neither a file nor a link to one",
        };
        left_out.push(LeftOut { path, why });
    }
    Ok(())
}
