//! The part of a catalogue in which some names are found as they are in the whole.

use std::ops::Range;

use super::finder::{Finder, NameIndexes};
use crate::error::Result;
use crate::format::catalogue::Catalogue;
use crate::format::frame::{StoredCatalogue, Version};

/// A catalogue that is stored in fewer bytes is read whole about as quickly as its files are read twice.
const SMALL_BYTES: usize = 1 << 15;

/// Whether a name can only mean a record of the file after its `@`, unless a header or a file's name has that sign too.
fn is_qualified(name: &[u8]) -> bool {
    memchr::memchr_iter(b'@', name).count() == 1 && !name.iter().any(|byte| b"*?%{".contains(byte))
}

/// A part of a catalogue that has all that the `typed` names need, and its indexes so far; or none if the whole is needed.
pub fn catalogue_for(
    stored: &StoredCatalogue,
    sizes: [u64; 2],
    typed: &[&[u8]],
) -> Result<Option<(Catalogue, NameIndexes)>> {
    if stored.version == Version::Compact
        && stored.bytes.len() >= SMALL_BYTES
        && !typed.is_empty()
        && typed.iter().all(|name| is_qualified(name))
    {
        let bare = Catalogue::of_files(stored, sizes, &|_| false)?;
        let finder = Finder { names: &NameIndexes::default(), catalogue: &bare };
        let mut files: Vec<_> = typed.iter().flat_map(|name| finder.files_after_at(name)).collect();
        files.sort_unstable();
        let is_wanted = |range: &Range<usize>| {
            let next = files.get(files.partition_point(|&file| file < range.start));
            next.is_some_and(|file| range.contains(file))
        };
        if !bare.files().iter().any(|file| bare.name(file).contains(&b'@')) {
            let (part, names) =
                (Catalogue::of_files(stored, sizes, &is_wanted)?, NameIndexes::default());
            let finder = Finder { names: &names, catalogue: &part };
            // An error would tell of names in all files.
            if typed.iter().all(|name| finder.find(name).is_ok()) {
                return Ok(Some((part, names)));
            }
        }
    }
    Ok(None)
}
