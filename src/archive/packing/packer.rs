//! Files to an archive: the encoder in place of the conversion's first stages.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::io::{Read, Write};
use std::num::NonZeroUsize;
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;
use std::sync::Arc;

use super::feed::ArchiveFeed;
use crate::archive::intake::claims::claim_names;
use crate::archive::intake::door::Door;
use crate::archive::intake::incoming::{Incoming, Source, Unwrapping};
use crate::archive::intake::member::{Member, Structure};
use crate::archive::intake::text_maker::{ReferenceChoice, TextMaker};
use crate::engine::index::Origin;
use crate::engine::reference::Reference;
use crate::engine::rlz::Greedy;
use crate::error::{Advice, Adviser, Result, shown};
use crate::format::catalogue::{Columns, NameTable};
use crate::format::packing::Outlet;
use crate::pipeline::conversion::Conversion;
use crate::pipeline::index::Feed;
use crate::pipeline::sort::sort_watched;
use crate::progress::{Observer, Progress, Summary};
use crate::stream::as_rlz::AsRlz;
use crate::stream::input::{Input, Warn};
use crate::stream::lz77_writer::Lz77Output;
use crate::stream::open_input::OpenInput;
use crate::stream::rlz_reader::RlzStream;
use crate::support::control;
use crate::support::pool::thread_count;
use crate::tuning::Tuning;

/// Makes an archive of files: the exact LZ77 parse of their text, with a catalogue of them.
///
/// The text of a FASTA file is its sequences in upper case, a line each; that of any other file is its
/// bytes. The reference is the first file, and more if that is small; or the start of the only one.
/// [`Archive`](crate::Archive) gives each file back byte for byte.
///
/// ```
/// use rlz2lz77::{Archive, Packer};
///
/// let files = [("a.fa", &b">one\nGATTACA\n"[..]), ("b.fa", b">two\r\ngatt\r\nAGA\r\n")];
/// let mut packed = Vec::new();
/// Packer::new().run(files, &mut packed)?;
///
/// let archive = Archive::new(&packed[..])?;
/// assert_eq!(archive.listing().files().count(), 2);
/// let mut region = Vec::new();
/// archive.find(b"two:3-6")?.write(&mut region)?;
/// assert_eq!(region, b">two:3-6\nttAG\n");
/// # Ok::<(), rlz2lz77::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Packer<'a> {
    gzip: bool,
    pub(crate) unwrapping: Unwrapping,
    replace: bool,
    pub(crate) tuning: Tuning,
    keep_strand: bool,
    no_fingerprints: bool,
    pub(crate) threads: Option<NonZeroUsize>,
    progress: Option<Observer<'a>>,
    warn: Option<Warn<'a>>,
    advise: Option<Adviser<'a>>,
    on_structure: Option<StructureObserver<'a>>,
}

type StructureObserver<'a> = &'a (dyn Fn(&str, Structure) + Sync);

/// What is to go into an archive.
pub(crate) struct PackJob<'a> {
    /// The stream that it starts with, if any.
    pub old: Option<Input<'a>>,
    pub files: Vec<Incoming<'a>>,
    /// Whether the first file has been named as the reference.
    pub has_reference: bool,
    /// Called once all the files have been read.
    pub check: &'a dyn Fn() -> Result<()>,
}

impl<'a> PackJob<'a> {
    fn of_readers(
        old: Option<Input<'a>>,
        files: impl IntoIterator<Item = (impl Into<PathBuf>, impl Read + 'a)>,
    ) -> Self {
        let files = files.into_iter().map(|(name, reader)| {
            let name = name.into().into_os_string().into_vec();
            Incoming { label: shown(&name), name, reader: Box::new(reader), source: Source::Reader }
        });
        PackJob { old, files: files.collect(), has_reference: false, check: &|| Ok(()) }
    }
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

impl<'a> Packer<'a> {
    /// A packer on all available cores.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether to gzip the output.
    pub fn gzip(self, gzip: bool) -> Self {
        Packer { gzip, ..self }
    }

    /// Whether packed files stay as they are. Otherwise one whose suffix and content agree is stored
    /// unpacked, without that suffix.
    pub fn raw(self, raw: bool) -> Self {
        Packer { unwrapping: Unwrapping { raw, ..self.unwrapping }, ..self }
    }

    /// Whether each input that is tar or zip gives its members as files, in their stored order. A zip archive that is no
    /// file of [`Paths`](crate::Paths) is held in memory.
    #[cfg(feature = "containers")]
    pub fn members(self, members: bool) -> Self {
        Packer { unwrapping: Unwrapping { members, ..self.unwrapping }, ..self }
    }

    /// Whether a file that is appended takes the place of one with its name, of which nothing then stays. The old stream must be
    /// an archive, and no members may be asked for.
    pub fn replace(self, replace: bool) -> Self {
        Packer { replace, ..self }
    }

    /// Whether each record is stored as it is, and not on the strand that matches the reference.
    pub fn keep_strand(self, keep_strand: bool) -> Self {
        Packer { keep_strand, ..self }
    }

    /// Whether every comparison is direct, as for [`Converter::no_fingerprints`](crate::Converter::no_fingerprints).
    pub fn no_fingerprints(self, no_fingerprints: bool) -> Self {
        Packer { no_fingerprints, tuning: Tuning::new(no_fingerprints), ..self }
    }

    /// Sets how many threads parse and index, up to 1,024. The output is the same for any.
    pub fn threads(self, threads: NonZeroUsize) -> Self {
        Packer { threads: Some(threads), ..self }
    }

    /// Sets a function that the stages call as they advance, each from its own thread.
    pub fn progress(self, progress: &'a (dyn Fn(Progress) + Sync)) -> Self {
        Packer { progress: Some(progress), ..self }
    }

    /// Sets a function that hears of what is left out, and of FASTA that stays compressed.
    pub fn on_warning(self, warn: &'a (dyn Fn(&str) + Sync)) -> Self {
        Packer { warn: Some(warn), ..self }
    }

    /// Like [`Packer::on_warning`], but the function also gets the way out, if there is one.
    pub fn on_advice(self, advise: &'a (dyn Fn(&str, Option<Advice>) + Sync)) -> Self {
        Packer { advise: Some(advise), ..self }
    }

    /// Sets a function that hears the name of each input that is stored as plain bytes, though more could be made of it.
    pub fn on_structure(self, hear: &'a (dyn Fn(&str, Structure) + Sync)) -> Self {
        Packer { on_structure: Some(hear), ..self }
    }

    /// Packs files, each given as its name and a reader. The readers are used in order, and dropped when
    /// they end. A name is a relative path without `.` or `..`.
    ///
    /// # Errors
    ///
    /// Before any file is read, if a name is not allowed or is given twice. Then as for
    /// [`Converter::run`](crate::Converter::run).
    pub fn run<'f>(
        &self,
        files: impl IntoIterator<Item = (impl Into<PathBuf>, impl Read + 'f)>,
        mut output: impl Write,
    ) -> Result<Summary> {
        Ok(self.pack(PackJob::of_readers(None, files), &mut output)?.summary)
    }

    /// Writes an archive that has the text and the files of a native stream, and then these. It keeps
    /// the kind of phrase. The text of a stream without a catalogue becomes a file, called as the input is.
    ///
    /// # Errors
    ///
    /// As for [`Packer::run`].
    pub fn append<'i, 'f>(
        &self,
        archive: impl Into<Input<'i>>,
        files: impl IntoIterator<Item = (impl Into<PathBuf>, impl Read + 'f)>,
        mut output: impl Write,
    ) -> Result<Summary> {
        Ok(self.pack(PackJob::of_readers(Some(archive.into()), files), &mut output)?.summary)
    }

    pub(crate) fn report(&self) -> Observer<'a> {
        self.progress.unwrap_or(&control::report)
    }

    pub(crate) fn warn(&self, warning: &str) {
        match (self.warn, self.advise) {
            (Some(warn), _) => warn(warning),
            (None, Some(advise)) => advise(warning, None),
            (None, None) => {}
        }
    }

    /// Converts what `produce` feeds.
    pub(crate) fn convert(
        &self,
        output: &mut dyn Write,
        produce: impl FnOnce(&Feed) -> Result<Summary>,
    ) -> Result<Summary> {
        let (threads, tuning) = (thread_count(self.threads), self.tuning);
        Conversion { format: Lz77Output::default(), threads, tuning, report: self.report() }
            .of_encoder(Outlet::new(output, self.gzip), produce)
    }

    pub(crate) fn pack(&self, job: PackJob, output: &mut dyn Write) -> Result<Packed> {
        let PackJob { old, files, has_reference, check } = job;
        self.claim_names(&files, NameTable::default())?;
        match old {
            Some(old) if self.replace => self.replace_files(old, files, check, output),
            Some(old) => self.through_door(|door| {
                self.convert(output, |feed| {
                    self.append_files(old, files, door, feed)?.end_checked(check)
                })
            }),
            None => self.through_door(|door| {
                self.convert(output, |feed| {
                    self.pack_anew(files, has_reference, door, feed)?.end_checked(check)
                })
            }),
        }
    }

    /// Lends the door by which files come in, and adds its counts to the result.
    pub(crate) fn through_door(
        &self,
        work: impl FnOnce(&Door) -> Result<Summary>,
    ) -> Result<Packed> {
        let door = Door {
            unwrapping: self.unwrapping,
            warn: &|warning| self.warn(warning),
            on_structure: self.on_structure.unwrap_or(&|_, _| {}),
            on_fasta_inside: &|label| {
                let warning = format!(
                    "{label}: it holds FASTA, but is stored as one plain file and will hardly compress"
                );
                match self.advise {
                    Some(advise) => advise(&warning, Some(Advice::TakeMembers)),
                    None => self.warn(&warning),
                }
            },
            names: RefCell::default(),
            unpacked: Cell::new(0),
            left_out: Cell::new(0),
        };
        work(&door).map(|summary| Packed {
            summary,
            unpacked: door.unpacked.get(),
            left_out: door.left_out.get(),
        })
    }

    /// Feeds files, whose start becomes the reference.
    pub(crate) fn pack_anew<'f>(
        &self,
        files: Vec<Incoming>,
        has_reference: bool,
        door: &Door,
        feed: &'f Feed,
    ) -> Result<ArchiveFeed<'f>> {
        let choice = match files.len() {
            1 if !self.unwrapping.members => ReferenceChoice::StartOfFile,
            _ if has_reference => ReferenceChoice::FirstFile,
            _ => ReferenceChoice::FirstFiles,
        };
        let mut maker = TextMaker::new(door.open(files), 0, Columns::default());
        let (mut feed, greedy) =
            self.start(feed, Arc::new(Reference::new(maker.reference(choice)?)))?;
        self.encode(maker, &greedy, &mut feed).map(|()| feed)
    }

    /// Sorts the reference, for the encoder and the index alike.
    pub(crate) fn start<'f>(
        &self,
        feed: &'f Feed,
        reference: Arc<Reference>,
    ) -> Result<(ArchiveFeed<'f>, Greedy)> {
        let greedy =
            sort_watched(Arc::clone(&reference), thread_count(self.threads), self.report())?;
        Ok((ArchiveFeed::new(feed, reference, &greedy)?, greedy))
    }

    pub(crate) fn as_rlz(&self, greedy: &Greedy) -> AsRlz<'a> {
        AsRlz {
            suffixes: Some(greedy.suffixes.clone()),
            threads: greedy.threads,
            tuning: self.tuning,
            report: self.report(),
        }
    }

    /// Refuses names that clash with each other or with those `taken`, before any file is read. Containers have no names in the archive.
    pub(crate) fn claim_names(&self, files: &[Incoming], mut taken: NameTable) -> Result<()> {
        let names = files.iter().map(|file| &file.name[..]).filter(|_| !self.unwrapping.members);
        let clashes = claim_names(&mut taken, names, self.unwrapping.raw)?;
        clashes.first().map_or(Ok(()), |clash| Err(clash.error(|file| files[file].label.clone())))
    }

    /// Feeds an old parse, and then some files.
    fn append_files<'f>(
        &self,
        old: Input,
        files: Vec<Incoming>,
        door: &Door,
        feed: &'f Feed,
    ) -> Result<ArchiveFeed<'f>> {
        let mut old = OpenInput::open(old)?;
        let kind = old.first_kind()?.unwrap_or_default();
        let stream = RlzStream::new(old)?;
        let (mut feed, greedy) = self.start(feed, Arc::clone(&stream.reference))?;
        let mut totals =
            stream.read(&self.as_rlz(&greedy), &mut |phrases| feed.phrases(phrases))?;
        feed.end_run();
        (feed.kind, feed.known) = (kind, totals.take_known(kind));
        feed.origin = if totals.is_greedy { Origin::Encoder } else { Origin::Unknown };
        let mut names = totals.catalogues.names()?;
        self.claim_names(&files, names.clone())?;
        // Text without a name gets one that no new file wants.
        claim_names(&mut names, files.iter().map(|file| &file.name[..]), self.unwrapping.raw)?;
        let columns = totals.catalogues.columns(names);
        door.names.replace(columns.name_table()?);
        let start = totals.tally.text_bytes;
        drop(totals);
        self.encode(TextMaker::new(door.open(files), start, columns), &greedy, &mut feed)
            .map(|()| feed)
    }

    /// Feeds the rest of a maker's text as a run, and leaves its catalogue with the feed.
    pub(crate) fn encode<'f>(
        &self,
        mut maker: TextMaker<'f, impl Iterator<Item = Result<Member<'f>>>>,
        greedy: &Greedy,
        feed: &mut ArchiveFeed,
    ) -> Result<()> {
        feed.text(&mut maker.rest(Some(greedy).filter(|_| !self.keep_strand)), greedy)?;
        feed.catalogue = maker.into_columns();
        Ok(())
    }
}

impl fmt::Debug for Packer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Packer");
        fields
            .field("gzip", &self.gzip)
            .field("raw", &self.unwrapping.raw)
            .field("keep_strand", &self.keep_strand)
            .field("no_fingerprints", &self.no_fingerprints);
        fields.field("threads", &self.threads).finish_non_exhaustive()
    }
}
