//! Hands the parse and the catalogue of an archive to the index stage.

use std::io::Read;
use std::sync::Arc;

use super::settings::Settings;
use crate::archive::intake::{
    ClosedMember, Entries, Intake, Parsing, Recipient, Stage, TextMaker, stages, take_in_shares,
};
use crate::engine::index::Origin;
use crate::engine::reference::Reference;
use crate::engine::rlz::{Greedy, GreedyMerger, Seams};
use crate::engine::text::Tally;
use crate::error::Result;
use crate::format::catalogue::Columns;
use crate::phrase::{Phrase, PhraseKind};
use crate::pipeline::index::{Closing, Feed, PhraseFeed};
use crate::pipeline::sort::sort_watched;
use crate::progress::Summary;
use crate::stream::as_rlz::AsRlz;
use crate::stream::phrase_list::Known;
use crate::support::pool::thread_count;

/// The way into the index stage for an archive. The RLZ phrases come in runs, and if each run is greedy by itself, the whole
/// parse is made so.
pub struct ArchiveFeed<'a> {
    feed: PhraseFeed<'a>,
    /// The encoder for the archive's reference.
    pub greedy: Arc<Greedy>,
    seams: Seams,
    tally: Tally,
    turns_records: bool,
    translator: AsRlz<'a>,
    pub kind: PhraseKind,
    pub origin: Origin,
    /// The LZ77 phrases that the result is known to start with.
    pub known: Option<Known>,
    pub catalogue: Columns,
}

/// A feed that is taking in files, and their entries so far.
struct FedFiles<'f, 'a> {
    feed: &'f mut ArchiveFeed<'a>,
    entries: Entries,
}

impl Recipient for FedFiles<'_, '_> {
    fn phrases(&mut self, phrases: &[Phrase]) -> Result<()> {
        self.feed.phrases(phrases)
    }

    fn end_run(&mut self) {
        self.feed.end_run();
    }

    fn enter(&mut self, member: ClosedMember) {
        self.entries.enter(member);
    }
}

impl<'a> ArchiveFeed<'a> {
    /// Sorts the reference, for the encoder and the index alike. The feed is for triples, of a text whose runs are greedy.
    pub fn new(feed: &'a Feed, reference: Arc<Reference>, settings: &Settings) -> Result<Self> {
        let (threads, report) = (thread_count(settings.threads), feed.report);
        let greedy = sort_watched(Arc::clone(&reference), threads, report)?;
        let suffixes = || Some(greedy.suffixes.clone());
        Ok(ArchiveFeed {
            tally: Tally::new(reference.len() as u64),
            seams: Seams::new(GreedyMerger::new(Arc::clone(&reference), suffixes())),
            feed: feed.reference(reference, suffixes())?,
            turns_records: !settings.keep_strand,
            translator: AsRlz { suffixes: suffixes(), threads, tuning: settings.tuning, report },
            greedy: greedy.into(),
            kind: PhraseKind::Triples,
            origin: Origin::Encoder,
            known: None,
            catalogue: Columns::default(),
        })
    }

    /// What turns the LZ77 phrases of an archive with this reference into greedy RLZ.
    pub fn as_rlz(&self) -> AsRlz<'a> {
        self.translator.clone()
    }

    fn send(&mut self, phrases: &[Phrase]) -> Result<()> {
        phrases.iter().try_for_each(|&phrase| self.tally.admit(phrase))?;
        self.feed.send(phrases)
    }

    /// Takes the next phrases of the present run.
    pub fn phrases(&mut self, phrases: &[Phrase]) -> Result<()> {
        let decided = self.seams.extend(phrases);
        self.send(&decided)
    }

    pub fn end_run(&mut self) {
        self.seams.end_run();
    }

    /// Parses some text, as a run of its own.
    pub fn text(&mut self, text: &mut dyn Read) -> Result<()> {
        Arc::clone(&self.greedy)
            .parse(text, &mut |phrases| self.phrases(phrases))
            .map(|()| self.end_run())
    }

    /// Parses the rest of the text of `maker`, whose files `intake` opens, and enters them in `entries`. Those then become the
    /// catalogue.
    pub fn files<'f>(
        &mut self,
        mut maker: TextMaker<'f>,
        intake: &Intake,
        entries: Entries,
    ) -> Result<()> {
        let (greedy, tuning) = (&*Arc::clone(&self.greedy), self.translator.tuning.intake);
        let parsing =
            Parsing { greedy, turned_towards: Some(greedy).filter(|_| self.turns_records) };
        let stages = stages(
            std::mem::take(&mut maker.unopened).into(),
            intake.unwrapping,
            greedy.threads,
            tuning,
        );
        let mut fed = FedFiles { feed: self, entries };
        let stream = |maker: &mut TextMaker, FedFiles { feed, entries }: &mut FedFiles| {
            feed.text(&mut maker.rest(parsing.turned_towards, &mut |member| entries.enter(member)))
        };
        for stage in stages {
            match stage {
                Stage::Streamed(files) => maker.unopened = files.into(),
                Stage::Shared(shares) => stream(&mut maker, &mut fed)
                    .and_then(|()| take_in_shares(shares, intake, parsing, &mut fed))?,
            }
        }
        stream(&mut maker, &mut fed)?;
        self.catalogue = fed.entries.columns;
        Ok(())
    }

    /// Where the next run starts.
    pub fn text_bytes(&self) -> u64 {
        self.tally.text_bytes + self.seams.undecided_bytes()
    }

    /// Ends the parse. The encoder is dropped first, so that the index stage can free the reference's suffixes.
    pub fn end(mut self) -> Result<Summary> {
        let rest = self.seams.finish();
        self.send(&rest)?;
        let ArchiveFeed {
            feed,
            greedy,
            seams,
            translator,
            tally,
            kind,
            origin,
            known,
            catalogue,
            ..
        } = self;
        drop((greedy, seams, translator));
        feed.end(tally, Closing { kind, known, origin, catalogue: Some(catalogue.encode()?) })
    }
}
