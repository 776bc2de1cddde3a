//! Where a file, a record or a region is in a collection.

use crate::archive::names::Target;
use crate::archive::reading::{Archive, Item};
use crate::error::Result;

/// A file, a record or a region of one [`Collection`](crate::Collection). Unlike an [`Item`], it keeps no archive open, so any
/// number of them can be held. It has no meaning in another collection.
#[derive(Clone, Debug)]
pub struct Address {
    pub(crate) archive: usize,
    target: Target,
    reversed: bool,
    is_clipped: bool,
    /// Whether the target counts in the whole catalogue of an archive that was opened for some names only.
    is_of_whole: bool,
}

impl Address {
    /// The address of the file with the index `file` in the archive with the number `archive`.
    pub(super) fn of_file(archive: usize, file: usize) -> Self {
        let target = Target::File(file);
        Address { archive, target, reversed: false, is_clipped: false, is_of_whole: true }
    }

    /// The address of `item`, which has been found in the `open` archive with the number `archive`.
    pub(super) fn of_item(archive: usize, open: &Archive, item: Item) -> Self {
        let (is_clipped, is_of_whole) =
            (item.is_clipped(), item.archive.identity() != open.identity());
        Address { archive, target: item.target, reversed: item.reversed, is_clipped, is_of_whole }
    }

    /// Returns the item at this address, given its `archive`.
    pub(crate) fn item<'a>(&self, archive: &'a Archive) -> Result<Item<'a>> {
        let archive = if self.is_of_whole { archive.whole()? } else { archive };
        let item = archive.item(self.target.clone());
        if self.reversed { item.reverse_complement() } else { Ok(item) }
    }

    /// As [`Item::is_clipped`].
    pub fn is_clipped(&self) -> bool {
        self.is_clipped
    }

    /// As [`Item::labelled`].
    #[must_use]
    pub fn labelled(mut self, label: &[u8]) -> Self {
        self.target.set_label(label);
        self
    }

    /// As [`Item::reverse_complement`]. For a file that is not FASTA, the error comes once the address is used.
    #[must_use]
    pub fn reverse_complement(self) -> Self {
        Address { reversed: !self.reversed, ..self }
    }
}
