//! A file that is written under a temporary name, and takes its own only when it is complete.
//!
//! It needs no more of a file system than `rename`. Syncing, modes and an atomic refusal to replace
//! are used where they exist.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::thread;
use std::time::{Duration, Instant};

use rustix::fs::{FlockOperation, flock};
use rustix::io::Errno;
use tempfile::TempPath;

use super::access;
use super::stamp::Stamp;

const PREFIX: &str = ".rlz2lz77-";
const RANDOM_CHARACTERS: usize = 12;

/// The length of a temporary name.
pub(super) const NAME_BYTES: usize = PREFIX.len() + RANDOM_CHARACTERS;

/// A run holds its marker for one look and one rename. A marker that stays this long was left by a run that died.
const MARKER_LIFE: Duration = Duration::from_secs(1);

static ON_CREATION: OnceLock<fn(&Path)> = OnceLock::new();

/// What may stand where a complete file is to go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Replace {
    /// No file.
    Nothing,
    /// Any file.
    Anything,
    /// Only the file that was seen there, as it was.
    Only(Stamp),
}

/// A temporary file, and the name that it is to take.
#[derive(Debug)]
pub struct Staged {
    /// The file is removed when this is dropped.
    temporary: TempPath,
    target: PathBuf,
}

/// The directory that holds a path.
pub fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The error for a file that is in the way.
pub fn exists() -> io::Error {
    io::Error::new(ErrorKind::AlreadyExists, "the file exists")
}

/// Syncs a file as well as its file system can. On macOS the first call asks for a full sync, which exFAT and
/// others lack though they have the plain one.
fn sync(file: &File) -> io::Result<()> {
    let lacking = [Errno::INVAL, Errno::NOSYS, Errno::NOTSUP, Errno::OPNOTSUPP, Errno::NOTTY];
    let is_lacking =
        |error: &io::Error| Errno::from_io_error(error).is_some_and(|code| lacking.contains(&code));
    match file.sync_all() {
        Err(error) if is_lacking(&error) => match rustix::fs::fsync(file) {
            Err(code) if !lacking.contains(&code) => Err(code.into()),
            _ => Ok(()),
        },
        synced => synced,
    }
}

impl Staged {
    /// Sets a function that hears of each temporary file, to remove it if the process dies. A [`Staged`] file has up to two at a
    /// time. Only the first function that is set counts.
    pub fn on_creation(hear: fn(&Path)) {
        ON_CREATION.get_or_init(|| hear);
    }

    /// Creates the temporary file beside `target`, unless no file could have that name. The file is removed if this is dropped.
    ///
    /// # Errors
    ///
    /// If the target names a directory, or the file cannot be created.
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
            ON_CREATION.get().inspect(|hear| hear(path));
            OpenOptions::new().read(true).write(true).create_new(true).mode(mode).open(path)
        };
        let mut builder = tempfile::Builder::new();
        let made = builder
            .prefix(PREFIX)
            .rand_bytes(RANDOM_CHARACTERS)
            .make_in(directory_of(&target), create);
        let (file, temporary) = made?.into_parts();
        Ok((Staged { temporary, target }, file))
    }

    /// Gives `file` its name, and syncs it if it must be `durable`. A file that is replaced passes its permissions on.
    ///
    /// # Errors
    ///
    /// If syncing or renaming fails. If only the name does, the file is kept, and the error says where.
    pub fn commit(self, file: &File, replace: Replace, durable: bool) -> io::Result<()> {
        let Staged { temporary, target } = self;
        if replace != Replace::Nothing
            && let Ok(old) = fs::metadata(&target)
        {
            access::carry_over(&target, &old, file);
        }
        if durable {
            sync(file)?;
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
        sync(&directory).map_err(|error| {
            io::Error::other(format!(
                "the file is in place, but its directory was not synced: {error}"
            ))
        })
    }
}

fn rename(
    mut temporary: TempPath,
    target: &Path,
    replace: Replace,
) -> Result<(), (io::Error, TempPath)> {
    let mut _sole_right = None;
    match replace {
        Replace::Anything => {}
        Replace::Nothing => {
            let Err(failed) = temporary.persist_noclobber(target) else { return Ok(()) };
            // Without `renameat2` and `link`, a look just before the plain `rename` is all there is.
            if failed.error.kind() == ErrorKind::AlreadyExists || target.symlink_metadata().is_ok()
            {
                return Err((exists(), failed.path));
            }
            temporary = failed.path;
        }
        Replace::Only(seen) => match right_to_replace(target, seen) {
            Ok(marker) => _sole_right = Some(marker),
            Err(error) => return Err((error, temporary)),
        },
    }
    temporary.persist(target).map_err(|failed| (failed.error, failed.path))
}

/// A file that says that a run is about to replace another. It is removed when this is dropped, and only then unlocked.
struct Marker {
    _path: TempPath,
    _locked: File,
}

/// Checks that the target is as it was seen. Of all who have seen it, only one can create the marker
/// that is returned, so none comes between the check and the rename, even where there are no locks.
fn right_to_replace(target: &Path, seen: Stamp) -> io::Result<Marker> {
    const MOST_WAITS: u32 = 400;
    let path = directory_of(target).join(format!("{PREFIX}{:x}", seen.identity.1));
    // The marker that is in the way, and since when it has been.
    let mut watched: Option<(Stamp, Instant)> = None;
    for _ in 0..MOST_WAITS {
        match File::create_new(&path) {
            Ok(file) => {
                ON_CREATION.get().inspect(|hear| hear(&path));
                let _ = flock(&file, FlockOperation::NonBlockingLockExclusive);
                let marker = Marker { _path: TempPath::try_from_path(path)?, _locked: file };
                return seen.check(&fs::metadata(target)?).map(|()| marker);
            }
            Err(error) if error.kind() != ErrorKind::AlreadyExists => return Err(error),
            Err(_) => seen.check(&fs::metadata(target)?)?,
        }
        let Ok(marker) = path.symlink_metadata() else { continue };
        let stamp = Stamp::of(&marker);
        watched.take_if(|(earlier, _)| *earlier != stamp);
        if watched.get_or_insert((stamp, Instant::now())).1.elapsed() >= MARKER_LIFE {
            remove_if_abandoned(&path, stamp);
        }
        thread::sleep(MARKER_LIFE / 50);
    }
    Err(io::Error::other(format!(
        "another run is replacing it (if none is, remove {})",
        path.display()
    )))
}

/// Removes a marker that has outlasted its life, unless it has changed from `stamp` or a living run has locked it.
fn remove_if_abandoned(path: &Path, stamp: Stamp) {
    let opened = OpenOptions::new().write(true).open(path).or_else(|_| File::open(path));
    let lock = |file| flock(file, FlockOperation::NonBlockingLockExclusive);
    if !opened.as_ref().is_ok_and(|file| lock(file) == Err(Errno::WOULDBLOCK))
        && path.symlink_metadata().is_ok_and(|now| Stamp::of(&now) == stamp)
    {
        let _ = fs::remove_file(path);
    }
}
