//! The output: stdout, a device or FIFO, or a file that appears only once it is complete.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, IsTerminal, Write};
use std::mem::ManuallyDrop;
use std::os::fd::{AsFd, FromRawFd, RawFd};
use std::os::unix::fs::FileTypeExt;
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;
use rlz2lz77::files::{Replace, Staged, Stamp};

use super::failure::{Failure, printable};
use super::inputs::{InputFiles, is_ordinary_file};
use super::report::{self, Measure, Report};
use super::system::lock::{self, Turn};
use super::system::patient::Patient;
use super::system::{pipe, signals};

#[derive(clap::Args)]
pub struct OutputArgs {
    /// Write to FILE, which appears only when it is complete [default: stdout]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// gzip the output
    #[arg(short = 'z', long)]
    pub gzip: bool,

    /// Replace an existing file, or write binary data to a terminal
    #[arg(short, long)]
    pub force: bool,
}

/// Whether an output is fit for a terminal, unless it is gzipped.
#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    Text,
    Binary,
}

/// An open output, which must be committed once it is complete.
pub struct Output {
    pub file: File,
    name: PathBuf,
    staged: Option<Staged>,
    replace: Replace,
    is_text: bool,
}

fn stdout() -> Result<File, Failure> {
    io::stdout().as_fd().try_clone_to_owned().map(File::from).map_err(Failure::of("stdout"))
}

/// Writes a command's whole text output.
pub fn print(text: &[u8]) -> Result<(), Failure> {
    CountingWriter { file: Patient(&stdout()?), bytes: 0 }
        .write_all(text)
        .map_err(Failure::of("stdout"))
}

/// What a path leads to, behind any symbolic links.
enum Destination {
    Path(PathBuf),
    /// One of this process's open descriptors, as with /dev/stdout.
    Descriptor(RawFd),
}

fn resolve(path: &Path) -> io::Result<Destination> {
    const MOST_LINKS: usize = 40;
    let descriptors = Path::new("/dev/fd").canonicalize().ok();
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let directory = Path::new(".").join(path.parent().unwrap_or(&path)).canonicalize()?;
        let number = path.file_name().and_then(|name| name.to_str()?.parse().ok());
        if let Some(number) = number.filter(|_| descriptors.as_ref() == Some(&directory)) {
            return Ok(Destination::Descriptor(number));
        }
        match fs::read_link(&path) {
            Ok(target) => path = directory.join(target),
            Err(_) => return Ok(Destination::Path(path)),
        }
    }
    Err(io::Error::from_raw_os_error(libc::ELOOP))
}

/// Shares a descriptor's offset with the shell, which opening its path again would not.
fn duplicate(descriptor: RawFd) -> io::Result<File> {
    // SAFETY: `dup` takes any number, and what it returns is a new descriptor that nothing else owns.
    unsafe {
        match libc::dup(descriptor) {
            -1 => Err(io::Error::last_os_error()),
            copy => Ok(File::from_raw_fd(copy)),
        }
    }
}

fn holds_data(file: &Metadata) -> bool {
    file.is_file() || file.file_type().is_block_device()
}

fn refuse_input(name: &Path, target: &Metadata, inputs: &InputFiles) -> Result<(), Failure> {
    if holds_data(target) && inputs.has(target) {
        return Err(Failure::of(name)(io::Error::other(
            "this is also an input, and is never overwritten",
        )));
    }
    Ok(())
}

impl OutputArgs {
    /// The options for writing an archive to `path`, in place of any that is there.
    pub fn replacing(path: &Path) -> Self {
        OutputArgs { output: Some(path.to_owned()), gzip: false, force: true }
    }
    /// The path of `-o`, unless the output is stdout.
    pub fn path(&self) -> Option<&Path> {
        self.output.as_deref().filter(|&path| path != Path::new("-"))
    }

    /// The file that the output will replace or go to, if there is one.
    pub fn existing(&self) -> Option<Metadata> {
        match self.path() {
            Some(path) => fs::metadata(path).ok(),
            None => stdout().ok()?.metadata().ok(),
        }
    }

    /// If the output is to replace one of `archives`, waits until no other run is changing that file.
    pub fn wait_for_turn(
        &self,
        archives: &[PathBuf],
        report: &Report,
    ) -> Result<Option<Turn>, Failure> {
        let ([_, ..], Some(target), true) = (archives, self.path(), self.force) else {
            return Ok(None);
        };
        let Some(before) = self.existing().filter(Metadata::is_file) else { return Ok(None) };
        let turn = lock::wait_for_turn(target, || report.stage("wait", Measure::Nothing));
        let mut turn = turn.map_err(Failure::of(target))?;
        // A descriptor or a pipe may hold the archive as it was before the wait.
        if !archives.iter().all(|path| is_ordinary_file(path)) {
            turn.stamp = Stamp::of(&before);
        }
        Ok(Some(turn))
    }

    /// Opens the output for this `content`. It must be none of the `inputs`.
    pub fn open(&self, content: Content, inputs: &InputFiles) -> Result<Output, Failure> {
        let (name, (file, staged)) = match self.path() {
            Some(path) => (path, self.open_path(path, inputs)?),
            None => (Path::new("stdout"), (stdout()?, None)),
        };
        refuse_input(name, &file.metadata().map_err(Failure::of(name))?, inputs)?;
        let is_text = content == Content::Text && !self.gzip;
        if !is_text && !self.force && file.is_terminal() {
            let advice = "use -o FILE, a pipe, a text format, or --force";
            return Err(Failure::Usage(format!(
                "binary output is not written to a terminal: {advice}"
            )));
        }
        if !self.gzip && name.extension().is_some_and(|suffix| suffix == "gz" || suffix == "bgz") {
            let name = printable(&name.to_string_lossy());
            report::warn(&format!("{name}: it is not compressed, despite its name; -z does that"));
        }
        let replace = if self.force { Replace::Anything } else { Replace::Nothing };
        Ok(Output { file, name: name.to_owned(), staged, replace, is_text })
    }

    fn open_path(
        &self,
        path: &Path,
        inputs: &InputFiles,
    ) -> Result<(File, Option<Staged>), Failure> {
        let existing = fs::metadata(path).ok();
        existing.iter().try_for_each(|existing| refuse_input(path, existing, inputs))?;
        let (file, staged) = match resolve(path).map_err(Failure::of(path))? {
            Destination::Descriptor(descriptor) => (duplicate(descriptor), None),
            Destination::Path(_) if existing.as_ref().is_some_and(holds_data) && !self.force => {
                return Err(Failure::of(path)(io::Error::other(
                    "the file exists; use --force to replace it",
                )));
            }
            Destination::Path(target) if existing.as_ref().is_none_or(Metadata::is_file) => {
                let (staged, file) = Staged::new(target).map_err(Failure::of(path))?;
                (Ok(file), Some(staged))
            }
            Destination::Path(_) => (OpenOptions::new().write(true).open(path), None),
        };
        Ok((file.map_err(Failure::of(path))?, staged))
    }
}

impl Output {
    /// Refuses an output that is one of `inputs`, unless it takes that file's place only when it is complete.
    pub fn refuse_in_place(&self, inputs: &InputFiles) -> Result<(), Failure> {
        refuse_input(&self.name, &self.file.metadata().map_err(Failure::of(&self.name))?, inputs)
    }

    /// Makes the output replace no file but the one that was `seen`, as it was then.
    pub fn replace_only(&mut self, seen: Stamp) {
        self.replace = Replace::Only(seen);
    }

    /// Makes the output replace no file at all.
    pub fn replace_nothing(&mut self) {
        self.replace = Replace::Nothing;
    }

    /// Whether the output is a file that gets its name when it is complete, so that stdout is free for text.
    pub fn is_named(&self) -> bool {
        self.staged.is_some()
    }

    pub fn is_file(&self) -> bool {
        self.file.metadata().is_ok_and(|metadata| metadata.is_file())
    }

    pub fn is_pipe(&self) -> bool {
        self.file.metadata().is_ok_and(|metadata| metadata.file_type().is_fifo())
    }

    pub fn widen_pipe(&self) {
        pipe::widen(&self.file);
    }

    /// Ends the progress line if the output may reach the screen, directly or through the likes of
    /// `head`.
    pub fn displace(&self, report: &Report) {
        if self.file.is_terminal() || self.is_text && self.is_pipe() {
            report.give_way();
        }
    }

    /// Makes a complete file durable and gives it its name.
    pub fn commit(self) -> Result<(), Failure> {
        let Some(staged) = self.staged else { return Ok(()) };
        staged.commit(&self.file, self.replace, true).map_err(Failure::of(self.name))
    }

    /// Has `write` write some text, in gzip if that was asked for, and commits the output.
    pub fn write_text(
        self,
        report: &Report,
        write: impl FnOnce(&mut dyn Write) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        self.displace(report);
        self.widen_pipe();
        if self.is_text {
            write(&mut self.writer())?;
        } else {
            // The encoder ends its stream when it is dropped, which would pass off a broken run as whole.
            let mut packed = ManuallyDrop::new(GzEncoder::new(self.writer(), Compression::fast()));
            write(&mut *packed)?;
            ManuallyDrop::into_inner(packed).finish().map_err(Failure::of_output)?;
        }
        self.commit()
    }

    pub fn writer(&self) -> CountingWriter<'_> {
        CountingWriter { file: Patient(&self.file), bytes: 0 }
    }
}

/// A writer that counts its bytes, for `--stats`. A closed pipe ends the process there and then,
/// without waiting for threads that are still at work.
pub struct CountingWriter<'a> {
    file: Patient<&'a File>,
    pub bytes: u64,
}

impl Write for CountingWriter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.file.write(bytes) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                signals::die_of(libc::SIGPIPE)
            }
            result => result.inspect(|&written| self.bytes += written as u64),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
