//! What a typed name means in a directory of archives: just what it would in one archive with all their files.
//!
//! The files and the records that the name could mean in any reading are found first. If one archive has them all, it is asked.
//! Otherwise their names go into a small catalogue, and the rules of one archive are applied to that.

use std::collections::BTreeMap;
use std::iter;
use std::ops::Range;

use super::address::Address;
use super::file_table::{FileTable, Piece};
use super::folder::Folder;
use super::record_search::Searched;
use crate::archive::names::{
    Finder, NameIndexes, Readings, Target, has_wildcards, unknown, unknown_file,
};
use crate::archive::reading::{Archive, Item};
use crate::error::{Error, NameFault, Result, shown};
use crate::format::catalogue::Catalogue;

/// What is wanted of a name.
#[derive(Clone)]
pub enum Question {
    /// All that it means.
    Anything,
    /// Only whether it is unknown. That error then lacks the nearest names, which take long to find.
    Existence,
    /// The one file that it means.
    File,
    Record,
    /// These letters of the record or the plain file that it means.
    Interval(Range<u64>),
}

impl Question {
    /// Asks one `archive` about `name`.
    pub fn put_to<'a>(&self, archive: &'a Archive, name: &[u8]) -> Result<Vec<Item<'a>>> {
        Ok(match self {
            Question::Anything => archive.find_all(name)?,
            Question::Existence if archive.has(name) => Vec::new(),
            Question::Existence => return Err(unknown(iter::empty(), name)),
            Question::File => vec![archive.file(name)?],
            Question::Record => vec![archive.record(name)?.item()],
            Question::Interval(letters) => vec![archive.interval(name, letters.clone())?],
        })
    }
}

/// How much a name needs to know of a file.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    Name,
    Records,
}

/// What a name could mean in any reading, and perhaps more.
struct Candidates {
    /// Files, by their numbers in the table.
    files: BTreeMap<usize, Need>,
    /// The archives that may have a record of that name in any other file, in rising order.
    with_records: Vec<usize>,
}

/// The names of the candidates as one catalogue, and where each of its files and records really is.
struct Excerpt {
    catalogue: Catalogue,
    /// The number in the table of each file.
    files: Vec<usize>,
    /// For each record, the number of its archive and its number there.
    records: Vec<(usize, usize)>,
}

/// A record that goes into an [`Excerpt`].
struct Excerpted {
    place: (usize, usize),
    header: Vec<u8>,
}

/// One question about one name.
struct Lookup<'a> {
    folder: &'a Folder,
    table: &'a FileTable,
    name: &'a [u8],
    readings: Readings,
    question: &'a Question,
}

/// Answers a `question` about `name` in `folder`.
pub fn look_up(folder: &Folder, name: &[u8], question: &Question) -> Result<Vec<Address>> {
    let lookup =
        Lookup { folder, table: folder.table()?, name, readings: Readings::of(name), question };
    let candidates = lookup.candidates()?;
    let pieces = candidates.files.keys().flat_map(|&file| &lookup.table.pieces[file]);
    let mut archives =
        pieces.map(|piece| piece.archive).chain(candidates.with_records.iter().copied());
    let only = archives.next().filter(|&first| archives.all(|other| other == first));
    if let Some(only) = only {
        let archive = folder.archive(only)?;
        let items = question.put_to(&archive, name)?;
        return Ok(items.into_iter().map(|item| Address::of_item(only, &archive, item)).collect());
    }
    let excerpt = lookup.excerpt(candidates)?;
    lookup.answer(&excerpt).map_err(|error| lookup.reworded(error, &excerpt).in_input(&folder.name))
}

impl Lookup<'_> {
    fn candidates(&self) -> Result<Candidates> {
        let (Lookup { folder, table, readings, .. }, finder) = (self, self.table.finder());
        let mut files: BTreeMap<_, _> =
            finder.possible_files(self.name).into_iter().map(|file| (file, Need::Name)).collect();
        if matches!(self.question, Question::File) {
            return Ok(Candidates { files, with_records: Vec::new() });
        }
        let holders =
            readings.files_with_records.iter().flat_map(|name| finder.possible_files(name));
        files.extend(holders.map(|file| (file, Need::Records)));
        let searched = Searched { batches: &folder.batches, table, memory: folder.memory };
        let mut with_records = folder.records.exact(searched, &readings.records)?;
        let mut patterns: Vec<_> = readings.records.iter().map(Vec::as_slice).collect();
        patterns
            .retain(|pattern| has_wildcards(pattern) && finder.matching_files(pattern).is_empty());
        if with_records.is_empty() && !patterns.is_empty() {
            with_records = searched.matching(&patterns)?;
        }
        with_records.sort_unstable();
        with_records.dedup();
        Ok(Candidates { files, with_records })
    }

    fn excerpt(&self, Candidates { files, with_records }: Candidates) -> Result<Excerpt> {
        let Lookup { folder, table, readings, .. } = self;
        // For each file, the bytes of its annotations and its records.
        let mut chosen: BTreeMap<usize, (u64, Vec<Excerpted>)> =
            files.keys().map(|&file| (file, Default::default())).collect();
        let mut take = |catalogue: &Catalogue, Piece { archive, file }, need| {
            let entry = &catalogue.files()[file];
            // The first two records show whether a file has none, one or several.
            let is_wanted = |&record: &usize| match need {
                Need::Records if record < entry.records.start + 2 => true,
                Need::Records => readings.may_mean_in_file(catalogue.header(record)),
                Need::Name => readings.may_mean(catalogue.header(record)),
            };
            for record in entry.records.clone().filter(is_wanted) {
                let number = table.listed[table.batches[archive].files.start + file].name;
                let (annotation_bytes, records) = chosen.entry(number).or_default();
                *annotation_bytes = entry.annotation_bytes;
                let header = catalogue.header(record).to_vec();
                records.push(Excerpted { place: (archive, record), header });
            }
        };
        for &archive in &with_records {
            let catalogue = folder.bounded(|| folder.batches[archive].catalogue())?;
            (0..catalogue.files().len())
                .for_each(|file| take(&catalogue, Piece { archive, file }, Need::Name));
        }
        for (&file, _) in files.iter().filter(|(_, need)| **need == Need::Records) {
            for &piece in &table.pieces[file] {
                take(&folder.archive(piece.archive)?.listing.catalogue, piece, Need::Records);
            }
        }
        let mut excerpt =
            Excerpt { catalogue: Catalogue::empty(), files: Vec::new(), records: Vec::new() };
        for (file, (annotation_bytes, mut records)) in chosen {
            excerpt.catalogue.push_name(table.name(file), annotation_bytes);
            excerpt.files.push(file);
            records.sort_unstable_by_key(|record| record.place);
            records.dedup_by_key(|record| record.place);
            for Excerpted { place, header } in records {
                excerpt.catalogue.push_header(&header);
                excerpt.records.push(place);
            }
        }
        Ok(excerpt)
    }

    /// The address of the item that `make` takes from the archive with the number `archive`.
    fn address(
        &self,
        archive: usize,
        make: impl FnOnce(&Archive) -> Result<Item>,
    ) -> Result<Address> {
        let open = self.folder.archive(archive)?;
        make(&open).map(|item| Address::of_item(archive, &open, item))
    }

    fn answer(&self, excerpt: &Excerpt) -> Result<Vec<Address>> {
        let finder = Finder { names: &NameIndexes::default(), catalogue: &excerpt.catalogue };
        let pieces = |file: usize| &self.table.pieces[excerpt.files[file]];
        let targets = match self.question {
            Question::Anything | Question::Existence => finder.find(self.name)?,
            Question::File => vec![Target::File(finder.file(self.name)?)],
            Question::Record => vec![Target::Record(finder.record(self.name)?)],
            Question::Interval(letters) => {
                let letters = letters.clone();
                let address = if let Some(file) = finder.plain_file(self.name)? {
                    let Piece { archive, file } = pieces(file)[0];
                    self.address(archive, |open| open.part(file, letters))
                } else {
                    let (archive, record) = excerpt.records[finder.record(self.name)?];
                    self.address(archive, |open| Ok(open.record_at(record).region(letters)))
                };
                return Ok(vec![address?]);
            }
        };
        let mut addresses = Vec::new();
        for mut target in targets {
            match &mut target {
                Target::File(file) | Target::Part { file, .. } => addresses.extend(
                    pieces(*file).iter().map(|piece| Address::of_file(piece.archive, piece.file)),
                ),
                Target::Record(record) | Target::Region { record, .. } => {
                    let archive;
                    (archive, *record) = excerpt.records[*record];
                    addresses.push(self.address(archive, |open| Ok(open.item(target)))?);
                }
            }
        }
        Ok(addresses)
    }

    /// Gives the `error` of a name in `excerpt` what only the whole collection can tell.
    fn reworded(&self, error: Error, excerpt: &Excerpt) -> Error {
        let catalogues = [&self.table.names, &excerpt.catalogue].into_iter();
        match error.name_fault() {
            Some(NameFault::Unknown { name, .. }) => match self.question {
                Question::Existence => error,
                Question::File => unknown_file(catalogues, name),
                _ => unknown(catalogues, name),
            },
            Some(fault @ NameFault::Ambiguous { name, candidates }) => {
                let is_meant = |namesakes: &&[usize; 2]| {
                    let file = self.table.name(namesakes[0]);
                    namesakes.iter().all(|file| excerpt.files.binary_search(file).is_ok())
                        && candidates.iter().filter(|name| name.ends_with(file)).count() > 1
                };
                let Some(&namesakes) = self.table.shared.iter().find(is_meant) else {
                    return error;
                };
                let clash = self.table.clash(namesakes, &self.folder.batches);
                Error::name(fault.clone(), format!("'{}' is ambiguous: {clash}", shown(name)))
            }
            _ => error,
        }
    }
}
