//! An open archive: its catalogue, and its text as far as that has been loaded.

use std::sync::{Arc, OnceLock};

use hashbrown::HashSet;

use super::listing::Listing;
use super::restorer::Restorer;
use crate::access::LazyText;
use crate::archive::names::{Finder, NameIndexes, Target, catalogue_for};
use crate::error::{Error, Result, shown};
use crate::format::catalogue::Catalogue;
use crate::format::frame::StoredCatalogue;
use crate::format::lz77::Header;
use crate::progress::{Observer, Progress, Summary};
use crate::stream::input::Input;
use crate::stream::lz77_reader::{Lz77Stream, StreamFacts};
use crate::stream::open_input::OpenInput;
use crate::stream::phrase_list::PhraseList;
use crate::support::control;
use crate::support::debug::debug_by_fields;

/// An archive, from which any part can be read without expanding the rest, on any threads.
///
/// It decodes the blocks that a read needs, until it pays to hold the reference and the phrases. Give it an
/// [`Input::file`], or else it holds the stream as well. A clone shares all that, and reads go on while another thread loads.
///
/// [`Packer`](crate::Packer) has an example.
#[derive(Clone)]
pub struct Archive {
    pub(crate) listing: Arc<Listing>,
    pub(crate) text: Arc<LazyText>,
    pub(crate) facts: Arc<StreamFacts>,
    names: Arc<NameIndexes>,
    /// What is needed to read the other records, if the listing has those of only some files.
    partial: Option<Arc<Partial>>,
}

/// What is known of an archive without its text. A change is planned from this.
#[derive(Clone, Copy)]
pub(crate) struct Outline<'a> {
    /// What messages call the archive.
    pub name: &'a str,
    pub header: Header,
    pub catalogue: &'a Catalogue,
    pub names: &'a NameIndexes,
}

impl<'a> Outline<'a> {
    pub fn finder(&self) -> Finder<'a> {
        Finder { names: self.names, catalogue: self.catalogue }
    }

    /// What messages call the file with the index `file`.
    pub fn label(&self, file: usize) -> String {
        format!("'{}' of {}", shown(self.catalogue.name(&self.catalogue.files()[file])), self.name)
    }
}

/// About the memory of an archive with the sizes `summary` once all its text is loaded, given that of its catalogue.
pub(crate) fn loaded_bytes(summary: Summary, catalogue_bytes: u64) -> u64 {
    const BYTES_PER_PHRASE: u64 = 30;
    let of_phrases = summary.lz77_phrases.unwrap_or(0).saturating_mul(BYTES_PER_PHRASE);
    of_phrases.saturating_add(summary.reference_bytes).saturating_add(catalogue_bytes)
}

/// What an archive that was opened for some names needs in order to answer for any other.
struct Partial {
    names: HashSet<Vec<u8>>,
    stored: StoredCatalogue,
    whole: OnceLock<Archive>,
}

impl Archive {
    /// Reads a whole archive, and checks its frames and its catalogue. The phrases of a large one are
    /// checked as they are needed.
    ///
    /// # Errors
    ///
    /// If reading fails, or the input is damaged or is not a native LZ77 stream with a catalogue.
    pub fn new<'a>(archive: impl Into<Input<'a>>) -> Result<Self> {
        Self::open(OpenInput::open(archive.into())?.into_archive()?)
    }

    /// Like [`Archive::new`], but takes any native LZ77 stream. One without a catalogue has no files, and only a
    /// [`Locator`](crate::Locator) sees its text.
    ///
    /// # Errors
    ///
    /// If reading fails, or the input is damaged or is not a native LZ77 stream.
    pub fn from_stream<'a>(stream: impl Into<Input<'a>>) -> Result<Self> {
        Self::open(OpenInput::open(stream.into())?.into_searchable()?)
    }

    /// Like [`Archive::new`], for a caller that will mostly ask [`Archive::find_all`] or [`Archive::find`] for these names.
    /// If all have the form `RECORD@FILE[:FROM-TO]`, it is quicker, because it leaves the records of other files packed until
    /// any other call needs them.
    ///
    /// # Errors
    ///
    /// As for [`Archive::new`]. But if the records of other files are malformed within sound frames, that is an error of the
    /// call that needs them; the calls that cannot fail then show those files as empty.
    pub fn for_names<'a>(archive: impl Into<Input<'a>>, names: &[&[u8]]) -> Result<Self> {
        let stream = OpenInput::open(archive.into())?.into_archive()?;
        let (text, mut facts) = stream.with_stored_catalogue().open_text()?;
        let stored = facts.stored_catalogue.take().expect("an archive has a catalogue");
        let sizes = [facts.header.reference_bytes, facts.header.text_bytes];
        let named = |error: Error| error.in_input(&facts.name);
        let Some((part, indexes)) = catalogue_for(&stored, sizes, names).map_err(named)? else {
            let whole = Catalogue::new(&stored, sizes[0], sizes[1]).map_err(named)?;
            return Ok(Self::of(whole, text, facts, NameIndexes::default()));
        };
        let names = names.iter().map(|name| name.to_vec()).collect();
        let partial = Some(Arc::new(Partial { names, stored, whole: OnceLock::new() }));
        Ok(Archive { partial, ..Self::of(part, text, facts, indexes) })
    }

    /// The archive with the records of all its files.
    pub(crate) fn whole(&self) -> Result<&Archive> {
        let Some(Partial { stored, whole, .. }) = self.partial.as_deref() else { return Ok(self) };
        if let Some(whole) = whole.get() {
            return Ok(whole);
        }
        let header = self.facts.header;
        let catalogue =
            self.named(Catalogue::new(stored, header.reference_bytes, header.text_bytes))?;
        let listing = Listing { catalogue }.into();
        Ok(whole.get_or_init(|| Archive {
            listing,
            names: Arc::default(),
            partial: None,
            ..self.clone()
        }))
    }

    /// [`Archive::whole`] for a call that cannot fail, and so is neither cancelled nor bounded.
    pub(super) fn whole_if_sound(&self) -> &Archive {
        match self.partial {
            Some(_) => control::Scope::default().enter(|| self.whole()).unwrap_or(self),
            None => self,
        }
    }

    /// The archive in which `name` means what it would in the whole.
    pub(super) fn knowing(&self, name: &[u8]) -> Result<&Archive> {
        if self.partial.as_ref().is_none_or(|partial| partial.names.contains(name)) {
            Ok(self)
        } else {
            self.whole()
        }
    }

    pub(crate) fn open(stream: Lz77Stream) -> Result<Self> {
        let (text, mut facts) = stream.open_text()?;
        let catalogue = facts.catalogue.take().unwrap_or_else(Catalogue::empty);
        Ok(Self::of(catalogue, text, facts, NameIndexes::default()))
    }

    fn of(catalogue: Catalogue, text: LazyText, facts: StreamFacts, names: NameIndexes) -> Self {
        let listing = Listing { catalogue }.into();
        Archive {
            listing,
            text: text.into(),
            facts: facts.into(),
            names: names.into(),
            partial: None,
        }
    }

    /// What an archive and its clones have in common, and no other has.
    pub(crate) fn identity(&self) -> *const Listing {
        Arc::as_ptr(&self.listing)
    }

    /// About the memory that the archive takes now.
    pub(crate) fn memory(&self) -> u64 {
        self.listing.catalogue.memory() + self.text.memory()
    }

    /// Whether a clone of this archive exists, which may load more of its text.
    pub(crate) fn has_clones(&self) -> bool {
        Arc::strong_count(&self.text) > 1
    }

    pub(crate) fn restorer(&self) -> Restorer<'_> {
        Restorer { catalogue: &self.listing.catalogue, text: &self.text }
    }

    pub(crate) fn finder(&self) -> Finder<'_> {
        self.outline().finder()
    }

    /// Holds the text against its checksum, for which all is loaded.
    pub(crate) fn check_text(&self, report: Observer) -> Result<()> {
        let checksum = self.text.checksum(&|done, work| report(Progress::Loading { done, work }));
        self.facts.check(self.named(checksum)?)
    }

    /// Returns the phrases of the blocks that start before the position `end`.
    pub(crate) fn phrases_before(&self, end: u64) -> Result<PhraseList> {
        let mut phrases = PhraseList::new(self.facts.header.kind);
        self.text.for_blocks_before(end, |block| phrases.extend(block)).map(|()| phrases)
    }

    /// Whether its reference is these `bytes`.
    pub(crate) fn has_reference(&self, bytes: &[u8]) -> Result<bool> {
        let len = self.facts.header.reference_bytes;
        Ok(len == bytes.len() as u64 && self.phrases_before(len)?.start_of_text(len)? == bytes)
    }

    /// Loads what pays for reading the files with the indexes `files`. If any has no checksum of its own, it checks the text.
    pub(crate) fn prepare_files(&self, files: &[usize], report: Observer) -> Result<()> {
        let targets: Vec<_> = files.iter().copied().map(Target::File).collect();
        self.named(
            self.restorer()
                .expect(&targets, &|done, work| report(Progress::Loading { done, work })),
        )?;
        let has_checksum = |&file: &usize| self.listing.catalogue.files()[file].checksum.is_some();
        if files.iter().all(has_checksum) { Ok(()) } else { self.check_text(report) }
    }

    pub(crate) fn outline(&self) -> Outline<'_> {
        let (StreamFacts { name, header, .. }, catalogue) = (&*self.facts, &self.listing.catalogue);
        Outline { name, header: *header, catalogue, names: &self.names }
    }

    /// Returns this archive with none of its text loaded. Unlike a clone it has memory of its own for that, which is freed when it is
    /// dropped. So a program can hold many archives, and only a few texts.
    #[must_use]
    pub fn unloaded(&self) -> Self {
        Archive { text: self.text.unloaded().into(), ..self.clone() }
    }

    /// Puts the archive's name on an error.
    pub(crate) fn named<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|error| error.in_input(&self.facts.name))
    }

    /// The names and sizes of the archive's files and records.
    pub fn listing(&self) -> &Listing {
        &self.whole_if_sound().listing
    }

    /// The sizes of its text and its parse.
    pub fn summary(&self) -> Summary {
        self.facts.summary
    }
}

debug_by_fields!(Archive: facts.name);
