//! Several archives that answer as one.

use std::ffi::OsStr;
use std::fmt;
use std::fs::File;
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::Arc;

use super::address::Address;
use super::folder::Folder;
use super::lookup::{Question, look_up};
use super::side_by_side::{Job, Origin, Sharing, Take, Work, in_order};
use crate::archive::names::ambiguous;
use crate::archive::reading::{Archive, OwnedItem, OwnedRecord};
use crate::error::{Cause, Error, NameFault, Result, shown_path};
use crate::progress::Summary;
use crate::stream::input::Input;

/// A directory of archives, or a single one, that answers as one archive with all their files would.
///
/// The archives are all files below the directory whose names end with `.lz77`, in the order of their paths. They are opened as
/// they are needed, hold no descriptor, and are let go of when the bound of [`Control::memory`](crate::Control::memory) is near.
/// One that has changed since it was first read gives an error. A clone shares all that, and any thread may use it.
///
/// ```
/// use std::fs::File;
/// use rlz2lz77::{Collection, Extractor, Locator, Packer, Pattern};
///
/// let directory = tempfile::tempdir()?;
/// Packer::new().run([("a.fa", &b">one\nGATTACA\n"[..])], File::create(directory.path().join("1.lz77"))?)?;
/// Packer::new().run([("b.fa", &b">one\nCTGTAAT\n"[..])], File::create(directory.path().join("2.lz77"))?)?;
/// let collection = Collection::open(&directory)?;
///
/// assert_eq!(collection.record(b"one@b.fa")?.record().letters(..3)?, b"CTG");
///
/// let mut fasta = Vec::new();
/// Extractor::new().run_in(&collection, &collection.find_all(b"*.fa:1-2")?, &mut fasta)?;
/// assert_eq!(fasta, b">one:1-2\nGA\n>one:1-2\nCT\n");
///
/// let mut names = Vec::new();
/// Locator::new().run_in(&collection, &[Pattern::new("TTACA")], |hit| Ok(names.push(hit.qualified_name())))?;
/// assert_eq!(names, [b"one@a.fa", b"one@b.fa"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Collection(Archives);

#[derive(Clone)]
enum Archives {
    One(Archive),
    Folder(Arc<Folder>),
}

/// A file of one of the archives of a [`Collection`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct CollectedFile<'a> {
    /// Its name in its archive.
    pub name: &'a Path,
    /// Whether it has records.
    pub is_fasta: bool,
    /// The index of its archive.
    pub archive: usize,
    file: usize,
}

impl CollectedFile<'_> {
    /// The address by which the file is read.
    pub fn address(&self) -> Address {
        Address::of_file(self.archive, self.file)
    }
}

impl From<Archive> for Collection {
    fn from(archive: Archive) -> Self {
        Collection(Archives::One(archive))
    }
}

impl Collection {
    /// Finds the archives below the directory at `path`, and reads none of them yet. If `path` is a file, that is the only archive.
    ///
    /// # Errors
    ///
    /// If a directory cannot be read or has no archives; for a file, as for [`Archive::new`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        if path.is_dir() {
            return Ok(Collection(Archives::Folder(Folder::new(path)?.into())));
        }
        let file = File::open(path).map_err(Error::of_file(path))?;
        Archive::new(Input::file(shown_path(path), file)).map(Self::from)
    }

    /// The archive, if the collection is no directory.
    pub fn single(&self) -> Option<&Archive> {
        if let Archives::One(archive) = &self.0 { Some(archive) } else { None }
    }

    fn folder(&self) -> Option<&Folder> {
        if let Archives::Folder(folder) = &self.0 { Some(folder) } else { None }
    }

    /// The path of each archive of a directory, in order. There are none for a [single](Collection::single) archive.
    pub fn paths(&self) -> Vec<&Path> {
        self.folder().iter().flat_map(|folder| &folder.batches).map(|batch| &*batch.path).collect()
    }

    /// Goes through the archives in order. Each is opened when its turn comes, and the collection does not keep it.
    pub fn archives(&self) -> impl Iterator<Item = Result<Archive>> + use<> {
        let (archives, count) =
            (self.0.clone(), self.folder().map_or(1, |folder| folder.batches.len()));
        (0..count).map(move |number| match &archives {
            Archives::One(archive) => Ok(archive.clone()),
            Archives::Folder(folder) => folder.bounded(|| folder.batches[number].open()),
        })
    }

    /// Returns what a user should be told: what is left out below the directory, and that archives share names. Those of one
    /// panel may share theirs. The first call reads the names of all files.
    ///
    /// # Errors
    ///
    /// If a catalogue cannot be read.
    pub fn warnings(&self) -> Result<Vec<String>> {
        let Some(folder) = self.folder() else { return Ok(Vec::new()) };
        let (table, mut warnings) = (folder.table()?, folder.left_out.clone());
        if let [first, others @ ..] = &table.shared[..] {
            let mut warning = table.clash(*first, &folder.batches);
            if !others.is_empty() {
                warning += &format!(", and {} more names stand in several archives", others.len());
            }
            warnings.push(warning);
        }
        Ok(warnings)
    }

    /// The files of all archives, in order.
    ///
    /// # Errors
    ///
    /// If a catalogue cannot be read.
    pub fn files(&self) -> Result<Vec<CollectedFile<'_>>> {
        let table = match &self.0 {
            Archives::Folder(folder) => folder.table()?,
            Archives::One(archive) => {
                let files = archive.whole()?.listing.files().enumerate();
                return Ok(files
                    .map(|(file, listed)| CollectedFile {
                        name: listed.name,
                        is_fasta: listed.records > 0,
                        archive: 0,
                        file,
                    })
                    .collect());
            }
        };
        let files = table.batches.iter().enumerate().flat_map(|(archive, batch)| {
            table.listed[batch.files.clone()].iter().enumerate().map(move |(file, listed)| {
                let name = Path::new(OsStr::from_bytes(table.name(listed.name)));
                CollectedFile { name, is_fasta: listed.is_fasta, archive, file }
            })
        });
        Ok(files.collect())
    }

    /// The sizes of the texts and the parses of all archives together.
    ///
    /// # Errors
    ///
    /// If a catalogue cannot be read.
    pub fn summary(&self) -> Result<Summary> {
        let batches = match &self.0 {
            Archives::One(archive) => return Ok(archive.summary()),
            Archives::Folder(folder) => &folder.table()?.batches,
        };
        let sum = |size: fn(&Summary) -> u64| {
            batches.iter().map(|batch| size(&batch.summary)).fold(0, u64::saturating_add)
        };
        Ok(Summary {
            reference_bytes: sum(|summary| summary.reference_bytes),
            text_bytes: sum(|summary| summary.text_bytes),
            rlz_phrases: None,
            lz77_phrases: Some(sum(|summary| summary.lz77_phrases.unwrap_or(0))),
        })
    }

    fn ask(&self, name: &[u8], question: Question) -> Result<Vec<Address>> {
        match &self.0 {
            Archives::Folder(folder) => look_up(folder, name, &question),
            Archives::One(archive) => {
                let items = question.put_to(archive, name)?;
                Ok(items.into_iter().map(|item| Address::of_item(0, archive, item)).collect())
            }
        }
    }

    /// As [`Archive::find_all`]. A file of a panel whose chromosomes lie in several archives gives an address for each.
    ///
    /// # Errors
    ///
    /// As for [`Archive::find`], and if an archive cannot be read. A name that several archives have is ambiguous.
    pub fn find_all(&self, name: &[u8]) -> Result<Vec<Address>> {
        self.ask(name, Question::Anything)
    }

    /// As [`Archive::find`].
    ///
    /// # Errors
    ///
    /// As for [`Collection::find_all`].
    pub fn find(&self, name: &[u8]) -> Result<OwnedItem> {
        let addresses = self.find_all(name)?;
        let [address] = &addresses[..] else {
            let names = addresses.iter().map(|address| Ok(self.item(address)?.item().full_name()));
            let error = ambiguous(name, names.collect::<Result<_>>()?);
            return Err(error.in_input(self.name()));
        };
        self.item(address)
    }

    /// As [`Archive::has`]. It is true if an archive cannot be read, so that the call which follows gives that error.
    pub fn has(&self, name: &[u8]) -> bool {
        let is_unknown =
            |error: Error| matches!(error.name_fault(), Some(NameFault::Unknown { .. }));
        !self.ask(name, Question::Existence).is_err_and(is_unknown)
    }

    /// As [`Archive::file`]. There are several addresses only for a file of a panel, which is then all of them in order.
    ///
    /// # Errors
    ///
    /// As for [`Collection::find_all`].
    pub fn file(&self, name: &[u8]) -> Result<Vec<Address>> {
        self.ask(name, Question::File)
    }

    /// As [`Archive::record`].
    ///
    /// # Errors
    ///
    /// As for [`Collection::find_all`].
    pub fn record(&self, name: &[u8]) -> Result<OwnedRecord> {
        if let Some(archive) = self.single() {
            return archive.record(name).map(OwnedRecord::from);
        }
        let owned = self.item(&self.ask(name, Question::Record)?[0])?;
        Ok(owned.item().records().next().expect("it is a record").into())
    }

    /// As [`Archive::interval`].
    ///
    /// # Errors
    ///
    /// As for that, and for [`Collection::find_all`].
    pub fn interval(&self, name: &[u8], range: Range<u64>) -> Result<Address> {
        Ok(self.ask(name, Question::Interval(range))?.remove(0))
    }

    /// The item at an `address` of this collection. Its archive stays in memory for as long as it is kept.
    ///
    /// # Errors
    ///
    /// If that archive cannot be read, or the address is the reverse complement of a file that is not FASTA.
    pub fn item(&self, address: &Address) -> Result<OwnedItem> {
        let archive = self.archive_of(address)?;
        address.item(&archive).map(OwnedItem::from)
    }

    /// What messages call the collection.
    fn name(&self) -> &str {
        match &self.0 {
            Archives::One(archive) => &archive.facts.name,
            Archives::Folder(folder) => &folder.name,
        }
    }

    pub(crate) fn archive_of(&self, address: &Address) -> Result<Archive> {
        match &self.0 {
            Archives::One(archive) if address.archive == 0 => Ok(archive.clone()),
            Archives::Folder(folder) if address.archive < folder.batches.len() => {
                folder.archive(address.archive)
            }
            _ => Err(Cause::Usage("the address is one of another collection").into()),
        }
    }

    /// Lets go of the archive with this `number`, which will not be needed soon.
    pub(crate) fn release(&self, number: usize) {
        self.folder().inspect(|folder| folder.release(number));
    }

    /// Refuses the file `name` if several archives have it, unless they are those of one panel.
    pub(crate) fn refuse_shared(&self, name: &[u8]) -> Result<()> {
        self.file(&[b"./", name].concat()).map(drop)
    }

    /// Does `work` on each archive, side by side, and has `take` use the results in order on the present thread.
    pub(crate) fn in_order<T: Send>(
        &self,
        sharing: Sharing,
        work: Work<T>,
        take: Take<T>,
    ) -> Result<()> {
        let archive = match &self.0 {
            Archives::Folder(folder) => return in_order(folder, sharing, work, take),
            Archives::One(archive) => archive.whole()?,
        };
        let job = Job::alone(archive, sharing.threads, sharing.progress);
        work(&job, &mut |result| take(Origin { archive, files_before: 0 }, result))
    }
}

impl fmt::Debug for Collection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Collection").field(&self.name()).finish()
    }
}
