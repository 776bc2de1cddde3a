//! A file that is written under a temporary name, and takes its own only when it is complete.
//!
//! It needs no more of a file system than `rename`. Syncing, modes and an atomic refusal to replace
//! are used where they exist.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::{access, signals};

pub struct Staged {
    /// The file is removed when this is dropped.
    temporary: TempPath,
    target: PathBuf,
}

pub fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub fn exists() -> io::Error {
    io::Error::new(ErrorKind::AlreadyExists, "the file exists; use --force to replace it")
}

/// Passes over the error of a call that the file system does not offer.
fn if_offered(result: io::Result<()>) -> io::Result<()> {
    let lacking = [libc::EINVAL, libc::ENOSYS, libc::ENOTSUP, libc::EOPNOTSUPP];
    result.or_else(|error| match error.raw_os_error() {
        Some(code) if lacking.contains(&code) => Ok(()),
        _ => Err(error),
    })
}

impl Staged {
    /// Creates the temporary file beside `target`, unless no file could have that name.
    pub fn new(target: PathBuf) -> io::Result<(Self, File)> {
        let last = target.as_os_str().as_bytes().rsplit(|&byte| byte == b'/').next();
        if matches!(last, Some(b"" | b"." | b"..")) {
            return Err(io::Error::other("this names a directory, not a file"));
        }
        let mode = match fs::metadata(&target) {
            Ok(old) => access::private_mode(&old),
            Err(error) if error.kind() == ErrorKind::NotFound => 0o666,
            Err(error) => return Err(error),
        };
        let create = |path: &Path| {
            signals::remove_on_death(path);
            OpenOptions::new().read(true).write(true).create_new(true).mode(mode).open(path)
        };
        let mut builder = tempfile::Builder::new();
        let made =
            builder.prefix(".rlz2lz77-").rand_bytes(12).make_in(directory_of(&target), create);
        let (file, temporary) = made?.into_parts();
        Ok((Staged { temporary, target }, file))
    }

    /// Gives `file` its name, and syncs it if it must be `durable`. If only the name fails, the file is kept.
    pub fn commit(self, file: &File, replace: bool, durable: bool) -> io::Result<()> {
        let Staged { temporary, target } = self;
        if replace && let Ok(old) = fs::metadata(&target) {
            access::carry_over(&target, &old, file);
        }
        if durable {
            if_offered(file.sync_all())?;
        }
        if let Err((error, temporary)) = rename(temporary, &target, replace) {
            let kept = temporary.keep()?;
            return Err(io::Error::other(format!(
                "{error}; the result is kept as {}",
                kept.display()
            )));
        }
        let Some(Ok(directory)) = durable.then(|| File::open(directory_of(&target))) else {
            return Ok(());
        };
        if_offered(directory.sync_all()).map_err(|error| {
            io::Error::other(format!(
                "the file is in place, but its directory was not synced: {error}"
            ))
        })
    }
}

fn rename(
    mut temporary: TempPath,
    target: &Path,
    replace: bool,
) -> Result<(), (io::Error, TempPath)> {
    if !replace {
        let Err(failed) = temporary.persist_noclobber(target) else { return Ok(()) };
        // Without `renameat2` and `link`, a look just before the plain `rename` is all there is.
        if failed.error.kind() == ErrorKind::AlreadyExists || target.symlink_metadata().is_ok() {
            return Err((exists(), failed.path));
        }
        temporary = failed.path;
    }
    temporary.persist(target).map_err(|failed| (failed.error, failed.path))
}
