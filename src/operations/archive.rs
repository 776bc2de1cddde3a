//! Files, records and regions out of an archive.

use std::fmt;
use std::io::Write;
use std::sync::OnceLock;

use super::listing::{ListedFile, Listing};
use crate::access::Lz77Text;
use crate::collection::{Finder, Restorer, Target};
use crate::error::Result;
use crate::stream::input::Input;
use crate::stream::lz77_reader::Checks;
use crate::stream::open_input::OpenInput;
use crate::stream::summary::Summary;

/// An archive in memory, from which any part can be read without expanding the rest, on any threads.
///
/// [`Packer`](crate::Packer) has an example.
pub struct Archive {
    name: String,
    listing: Listing,
    text: Lz77Text,
    summary: Summary,
    finder: OnceLock<Finder>,
}

/// A file, a record or a region of an [`Archive`].
#[derive(Clone, Debug)]
pub struct Item<'a> {
    archive: &'a Archive,
    target: Target,
}

impl Archive {
    /// Reads a whole archive, and checks its frames, its phrases and its catalogue.
    ///
    /// # Errors
    ///
    /// If reading fails, or the input is damaged or is not a native LZ77 stream with a catalogue.
    pub fn new<'a>(archive: impl Into<Input<'a>>) -> Result<Self> {
        let stream = OpenInput::open(archive.into())?.into_lz77(Checks::Catalogue)?;
        let (text, mut ending) = stream.require_catalogue()?.load()?;
        Ok(Archive {
            listing: Listing(ending.take_catalogue()?),
            name: ending.name,
            text,
            summary: ending.summary,
            finder: OnceLock::new(),
        })
    }

    /// Its names and sizes.
    pub fn listing(&self) -> &Listing {
        &self.listing
    }

    /// The sizes of its text and its parse.
    pub fn summary(&self) -> Summary {
        self.summary
    }

    /// Each file, in order.
    pub fn files(&self) -> impl Iterator<Item = Item<'_>> {
        (0..self.listing.0.files().len())
            .map(|file| Item { archive: self, target: Target::File(file) })
    }

    /// What `FILE` or `RECORD[@FILE][:FROM-TO]` names.
    ///
    /// A file may be named by the last parts of its path. A region counts from 1 and includes both ends.
    /// A name that itself holds `:` or `@` wins over other readings.
    ///
    /// # Errors
    ///
    /// [`Cause::Name`](crate::Cause::Name) lists the candidates for an ambiguous name, or the nearest
    /// to an unknown one.
    pub fn find(&self, name: &[u8]) -> Result<Item<'_>> {
        let catalogue = &self.listing.0;
        let target = self.finder.get_or_init(|| Finder::new(catalogue)).find(catalogue, name);
        Ok(Item { archive: self, target: target.map_err(|error| error.in_input(&self.name))? })
    }
}

impl<'a> Item<'a> {
    /// The file, if this is a whole one.
    pub fn file(&self) -> Option<ListedFile<'a>> {
        let Target::File(file) = self.target else { return None };
        Some(self.archive.listing.file(file))
    }

    /// Whether this is a region that asks for letters past the end of its record, which are left out.
    pub fn is_clipped(&self) -> bool {
        let Target::Region { record, letters, .. } = &self.target else { return false };
        let len = self.archive.listing.0.records()[*record].letters;
        letters.start >= len || letters.end > len && letters.end < u64::MAX
    }

    /// Writes a file or a record as it stood, or a region as `samtools faidx` prints it.
    ///
    /// # Errors
    ///
    /// If writing fails, or a file that has been written does not match its checksum.
    pub fn write(&self, mut output: impl Write) -> Result<()> {
        let Archive { name, listing, text, .. } = self.archive;
        let written = Restorer { catalogue: &listing.0, text }.write(&self.target, &mut output);
        written.map_err(|error| error.in_input(name))
    }
}

impl fmt::Debug for Archive {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Archive").field("name", &self.name).finish_non_exhaustive()
    }
}
