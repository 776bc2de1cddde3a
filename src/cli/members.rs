//! From the paths that `pack` is given to the files that it takes, and their names in the archive.

use std::fs;
use std::path::{Component, Path, PathBuf};

use super::failure::{Failure, printable};
use super::inputs::STDIN;
use super::report;

pub struct NamedPath {
    pub path: PathBuf,
    pub name: PathBuf,
}

/// A path that stays below the working directory is its own name. Any other is named by its last part.
fn name_of(path: &Path) -> Result<PathBuf, Failure> {
    let parts = path.components().filter(|part| *part != Component::CurDir);
    if parts.clone().all(|part| matches!(part, Component::Normal(_))) {
        return Ok(parts.collect());
    }
    Ok(match path.file_name() {
        Some(last) => last.into(),
        None => {
            path.canonicalize().map_err(Failure::of(path))?.file_name().unwrap_or_default().into()
        }
    })
}

/// Adds a file, or all files below a directory in the order of their names.
pub fn add(path: &Path, members: &mut Vec<NamedPath>) -> Result<(), Failure> {
    if path == Path::new("-") {
        members.push(NamedPath { path: path.into(), name: STDIN.into() });
        return Ok(());
    }
    let member = NamedPath { path: path.into(), name: name_of(path)? };
    if !fs::metadata(path).map_err(Failure::of(path))?.is_dir() {
        members.push(member);
        return Ok(());
    }
    add_directory(&member, members)
}

fn add_directory(directory: &NamedPath, members: &mut Vec<NamedPath>) -> Result<(), Failure> {
    let entries = fs::read_dir(&directory.path).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let entries = entries.map_err(Failure::of(&directory.path))?;
    // An entry keeps its directory open, so only the names are held on the way down.
    let mut names: Vec<_> = entries.into_iter().map(|entry| entry.file_name()).collect();
    names.sort();
    for name in names {
        let member =
            NamedPath { path: directory.path.join(&name), name: directory.name.join(&name) };
        if member.path.symlink_metadata().map_err(Failure::of(&member.path))?.is_dir() {
            add_directory(&member, members)?;
        } else if member.path.is_file() {
            members.push(member);
        } else {
            let path = printable(&member.path.to_string_lossy());
            report::warn(&format!(
                "{path}: left out, since it is neither a file nor a link to one"
            ));
        }
    }
    Ok(())
}

/// Puts a file first. If it is among the members already, it keeps the name that it has there.
pub fn put_first(path: &Path, members: &mut Vec<NamedPath>) -> Result<(), Failure> {
    if path.is_dir() {
        return Err(Failure::Usage("the reference must be a file, not a directory".into()));
    }
    let real = path.canonicalize().ok();
    let is_same = |member: &NamedPath| {
        member.path.file_name() == path.file_name()
            && real.is_some()
            && member.path.canonicalize().ok() == real
    };
    let index = members.iter().position(is_same).unwrap_or(members.len());
    if index == members.len() {
        add(path, members)?;
    }
    members[..=index].rotate_right(1);
    Ok(())
}
