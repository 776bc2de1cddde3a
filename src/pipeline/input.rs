//! The named readers that an operation takes its input from.

use std::fmt;
use std::io::{self, Read};

use crate::error::{Error, Result};
use crate::format::packing::gzip;
use crate::format::{RlzFormat, Scanner};

/// One or more readers that hold one text, or its parse, and perhaps a reader of the reference.
///
/// Any [`Read`] converts into an `Input`. Readers are used in order, need no buffering, and are
/// unpacked if they hold gzip. Their names appear in errors.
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
    pub(super) first: Stream<'a>,
    pub(super) more: Vec<Stream<'a>>,
    pub(super) reference: Option<Stream<'a>>,
    pub(super) format: RlzFormat,
    pub(super) raw: bool,
}

impl<'a> Input<'a> {
    /// An input of one reader.
    pub fn new(name: impl Into<String>, reader: impl Read + 'a) -> Self {
        Input {
            first: Stream::new(name, reader),
            more: Vec::new(),
            reference: None,
            format: RlzFormat::Native,
            raw: false,
        }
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

    /// Whether to take all readers, the reference too, as they are, without looking for gzip.
    #[must_use]
    pub fn raw(self, raw: bool) -> Self {
        Input { raw, ..self }
    }
}

impl<'a, R: Read + 'a> From<R> for Input<'a> {
    fn from(reader: R) -> Self {
        Input::new("input", reader)
    }
}

impl fmt::Debug for Input<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Input")
            .field("name", &self.first.name)
            .field("format", &self.format)
            .finish_non_exhaustive()
    }
}

pub(super) struct Stream<'a> {
    pub name: String,
    pub reader: Box<dyn Read + 'a>,
}

impl<'a> Stream<'a> {
    pub fn new(name: impl Into<String>, reader: impl Read + 'a) -> Self {
        Stream { name: name.into(), reader: Box::new(reader) }
    }

    /// Starts reading, and unpacks gzip unless `raw` is set.
    pub fn open(self, raw: bool) -> Result<Opened<'a>> {
        let Stream { name, reader } = self;
        let reader = if raw { Ok(reader) } else { gzip::unpack(Scanner::new(reader)) };
        let scanner = Scanner::new(reader.map_err(|error| error.in_input(&name))?);
        Ok(Opened { name, scanner })
    }
}

pub(super) struct Opened<'a> {
    pub name: String,
    pub scanner: Scanner<'a>,
}

impl<'a> Opened<'a> {
    /// Reads from the stream, and puts its name on any error.
    pub fn with<T>(&mut self, read: impl FnOnce(&mut Scanner<'a>) -> Result<T>) -> Result<T> {
        read(&mut self.scanner).map_err(|error| error.in_input(&self.name))
    }

    pub fn read_all(mut self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.with(|scanner| scanner.append_to(&mut bytes, u64::MAX))?;
        Ok(bytes)
    }

    /// The stream as seen through a decoder.
    pub fn through<R: Read + 'a>(self, decoder: impl FnOnce(Scanner<'a>) -> R) -> Self {
        Opened { name: self.name, scanner: Scanner::new(decoder(self.scanner)) }
    }
}

impl Read for Opened<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.with(|scanner| scanner.read(into).map_err(Error::read)).map_err(Error::into_io)
    }
}
