//! The input files: their arguments, and readers for them.

use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal, Read};
use std::os::fd::AsFd;
use std::os::unix::fs::FileTypeExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use clap::ValueEnum;
use rlz2lz77::files::{InputFile, List, Stamp};
use rlz2lz77::{Input, RlzFormat};

use super::failure::{Failure, printable};
use super::report::{self, Report};
use super::system::pipe;

/// What errors call the standard input.
pub const STDIN: &str = "stdin";

/// The inputs that stay open for as long as they may be gone back to. Any further one is opened anew each time, so that no
/// count of them runs out of descriptors.
const MOST_HELD_OPEN: usize = 16;

static STDIN_IS_TAKEN: AtomicBool = AtomicBool::new(false);

pub fn stdin_is_taken() -> bool {
    STDIN_IS_TAKEN.load(Relaxed)
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    /// This program's own format
    Native,
    /// rlztools: two 32-bit integers
    #[value(name = "32x2")]
    Pairs32,
    /// rlztools: two 64-bit integers
    #[value(name = "64x2")]
    Pairs64,
    /// rlztools: two LEB128 integers
    Vbyte,
    /// rlztools: lines of position and length
    Ascii,
    /// rvarki/RLZ, counting bytes
    Varki,
    /// rvarki/RLZ, counting bits
    VarkiBits,
    /// skuruppu/RLZ: text or binary .fac files
    Kuruppu,
}

/// How an RLZ parse is read.
#[derive(clap::Args)]
pub struct ParseArgs {
    /// The reference, for the formats that do not hold it
    #[arg(short, long, value_name = "FILE")]
    reference: Option<PathBuf>,

    /// The format of the input; it is never guessed
    #[arg(long, value_enum, value_name = "FORMAT", default_value = "native")]
    from: Format,

    /// Take all inputs and the reference as they are, without unpacking
    #[arg(long)]
    pub raw: bool,
}

impl ParseArgs {
    /// Whether anything is said that only a parse in RLZ could need.
    pub fn is_given(&self) -> bool {
        self.reference.is_some() || self.from != Format::Native
    }

    pub fn open<'a>(
        &self,
        paths: &[PathBuf],
        files: &mut InputFiles<'a>,
    ) -> Result<Input<'a>, Failure> {
        let format = match self.from {
            Format::Native => RlzFormat::Native,
            _ if self.reference.is_none() => {
                return Err(Failure::Usage("this --from needs the reference: give -r".into()));
            }
            Format::Pairs32 => RlzFormat::Pairs32,
            Format::Pairs64 => RlzFormat::Pairs64,
            Format::Vbyte => RlzFormat::Vbyte,
            Format::Ascii => RlzFormat::Ascii,
            Format::Varki => RlzFormat::Varki,
            Format::VarkiBits => RlzFormat::VarkiBits,
            Format::Kuruppu => RlzFormat::Kuruppu,
        };
        Ok(files.input(paths, self.reference.as_deref())?.format(format).raw(self.raw))
    }
}

/// A command that was given no file must not seem to hang.
pub fn refuse_terminal() -> Result<(), Failure> {
    match io::stdin().is_terminal() {
        true => Err(Failure::Usage(
            "no input: name a file, use a pipe, or give - to read the terminal".into(),
        )),
        false => Ok(()),
    }
}

/// The files that a command reads.
pub struct InputFiles<'a> {
    report: &'a Report,
    /// The metadata of each input, so that none is overwritten.
    pub metadata: Vec<Metadata>,
    /// A file that is open already, and is not to be opened again.
    held: Option<(Stamp, File)>,
}

impl<'a> InputFiles<'a> {
    pub fn new(report: &'a Report) -> Self {
        InputFiles { report, metadata: Vec::new(), held: None }
    }

    /// Has the first input that is this file read through its descriptor.
    pub fn read_through(&mut self, file: &File) -> Result<(), Failure> {
        let held =
            file.metadata().and_then(|metadata| Ok((Stamp::of(&metadata), file.try_clone()?)));
        self.held = Some(held.map_err(Failure::of("the locked archive"))?);
        Ok(())
    }

    /// The input that is `paths` in order, or stdin if there are none.
    pub fn input(
        &mut self,
        paths: &[PathBuf],
        reference: Option<&Path>,
    ) -> Result<Input<'a>, Failure> {
        if paths.is_empty() {
            refuse_terminal()?;
        }
        let (name, mut reader) =
            self.reader(paths.first().map_or(Path::new("-"), PathBuf::as_path))?;
        let is_regular = self.metadata.last().is_some_and(Metadata::is_file);
        let path = paths
            .first()
            .filter(|path| self.metadata.len() > MOST_HELD_OPEN && is_ordinary_file(path));
        // A file that cannot be opened says so when it is read.
        let file = (is_regular && path.is_none()).then(|| reader.file.duplicate().ok()).flatten();
        let mut input = Input::new(name, reader).on_warning(&report::warn);
        input = match (path, file) {
            (Some(path), _) => input.backed_by_path(path),
            (_, Some(file)) => input.backed_by(file.into()),
            _ => input,
        };
        for path in paths.iter().skip(1) {
            let (name, reader) = self.reader(path)?;
            input = input.then(name, reader);
        }
        if let Some(path) = reference {
            let (name, reader) = self.reader(path)?;
            input = input.reference(name, reader);
        }
        Ok(input)
    }

    /// Whether `file` is one of the inputs.
    pub fn has(&self, file: &Metadata) -> bool {
        self.metadata.iter().any(|input| Stamp::of(input).is_same_file(Stamp::of(file)))
    }

    /// Enters an input, unless it is a pipe that has been entered before.
    pub fn enter(&mut self, name: &str, metadata: Metadata) -> Result<(), Failure> {
        let kind = metadata.file_type();
        if (kind.is_fifo() || kind.is_socket()) && self.has(&metadata) {
            return Err(Failure::Usage(format!(
                "{name} is the same pipe as another input, and can be read only once"
            )));
        }
        self.metadata.push(metadata);
        Ok(())
    }

    /// Reads a list, and returns what errors call it too.
    pub fn list(&mut self, path: &Path) -> Result<(String, List), Failure> {
        let (name, reader) = self.reader(path)?;
        Ok((name.clone(), List::read(&name, reader)?))
    }

    /// A reader of one file, and what errors call it.
    pub fn reader(&mut self, path: &Path) -> Result<(String, InputReader<'a>), Failure> {
        let (name, metadata, file) = if is_stdin(path) {
            let (file, metadata) = take_stdin()?;
            (STDIN.to_owned(), metadata, InputFile::opened(file).map_err(Failure::of(STDIN))?)
        } else {
            let metadata = fs::metadata(path).map_err(Failure::of(path))?;
            let file = match self.held.take_if(|(held, _)| held.is_same_file(Stamp::of(&metadata)))
            {
                Some((_, file)) => InputFile::opened(file).map_err(Failure::of(path))?,
                None => InputFile::at(path.to_owned()),
            };
            (printable(&path.to_string_lossy()), metadata, file)
        };
        self.report.expect_input(metadata.is_file().then_some(metadata.len()));
        self.enter(&name, metadata)?;
        Ok((name, InputReader { file, report: self.report }))
    }
}

pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// Whether a path leads to a regular file by its name, and not by way of an open descriptor.
pub fn is_ordinary_file(path: &Path) -> bool {
    path.is_file()
        && !["-", "/dev/stdin", "/dev/fd", "/proc"].iter().any(|start| path.starts_with(start))
}

pub fn take_stdin() -> Result<(File, Metadata), Failure> {
    if STDIN_IS_TAKEN.swap(true, Relaxed) {
        return Err(Failure::Usage("stdin can be read only once".into()));
    }
    let file = File::from(io::stdin().as_fd().try_clone_to_owned().map_err(Failure::of(STDIN))?);
    pipe::widen(&file);
    let metadata = file.metadata().map_err(Failure::of(STDIN))?;
    Ok((file, metadata))
}

/// A file whose bytes count towards the progress.
pub struct InputReader<'a> {
    file: InputFile,
    report: &'a Report,
}

impl Read for InputReader<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.file.read(into).inspect(|&read| self.report.count_input(read as u64))
    }
}
