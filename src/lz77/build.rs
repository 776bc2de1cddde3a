//! From a reference and its phrases to an index that is ready to parse, in the narrowest words that fit.

use std::sync::Arc;
use std::thread::{self, JoinHandle};

use super::parallel::Plan;
use super::stepper::{Step, Stepper};
use crate::error::{Cause, Error, Result};
use crate::index::Index;
use crate::phrase::{Phrase, PhraseKind, Triple};
use crate::pool::Pool;
use crate::reference::{Reference, Suffixes};
use crate::text::{AnyTextBuilder, Text};
use crate::tuning::Tuning;
use crate::word::{SortFailed, Word, suffix_array};

/// An [`Index`] of either word size.
pub trait Engine: Send + Sync {
    fn text_bytes(&self) -> u64;
    fn stepper(&self, kind: PhraseKind) -> Box<dyn Step + Send + '_>;
    /// Hands each phrase to `emit`, in order, using as many threads as built the index.
    fn parse(&self, kind: PhraseKind, emit: &mut dyn FnMut(Triple) -> Result<()>) -> Result<()>;
}

impl<W: Word> Engine for Index<W> {
    fn text_bytes(&self) -> u64 {
        self.text.len()
    }

    fn stepper(&self, kind: PhraseKind) -> Box<dyn Step + Send + '_> {
        Box::new(Stepper::new(self, kind))
    }

    fn parse(&self, kind: PhraseKind, emit: &mut dyn FnMut(Triple) -> Result<()>) -> Result<()> {
        let text = &self.text;
        let (reference_bytes, usual) =
            (text.reference().len() as u64, text.tuning().section_phrases);
        // The more the RLZ phrases repeat, the more of them an LZ77 phrase spans.
        let phrases = usual * (text.phrases() / (8 * text.distinct_phrases() + 1)).clamp(1, 8);
        let section_end = |start: u64| match start < reference_bytes {
            true => reference_bytes.min(start + 12 * usual as u64),
            false => text.start(text.phrases().min(text.cursor(start).phrase + phrases)),
        };
        let (text_bytes, threads) = (text.len(), self.pool.threads());
        Plan {
            kind,
            text_bytes,
            threads,
            stepper: &|| Stepper::new(self, kind),
            section_end: &section_end,
        }
        .run(emit)
    }
}

/// A sort of the reference that runs while the phrases arrive.
///
/// Its thread is not scoped: libsais cannot be interrupted, and an error must not wait for it.
type Sorting<W> = Option<JoinHandle<Result<Vec<W>, SortFailed>>>;

fn start_sorting<W: Word>(reference: &Arc<Reference>, wanted: bool) -> Result<Sorting<W>> {
    let reference = Arc::clone(reference);
    let start = || {
        thread::Builder::new().name("sort".into()).spawn(move || suffix_array(reference.bytes()))
    };
    wanted.then(start).transpose().map_err(Error::no_thread)
}

pub struct Builder {
    text: AnyTextBuilder,
    narrow_sorting: Sorting<u32>,
    wide_sorting: Sorting<u64>,
    threads: usize,
    tuning: Tuning,
}

impl Builder {
    pub fn new(reference: Arc<Reference>, threads: usize, tuning: Tuning) -> Result<Self> {
        let text = AnyTextBuilder::new(Arc::clone(&reference), &tuning);
        let narrow = matches!(text, AnyTextBuilder::Narrow(_));
        let narrow_sorting = start_sorting(&reference, threads > 1 && narrow)?;
        let wide_sorting = start_sorting(&reference, threads > 1 && !narrow)?;
        Ok(Builder { text, narrow_sorting, wide_sorting, threads, tuning })
    }

    /// Appends phrases that a `Tally` has admitted.
    pub fn extend(self, phrases: &[Phrase]) -> Self {
        Builder { text: self.text.extend(phrases, &self.tuning), ..self }
    }

    /// The index, and the checksum of the text as it was given.
    pub fn finish(self) -> Result<(Box<dyn Engine>, u64)> {
        let pool = Pool::new(self.threads)?;
        match self.text {
            AnyTextBuilder::Narrow(text) => {
                index(text.finish(self.tuning), self.narrow_sorting, pool)
            }
            AnyTextBuilder::Wide(text) => {
                drop(self.narrow_sorting);
                index(text.finish(self.tuning), self.wide_sorting, pool)
            }
        }
    }
}

fn index<W: Word>(
    text: Text<W>,
    sorting: Sorting<W>,
    pool: Pool,
) -> Result<(Box<dyn Engine>, u64)> {
    let reference = text.reference();
    let array = || match sorting {
        Some(sorting) => sorting.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        None => suffix_array(reference.bytes()),
    };
    let (checksum, suffixes) =
        pool.run(|| (text.checksum(), Suffixes::with_array(Arc::clone(reference), array)))?;
    Ok((Box::new(Index::new(text, suffixes.map_err(Cause::sort)?, pool)?), checksum))
}
