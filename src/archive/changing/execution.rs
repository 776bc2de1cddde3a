//! Carries a plan out. The text of each file comes by the cheapest of three ways:
//!
//! | way | is taken for |
//! | --- | --- |
//! | its LZ77 phrases are copied | the text that the result starts with, as far as an old archive starts so too |
//! | its phrases are turned into RLZ, and indexed | a file of an archive that has the result's reference |
//! | it is parsed anew | an input, and a file of any other archive, which is restored in memory |

use std::cell::Cell;
use std::io::Write;
use std::sync::Arc;
use std::thread;

use super::feed::ArchiveFeed;
use super::kept_text::{KeptText, unchanged_bytes};
use super::plan::{FileOrigin, KeptFile, Plan, PlannedFile, Start};
use super::relay::restore_in_order;
use super::settings::Settings;
use crate::archive::intake::{
    Entries, Incoming, Intake, ReferenceChoice, TextMaker, claim_names, refuse_clashes,
};
use crate::archive::reading::Archive;
use crate::engine::index::Origin;
use crate::engine::reference::Reference;
use crate::error::Result;
use crate::format::catalogue::Columns;
use crate::pipeline::index::Feed;
use crate::pipeline::write::Opening;
use crate::progress::{Progress, Summary};
use crate::stream::open_input::OpenInput;
use crate::stream::rlz_reader::RlzStream;

/// What the indexes of a plan refer to.
#[derive(Default)]
pub struct Materials<'a> {
    pub archives: Vec<Archive>,
    pub inputs: Vec<Incoming<'a>>,
    /// The stream of [`Start::OldStream`].
    pub old_stream: Option<OpenInput<'a>>,
}

/// What has been packed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Packed {
    /// The sizes of the archive's text and its parse.
    pub summary: Summary,
    /// The files that are stored unpacked, whose compressed bytes cannot be had back.
    pub unpacked: u64,
    /// The links, devices and empty directories that the archive has not got, and that archive itself.
    pub left_out: u64,
}

/// Consecutive files of a plan that come by one way.
enum Step<'p, 'f> {
    /// Files of the archive with this index, which has the result's reference.
    Keep(usize, &'p [PlannedFile]),
    Parse(Vec<Incoming<'f>>),
}

/// Writes the archive of `plan` to `output`. `check_inputs` is called once all inputs have been read, and before any is written.
pub fn carry_out(
    plan: &Plan,
    materials: Materials,
    settings: &Settings,
    check_inputs: &dyn Fn() -> Result<()>,
    output: &mut dyn Write,
) -> Result<Packed> {
    plan.warnings.iter().for_each(|warning| settings.warn(warning, None));
    let warn = |warning: &str, advice| settings.warn(warning, advice);
    let intake = Intake::new(settings.unwrapping, &warn, settings.on_structure);
    let summary = settings.convert(output, |feed| {
        if let Start::TextOf(old) = plan.start
            && let old = &materials.archives[old]
            && old.facts.header.kind == plan.kind
            && plan.files.iter().all(|file| file.kept().is_some())
        {
            return copy_phrases(old, plan, settings, feed);
        }
        let feed = Execution { plan, settings, intake: &intake }.feed_text(materials, feed)?;
        check_inputs().and_then(|()| feed.end())
    })?;
    Ok(Packed { summary, unpacked: intake.unpacked.get(), left_out: intake.left_out.get() })
}

/// Packs `inputs` into a new archive. `chosen` is the reference among several, if the user has named one.
pub fn pack_anew(
    inputs: Vec<Incoming>,
    chosen: Option<ReferenceChoice>,
    settings: &Settings,
    check_inputs: &dyn Fn() -> Result<()>,
    output: &mut dyn Write,
) -> Result<Packed> {
    let choice = match inputs.len() == 1 && !settings.unwrapping.members {
        true => ReferenceChoice::StartOfFile,
        false => chosen.unwrap_or(ReferenceChoice::FirstFiles),
    };
    let plan = Plan::pack(Start::NewReference(choice), &inputs, settings.unwrapping)?;
    carry_out(&plan, Materials { inputs, ..Materials::default() }, settings, check_inputs, output)
}

/// The entries of the files that `plan` keeps of the archive `old`, whose text stays where it is.
fn unmoved_entries(old: &Archive, plan: &Plan) -> Columns {
    let catalogue = &old.listing.catalogue;
    let entry = |file: &PlannedFile| Some(&catalogue.files()[file.kept()?.file]);
    catalogue.columns_of(plan.files.iter().filter_map(|file| Some((&file.name[..], entry(file)?))))
}

/// Passes on all phrases of the archive `old`, with another catalogue.
fn copy_phrases(old: &Archive, plan: &Plan, settings: &Settings, feed: &Feed) -> Result<Summary> {
    old.check_text(settings.report())?;
    let opening =
        Opening { header: old.facts.header, catalogue: Some(unmoved_entries(old, plan).encode()?) };
    feed.finished(opening, old.phrases_before(u64::MAX)?.into_settled(u64::MAX))
        .map(|()| old.summary())
}

/// A plan that is being carried out, with its settings.
struct Execution<'a> {
    plan: &'a Plan,
    settings: &'a Settings<'a>,
    intake: &'a Intake<'a>,
}

impl<'a> Execution<'a> {
    /// Feeds the whole text as RLZ. The old archives are let go of before the index is built.
    fn feed_text<'f>(&self, materials: Materials, feed: &'f Feed) -> Result<ArchiveFeed<'f>> {
        let (Materials { archives, inputs, old_stream }, plan) = (materials, self.plan);
        let kept: Vec<_> = plan.files.iter().filter_map(PlannedFile::kept).collect();
        let bytes_of =
            |kept: &KeptFile| archives[kept.archive].listing.catalogue.files()[kept.file].bytes;
        // Inputs have a count of their own.
        let all_bytes =
            inputs.is_empty().then(|| kept.iter().map(bytes_of).fold(0, u64::saturating_add));
        let done = Cell::new(0_u64);
        let count = |more: u64| {
            done.update(|done| done.saturating_add(more));
            all_bytes.inspect(|&bytes| {
                self.settings.report()(Progress::Restoring { done: done.get(), bytes })
            });
        };
        let mut started = match (plan.start, old_stream) {
            (_, Some(stream)) => Some(self.start_with_stream(stream, &inputs, feed)?),
            (Start::TextOf(old), _) => Some(self.start_with_text(&archives[old], feed)?),
            (Start::ReferenceOf(old), _) => {
                Some(self.start_with_reference(old, &archives[old], feed)?)
            }
            _ => None,
        };
        // For each archive that has the result's reference, the indexes of its kept files.
        let mut spliced = vec![Vec::new(); archives.len()];
        for kept in kept.chunk_by(|a, b| a.archive == b.archive) {
            let (archive, reference) =
                (kept[0].archive, started.as_ref().map(|feed| feed.greedy.reference.bytes()));
            let is_first = matches!(plan.start, Start::TextOf(first) | Start::ReferenceOf(first) if first == archive);
            if is_first
                || reference.map_or(Ok(false), |bytes| archives[archive].has_reference(bytes))?
            {
                spliced[archive] = kept.iter().map(|kept| kept.file).collect();
            }
        }
        thread::scope(|scope| {
            let restored = kept.iter().copied().filter(|kept| spliced[kept.archive].is_empty());
            let restored = restore_in_order(
                scope,
                &archives,
                restored.collect(),
                self.settings.report(),
                &count,
            )?;
            let mut source: Option<KeptText> = None;
            for step in self.steps(&spliced, inputs, restored) {
                match (step, &mut started) {
                    (Step::Parse(files), None) => {
                        started = Some(self.start_with_files(files, feed)?)
                    }
                    (Step::Parse(files), Some(feed)) => {
                        let entries =
                            Entries::new(std::mem::take(&mut feed.catalogue), feed.text_bytes());
                        feed.files(TextMaker::new(self.intake, files.into()), self.intake, entries)?
                    }
                    (Step::Keep(index, files), feed) => {
                        let feed =
                            feed.as_mut().expect("a reference is shared only once it is known");
                        source.take_if(|source| source.index != index);
                        let source = match &mut source {
                            Some(source) => source,
                            vacant => vacant.insert(KeptText::open(
                                index,
                                &archives[index],
                                &spliced[index],
                                feed,
                            )?),
                        };
                        source.feed(files, feed, &count)?
                    }
                }
            }
            let mut feed = started.map_or_else(|| self.start_with_files(Vec::new(), feed), Ok)?;
            if plan.start != Start::OldStream {
                feed.kind = plan.kind;
            }
            Ok(feed)
        })
    }

    /// The files that the plan's start has not brought. `spliced` has those of each archive that need no parsing, and `restored`
    /// has the other kept ones in order.
    fn steps<'f>(
        &self,
        spliced: &[Vec<usize>],
        inputs: Vec<Incoming<'f>>,
        restored: Vec<Incoming<'f>>,
    ) -> Vec<Step<'a, 'f>> {
        let (mut inputs, mut restored): (Vec<_>, _) =
            (inputs.into_iter().map(Some).collect(), restored.into_iter());
        let mut incoming = |file: &PlannedFile| {
            let incoming = match file.origin {
                FileOrigin::Input(index) => inputs[index].take(),
                FileOrigin::Kept(_) => restored.next(),
            };
            Incoming { name: file.name.clone(), ..incoming.expect("each file is planned once") }
        };
        let source = |file: &PlannedFile| {
            file.kept().map(|kept| kept.archive).filter(|&archive| !spliced[archive].is_empty())
        };
        let step = |files: &'a [PlannedFile]| match source(&files[0]) {
            Some(archive) => {
                (self.plan.start != Start::TextOf(archive)).then_some(Step::Keep(archive, files))
            }
            None => Some(Step::Parse(files.iter().map(&mut incoming).collect())),
        };
        self.plan.files.chunk_by(|a, b| source(a) == source(b)).filter_map(step).collect()
    }

    /// Feeds `files`, whose start becomes the reference.
    fn start_with_files<'f>(
        &self,
        files: Vec<Incoming>,
        feed: &'f Feed,
    ) -> Result<ArchiveFeed<'f>> {
        let Start::NewReference(choice) = self.plan.start else {
            unreachable!("any other start has a reference")
        };
        let (mut maker, mut entries) =
            (TextMaker::new(self.intake, files.into()), Entries::new(Columns::default(), 0));
        let reference =
            Reference::new(maker.reference(choice, &mut |member| entries.enter(member))?);
        let mut feed = ArchiveFeed::new(feed, reference.into(), self.settings)?;
        feed.files(maker, self.intake, entries).map(|()| feed)
    }

    /// Starts with the reference of the archive `old`, which has this `index`, and with its phrases up to the first change.
    fn start_with_reference<'f>(
        &self,
        index: usize,
        old: &Archive,
        feed: &'f Feed,
    ) -> Result<ArchiveFeed<'f>> {
        let unchanged = unchanged_bytes(index, old, &self.plan.files);
        let phrases = old.phrases_before(unchanged)?;
        let reference = Reference::new(phrases.start_of_text(old.facts.header.reference_bytes)?);
        let mut feed = ArchiveFeed::new(feed, reference.into(), self.settings)?;
        feed.known = (phrases.kind == self.plan.kind).then(|| phrases.into_settled(unchanged));
        Ok(feed)
    }

    /// Feeds all the text of the archive `old`.
    fn start_with_text<'f>(&self, old: &Archive, feed: &'f Feed) -> Result<ArchiveFeed<'f>> {
        let (phrases, header) = (old.phrases_before(u64::MAX)?, old.facts.header);
        let reference = Arc::new(Reference::new(phrases.start_of_text(header.reference_bytes)?));
        let mut feed = ArchiveFeed::new(feed, Arc::clone(&reference), self.settings)?;
        let as_rlz = feed.as_rlz();
        as_rlz.translate(
            (&phrases, &old.facts),
            &reference,
            Some(&mut |phrases| feed.phrases(phrases)),
        )?;
        feed.end_run();
        feed.known =
            (phrases.kind == self.plan.kind).then(|| phrases.into_settled(header.text_bytes));
        feed.catalogue = unmoved_entries(old, self.plan);
        self.intake.names.replace(feed.catalogue.name_table()?);
        Ok(feed)
    }

    /// Feeds all the text of a stream that is no LZ77 archive. Only then does it show whether the names of `inputs` are free.
    fn start_with_stream<'f>(
        &self,
        mut stream: OpenInput,
        inputs: &[Incoming],
        feed: &'f Feed,
    ) -> Result<ArchiveFeed<'f>> {
        let (kind, unwrapping) =
            (stream.first_kind()?.unwrap_or_default(), self.settings.unwrapping);
        let stream = RlzStream::new(stream)?;
        let mut feed = ArchiveFeed::new(feed, Arc::clone(&stream.reference), self.settings)?;
        let mut totals = stream.read(&feed.as_rlz(), &mut |phrases| feed.phrases(phrases))?;
        feed.end_run();
        (feed.kind, feed.known) = (kind, totals.take_known(kind));
        feed.origin = if totals.is_greedy { Origin::Encoder } else { Origin::Unknown };
        let mut names = totals.catalogues.names()?;
        refuse_clashes(inputs, names.clone(), unwrapping)?;
        // Text without a name gets one that no input wants.
        claim_names(&mut names, inputs.iter().map(|input| &input.name[..]), unwrapping)?;
        feed.catalogue = totals.catalogues.columns(names);
        self.intake.names.replace(feed.catalogue.name_table()?);
        Ok(feed)
    }
}
