//! The index stage: gathers an RLZ parse, and builds the index once all of it is in.
//!
//! Its way in is a [`Feed`], which gives a [`PhraseFeed`] only for a reference.

use std::sync::Arc;

use crossbeam_channel::{Receiver, Sender, bounded};

use super::parse::Indexed;
use super::sort::announce;
use super::threads::hung_up;
use super::write::Opening;
use crate::engine::index::Origin;
use crate::engine::lz77::{Builder, Building};
use crate::engine::reference::{AnySuffixes, Reference};
use crate::engine::text::{Piece, Tally};
use crate::error::Result;
use crate::format::lz77::Header;
use crate::phrase::{Phrase, PhraseKind};
use crate::progress::{Observer, Progress, Summary};
use crate::stream::phrase_list::Known;
use crate::support::control;
use crate::tuning::Tuning;

/// The first message to the index stage.
enum Beginning {
    /// The reference, with its sorted suffixes if an encoder has made them.
    Reference(Arc<Reference>, Option<AnySuffixes>),
    /// The LZ77 phrases are known already.
    Finished(Opening, Known),
}

/// A message to the index stage after the reference.
enum Batch {
    Pieces(Vec<Piece<u64>>),
    /// The parse has all been checked.
    End(Tally, Closing),
}

/// What follows the last RLZ phrase.
pub struct Closing {
    /// The kind of the LZ77 phrases that are wanted, and the first of them if those are known.
    pub kind: PhraseKind,
    pub known: Option<Known>,
    pub origin: Origin,
    /// The catalogue as it is stored. The pipeline does not look into it.
    pub catalogue: Option<Vec<u8>>,
}

/// The way into the index stage, before the reference has been sent.
pub struct Feed<'a> {
    beginning: Sender<Beginning>,
    batches: Sender<Batch>,
    pub report: Observer<'a>,
}

/// The way into the index stage, after the reference has been sent.
pub struct PhraseFeed<'a> {
    feed: &'a Feed<'a>,
    reference: Arc<Reference>,
    phrases: u64,
}

impl Feed<'_> {
    pub fn reference(
        &self,
        reference: Arc<Reference>,
        sorted: Option<AnySuffixes>,
    ) -> Result<PhraseFeed<'_>> {
        if sorted.is_none() {
            announce(&reference, self.report);
        }
        self.beginning
            .send(Beginning::Reference(Arc::clone(&reference), sorted))
            .map_err(hung_up)?;
        Ok(PhraseFeed { feed: self, reference, phrases: 0 })
    }

    /// Sends an LZ77 parse that needs no index.
    pub fn finished(&self, opening: Opening, phrases: Known) -> Result<()> {
        self.beginning.send(Beginning::Finished(opening, phrases)).map_err(hung_up)
    }
}

impl PhraseFeed<'_> {
    /// Sends phrases that a [`Tally`] has admitted. They become pieces here, since the index stage is the busier.
    pub fn send(&mut self, phrases: &[Phrase]) -> Result<()> {
        control::check()?;
        self.phrases += phrases.len() as u64;
        (self.feed.report)(Progress::Reading { rlz_phrases: self.phrases });
        let pieces = phrases.iter().map(|&phrase| Piece::of(phrase, &self.reference)).collect();
        self.feed.batches.send(Batch::Pieces(pieces)).map_err(hung_up)
    }

    pub fn end(self, tally: Tally, closing: Closing) -> Result<Summary> {
        self.feed.batches.send(Batch::End(tally, closing)).map_err(hung_up)?;
        Ok(Summary::of_rlz(tally))
    }
}

/// The index stage's end of its channels.
pub struct IndexStage<'a> {
    beginning: Receiver<Beginning>,
    batches: Receiver<Batch>,
    report: Observer<'a>,
}

impl<'a> IndexStage<'a> {
    pub fn new(report: Observer<'a>) -> (Feed<'a>, Self) {
        let ((send_beginning, beginning), (send_batches, batches)) = (bounded(1), bounded(4));
        let feed = Feed { beginning: send_beginning, batches: send_batches, report };
        (feed, IndexStage { beginning, batches, report })
    }

    pub fn run(
        &self,
        threads: usize,
        tuning: Tuning,
        to: &Sender<(Opening, Indexed)>,
    ) -> Result<()> {
        let indexed = match self.beginning.recv().map_err(hung_up)? {
            Beginning::Reference(reference, sorted) => {
                self.build(Builder::new(reference, threads, tuning).sorted(sorted))?
            }
            Beginning::Finished(opening, phrases) => {
                (opening, Indexed { known: Some(phrases), engine: None })
            }
        };
        to.send(indexed).map_err(hung_up)
    }

    fn build(&self, mut builder: Builder) -> Result<(Opening, Indexed)> {
        let (tally, Closing { kind, known, origin, catalogue }) = loop {
            match self.batches.recv().map_err(hung_up)? {
                Batch::Pieces(pieces) => builder.extend(&pieces),
                Batch::End(tally, closing) => break (tally, closing),
            }
        };
        (self.report)(Progress::Indexing(Summary::of_rlz(tally)));
        let (engine, checksum) =
            builder.of_origin(origin).finish(&|Building { done, work, points }| {
                (self.report)(Progress::Building { done, work, points })
            })?;
        let Tally { reference_bytes, text_bytes, .. } = tally;
        let header = Header { kind, reference_bytes, text_bytes, checksum };
        Ok((Opening { header, catalogue }, Indexed { known, engine: Some(engine) }))
    }
}
