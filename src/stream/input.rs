//! The named readers that an operation takes its input from.

use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;
use std::sync::Arc;

use crate::disk::Backing;
use crate::error::{Error, Result};
use crate::format::packing::{Codec, Unpacking};
use crate::format::{RlzFormat, Scanner};
use crate::progress::Progress;
use crate::support::adapters::inspect;
use crate::support::control;
use crate::support::debug::debug_by_fields;

/// One or more readers that hold one text, or its parse, and perhaps a reader of the reference.
///
/// Any [`Read`] converts into an `Input`. Readers are used in order, need no buffering, and are
/// unpacked if they hold gzip. FASTA and native streams are unpacked from xz, zstd and bzip2 too, with
/// the crate features of those names. The readers' names appear in errors.
///
/// ```
/// use rlz2lz77::{Decoder, Input, RlzFormat};
///
/// let input = Input::new("first", &b"0 4\n"[..])
///     .then("second", &b"33 0\n"[..])
///     .reference("reference", &b"GATTACA"[..])
///     .format(RlzFormat::Ascii);
/// let mut text = Vec::new();
/// Decoder::new().run(input, &mut text)?;
/// assert_eq!(text, b"GATTACAGATT!");
/// # Ok::<(), rlz2lz77::Error>(())
/// ```
pub struct Input<'a> {
    pub(crate) first: Stream<'a>,
    pub(crate) more: Vec<Stream<'a>>,
    pub(crate) reference: Option<Stream<'a>>,
    pub(crate) format: RlzFormat,
    pub(crate) raw: bool,
    pub(crate) warn: Warn<'a>,
}

pub(crate) type Warn<'a> = &'a (dyn Fn(&str) + Sync);

impl<'a> Input<'a> {
    /// An input of one reader.
    pub fn new(name: impl Into<String>, reader: impl Read + 'a) -> Self {
        Input {
            first: Stream::new(name, reader),
            more: Vec::new(),
            reference: None,
            format: RlzFormat::Native,
            raw: false,
            warn: &|_| {},
        }
    }

    /// An input that is a file, from its present offset on.
    ///
    /// If that is a regular one and is not packed, [`Archive`](crate::Archive), [`TextReader`](crate::TextReader) and
    /// [`Decoder::range`](crate::Decoder::range) go back to it for the blocks that they need. A file that has changed by then
    /// gives an error.
    ///
    /// ```
    /// use rlz2lz77::{Archive, Input};
    ///
    /// let file = std::fs::File::open("fixtures/golden/v3.lz77")?;
    /// let archive = Archive::new(Input::file("v3.lz77", file))?;
    /// assert_eq!(archive.record(b"second")?.letters(500..600)?.len(), 100);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn file(name: impl Into<String>, file: File) -> Self {
        let file = Arc::new(file);
        Input::new(name, Arc::clone(&file)).backed_by(file)
    }

    /// Says that the first reader gives the bytes of this file, from its present offset on. An input whose reader wraps a file,
    /// to count its bytes for example, then works as an [`Input::file`] does.
    #[must_use]
    pub fn backed_by(mut self, file: Arc<File>) -> Self {
        self.first.backing = Backing::of(file);
        self
    }

    /// Like [`Input::backed_by`], for the whole file at `path`. That is opened anew for each part that is read from it, so a
    /// program can hold more archives than it may have open files.
    #[must_use]
    pub fn backed_by_path(mut self, path: impl Into<PathBuf>) -> Self {
        self.first.backing = Backing::at(path.into());
        self
    }

    /// Adds a reader that continues the text. Native RLZ streams must share their reference.
    #[must_use]
    pub fn then(mut self, name: impl Into<String>, reader: impl Read + 'a) -> Self {
        self.more.push(Stream::new(name, reader));
        self
    }

    /// Gives the reference. A native RLZ stream needs none, and is checked against one that is given.
    #[must_use]
    pub fn reference(self, name: impl Into<String>, reader: impl Read + 'a) -> Self {
        Input { reference: Some(Stream::new(name, reader)), ..self }
    }

    /// Says that the readers hold an RLZ parse in this format, and not a native stream.
    #[must_use]
    pub fn format(self, format: RlzFormat) -> Self {
        Input { format, ..self }
    }

    /// Whether to take all readers, the reference too, as they are, without unpacking.
    #[must_use]
    pub fn raw(self, raw: bool) -> Self {
        Input { raw, ..self }
    }

    /// Sets a function that hears of input that is valid, but probably not what was meant.
    #[must_use]
    pub fn on_warning(self, warn: &'a (dyn Fn(&str) + Sync)) -> Self {
        Input { warn, ..self }
    }

    /// How content that could be any bytes is unpacked.
    pub(crate) fn bytes_unpacking(&self) -> Unpacking {
        if self.raw { Unpacking::Nothing } else { Unpacking::Gzip }
    }

    /// How content that has a mark of its own is unpacked.
    pub(crate) fn marked_unpacking(&self) -> Unpacking {
        if self.raw { Unpacking::Nothing } else { Unpacking::Any }
    }

    /// How the readers are unpacked if they hold a parse.
    pub(crate) fn parse_unpacking(&self) -> Unpacking {
        match self.format {
            RlzFormat::Native => self.marked_unpacking(),
            _ => self.bytes_unpacking(),
        }
    }
}

impl<'a, R: Read + 'a> From<R> for Input<'a> {
    fn from(reader: R) -> Self {
        Input::new("input", reader)
    }
}

debug_by_fields!(Input<'_>: first.name, format);

/// One named reader of an [`Input`], not yet opened.
pub(crate) struct Stream<'a> {
    pub name: String,
    pub reader: Box<dyn Read + 'a>,
    pub backing: Option<Backing>,
}

impl<'a> Stream<'a> {
    pub fn new(name: impl Into<String>, reader: impl Read + 'a) -> Self {
        Stream { name: name.into(), reader: Box::new(reader), backing: None }
    }

    /// Starts reading, and tells the present control how far that comes.
    pub fn open(self, unpacking: Unpacking) -> Result<Opened<'a>> {
        let mut bytes = 0;
        let reader = Box::new(inspect(self.reader, move |read| {
            bytes += read.len() as u64;
            control::report(Progress::Scanning { bytes });
        }));
        Stream { reader, ..self }.open_silently(unpacking)
    }

    /// Starts reading a stream that will be passed on, and opened again.
    pub fn open_silently(self, unpacking: Unpacking) -> Result<Opened<'a>> {
        let Stream { name, reader, backing } = self;
        let (reader, codec) = match unpacking {
            Unpacking::Nothing => (reader, None),
            _ => unpacking.apply(Scanner::new(reader)).map_err(|error| error.in_input(&name))?,
        };
        Ok(Opened {
            name,
            scanner: Scanner::new(reader),
            codec,
            backing: backing.filter(|_| codec.is_none()),
        })
    }
}

/// A stream that is being read, and has been unpacked if need be.
pub(crate) struct Opened<'a> {
    pub name: String,
    pub scanner: Scanner<'a>,
    pub codec: Option<Codec>,
    /// The file that has the scanner's bytes, if there is one.
    pub backing: Option<Backing>,
}

impl<'a> Opened<'a> {
    /// Reads from the stream, and puts its name on any error.
    pub fn with<T>(&mut self, read: impl FnOnce(&mut Scanner<'a>) -> Result<T>) -> Result<T> {
        read(&mut self.scanner).map_err(|error| match self.codec {
            Some(codec) if error.input().is_none() => {
                error.behind(codec.name()).in_input(&self.name)
            }
            _ => error.in_input(&self.name),
        })
    }

    pub fn read_all(mut self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.with(|scanner| scanner.append_to(&mut bytes, u64::MAX))?;
        Ok(bytes)
    }

    /// The stream as seen through a decoder.
    pub fn through<R: Read + 'a>(self, decoder: impl FnOnce(Scanner<'a>) -> R) -> Self {
        Opened { scanner: Scanner::new(decoder(self.scanner)), backing: None, ..self }
    }
}

impl Read for Opened<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.with(|scanner| scanner.read(into).map_err(Error::read)).map_err(Error::into_io)
    }
}
