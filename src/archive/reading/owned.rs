//! Items and records that keep their archive alive, and so can be stored or sent to another thread.

use super::{Archive, Item, Record};
use crate::archive::names::Target;

/// A [`Record`] that owns a share of its archive.
///
/// ```
/// use rlz2lz77::{Archive, OwnedRecord, Packer};
///
/// let mut packed = Vec::new();
/// Packer::new().run([("a.fa", &b">one\nGATTACA\n"[..])], &mut packed)?;
/// let owned = OwnedRecord::from(Archive::new(&packed[..])?.record(b"one")?);
///
/// let letters = std::thread::spawn(move || owned.record().letters(2..5));
/// assert_eq!(letters.join().unwrap()?, b"TTA");
/// # Ok::<(), rlz2lz77::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct OwnedRecord {
    archive: Archive,
    number: usize,
}

impl OwnedRecord {
    /// The record, with all its methods.
    pub fn record(&self) -> Record<'_> {
        Record { archive: &self.archive, number: self.number }
    }
}

impl From<Record<'_>> for OwnedRecord {
    fn from(Record { archive, number }: Record) -> Self {
        OwnedRecord { archive: archive.clone(), number }
    }
}

/// An [`Item`] that owns a share of its archive, as an [`OwnedRecord`] does.
#[derive(Clone, Debug)]
pub struct OwnedItem {
    archive: Archive,
    target: Target,
    reversed: bool,
}

impl OwnedItem {
    /// The item, with all its methods.
    pub fn item(&self) -> Item<'_> {
        Item { archive: &self.archive, target: self.target.clone(), reversed: self.reversed }
    }
}

impl From<Item<'_>> for OwnedItem {
    fn from(Item { archive, target, reversed }: Item) -> Self {
        OwnedItem { archive: archive.clone(), target, reversed }
    }
}
