//! Files to an archive: the encoder in place of the conversion's first stages.

use std::fmt;
use std::io::{Read, Write};
use std::num::NonZeroUsize;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::sync::Arc;

use crate::collection::{Joined, Member, TextMaker, unpacked_name};
use crate::error::{Cause, Result, shown};
use crate::format::Lz77Format;
use crate::format::catalogue::{Columns, NameTable};
use crate::format::packing::{Outlet, Unpacking};
use crate::phrase::{Phrase, PhraseKind};
use crate::pipeline::conversion::Conversion;
use crate::pipeline::index::{Feed, PhraseFeed};
use crate::pipeline::progress::Progress;
use crate::pool::thread_count;
use crate::reference::Reference;
use crate::rlz::Greedy;
use crate::stream::input::Input;
use crate::stream::open_input::OpenInput;
use crate::stream::rlz_reader::RlzStream;
use crate::stream::summary::Summary;
use crate::text::Tally;
use crate::tuning::Tuning;

/// Makes an archive of files: the exact LZ77 parse of their text, with a catalogue of them.
///
/// The text of a FASTA file is its sequences in upper case, a line each; that of any other file is its
/// bytes. The reference is the first file or, if there is only one, its start. [`Archive`](crate::Archive)
/// gives each file back byte for byte.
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
    raw: bool,
    keep_strand: bool,
    pub(super) threads: Option<NonZeroUsize>,
    progress: Option<&'a (dyn Fn(Progress) + Sync)>,
}

/// Each file's name in the archive, and its reader.
type NamedReaders<'a> = Vec<(PathBuf, Box<dyn Read + 'a>)>;

fn erased<'a>(
    files: impl IntoIterator<Item = (impl Into<PathBuf>, impl Read + 'a)>,
) -> NamedReaders<'a> {
    files
        .into_iter()
        .map(|(name, reader)| (name.into(), Box::new(reader) as Box<dyn Read>))
        .collect()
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

    /// Whether packed files stay as they are. Otherwise they are stored unpacked, without their suffix.
    pub fn raw(self, raw: bool) -> Self {
        Packer { raw, ..self }
    }

    /// Whether each record is stored as it is, and not on the strand that matches the reference.
    pub fn keep_strand(self, keep_strand: bool) -> Self {
        Packer { keep_strand, ..self }
    }

    /// Sets how many threads parse and index, up to 1,024. The output is the same for any.
    pub fn threads(self, threads: NonZeroUsize) -> Self {
        Packer { threads: Some(threads), ..self }
    }

    /// Sets a function that the stages call as they advance, each from its own thread.
    pub fn progress(self, progress: &'a (dyn Fn(Progress) + Sync)) -> Self {
        Packer { progress: Some(progress), ..self }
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
        let files = erased(files);
        self.convert(&mut output, |feed| {
            self.check_names(&files, &Joined::default())?;
            let is_alone = files.len() == 1;
            let mut maker = TextMaker::new(self.members(files), 0, Columns::default());
            let reference = if is_alone { maker.start_of_first_file() } else { maker.first_file() };
            let reference = Arc::new(Reference::new(reference?));
            let feed = ArchiveFeed::new(feed, &reference)?;
            self.encode(maker, reference, feed)
        })
    }

    /// Writes an archive that has the text and the files of a native stream, and then these.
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
        let (archive, files) = (archive.into(), erased(files));
        self.convert(&mut output, |feed| {
            self.check_names(&files, &Joined::default())?;
            let stream = RlzStream::new(OpenInput::open(archive)?)?;
            let reference = Arc::clone(&stream.reference);
            let mut feed = ArchiveFeed::new(feed, &reference)?;
            let old = stream.read(&mut |phrases| feed.phrases(&phrases))?;
            self.check_names(&files, &old.catalogues)?;
            let columns = old.catalogues.columns()?.unwrap_or_default();
            let maker = TextMaker::new(self.members(files), old.tally.text_bytes, columns);
            self.encode(maker, reference, feed)
        })
    }

    /// Converts what `produce` feeds.
    pub(super) fn convert(
        &self,
        output: &mut dyn Write,
        produce: impl FnOnce(&Feed) -> Result<Summary>,
    ) -> Result<Summary> {
        let report = self.progress.unwrap_or(&|_| {});
        Conversion { format: Lz77Format::Native, threads: thread_count(self.threads), report }
            .of_encoder(Outlet::new(output, self.gzip), produce)
    }

    /// Whether a file is packed shows only when it is read, so each must be able to take either name.
    fn check_names(&self, files: &NamedReaders, old: &Joined) -> Result<()> {
        let clash = |name: &[u8]| {
            Cause::Name(format!("the archive would have the name '{}' twice", shown(name))).into()
        };
        let mut names = NameTable::default();
        old.names().try_for_each(|name| names.insert(name, clash))?;
        for name in files.iter().map(|(name, _)| name.as_os_str().as_bytes()) {
            names.insert(name, clash)?;
            let unpacked = unpacked_name(name);
            if !self.raw && unpacked != name {
                names.insert(&unpacked, clash)?;
            }
        }
        Ok(())
    }

    fn members<'f>(
        &self,
        files: NamedReaders<'f>,
    ) -> impl Iterator<Item = Result<Member<'f>>> + use<'f> {
        let unpacking = if self.raw { Unpacking::Nothing } else { Unpacking::Any };
        files
            .into_iter()
            .map(move |(name, reader)| Member::open(name.as_os_str().as_bytes(), reader, unpacking))
    }

    fn encode<'f>(
        &self,
        mut maker: TextMaker<'f, impl Iterator<Item = Result<Member<'f>>>>,
        reference: Arc<Reference>,
        mut feed: ArchiveFeed,
    ) -> Result<Summary> {
        let greedy = Greedy::new(reference, thread_count(self.threads), Tuning::default())?;
        let mut text = maker.rest(Some(&greedy).filter(|_| !self.keep_strand));
        greedy.parse(&mut text, &mut |phrases| feed.phrases(phrases))?;
        drop(text);
        feed.end(maker.into_columns())
    }
}

impl fmt::Debug for Packer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Packer");
        fields
            .field("gzip", &self.gzip)
            .field("raw", &self.raw)
            .field("keep_strand", &self.keep_strand);
        fields.field("threads", &self.threads).finish_non_exhaustive()
    }
}

/// Hands the parse and the catalogue of an archive to the index stage.
pub(super) struct ArchiveFeed<'a> {
    feed: PhraseFeed<'a>,
    tally: Tally,
}

impl<'a> ArchiveFeed<'a> {
    pub fn new(feed: &'a Feed, reference: &Arc<Reference>) -> Result<Self> {
        let tally = Tally::new(reference.len() as u64);
        Ok(ArchiveFeed { feed: feed.reference(Arc::clone(reference))?, tally })
    }

    pub fn phrases(&mut self, phrases: &[Phrase]) -> Result<()> {
        phrases.iter().try_for_each(|&phrase| self.tally.admit(phrase))?;
        self.feed.send(phrases.to_vec())
    }

    pub fn end(self, catalogue: Columns) -> Result<Summary> {
        self.feed.end(self.tally, PhraseKind::Triples, Some(catalogue.encode()?))
    }
}
