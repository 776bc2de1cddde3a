//! Hands the parse and the catalogue of an archive to the index stage.

use std::io::Read;
use std::sync::Arc;

use crate::engine::index::Origin;
use crate::engine::reference::Reference;
use crate::engine::rlz::{Greedy, Mender, Seams};
use crate::engine::text::Tally;
use crate::error::Result;
use crate::format::catalogue::Columns;
use crate::phrase::{Phrase, PhraseKind};
use crate::pipeline::index::{Closing, Feed, PhraseFeed};
use crate::progress::Summary;
use crate::stream::phrase_list::Known;

/// The phrases come in runs. If each run is greedy by itself, the whole is.
pub(crate) struct ArchiveFeed<'a> {
    feed: PhraseFeed<'a>,
    seams: Seams,
    tally: Tally,
    pub kind: PhraseKind,
    pub origin: Origin,
    pub known: Option<Known>,
    pub catalogue: Columns,
}

impl<'a> ArchiveFeed<'a> {
    /// A feed for triples of a text whose runs are greedy.
    pub fn new(feed: &'a Feed, reference: Arc<Reference>, greedy: &Greedy) -> Result<Self> {
        Ok(ArchiveFeed {
            tally: Tally::new(reference.len() as u64),
            seams: Seams::new(Mender::new(Arc::clone(&reference), Some(greedy.suffixes.clone()))),
            feed: feed.reference(reference, Some(greedy.suffixes.clone()))?,
            kind: PhraseKind::Triples,
            origin: Origin::Encoder,
            known: None,
            catalogue: Columns::default(),
        })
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
    pub fn text(&mut self, text: &mut dyn Read, greedy: &Greedy) -> Result<()> {
        greedy.parse(text, &mut |phrases| self.phrases(phrases)).map(|()| self.end_run())
    }

    /// Where the next run starts.
    pub fn text_bytes(&self) -> u64 {
        self.tally.text_bytes + self.seams.undecided_bytes()
    }

    /// Ends the parse, if the inputs pass a last check.
    pub fn end_checked(self, check: &dyn Fn() -> Result<()>) -> Result<Summary> {
        check().and_then(|()| self.end())
    }

    pub fn end(mut self) -> Result<Summary> {
        let rest = self.seams.finish();
        self.send(&rest)?;
        let ArchiveFeed { feed, seams, tally, kind, origin, known, catalogue } = self;
        drop(seams);
        feed.end(tally, Closing { kind, known, origin, catalogue: Some(catalogue.encode()?) })
    }
}
