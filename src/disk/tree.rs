//! Files that are to be written below a directory, all of which are checked before any is.
//!
//! The names must be those of a catalogue, which has no `..` and no absolute one.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use hashbrown::HashMap;
use rustix::fs::{Access, AtFlags, CWD, accessat, statvfs};
use rustix::io::Errno;

use super::space::Room;
use super::staged::{self, Replace, Staged, directory_of};
use super::stamp::Stamp;
use crate::error::{Advice, Error, Result};

/// The longest path that the system takes, in bytes.
const MAX_PATH: usize = if cfg!(target_os = "linux") { 4095 } else { 1023 };

/// A file system, and how much more of it the files take: so far, and at the most.
struct Volume {
    room: Room,
    longest_name: usize,
    growth: i128,
    peak: i128,
}

/// A directory that files are to be restored to, and the room that they will take.
pub struct Tree<'a> {
    directory: &'a Path,
    force: bool,
    /// The files that are never replaced.
    inputs: &'a [Stamp],
    /// The device of each directory that has been found writable.
    writable: HashMap<PathBuf, u64>,
    volumes: HashMap<u64, Volume>,
}

/// A file that has passed the checks.
pub struct PlannedFile {
    path: PathBuf,
    replace: Replace,
}

fn refusal(path: &Path, why: impl Into<String>) -> Error {
    Error::of_file(path)(io::Error::other(why.into()))
}

fn check_writable(directory: &Path) -> rustix::io::Result<()> {
    let ask = |flags| accessat(CWD, directory, Access::WRITE_OK | Access::EXEC_OK, flags);
    match ask(AtFlags::EACCESS) {
        // So the filter of an old container refuses a call that it does not know. Without flags, an older call is made.
        Err(Errno::PERM) => ask(AtFlags::empty()),
        answer => answer,
    }
}

impl<'a> Tree<'a> {
    pub fn new(directory: &'a Path, force: bool, inputs: &'a [Stamp]) -> Self {
        Tree { directory, force, inputs, writable: HashMap::new(), volumes: HashMap::new() }
    }

    /// Checks that the file `name` of `bytes` bytes can be written after the files before it.
    pub fn plan(&mut self, name: &Path, bytes: u64) -> Result<PlannedFile> {
        let path = self.directory.join(name);
        let temporary_len = directory_of(&path).as_os_str().len() + 1 + staged::NAME_BYTES;
        if path.as_os_str().len().max(temporary_len) > MAX_PATH {
            return Err(refusal(
                &path,
                format!("the system takes paths of up to {MAX_PATH} bytes"),
            ));
        }
        let old = self.look_at(name, &path)?;
        let volume = self.volume_for(&path)?;
        let longest = volume.longest_name;
        if longest > 0 && name.iter().any(|part| part.len() > longest) {
            return Err(refusal(
                &path,
                format!("the name is too long: the file system takes {longest} bytes"),
            ));
        }
        volume.peak = volume.peak.max(volume.growth + i128::from(bytes));
        let freed = old.as_ref().filter(|old| old.nlink() == 1).map_or(0, Metadata::len);
        volume.growth += i128::from(bytes) - i128::from(freed);
        let replace = old.map_or(Replace::Nothing, |old| Replace::Only(Stamp::of(&old)));
        Ok(PlannedFile { path, replace })
    }

    /// Checks that each file system has room for all the files that have been planned.
    pub fn check_space(&self) -> Result<()> {
        self.volumes.values().try_for_each(|volume| {
            volume.room.check(u64::try_from(volume.peak).unwrap_or(u64::MAX))
        })
    }

    /// The file that is to be replaced, if there is one and it may be. No part of the name may be a link.
    fn look_at(&self, name: &Path, target: &Path) -> Result<Option<Metadata>> {
        let mut path = self.directory.to_owned();
        for part in name {
            path.push(part);
            let why = match path.symlink_metadata() {
                Err(error)
                    if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::InvalidFilename) =>
                {
                    break;
                }
                Err(error) => return Err(Error::of_file(&path)(error)),
                Ok(found) if found.is_symlink() => {
                    "this is a symbolic link, and nothing is written through one"
                }
                Ok(_) if path != target => continue,
                Ok(found) if !found.is_file() => "this exists, and is not a regular file",
                Ok(_) if !self.force => {
                    return Err(Error::of_file(&path)(staged::exists()).advise(Advice::Force));
                }
                Ok(found)
                    if self.inputs.iter().any(|input| input.is_same_file(Stamp::of(&found))) =>
                {
                    "this is also an input, and is never overwritten"
                }
                Ok(found) => return Ok(Some(found)),
            };
            return Err(refusal(&path, why));
        }
        Ok(None)
    }

    /// The file system of the nearest directory above a path that exists, which must be writable.
    fn volume_for(&mut self, path: &Path) -> Result<&mut Volume> {
        let mut nearest = directory_of(path);
        while !self.writable.contains_key(nearest)
            && !nearest.exists()
            && directory_of(nearest) != nearest
        {
            nearest = directory_of(nearest);
        }
        let failed = |error: Errno| Error::of_file(nearest)(error.into());
        let device = match self.writable.get(nearest) {
            Some(&device) => device,
            None => {
                check_writable(nearest).map_err(failed)?;
                let device = nearest.metadata().map_err(Error::of_file(nearest))?.dev();
                self.writable.insert(nearest.to_owned(), device);
                device
            }
        };
        Ok(match self.volumes.entry(device) {
            hashbrown::hash_map::Entry::Occupied(volume) => volume.into_mut(),
            hashbrown::hash_map::Entry::Vacant(volume) => volume.insert(Volume {
                room: Room::at(nearest).map_err(failed)?,
                longest_name: statvfs(nearest).map_err(failed)?.f_namemax as usize,
                growth: 0,
                peak: 0,
            }),
        })
    }
}

impl PlannedFile {
    /// Creates the file, which gets its name only if `fill` succeeds.
    pub fn write(self, fill: impl FnOnce(&File) -> Result<()>) -> Result<()> {
        let PlannedFile { path, replace } = self;
        fs::create_dir_all(directory_of(&path)).map_err(Error::of_file(directory_of(&path)))?;
        let (staged, file) = Staged::new(path.clone()).map_err(Error::of_file(&path))?;
        fill(&file)?;
        // The archive remains, so thousands of files need not each wait for the disk.
        staged.commit(&file, replace, false).map_err(Error::of_file(&path))
    }
}
