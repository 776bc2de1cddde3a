//! From an RLZ or LZ77 parse back to the text.

use std::fs::File;
use std::io::{Seek, Write};
use std::ops::{Bound, Range, RangeBounds};
use std::sync::Arc;

use rustix::fs::OFlags;

use crate::disk::check_space;
use crate::error::{Cause, Result};
use crate::format::lz77::Header;
use crate::format::packing::Outlet;
use crate::phrase::Phrase;
use crate::progress::{Progress, Summary};
use crate::stream::as_rlz::AsRlz;
use crate::stream::expansion::Expansion;
use crate::stream::input::Input;
use crate::stream::lz77_reader::{Checks, Lz77Stream};
use crate::stream::open_input::OpenInput;
use crate::stream::rlz_reader::{BATCH_PHRASES, RlzStream, Totals};
use crate::stream::store::RangeWriter;
use crate::support::control;
use crate::support::meter::Reporter;

/// The RLZ phrases that are read before any of them is written to a file.
const MOST_PHRASES_AHEAD: u64 = 1 << 20;

/// Writes the text, reference first, of an RLZ parse or a native LZ77 stream.
///
/// RLZ needs only the reference in memory, and LZ77 its phrases too. If those exceed
/// [`Decoder::memory`], the text goes through the output file or a file in [`std::env::temp_dir`].
///
/// ```
/// use rlz2lz77::{Decoder, Encoder};
///
/// let (mut parse, mut text) = (Vec::new(), Vec::new());
/// Encoder::new().reference_length(7).run(&b"GATTACAGATTA"[..], &mut parse)?;
/// Decoder::new().range(5..10).run(&parse[..], &mut text)?;
/// assert_eq!(text, b"CAGAT");
/// # Ok::<(), rlz2lz77::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Decoder {
    skip_reference: bool,
    start: u64,
    end: Option<u64>,
    gzip: bool,
    memory: u64,
}

impl Default for Decoder {
    fn default() -> Self {
        Decoder { skip_reference: false, start: 0, end: None, gzip: false, memory: 1 << 30 }
    }
}

impl Decoder {
    /// A decoder of the whole text.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether to leave out the reference. A range then counts from its end.
    pub fn skip_reference(self, skip_reference: bool) -> Self {
        Decoder { skip_reference, ..self }
    }

    /// Writes only these bytes, which must exist. The whole input is still read and its frames are
    /// checked, but the rest of the text is not expanded, so an LZ77 stream's checksum of it is not.
    /// A short range of an [`Input::file`] takes little memory.
    pub fn range(self, range: impl RangeBounds<u64>) -> Self {
        let (start, end) = bounds(range);
        Decoder { start, end, ..self }
    }

    /// Whether to gzip the output.
    pub fn gzip(self, gzip: bool) -> Self {
        Decoder { gzip, ..self }
    }

    /// Sets how many bytes an LZ77 stream may take in memory. The default is 1 GiB. If that is too
    /// little, as many again hold the start of the text, and the rest goes through a file.
    pub fn memory(self, bytes: u64) -> Self {
        Decoder { memory: bytes, ..self }
    }

    /// Decodes the whole input.
    ///
    /// # Errors
    ///
    /// If reading or writing fails, or the input is damaged. Text is written as it is decoded, so
    /// some may have been written by then.
    pub fn run<'a>(&self, input: impl Into<Input<'a>>, mut output: impl Write) -> Result<Summary> {
        self.decode(input.into(), &mut output, None)
    }

    /// Like [`Decoder::run`], but refuses a text for which the file system has no room, and reads
    /// earlier text back from the file if that is empty and open for reading too.
    ///
    /// # Errors
    ///
    /// As for [`Decoder::run`].
    pub fn run_to_file<'a>(&self, input: impl Into<Input<'a>>, output: &File) -> Result<Summary> {
        self.decode(input.into(), &mut { output }, Some(output))
    }

    /// `file` is the output, if that is a file.
    fn decode(&self, input: Input, output: &mut dyn Write, file: Option<&File>) -> Result<Summary> {
        let is_regular = |file: &&File| file.metadata().is_ok_and(|metadata| metadata.is_file());
        let file = file.filter(is_regular).filter(|_| !self.gzip);
        if self.end.is_some_and(|end| end < self.start) {
            return Err(Cause::Usage("the range ends before it starts").into());
        }
        let mut writer = RangeWriter::new(Outlet::new(output, self.gzip));
        let mut input = OpenInput::open(input)?;
        let summary = match input.is_lz77()? {
            true => {
                let report = |done, bytes| control::report(Progress::Restoring { done, bytes });
                self.decode_lz77(input.into_lz77(Checks::Frames)?, &mut writer, file, &report)?
            }
            false => self.decode_rlz(RlzStream::new(input)?, &mut writer, file)?,
        };
        writer.finish().map(|()| summary)
    }

    fn skipped(&self, reference_bytes: u64) -> u64 {
        if self.skip_reference { reference_bytes } else { 0 }
    }

    /// The wanted positions of the text.
    fn wanted(&self, reference_bytes: u64) -> Range<u64> {
        let skipped = self.skipped(reference_bytes);
        self.start.saturating_add(skipped)..self.end.unwrap_or(u64::MAX).saturating_add(skipped)
    }

    fn check_range(&self, reference_bytes: u64, text_bytes: u64) -> Result<()> {
        let (wanted, text_bytes) =
            (self.end.unwrap_or(self.start), text_bytes - self.skipped(reference_bytes));
        if wanted > text_bytes {
            Err(Cause::TextTooShort { wanted, text_bytes }.into())
        } else {
            Ok(())
        }
    }

    fn decode_rlz(
        &self,
        stream: RlzStream,
        writer: &mut RangeWriter,
        file: Option<&File>,
    ) -> Result<Summary> {
        // A file can wait, so its phrases are read well ahead, and a short stream that cannot fit is
        // refused before they are expanded.
        let most_ahead = if file.is_some() { MOST_PHRASES_AHEAD.min(self.memory / 64) } else { 0 };
        let reference = Arc::clone(&stream.reference);
        let reference = reference.bytes();
        writer.select(self.wanted(reference.len() as u64));
        writer.push(reference)?;
        let (mut ahead, mut bytes_ahead) = (Vec::new(), 0);
        let Totals { tally, .. } = stream.read(&AsRlz::unsorted(), &mut |phrases| {
            bytes_ahead += phrases.iter().map(|phrase| phrase.length()).sum::<u64>();
            file.map_or(Ok(()), |file| {
                check_space(file, writer.among_next(bytes_ahead).len() as u64)
            })?;
            ahead.push(phrases.to_vec());
            if ((ahead.len() * BATCH_PHRASES) as u64) < most_ahead {
                return Ok(());
            }
            bytes_ahead = 0;
            expand(reference, &mut ahead, writer)
        })?;
        expand(reference, &mut ahead, writer)?;
        self.check_range(tally.reference_bytes, tally.text_bytes)?;
        Ok(Summary::of_rlz(tally))
    }

    fn decode_lz77(
        &self,
        stream: Lz77Stream,
        writer: &mut RangeWriter,
        file: Option<&File>,
        report: Reporter,
    ) -> Result<Summary> {
        let Header { reference_bytes, text_bytes, .. } = stream.header();
        self.check_range(reference_bytes, text_bytes).map_err(|error| stream.blame(error))?;
        writer.select(self.wanted(reference_bytes));
        let written = writer.among_next(text_bytes).len() as u64;
        file.map_or(Ok(()), |file| check_space(file, written))?;

        let is_whole = self.start == 0 && self.wanted(reference_bytes).end >= text_bytes;
        let file = file.filter(|file| written == text_bytes && can_read_back(file));
        Expansion { writer, file, is_whole, memory: self.memory, report }.run(stream)
    }
}

/// Writes out and removes batches of RLZ phrases.
fn expand(
    reference: &[u8],
    batches: &mut Vec<Vec<Phrase>>,
    writer: &mut RangeWriter,
) -> Result<()> {
    batches.drain(..).flatten().try_for_each(|phrase| match phrase {
        Phrase::Literal(byte) => writer.push(&[byte]),
        Phrase::Copy { source, length } => {
            writer.push(&reference[source as usize..][..length as usize])
        }
    })
}

/// Whether what is written to a file from now on can be read at the same offsets.
fn can_read_back(mut file: &File) -> bool {
    file.metadata().is_ok_and(|metadata| metadata.len() == 0)
        && file.stream_position().is_ok_and(|position| position == 0)
        && rustix::fs::fcntl_getfl(file).is_ok_and(|flags| flags.contains(OFlags::RDWR))
}

/// The start of a range, and the position after it unless it is open.
pub(crate) fn bounds(range: impl RangeBounds<u64>) -> (u64, Option<u64>) {
    let start = match range.start_bound() {
        Bound::Included(&start) => start,
        Bound::Excluded(&start) => start.saturating_add(1),
        Bound::Unbounded => 0,
    };
    let end = match range.end_bound() {
        Bound::Included(&end) => Some(end.saturating_add(1)),
        Bound::Excluded(&end) => Some(end),
        Bound::Unbounded => None,
    };
    (start, end)
}
