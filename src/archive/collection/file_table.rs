//! The names of all files of a collection, from the catalogues alone. A file takes about 200 bytes beside its name.
//!
//! The archives of one panel have a chromosome each, under the same names. Such namesakes are one file here, whose *pieces* lie
//! in several archives.

use std::ops::Range;

use hashbrown::{HashMap, HashSet};

use super::batch::{Batch, read_each};
use crate::archive::names::{Finder, NameIndexes, record_name};
use crate::archive::reading::loaded_bytes;
use crate::error::{Result, shown};
use crate::format::catalogue::{Body, Catalogue, FileEntry};
use crate::format::lz77::Ends;
use crate::format::suffix::last_part;
use crate::progress::Summary;

/// A file of one archive, by the number of each.
#[derive(Clone, Copy)]
pub struct Piece {
    pub archive: usize,
    pub file: usize,
}

/// What the two ends of an archive tell of it.
pub struct BatchFacts {
    pub summary: Summary,
    /// Its files, among those of all archives in their order.
    pub files: Range<usize>,
    /// About the memory that it takes once all its text is loaded.
    pub loaded_bytes: u64,
    /// Whether the header of any of its records has an `@`.
    pub has_at_sign: bool,
}

/// A file of one archive, as the list of all has it.
pub struct Listed {
    /// The number of its name in [`FileTable::names`].
    pub name: usize,
    pub is_fasta: bool,
}

/// The files of all archives of a collection.
pub struct FileTable {
    /// A catalogue without records, which has each file once, whatever its count of pieces.
    pub names: Catalogue,
    indexes: NameIndexes,
    /// The pieces of each of those files.
    pub pieces: Vec<Vec<Piece>>,
    /// The files of all archives, in order.
    pub listed: Vec<Listed>,
    pub batches: Vec<BatchFacts>,
    /// For each name that several files have, the numbers of the first two.
    pub shared: Vec<[usize; 2]>,
}

/// A catalogue that has been read for its files' names.
struct Glance {
    catalogue: Catalogue,
    facts: BatchFacts,
    /// The names of the records of its panel's reference, if it is of a panel.
    contigs: Vec<Vec<u8>>,
}

fn is_fasta(catalogue: &Catalogue, file: &FileEntry) -> bool {
    matches!(catalogue.entry(file).body, Body::Fasta(_))
}

/// Whether a file has come straight from a panel.
fn is_of_panel(catalogue: &Catalogue, file: &FileEntry) -> bool {
    file.checksum.is_none() && is_fasta(catalogue, file)
}

impl Glance {
    fn of(ends: &Ends) -> Result<Self> {
        let mut catalogue = Catalogue::of_files(&ends.catalogue, ends.sizes(), &|_| false)?;
        let reference = catalogue.files().iter().position(|file| {
            is_of_panel(&catalogue, file) && last_part(catalogue.name(file)) == b"reference.fa"
        });
        let mut contigs = Vec::new();
        if let Some(file) = reference {
            let has_file = |files: &Range<usize>| files.contains(&file);
            catalogue = Catalogue::of_files(&ends.catalogue, ends.sizes(), &has_file)?;
            let records = catalogue.files()[file].records.clone();
            contigs.extend(records.map(|record| record_name(catalogue.header(record)).to_vec()));
        }
        let [reference_bytes, text_bytes] = ends.sizes();
        let summary = Summary {
            reference_bytes,
            text_bytes,
            rlz_phrases: None,
            lz77_phrases: Some(ends.phrases),
        };
        // A catalogue that has been read takes up to about this many times its stored bytes.
        const GROWTH: u64 = 100;
        let facts = BatchFacts {
            summary,
            files: 0..0,
            loaded_bytes: loaded_bytes(summary, GROWTH * ends.catalogue.bytes.len() as u64),
            has_at_sign: (0..catalogue.records().len())
                .any(|record| catalogue.header(record).contains(&b'@')),
        };
        Ok(Glance { catalogue: catalogue.without_records(), facts, contigs })
    }
}

impl FileTable {
    /// Reads the ends of all `batches`, on all threads.
    pub fn new(batches: &[Batch]) -> Result<Self> {
        let glances = read_each(batches.iter(), |batch| batch.with_ends(Glance::of))?;
        let (mut names, mut pieces) = (Catalogue::empty(), Vec::<Vec<Piece>>::new());
        let (mut listed, mut shared) = (Vec::new(), Vec::new());
        // For each name, its first file, whether that is of a panel, and whether the name has been found shared.
        let mut known: HashMap<&[u8], (usize, bool, bool)> = HashMap::new();
        let contigs: Vec<HashSet<_>> =
            glances.iter().map(|glance| glance.contigs.iter().collect()).collect();
        for (archive, Glance { catalogue, .. }) in glances.iter().enumerate() {
            let mut are_disjoint = HashMap::new();
            let mut has_other_contigs = |piece: &Piece| {
                let compare = || contigs[piece.archive].is_disjoint(&contigs[archive]);
                *are_disjoint.entry(piece.archive).or_insert_with(compare)
            };
            for (file, entry) in catalogue.files().iter().enumerate() {
                let (name, of_panel) = (catalogue.name(entry), is_of_panel(catalogue, entry));
                let (first, first_of_panel, is_shared) =
                    known.entry(name).or_insert((pieces.len(), of_panel, false));
                let joins = of_panel
                    && *first_of_panel
                    && pieces.get(*first).is_some_and(|own| own.iter().all(&mut has_other_contigs));
                let number = if joins { *first } else { pieces.len() };
                if !joins {
                    names.push_name(name, 0);
                    pieces.push(Vec::with_capacity(1));
                }
                if number != *first && !std::mem::replace(is_shared, true) {
                    shared.push([*first, number]);
                }
                pieces[number].push(Piece { archive, file });
                listed.push(Listed { name: number, is_fasta: is_fasta(catalogue, entry) });
            }
        }
        drop((known, contigs));
        let mut end = 0;
        let placed = |Glance { catalogue, facts, .. }| {
            let start = end;
            end += catalogue.files().len();
            BatchFacts { files: start..end, ..facts }
        };
        let batches = glances.into_iter().map(placed).collect();
        Ok(FileTable { names, indexes: NameIndexes::default(), pieces, listed, batches, shared })
    }

    pub fn finder(&self) -> Finder<'_> {
        Finder { names: &self.indexes, catalogue: &self.names }
    }

    /// The name of the file with this `number` in [`FileTable::names`].
    pub fn name(&self, number: usize) -> &[u8] {
        self.names.name(&self.names.files()[number])
    }

    /// Says which of `batches` have the two `namesakes`.
    pub fn clash(&self, namesakes: [usize; 2], batches: &[Batch]) -> String {
        let [first, second] = namesakes.map(|file| batches[self.pieces[file][0].archive].name());
        format!("both {first} and {second} have a file '{}'", shown(self.name(namesakes[0])))
    }
}
