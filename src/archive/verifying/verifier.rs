//! Proof that an LZ77 stream is whole, that its files can be restored, and that it agrees with another.

use std::num::NonZeroUsize;
use std::sync::Arc;

use super::difference::check_same_files;
use crate::access::Lz77Text;
use crate::archive::reading::{RestoreCheck, Restorer};
use crate::engine::text::AnyTextBuilder;
use crate::error::{Advice, Result};
use crate::progress::{Observer, Progress, Summary};
use crate::stream::as_rlz::AsRlz;
use crate::stream::comparison::compare;
use crate::stream::input::Input;
use crate::stream::lz77_reader::{Checks, StreamFacts};
use crate::stream::open_input::OpenInput;
use crate::stream::rlz_reader::{RlzStream, Totals};
use crate::support::control;
use crate::support::debug::debug_by_fields;
use crate::support::pool::{Pool, thread_count};
use crate::tuning::Tuning;

/// How far a verification goes. Each level includes those before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Thoroughness {
    /// Each stream is whole, and the texts are equal.
    Texts,
    /// The catalogues are equal.
    Catalogues,
    /// The files have their checksums.
    #[default]
    Files,
}

/// Proves that the files of an archive can be restored, beside all that [`verify_alone`] and [`verify`] do.
///
/// It puts each file that has a checksum together, and writes it nowhere. So the text of a stream without
/// a catalogue, or of an archive of a VCF, is never expanded.
///
/// ```
/// use rlz2lz77::{Packer, Verifier};
///
/// let (mut upper, mut lower) = (Vec::new(), Vec::new());
/// Packer::new().run([("a.fa", &b">a\nGATTACA\n"[..])], &mut upper)?;
/// Packer::new().run([("a.fa", &b">a\ngattaca\n"[..])], &mut lower)?;
/// Verifier::new().run(&upper[..])?;
///
/// let error = Verifier::new().compare(&upper[..], &lower[..]).unwrap_err();
/// assert!(error.to_string().ends_with("'a.fa' differs in the case of 'a'"));
/// # Ok::<(), rlz2lz77::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Verifier<'a> {
    thoroughness: Thoroughness,
    threads: Option<NonZeroUsize>,
    progress: Option<Observer<'a>>,
}

impl<'a> Verifier<'a> {
    /// A verifier on all available cores.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether to check only the streams and their texts, and neither restore nor compare files.
    pub fn quick(self, quick: bool) -> Self {
        let thoroughness = if quick { Thoroughness::Texts } else { Thoroughness::Files };
        Verifier { thoroughness, ..self }
    }

    /// Sets how many threads restore files, up to 1,024.
    pub fn threads(self, threads: NonZeroUsize) -> Self {
        Verifier { threads: Some(threads), ..self }
    }

    /// Sets a function that those threads call as they advance.
    pub fn progress(self, progress: &'a (dyn Fn(Progress) + Sync)) -> Self {
        Verifier { progress: Some(progress), ..self }
    }

    /// Checks a native LZ77 stream by itself.
    ///
    /// # Errors
    ///
    /// If reading fails, the stream is damaged, or a file does not match its checksum. Files of more than
    /// 2^48 bytes together are refused before any is restored.
    pub fn run<'i>(&self, lz77: impl Into<Input<'i>>) -> Result<Summary> {
        let stream = OpenInput::open(lz77.into())?.into_lz77(Checks::Catalogue)?;
        let (text, facts) = control::with_threads(self.threads, || stream.load(|_| Ok(())))?;
        let progress = self.progress.unwrap_or(&control::report);
        facts.check(text.checksum(&|done, work| progress(Progress::Loading { done, work }))?)?;
        self.restore(text, &facts).map(|()| facts.summary)
    }

    /// Also confirms that it has the text of other parses, and the files of those that are archives.
    ///
    /// # Errors
    ///
    /// As for [`Verifier::run`] and [`verify`].
    pub fn compare<'i, 'o>(
        &self,
        lz77: impl Into<Input<'i>>,
        other: impl Into<Input<'o>>,
    ) -> Result<Summary> {
        control::with_threads(self.threads, || self.compare_inputs(lz77.into(), other.into()))
    }

    fn compare_inputs(&self, lz77: Input, other: Input) -> Result<Summary> {
        let stream = OpenInput::open(lz77)?.into_lz77(Checks::Catalogue)?;
        let other =
            RlzStream::new(OpenInput::open(other)?).map_err(|error| match error.advice() {
                // The text of an archive is not that of any one file, so encoding the file would prove nothing.
                Some(Advice::Encode { .. }) if stream.has_catalogue() => {
                    error.advise_instead(Advice::CompareFile)
                }
                _ => error,
            })?;
        let mut builder = AnyTextBuilder::new(Arc::clone(&other.reference), Tuning::default());
        let Totals { tally, catalogues, .. } = other.read(&AsRlz::unsorted(), &mut |phrases| {
            builder.extend(phrases);
            Ok(())
        })?;
        let kept = self.thoroughness == Thoroughness::Files && stream.has_catalogue();
        let (text, facts) = match builder {
            AnyTextBuilder::Narrow(builder) => compare(stream, &builder.finish(), kept)?,
            AnyTextBuilder::Wide(builder) => compare(stream, &builder.finish(), kept)?,
        };
        if let Some(catalogue) = &facts.catalogue
            && self.thoroughness >= Thoroughness::Catalogues
            && catalogues.has_catalogue()
        {
            check_same_files(catalogue, &catalogues)
                .map_err(|error| error.in_input(&facts.name))?;
        }
        text.map_or(Ok(()), |text| self.restore(text, &facts))?;
        Ok(Summary { lz77_phrases: facts.summary.lz77_phrases, ..Summary::of_rlz(tally) })
    }

    fn restore(&self, text: Lz77Text, facts: &StreamFacts) -> Result<()> {
        let (Some(catalogue), Thoroughness::Files) = (&facts.catalogue, self.thoroughness) else {
            return Ok(());
        };
        let progress = self.progress.unwrap_or(&control::report);
        let report = |done, bytes| progress(Progress::Restoring { done, bytes });
        RestoreCheck::new(
            Restorer { catalogue, text: &text.into() },
            catalogue.files().iter(),
            &report,
        )
        .and_then(|check| Pool::new(thread_count(self.threads))?.run(|| check.run())?)
        .map_err(|error| error.in_input(&facts.name))
    }
}

debug_by_fields!(Verifier<'_>: thoroughness, threads);

/// Confirms that a native LZ77 stream decodes to the text of an RLZ parse, or of another LZ77 stream,
/// without expanding either. If both are archives, their catalogues must agree too.
///
/// It needs the reference and the RLZ phrases in memory, but no index. It does not check that the
/// matches are the longest or the leftmost.
///
/// # Errors
///
/// [`Cause::Mismatch`](crate::Cause::Mismatch) names the first phrase that is wrong, and
/// [`Cause::FilesDiffer`](crate::Cause::FilesDiffer) the first file. Other errors mean that an input could
/// not be read or is damaged.
pub fn verify<'a, 'b>(lz77: impl Into<Input<'a>>, rlz: impl Into<Input<'b>>) -> Result<Summary> {
    Verifier { thoroughness: Thoroughness::Catalogues, ..Verifier::new() }.compare(lz77, rlz)
}

/// Checks a native LZ77 stream by itself: its frames, its phrases, its checksum of the text and any catalogue.
///
/// It does not expand the text, and takes O(z log n) time and memory for z phrases. Only a [`Verifier`]
/// checks the files of an archive.
///
/// # Errors
///
/// If reading fails or the stream is damaged.
pub fn verify_alone<'a>(lz77: impl Into<Input<'a>>) -> Result<Summary> {
    Verifier::new().quick(true).run(lz77)
}
