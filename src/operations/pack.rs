//! Files to an archive: the encoder in place of the conversion's first stages.

use std::cell::Cell;
use std::fmt;
use std::io::{Read, Write};
use std::num::NonZeroUsize;
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;
use std::sync::Arc;

use super::archive_feed::ArchiveFeed;
use crate::collection::{
    Incoming, Member, ReferenceChoice, Structure, TextMaker, Wrapping, claim_names,
};
use crate::engine::index::Origin;
use crate::engine::reference::Reference;
use crate::engine::rlz::Greedy;
use crate::error::{Result, shown};
use crate::format::Lz77Format;
use crate::format::catalogue::{Columns, NameTable};
use crate::format::packing::Outlet;
use crate::pipeline::conversion::Conversion;
use crate::pipeline::index::Feed;
use crate::pipeline::sort::sort_watched;
use crate::stream::as_rlz::AsRlz;
use crate::stream::input::{Input, Warn};
use crate::stream::open_input::OpenInput;
use crate::stream::progress::{Observer, Progress};
use crate::stream::rlz_reader::RlzStream;
use crate::stream::summary::Summary;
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
    pub(super) raw: bool,
    keep_strand: bool,
    no_fingerprints: bool,
    pub(super) threads: Option<NonZeroUsize>,
    progress: Option<Observer<'a>>,
    warn: Option<Warn<'a>>,
    on_structure: Option<StructureObserver<'a>>,
}

type StructureObserver<'a> = &'a (dyn Fn(&str, Structure) + Sync);

/// What is to go into an archive.
pub(super) struct PackJob<'a> {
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
            Incoming { label: shown(&name), name, reader: Box::new(reader), is_pipe: false }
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
        Packer { raw, ..self }
    }

    /// Whether each record is stored as it is, and not on the strand that matches the reference.
    pub fn keep_strand(self, keep_strand: bool) -> Self {
        Packer { keep_strand, ..self }
    }

    /// Whether every comparison is direct, as for [`Converter::no_fingerprints`](crate::Converter::no_fingerprints).
    pub fn no_fingerprints(self, no_fingerprints: bool) -> Self {
        Packer { no_fingerprints, ..self }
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

    /// For the program alone: sets a function that gets the label of each file of which more could be made.
    #[doc(hidden)]
    pub fn on_structure(self, hear: StructureObserver<'a>) -> Self {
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

    pub(super) fn report(&self) -> Observer<'a> {
        self.progress.unwrap_or(&|_| {})
    }

    pub(super) fn warn(&self, warning: &str) {
        self.warn.inspect(|warn| warn(warning));
    }

    /// Converts what `produce` feeds.
    pub(super) fn convert(
        &self,
        output: &mut dyn Write,
        produce: impl FnOnce(&Feed) -> Result<Summary>,
    ) -> Result<Summary> {
        let (threads, tuning) = (thread_count(self.threads), Tuning::new(self.no_fingerprints));
        Conversion { format: Lz77Format::Native, threads, tuning, report: self.report() }
            .of_encoder(Outlet::new(output, self.gzip), produce)
    }

    pub(super) fn pack(&self, job: PackJob, output: &mut dyn Write) -> Result<Packed> {
        let PackJob { old, files, has_reference, check } = job;
        self.claim_names(&files, &mut NameTable::default())?;
        let unpacked = Cell::new(0);
        let members = |files: Vec<_>| files.into_iter().map(|file| self.open(file, &unpacked));
        let summary = self.convert(output, |feed| {
            let (mut feed, greedy, maker) = match old {
                Some(old) => {
                    let (feed, greedy, start, columns) = self.feed_old(old, &files, feed)?;
                    (feed, greedy, TextMaker::new(members(files), start, columns))
                }
                None => {
                    let choice = match files.len() {
                        1 => ReferenceChoice::StartOfFile,
                        _ if has_reference => ReferenceChoice::FirstFile,
                        _ => ReferenceChoice::FirstFiles,
                    };
                    let mut maker = TextMaker::new(members(files), 0, Columns::default());
                    let (feed, greedy) =
                        self.start(feed, Arc::new(Reference::new(maker.reference(choice)?)))?;
                    (feed, greedy, maker)
                }
            };
            let catalogue = self.encode(maker, greedy, &mut feed)?;
            check()?;
            feed.end(catalogue)
        })?;
        Ok(Packed { summary, unpacked: unpacked.get(), left_out: 0 })
    }

    /// Sorts the reference, for the encoder and the index alike.
    pub(super) fn start<'f>(
        &self,
        feed: &'f Feed,
        reference: Arc<Reference>,
    ) -> Result<(ArchiveFeed<'f>, Greedy)> {
        let greedy =
            sort_watched(Arc::clone(&reference), thread_count(self.threads), self.report())?;
        Ok((ArchiveFeed::new(feed, reference, &greedy)?, greedy))
    }

    pub(super) fn as_rlz(&self, greedy: &Greedy) -> AsRlz<'a> {
        AsRlz {
            suffixes: Some(greedy.suffixes.clone()),
            threads: greedy.threads,
            tuning: Tuning::default(),
            report: self.report(),
        }
    }

    fn claim_names(&self, files: &[Incoming], taken: &mut NameTable) -> Result<()> {
        let clashes = claim_names(taken, files.iter().map(|file| &file.name[..]), self.raw)?;
        clashes.first().map_or(Ok(()), |clash| Err(clash.error(|file| files[file].label.clone())))
    }

    /// Feeds the parse that `files` are appended to, and returns the length of its text and its catalogue too.
    fn feed_old<'f>(
        &self,
        old: Input,
        files: &[Incoming],
        feed: &'f Feed,
    ) -> Result<(ArchiveFeed<'f>, Greedy, u64, Columns)> {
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
        self.claim_names(files, &mut names)?;
        Ok((feed, greedy, totals.tally.text_bytes, totals.catalogues.columns(names)))
    }

    fn open<'f>(&self, file: Incoming<'f>, unpacked: &Cell<u64>) -> Result<Member<'f>> {
        let member = Member::open(file, self.raw)?;
        self.on_structure
            .zip(member.structure)
            .inspect(|(hear, structure)| hear(&member.label, *structure));
        match member.wrapping {
            Wrapping::Kept => {}
            Wrapping::Unpacked => unpacked.update(|count| count + 1),
            Wrapping::KeptAroundFasta(codec) => self.warn(&format!(
                "{}: it is FASTA in {}, but is stored as it is and will not compress; \
                 a name that ends with {} has it unpacked",
                member.label,
                codec.name(),
                codec.suffix()
            )),
        }
        Ok(member)
    }

    fn encode<'f>(
        &self,
        mut maker: TextMaker<'f, impl Iterator<Item = Result<Member<'f>>>>,
        greedy: Greedy,
        feed: &mut ArchiveFeed,
    ) -> Result<Columns> {
        let mut text = maker.rest(if self.keep_strand { None } else { Some(&greedy) });
        feed.text(&mut text, &greedy)?;
        drop(text);
        Ok(maker.into_columns())
    }
}

impl fmt::Debug for Packer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Packer");
        fields
            .field("gzip", &self.gzip)
            .field("raw", &self.raw)
            .field("keep_strand", &self.keep_strand)
            .field("no_fingerprints", &self.no_fingerprints);
        fields.field("threads", &self.threads).finish_non_exhaustive()
    }
}
