//! What can go wrong, and where.

use std::fmt;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};

use crate::phrase::MAX_TEXT_BYTES;
use crate::support::word::SortFailed;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure: its [`Cause`] and, for bad input, its place. It displays as one line.
#[derive(Debug)]
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    cause: Cause,
    input: Option<String>,
    offset: Option<u64>,
    line: Option<u64>,
    hint: Option<String>,
    name_fault: Option<NameFault>,
    /// A shell command that turns the input, for which `{}` stands, into what was wanted.
    producer: Option<String>,
    /// The command line that mends the fault, if the program has put it together.
    command: Option<String>,
}

/// Why an operation failed. Phrases are numbered from 1, and bytes from 0.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message shows what the fields are")]
pub enum Cause {
    /// An input could not be read.
    #[error("cannot read: {0}")]
    Read(#[source] io::Error),
    /// The output or a temporary file could not be written.
    #[error("cannot write: {0}")]
    Write(#[source] io::Error),
    /// A file or a directory could not be used, or must not be.
    #[error("{}: {error}", shown_path(path))]
    #[non_exhaustive]
    File {
        path: PathBuf,
        #[source]
        error: io::Error,
    },
    /// The gzip wrapping of an input is cut or damaged.
    #[error("bad gzip data: {0}")]
    Gzip(#[source] io::Error),
    /// The xz, zstd or bzip2 wrapping of an input is cut or damaged.
    #[error("bad {codec} data: {error}")]
    #[non_exhaustive]
    Packing {
        codec: &'static str,
        #[source]
        error: io::Error,
    },
    /// The input ends too soon.
    #[error("the input is cut short: it ends {0}")]
    Truncated(&'static str),
    /// The input is not in the format that was asked for.
    #[error("not {expected}: it {found}")]
    #[non_exhaustive]
    WrongFormat { expected: &'static str, found: &'static str },
    /// A native stream has a version that this release does not know.
    #[error(
        "format version {0} is not supported: this release reads versions 1 to 4 of LZ77, and 1, 2 and 4 of RLZ"
    )]
    Version(u8),
    /// A frame of a native stream, or the decoded text, does not match its checksum.
    #[error("bad checksum: {0} is damaged")]
    Checksum(&'static str),
    /// The input breaks a rule or a limit of its format.
    #[error("{0}")]
    Malformed(String),
    /// An RLZ phrase ends after the reference does.
    #[error(
        "phrase {phrase} is outside the reference: it copies {length} bytes from position \
         {position}, and the reference has {reference_bytes}"
    )]
    #[non_exhaustive]
    OutsideReference { phrase: u64, position: u64, length: u64, reference_bytes: u64 },
    /// The phrases add up to more than 2^60 bytes.
    #[error("the text is longer than the limit of {MAX_TEXT_BYTES} bytes")]
    TextTooLong,
    /// The text ends before a requested reference length or range does.
    #[error("{wanted} bytes were asked for, but the text has only {text_bytes}")]
    #[non_exhaustive]
    TextTooShort { wanted: u64, text_bytes: u64 },
    /// A number does not fit the output format.
    #[error("phrase {phrase}: {value} does not fit the {bits} bits of the output format")]
    #[non_exhaustive]
    TooWide { phrase: u64, value: u64, bits: u32 },
    /// An LZ77 phrase does not describe the text of the RLZ parse.
    #[error("the texts differ: LZ77 phrase {phrase} is wrong at text position {position}")]
    #[non_exhaustive]
    Mismatch { phrase: u64, position: u64 },
    /// Two archives have one text, but not the same files.
    #[error("the files differ: {0}")]
    FilesDiffer(String),
    /// A name means nothing in an archive, or several things; or two inputs have the same.
    /// [`Error::name_fault`] tells which.
    #[error("{0}")]
    Name(String),
    /// A pattern cannot be searched for as it is asked.
    #[error("{0}")]
    Pattern(String),
    /// The decoded text cannot fit where it has to go.
    #[error("the text needs at least {needed} bytes of disk space, and {available} are free")]
    #[non_exhaustive]
    NoSpace { needed: u64, available: u64 },
    /// The system refused memory or a thread, or a bound on memory would be passed.
    #[error("out of memory or threads: {0}")]
    Resources(String),
    /// The options contradict each other.
    #[error("{0}")]
    Usage(&'static str),
    /// A stage panicked, or a phrase failed its final check.
    #[error("internal error: {0}")]
    Internal(String),
    /// A [`Control`](crate::Control) has cancelled the call.
    #[error("cancelled")]
    Cancelled,
}

/// What is wrong with a name. Its names are as a user would type them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NameFault {
    /// Nothing is called so.
    #[non_exhaustive]
    Unknown {
        /// The name.
        name: Vec<u8>,
        /// A few that exist, the nearest first.
        nearest: Vec<Vec<u8>>,
    },
    /// Several things are called so.
    #[non_exhaustive]
    Ambiguous {
        /// The name.
        name: Vec<u8>,
        /// The full name of each.
        candidates: Vec<Vec<u8>>,
    },
    /// Two inputs would have it.
    #[non_exhaustive]
    Duplicate {
        /// The name.
        name: Vec<u8>,
    },
}

impl Error {
    /// Why the operation failed.
    pub fn cause(&self) -> &Cause {
        &self.0.cause
    }

    /// What is wrong with a name, if that is unknown, ambiguous or wanted twice.
    ///
    /// ```
    /// use rlz2lz77::{Archive, NameFault, Packer};
    ///
    /// let mut packed = Vec::new();
    /// Packer::new().run([("a.fa", &b">chr1\nAC\n"[..]), ("b.fa", b">chr1\nAG\n")], &mut packed)?;
    /// let archive = Archive::new(&packed[..])?;
    ///
    /// let error = archive.find(b"chr2").unwrap_err();
    /// assert!(matches!(error.name_fault(), Some(NameFault::Unknown { .. })));
    /// match archive.find(b"chr1").unwrap_err().name_fault() {
    ///     Some(NameFault::Ambiguous { candidates, .. }) => assert_eq!(candidates[1], b"chr1@b.fa"),
    ///     other => panic!("{other:?}"),
    /// }
    /// # Ok::<(), rlz2lz77::Error>(())
    /// ```
    pub fn name_fault(&self) -> Option<&NameFault> {
        self.0.name_fault.as_ref()
    }

    /// The name of the input at fault.
    pub fn input(&self) -> Option<&str> {
        self.0.input.as_deref()
    }

    /// The byte of that input where the fault was found. It counts unpacked bytes, except for
    /// [`Cause::Gzip`], [`Cause::Packing`] and [`Cause::Read`].
    pub fn offset(&self) -> Option<u64> {
        self.0.offset
    }

    /// For the program alone: completes a hint's command. `complete` gets the input's name and the
    /// command that would stand in for it, in which `{}` is the file.
    #[doc(hidden)]
    #[must_use]
    pub fn with_command(mut self, complete: impl FnOnce(&str, &str) -> Option<String>) -> Self {
        let known = self.0.input.as_deref().zip(self.0.producer.as_deref());
        self.0.command = known.and_then(|(input, producer)| complete(input, producer));
        self
    }

    pub(crate) fn malformed(message: impl Into<String>) -> Self {
        Cause::Malformed(message.into()).into()
    }

    pub(crate) fn name(fault: NameFault, message: String) -> Self {
        let mut error = Error::from(Cause::Name(message));
        error.0.name_fault = Some(fault);
        error
    }

    pub(crate) fn duplicate(name: &[u8], message: String) -> Self {
        Error::name(NameFault::Duplicate { name: name.to_vec() }, message)
    }

    /// Turns an I/O error into one of the file at `path`.
    pub(crate) fn of_file(path: &Path) -> impl FnOnce(io::Error) -> Error {
        |error| Cause::File { path: path.to_owned(), error }.into()
    }

    pub(crate) fn write(error: io::Error) -> Self {
        Cause::Write(error).into()
    }

    /// Unwraps an error that has travelled through a `Read`.
    pub(crate) fn read(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(|error| Cause::Read(error).into())
    }

    pub(crate) fn no_thread(error: impl fmt::Display) -> Self {
        Cause::Resources(format!("a thread and its 2 MiB stack were needed ({error})")).into()
    }

    /// Runs a stage, and turns its panic into an error.
    pub(crate) fn catching<T>(stage: &str, run: impl FnOnce() -> Result<T>) -> Result<T> {
        panic::catch_unwind(AssertUnwindSafe(run))
            .unwrap_or_else(|_| Err(Cause::Internal(format!("the {stage} stage panicked")).into()))
    }

    /// Adds a detail to an error in the input. Others pass through the readers, and are not their fault;
    /// nor is one that has the name of another input already.
    fn placed(mut self, add: impl FnOnce(&mut Details)) -> Self {
        use Cause::{Cancelled, File, Internal, NoSpace, Resources, TooWide, Usage, Write};
        if self.0.input.is_none()
            && !matches!(
                self.0.cause,
                Write(_)
                    | File { .. }
                    | TooWide { .. }
                    | NoSpace { .. }
                    | Resources(_)
                    | Cancelled
                    | Usage(_)
                    | Internal(_)
            )
        {
            add(&mut self.0);
        }
        self
    }

    /// The innermost reader knows the place best, so this and the next three keep the first value.
    pub(crate) fn at(self, offset: u64) -> Self {
        self.placed(|details| _ = details.offset.get_or_insert(offset))
    }

    pub(crate) fn on_line(self, line: u64) -> Self {
        self.placed(|details| _ = details.line.get_or_insert(line))
    }

    pub(crate) fn in_input(self, name: &str) -> Self {
        self.placed(|details| _ = details.input.get_or_insert_with(|| name.to_owned()))
    }

    pub(crate) fn hint(self, hint: &str) -> Self {
        self.placed(|details| _ = details.hint.get_or_insert_with(|| hint.to_owned()))
    }

    /// If the input has broken off, this hint takes the place of any about its packing.
    #[cfg(feature = "vcf")]
    pub(crate) fn hint_if_cut(mut self, hint: &str) -> Self {
        match self.0.cause {
            _ if self.0.input.is_some() => {}
            Cause::Gzip(_) | Cause::Packing { .. } => self.0.hint = Some(hint.to_owned()),
            Cause::Truncated(_) => return self.hint(hint),
            _ => {}
        }
        self
    }

    /// A hint that ends with a command, in which `{}` stands for the input.
    pub(crate) fn remedy(self, hint: &str, producer: &str) -> Self {
        self.placed(|details| {
            if details.hint.is_none() {
                details.hint = Some(hint.to_owned());
                details.producer = Some(producer.to_owned());
            }
        })
    }

    /// Makes a remedy fit an input that `program` has to unpack first.
    pub(crate) fn behind(mut self, program: &str) -> Self {
        let unpacked =
            |producer: String| format!("{program} -dc {{}} | {}", producer.replace("{}", "-"));
        self.0.producer = self.0.producer.take().map(unpacked);
        self
    }

    /// Wraps the error for a journey through a `Read`.
    pub(crate) fn into_io(self) -> io::Error {
        io::Error::other(self)
    }
}

impl From<Cause> for Error {
    #[cold]
    fn from(cause: Cause) -> Self {
        Error(Box::new(Details {
            cause,
            input: None,
            offset: None,
            line: None,
            hint: None,
            name_fault: None,
            producer: None,
            command: None,
        }))
    }
}

impl Cause {
    pub(crate) fn sort(SortFailed { symbols }: SortFailed) -> Self {
        Cause::Resources(format!("work space was needed to sort {symbols} suffixes"))
    }

    pub(crate) fn unconfirmed(position: u64) -> Self {
        Cause::Internal(format!(
            "the match found at text position {position} failed its check; if two fingerprints \
             collided, a second run will succeed"
        ))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { cause, input, offset, line, hint, producer, command, .. } = &*self.0;
        if let Some(input) = input {
            write!(f, "{input}: ")?;
        }
        match (line, offset) {
            (Some(line), _) => write!(f, "line {line}: ")?,
            (None, Some(offset)) => write!(f, "byte {offset}: ")?,
            (None, None) => {}
        }
        write!(f, "{cause}")?;
        match (hint, command, producer) {
            (None, ..) => Ok(()),
            (Some(hint), Some(command), _) => write!(f, " ({hint}: `{command}`)"),
            (Some(hint), None, Some(producer)) => {
                write!(f, " ({hint}, with `{}`)", producer.replace("{}", "FILE"))
            }
            (Some(hint), None, None) => write!(f, " ({hint})"),
        }
    }
}

/// The source is the I/O error behind a [`Cause`] that has one.
///
/// ```
/// use std::error::Error;
/// use std::io::{self, ErrorKind};
///
/// let error = rlz2lz77::Paths::new().add("no such file").unwrap_err();
/// let source = error.source().and_then(|source| source.downcast_ref::<io::Error>());
/// assert_eq!(source.map(io::Error::kind), Some(ErrorKind::NotFound));
/// ```
impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.cause.source()
    }
}

pub fn shown_path(path: &Path) -> String {
    shown(path.as_os_str().as_bytes())
}

/// Bytes from an input as they can stand in a message: UTF-8 as it is, and all else escaped.
pub fn shown(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            match character {
                '\'' | '"' | '\\' => text.push(character),
                _ => text.extend(character.escape_debug()),
            }
        }
        text.extend(chunk.invalid().escape_ascii().map(char::from));
    }
    text
}
