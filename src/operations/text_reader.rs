//! The library's reader of the text of a native LZ77 stream.

use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Arc;

use crate::access::LazyText;
use crate::error::{Error, Result};
use crate::stream::input::Input;
use crate::stream::lz77_reader::Checks;
use crate::stream::open_input::OpenInput;
use crate::support::debug::debug_by_fields;

/// The text of a native LZ77 stream, reference first, to be read anywhere without expanding the rest.
///
/// It decodes the blocks that a read needs, until it pays to hold the reference and the phrases. Give it an
/// [`Input::file`], or else it holds the stream as well. A clone shares all that and has a position of its own, so give
/// one to each thread. Reads are not buffered.
///
/// ```
/// use std::io::{Read, Seek, SeekFrom};
/// use rlz2lz77::{Converter, Encoder, TextReader};
///
/// let (mut rlz, mut lz77) = (Vec::new(), Vec::new());
/// Encoder::new().reference_length(7).run(&b"GATTACAGATTAGA"[..], &mut rlz)?;
/// Converter::new().run(&rlz[..], &mut lz77)?;
///
/// let text = TextReader::new(&lz77[..])?;
/// let mut reader = text.clone();
/// let end = std::thread::spawn(move || {
///     reader.seek(SeekFrom::End(-4))?;
///     std::io::read_to_string(reader)
/// });
/// assert_eq!(std::io::read_to_string(text.take(4))?, "GATT");
/// assert_eq!(end.join().unwrap()?, "TAGA");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct TextReader {
    text: Arc<LazyText>,
    position: u64,
}

impl TextReader {
    /// Reads the whole stream. It checks all but the checksum of the text, the phrases of a large archive
    /// only as they are needed.
    ///
    /// # Errors
    ///
    /// If reading fails, or the input is not one sound native LZ77 stream.
    pub fn new<'a>(input: impl Into<Input<'a>>) -> Result<Self> {
        let (text, _) = OpenInput::open(input.into())?.into_lz77(Checks::Frames)?.open_text()?;
        Ok(TextReader { text: Arc::new(text), position: 0 })
    }
}

impl Read for TextReader {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let len = into.len().min(self.text.len().saturating_sub(self.position) as usize);
        if len > 0 {
            self.text.read(self.position, &mut into[..len]).map_err(Error::into_io)?;
        }
        self.position += len as u64;
        Ok(len)
    }
}

impl Seek for TextReader {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(by) => self.text.len().checked_add_signed(by),
            SeekFrom::Current(by) => self.position.checked_add_signed(by),
        };
        let outside = || {
            io::Error::new(io::ErrorKind::InvalidInput, "a seek to before the start, or past 2^64")
        };
        self.position = position.ok_or_else(outside)?;
        Ok(self.position)
    }
}

debug_by_fields!(TextReader: position);
