//! The conversion's public face: its options, and what they mean together.

use std::io::Write;
use std::num::NonZeroUsize;

use crate::error::{Cause, Result};
use crate::format::Lz77Format;
use crate::format::packing::Outlet;
use crate::phrase::PhraseKind;
use crate::pipeline::conversion::Conversion;
use crate::pipeline::sort::sort_for_lz77;
use crate::progress::{Observer, Progress, Summary};
use crate::stream::input::Input;
use crate::stream::lz77_writer::Lz77Output;
use crate::stream::open_input::OpenInput;
use crate::stream::rlz_reader::RlzStream;
use crate::stream::rlz_writer::{RlzLayout, RlzWriter};
use crate::support::control;
use crate::support::debug::debug_by_fields;
use crate::support::pool::thread_count;
use crate::tuning::Tuning;

/// Converts an RLZ parse to the LZ77 parse of the reference and the text.
///
/// The output depends on the text, the reference's length and the format, and on nothing else.
///
/// A native LZ77 stream can stand wherever a native RLZ stream can. If it is the only input and has the
/// wanted kind of phrase, its phrases are written as they are. The native formats keep the catalogues of archives.
///
/// ```
/// use rlz2lz77::{Converter, Input, Lz77Format, RlzFormat};
///
/// let input = Input::new("parse", &b"2 3\n120 0\n"[..])
///     .reference("reference", &b"abaab"[..])
///     .format(RlzFormat::Ascii);
/// let mut tsv = Vec::new();
/// Converter::new().format(Lz77Format::Tsv).run(input, &mut tsv)?;
/// assert_eq!(tsv, b"0\t0\t97\n0\t0\t98\n1\t0\t97\n4\t1\t120\n");
/// # Ok::<(), rlz2lz77::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Converter<'a> {
    format: Lz77Format,
    kind: Option<PhraseKind>,
    best: bool,
    gzip: bool,
    no_fingerprints: bool,
    threads: Option<NonZeroUsize>,
    progress: Option<&'a (dyn Fn(Progress) + Sync)>,
}

impl<'a> Converter<'a> {
    /// A converter to native triples, on all available cores.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the output format.
    pub fn format(self, format: Lz77Format) -> Self {
        Converter { format, ..self }
    }

    /// Sets the kind of phrase, for the formats that can hold both. The default is that of the first
    /// input if it is LZ77, and else triples.
    pub fn phrases(self, kind: PhraseKind) -> Self {
        Converter { kind: Some(kind), ..self }
    }

    /// Whether a native stream without a catalogue gets the compact code of format version 4, as archives always do. It is
    /// then smaller, but programs that know only version 1 cannot read it.
    pub fn best(self, best: bool) -> Self {
        Converter { best, ..self }
    }

    /// Whether to gzip the output.
    pub fn gzip(self, gzip: bool) -> Self {
        Converter { gzip, ..self }
    }

    /// Whether every comparison is direct, so that the phrases are certainly the longest and the leftmost.
    /// A comparison then takes time in proportion to the length that matches, and not O(log² n) at worst.
    pub fn no_fingerprints(self, no_fingerprints: bool) -> Self {
        Converter { no_fingerprints, ..self }
    }

    /// Sets how many threads build the index and parse, up to 1,024.
    pub fn threads(self, threads: NonZeroUsize) -> Self {
        Converter { threads: Some(threads), ..self }
    }

    /// Sets a function that the stages call as they advance, each from its own thread.
    pub fn progress(self, progress: &'a (dyn Fn(Progress) + Sync)) -> Self {
        Converter { progress: Some(progress), ..self }
    }

    /// Reads and checks the whole input, then writes and flushes the phrases in blocks as it finds them.
    /// [`Lz77Format::Rlz`] is written as the input is read.
    ///
    /// # Errors
    ///
    /// The first error of any stage, a panic included. After one, a native or gzipped output has no
    /// end, so that it cannot be taken for complete. A read that blocks delays the return, unless
    /// the reader answers [`Interrupted`](std::io::ErrorKind::Interrupted) from time to time.
    pub fn run<'i>(&self, input: impl Into<Input<'i>>, mut output: impl Write) -> Result<Summary> {
        let kind = self.kind()?;
        if self.best && self.format != Lz77Format::Native {
            return Err(Cause::Usage("only the native LZ77 format has a compact code").into());
        }
        let output = Outlet::new(&mut output as &mut dyn Write, self.gzip);
        let report = self.progress.unwrap_or(&control::report);
        let (threads, tuning) = (thread_count(self.threads), Tuning::new(self.no_fingerprints));
        if self.format == Lz77Format::Rlz {
            return control::with_threads(self.threads, || {
                to_rlz(input.into(), output, threads, report)
            });
        }
        let format = Lz77Output { format: self.format, best: self.best };
        Conversion { format, threads, tuning, report }.of_streams(input.into(), kind, output)
    }

    /// The kind of phrase that the options ask for.
    fn kind(&self) -> Result<Option<PhraseKind>> {
        match (self.format, self.kind) {
            (Lz77Format::Native | Lz77Format::Tsv, kind) | (Lz77Format::Rlz, kind @ None) => {
                Ok(kind)
            }
            (Lz77Format::Pairs64 | Lz77Format::Pairs40, None | Some(PhraseKind::Pairs)) => {
                Ok(Some(PhraseKind::Pairs))
            }
            (Lz77Format::Dynamic, None | Some(PhraseKind::Triples)) => {
                Ok(Some(PhraseKind::Triples))
            }
            (Lz77Format::Rlz, _) => Err(Cause::Usage("RLZ has only one kind of phrase").into()),
            _ => {
                Err(Cause::Usage("64x2 and 40x2 hold only pairs, and dynamic only triples").into())
            }
        }
    }
}

/// Writes the RLZ parse as it is read.
fn to_rlz(
    input: Input,
    output: Outlet<&mut dyn Write>,
    threads: usize,
    report: Observer,
) -> Result<Summary> {
    let stream = RlzStream::new(OpenInput::open(input)?)?;
    let as_rlz = sort_for_lz77(&stream, threads, report)?;
    let has_catalogue = stream.has_catalogue;
    let mut writer =
        RlzWriter::new(RlzLayout::Native(()), stream.reference.bytes(), has_catalogue, output)?;
    let totals = stream.read(&as_rlz, &mut |phrases| writer.put(phrases))?;
    let catalogue = totals.carried_catalogue()?;
    if catalogue.is_some() && !has_catalogue {
        return Err(Cause::Usage(
            "RLZ keeps a catalogue only if the first input has one: convert to LZ77 first",
        )
        .into());
    }
    writer.finish(catalogue.as_deref())
}

debug_by_fields!(Converter<'_>: format, kind, gzip, best, no_fingerprints, threads);
