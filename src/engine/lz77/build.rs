//! From a reference and its phrases to an index that is ready to parse, in the narrowest words that fit.

use std::sync::Arc;

use super::parallel::ParallelParse;
use super::stepper::{Step, Stepper};
use crate::engine::index::{Index, Origin, satellite_spare_bytes};
use crate::engine::reference::{AnySuffixes, Reference, Sorting};
use crate::engine::text::{AnyTextBuilder, Piece, Text};
use crate::error::Result;
use crate::phrase::{PhraseKind, Triple};
use crate::support::lanes::LANES;
use crate::support::meter::Meter;
use crate::support::pool::Pool;
use crate::support::word::Word;
use crate::tuning::{SearchTuning, Tuning};

/// About the length of an LZ77 phrase inside a reference of DNA.
const BYTES_PER_REFERENCE_PHRASE: u64 = 12;

/// The jobs that each thread should get. Where there are few sections, lanes stay empty for that.
const LEAST_JOBS: usize = 4;

/// How far an index is built.
#[derive(Clone, Copy)]
pub struct Building {
    pub done: u64,
    pub work: u64,
    pub points: u64,
}

/// An [`Index`] of either word size.
pub trait Engine: Send + Sync {
    fn text_bytes(&self) -> u64;
    fn stepper(&self, kind: PhraseKind) -> Box<dyn Step + Send + '_>;
    /// Hands each phrase from a boundary on to `emit`, in order, using as many threads as built the index.
    fn parse(
        &self,
        kind: PhraseKind,
        start: u64,
        emit: &mut dyn FnMut(Triple) -> Result<()>,
    ) -> Result<()>;
}

impl<W: Word> Engine for Index<W> {
    fn text_bytes(&self) -> u64 {
        self.text.len()
    }

    fn stepper(&self, kind: PhraseKind) -> Box<dyn Step + Send + '_> {
        Box::new(Stepper::new(self, kind))
    }

    fn parse(
        &self,
        kind: PhraseKind,
        start: u64,
        emit: &mut dyn FnMut(Triple) -> Result<()>,
    ) -> Result<()> {
        let text = &self.text;
        let reference_bytes = text.reference().len() as u64;
        let SearchTuning { section_phrases: shortest, ample_jobs, most_section_growth, .. } =
            text.tuning().search;
        let growth = (text.phrases() / (shortest * LANES * ample_jobs * self.pool.threads()))
            .min(text.phrases() / text.pieces().len().max(1));
        let phrases = shortest * growth.clamp(1, most_section_growth);
        let lanes = (text.phrases() / phrases / (LEAST_JOBS * self.pool.threads())).clamp(1, LANES);
        let section_end = |start: u64, lane: usize| match start < reference_bytes {
            true => reference_bytes.min(start + BYTES_PER_REFERENCE_PHRASE * shortest as u64),
            false if lane >= lanes => start,
            false => text.start(text.phrases().min(text.last_kept(text.cursor(start)) + phrases)),
        };
        ParallelParse {
            kind,
            start,
            text_bytes: text.len(),
            threads: self.pool.threads(),
            stepper: &|| Stepper::new(self, kind),
            section_end: &section_end,
        }
        .run(emit)
    }
}

/// Collects the phrases of a parse while its reference is sorted, and then builds the index.
pub struct Builder {
    text: AnyTextBuilder,
    /// The sort of the reference in each size of word, of which one runs while the phrases arrive.
    narrow: Sorting<u32>,
    wide: Sorting<u64>,
    origin: Origin,
    /// The bytes that the text may gain and still be expanded, which would waste that sort.
    slack: Option<u64>,
    threads: usize,
    tuning: Tuning,
}

impl Builder {
    pub fn new(reference: Arc<Reference>, threads: usize, tuning: Tuning) -> Self {
        Builder {
            slack: Some(satellite_spare_bytes(&reference)),
            text: AnyTextBuilder::new(Arc::clone(&reference), tuning),
            narrow: Sorting::Waiting(Arc::clone(&reference), threads, tuning.sort),
            wide: Sorting::Waiting(reference, threads, tuning.sort),
            origin: Origin::Unknown,
            threads,
            tuning,
        }
    }

    /// Takes over the sorted `suffixes` of the reference, if an encoder has made them.
    pub fn sorted(self, suffixes: Option<AnySuffixes>) -> Self {
        match suffixes {
            Some(AnySuffixes::Narrow(done)) => Builder { narrow: Sorting::Done(done), ..self },
            Some(AnySuffixes::Wide(done)) => Builder { wide: Sorting::Done(done), ..self },
            None => self,
        }
    }

    /// Says where the phrases have come from.
    pub fn of_origin(self, origin: Origin) -> Self {
        Builder { origin, ..self }
    }

    /// Appends the pieces of phrases that a `Tally` has admitted.
    pub fn extend(&mut self, pieces: &[Piece<u64>]) {
        self.text.extend_pieces(pieces.iter().copied());
        let Some(slack) = self.slack else { return };
        let bytes = pieces.iter().map(|piece| piece.len() as u64).sum();
        let affordable = self.tuning.expansion.satellite_ratio * pieces.len() as u64;
        self.slack = (slack + affordable).checked_sub(bytes);
        match self.text {
            _ if self.slack.is_some() => {}
            AnyTextBuilder::Narrow(_) => self.narrow.start(),
            AnyTextBuilder::Wide(_) => self.wide.start(),
        }
    }

    /// The index, and the checksum of the text as it was given.
    pub fn finish(self, report: &(dyn Fn(Building) + Sync)) -> Result<(Box<dyn Engine>, u64)> {
        let pool = Pool::new(self.threads)?;
        match self.text {
            AnyTextBuilder::Narrow(text) => {
                index(text.finish(), self.narrow, self.origin, pool, report)
            }
            AnyTextBuilder::Wide(text) => {
                drop(self.narrow);
                index(text.finish(), self.wide, self.origin, pool, report)
            }
        }
    }
}

fn index<W: Word>(
    text: Text<W>,
    sorting: Sorting<W>,
    origin: Origin,
    pool: Pool,
    report: &(dyn Fn(Building) + Sync),
) -> Result<(Box<dyn Engine>, u64)> {
    let points = text.points() as u64;
    let report = |done, work| report(Building { done, work, points });
    let meter = Meter::new(text.reference().len() as u64, points, &report);
    let index = Index::new(text, sorting, origin, pool, &meter)?;
    let checksum = index.checksum;
    Ok((Box::new(index), checksum))
}
