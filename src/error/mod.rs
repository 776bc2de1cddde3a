//! What can go wrong, and where.

mod advice;
mod cause;

pub use advice::{Advice, Adviser};
#[cfg(feature = "vcf")]
pub use cause::shown_names;
pub use cause::{Cause, NameFault, shown, shown_path, shown_start};

use std::fmt;
use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure: its [`Cause`] and, for bad input, its place. It displays as one line, which says what is wrong
/// and names no option or command. [`Error::advice`] has any way out.
#[derive(Debug)]
pub struct Error(Box<Details>);

/// All that an [`Error`] knows, behind one pointer.
#[derive(Debug)]
struct Details {
    cause: Cause,
    input: Option<String>,
    offset: Option<u64>,
    line: Option<u64>,
    hint: Option<String>,
    name_fault: Option<NameFault>,
    advice: Option<Advice>,
    packing: Option<&'static str>,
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

    /// What else is known, such as a likely reason. The message ends with it, in parentheses.
    pub fn note(&self) -> Option<&str> {
        self.0.hint.as_deref()
    }

    /// What a user could do about it.
    pub fn advice(&self) -> Option<Advice> {
        self.0.advice
    }

    /// If the fault lies in an input that has been unpacked, what it was packed with: `gzip`, `xz`, `zstd` or `bzip2`.
    pub fn packing(&self) -> Option<&'static str> {
        self.0.packing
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

    /// The error for that of a caller's function. One of this library that it passes on stays as it is.
    pub(crate) fn of_callback(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(Error::write)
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
        if self.is_explained() {
            self
        } else {
            self.placed(|details| details.hint = Some(hint.to_owned()))
        }
    }

    pub(crate) fn is_explained(&self) -> bool {
        self.0.hint.is_some() || self.0.advice.is_some()
    }

    /// If the input has broken off, this hint takes the place of any about its packing.
    #[cfg(feature = "vcf")]
    pub(crate) fn hint_if_cut(mut self, hint: &str) -> Self {
        match self.0.cause {
            _ if self.0.input.is_some() => {}
            Cause::Gzip(_) | Cause::Packing { .. } => {
                (self.0.hint, self.0.advice) = (Some(hint.to_owned()), None)
            }
            Cause::Truncated(_) => return self.hint(hint),
            _ => {}
        }
        self
    }

    pub(crate) fn advise(mut self, advice: Advice) -> Self {
        self.0.advice.get_or_insert(advice);
        self
    }

    /// Whether the fault lies in the bytes of an input, and not in the system, a limit or the call.
    pub(crate) fn is_about_content(&self) -> bool {
        use Cause::{
            Checksum, Gzip, Malformed, OutsideReference, Packing, TextTooLong, Truncated, Version,
            WrongFormat,
        };
        self.0.advice != Some(Advice::VerifyQuickly)
            && matches!(
                self.0.cause,
                Checksum(_)
                    | Gzip(_)
                    | Malformed(_)
                    | OutsideReference { .. }
                    | Packing { .. }
                    | TextTooLong
                    | Truncated(_)
                    | Version(_)
                    | WrongFormat { .. }
            )
    }

    /// Marks an error in a native stream as one that damage would explain, unless the fault lies elsewhere.
    pub(crate) fn of_damage(self) -> Self {
        if self.is_about_content() { self.advise(Advice::Recover) } else { self }
    }

    pub(crate) fn advise_instead(mut self, advice: Advice) -> Self {
        self.0.advice = Some(advice);
        self
    }

    /// Says that the input has been unpacked from a format.
    pub(crate) fn behind(mut self, codec: &'static str) -> Self {
        self.0.packing = Some(codec);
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
            advice: None,
            packing: None,
        }))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { cause, input, offset, line, hint, .. } = &*self.0;
        if let Some(input) = input {
            write!(f, "{input}: ")?;
        }
        match (line, offset) {
            (Some(line), _) => write!(f, "line {line}: ")?,
            (None, Some(offset)) => write!(f, "byte {offset}: ")?,
            (None, None) => {}
        }
        write!(f, "{cause}")?;
        hint.as_ref().map_or(Ok(()), |hint| write!(f, " ({hint})"))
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
