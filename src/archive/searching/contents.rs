//! What the archives of a search have, as far as that decides whether anything could be found in them.

use super::loaded::LoadedArchive;
use super::molecules::Molecule;
use crate::error::Result;
use crate::format::suffix::{fasta_stem, has_suffix};

/// The suffixes of the formats whose sequences are not plain runs of letters.
const HIDING_SUFFIXES: [&str; 12] = [
    ".gb", ".gbk", ".gbff", ".genbank", ".embl", ".2bit", ".agc", ".bam", ".cram", ".sra", ".naf",
    ".mbgc",
];

/// The results that are sent to the calling thread together.
pub const RESULTS_AT_ONCE: usize = 1 << 10;

/// The kinds of files in one or more archives.
#[derive(Default)]
pub struct Contents {
    pub has_plain_text: bool,
    pub has_nucleic_acids: bool,
    pub has_proteins: bool,
    /// The count of the files whose names say that they have sequences, and that have no records; and the name of the first.
    pub hiding: usize,
    pub first_hiding: Option<Vec<u8>>,
}

/// What the search of one archive sends to the calling thread.
pub enum Findings<T> {
    Some(T),
    /// The archive has been searched.
    End(Contents),
}

impl<T> Findings<Vec<T>> {
    /// Adds `more` to `results`, and sends those once they are enough.
    pub fn gather(
        results: &mut Vec<T>,
        more: impl IntoIterator<Item = T>,
        send: &mut dyn FnMut(Self) -> Result<()>,
    ) -> Result<()> {
        results.extend(more);
        if results.len() >= RESULTS_AT_ONCE {
            send(Findings::Some(std::mem::take(results)))
        } else {
            Ok(())
        }
    }
}

impl Contents {
    /// Looks at `archive`. Telling that it has no protein takes a look at every record, so that is done only if it has no nucleic
    /// acid or the search `may_be_for_proteins`.
    pub fn of(archive: &LoadedArchive, may_be_for_proteins: bool) -> Result<Self> {
        let LoadedArchive { catalogue, molecules, .. } = archive;
        let without_records =
            catalogue.files().iter().filter(|file| file.records.is_empty() && file.bytes > 0);
        let mut hiding = without_records
            .map(|file| catalogue.name(file))
            .filter(|name| fasta_stem(name).is_some() || has_suffix(name, &HIDING_SUFFIXES));
        let has_nucleic_acids = molecules.has_any(Molecule::NucleicAcid)?;
        Ok(Contents {
            has_plain_text: !archive.has_catalogue
                || catalogue.files().iter().any(|file| file.plain_bytes() > 0),
            has_nucleic_acids,
            has_proteins: (may_be_for_proteins || !has_nucleic_acids)
                && molecules.has_any(Molecule::Protein)?,
            hiding: hiding.clone().count(),
            first_hiding: hiding.next().map(<[u8]>::to_vec),
        })
    }

    /// Adds the contents of a `later` archive.
    pub fn add(&mut self, later: Contents) {
        self.has_plain_text |= later.has_plain_text;
        self.has_nucleic_acids |= later.has_nucleic_acids;
        self.has_proteins |= later.has_proteins;
        self.hiding += later.hiding;
        self.first_hiding = self.first_hiding.take().or(later.first_hiding);
    }
}
