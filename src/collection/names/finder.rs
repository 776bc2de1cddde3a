//! From what a user types to a file, a record or a region of one.
//!
//! A name that means one thing is found in O(log n) time, however many others share a part of it.

use std::borrow::Cow;
use std::sync::OnceLock;

use super::misnamed::{ambiguous, full_name, needs_record, unknown};
use super::name_index::NameIndex;
use super::nicknames::{Directories, FileGroup, Nicknames, answers_to, haplotype_files, tails};
use super::region::TypedRegion;
use super::suffix::unpacked_name;
use crate::collection::target::{Target, record_name};
use crate::error::Result;
use crate::format::catalogue::Catalogue;

/// The names of a catalogue.
pub struct NameIndexes {
    files: NameIndex,
    /// The files by the last parts of their names.
    tails: NameIndex,
    records: NameIndex,
    nicknames: OnceLock<Nicknames>,
    directories: OnceLock<Directories>,
}

impl NameIndexes {
    pub fn new(catalogue: &Catalogue) -> Self {
        let files = || catalogue.files().iter().map(|file| catalogue.name(file)).enumerate();
        let tails = files().flat_map(|(file, name)| tails(name).map(move |tail| (file, tail)));
        let records =
            (0..catalogue.records().len()).map(|record| record_name(catalogue.header(record)));
        NameIndexes {
            files: NameIndex::new(files()),
            tails: NameIndex::new(tails),
            records: NameIndex::new(records.enumerate()),
            nicknames: OnceLock::new(),
            directories: OnceLock::new(),
        }
    }
}

/// What a name is taken for. The second counts only where the first finds nothing.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reading {
    Name,
    Nickname,
}

const READINGS: [Reading; 2] = [Reading::Name, Reading::Nickname];

pub struct Finder<'a> {
    pub names: &'a NameIndexes,
    pub catalogue: &'a Catalogue,
}

impl Finder<'_> {
    /// What is meant: one thing, or the files of a directory or a sample. A name that holds `:` or `@`
    /// wins over other readings.
    pub fn find(&self, typed: &[u8]) -> Result<Vec<Target>> {
        for reading in READINGS {
            let groups = self.groups(typed, reading);
            let records = self.records(typed, reading);
            match (&groups[..], &records[..]) {
                ([], []) => {}
                ([group], []) => {
                    return Ok(group.files.iter().copied().map(Target::File).collect());
                }
                ([], &[record]) => return Ok(vec![Target::Record(record)]),
                _ => {
                    let names =
                        groups.into_iter().map(|group| group.name).chain(self.full_names(&records));
                    return Err(ambiguous(typed, names.collect()));
                }
            }
            let region = match reading {
                Reading::Name => TypedRegion::parse_plain(typed),
                Reading::Nickname => TypedRegion::parse(typed),
            };
            if let Some(target) = region.map_or(Ok(None), |region| self.region(&region, reading))? {
                return Ok(vec![target]);
            }
        }
        let Some(region) = TypedRegion::parse(typed) else {
            return Err(unknown(self.catalogue, typed));
        };
        match READINGS
            .iter()
            .find_map(|&reading| self.groups(region.name, reading).into_iter().next())
        {
            Some(group) => Err(needs_record(self.catalogue, typed, group.files[0], region.suffix)),
            None => Err(unknown(self.catalogue, region.name)),
        }
    }

    /// The one record that `RECORD` or `RECORD@FILE` means.
    pub fn record(&self, typed: &[u8]) -> Result<usize> {
        self.only_record(typed, Reading::Nickname)?.ok_or_else(|| unknown(self.catalogue, typed))
    }

    /// The record that a name means by the first reading that finds any, up to `last`.
    fn only_record(&self, typed: &[u8], last: Reading) -> Result<Option<usize>> {
        let mut records = self.records(typed, Reading::Name);
        if records.is_empty() && last == Reading::Nickname {
            records = self.records(typed, last);
        }
        match records[..] {
            [] | [_] => Ok(records.first().copied()),
            _ => Err(ambiguous(typed, self.full_names(&records).collect())),
        }
    }

    fn full_names(&self, records: &[usize]) -> impl Iterator<Item = Vec<u8>> {
        records.iter().map(|&record| full_name(self.catalogue, &Target::Record(record)))
    }

    fn region(&self, region: &TypedRegion, reading: Reading) -> Result<Option<Target>> {
        let Some(record) = self.only_record(region.name, reading)? else { return Ok(None) };
        let name = record_name(self.catalogue.header(record));
        let label = match region.has_braces {
            true => [b"{", name, b"}", region.suffix].concat(),
            false => [name, region.suffix].concat(),
        };
        Ok(Some(Target::Region { record, letters: region.letters()?, label }))
    }

    fn file_name(&self, file: usize) -> &[u8] {
        self.catalogue.name(&self.catalogue.files()[file])
    }

    /// The file with this name, perhaps after `./`; or else those whose last parts it is. Each has yet to
    /// be confirmed.
    fn file_candidates(&self, typed: &[u8]) -> &[usize] {
        match self.names.files.candidates(typed.strip_prefix(b"./").unwrap_or(typed)) {
            [] => self.names.tails.candidates(typed),
            whole => whole,
        }
    }

    fn files(&self, typed: &[u8]) -> Vec<usize> {
        let candidates = self.file_candidates(typed).iter().copied();
        candidates.filter(|&file| answers_to(self.file_name(file), typed)).collect()
    }

    /// The single files that have a nickname, in rising order.
    fn nicknamed_files(&self, typed: &[u8]) -> Vec<usize> {
        let mut files = self
            .names
            .nicknames
            .get_or_init(|| Nicknames::new(self.catalogue))
            .with_stem(self.catalogue, typed);
        files.extend(unpacked_name(typed).into_iter().flat_map(|(_, name)| self.files(&name)));
        files.sort_unstable();
        files
    }

    /// Each file, directory or sample that a name may mean.
    fn groups(&self, typed: &[u8], reading: Reading) -> Vec<FileGroup> {
        let single = |file| FileGroup {
            name: full_name(self.catalogue, &Target::File(file)),
            files: vec![file],
        };
        if reading == Reading::Name {
            return self.files(typed).into_iter().map(single).collect();
        }
        let mut groups: Vec<_> = self.nicknamed_files(typed).into_iter().map(single).collect();
        groups.extend(
            self.names.directories.get_or_init(|| Directories::new(self.catalogue)).called(typed),
        );
        for names in haplotype_files(typed) {
            let files: Vec<_> = names
                .iter()
                .map_while(|name| Some(self.files(name)).filter(|files| !files.is_empty()))
                .flatten()
                .collect();
            if !files.is_empty()
                && !groups
                    .iter()
                    .any(|group| files.contains(&group.files[0]) && group.files.len() == 1)
            {
                let name =
                    files.iter().map(|&file| single(file).name).collect::<Vec<_>>().join(&b' ');
                groups.push(FileGroup { name, files });
            }
        }
        groups
    }

    fn has_name(&self, record: usize, name: &[u8]) -> bool {
        record_name(self.catalogue.header(record)) == name
    }

    /// The records with this name, or else those that it names as `RECORD@FILE`.
    fn records(&self, typed: &[u8], reading: Reading) -> Vec<usize> {
        let candidates = self.names.records.candidates(typed).iter().copied();
        let mut records: Vec<_> =
            candidates.filter(|&record| self.has_name(record, typed)).collect();
        if !records.is_empty() {
            return records;
        }
        for at in memchr::memchr_iter(b'@', typed) {
            let (name, file) = (&typed[..at], &typed[at + 1..]);
            let files = match reading {
                Reading::Name => Cow::from(self.file_candidates(file)),
                Reading::Nickname => Cow::from(self.nicknamed_files(file)),
            };
            let is_confirmed = |&record: &usize| {
                reading == Reading::Nickname
                    || answers_to(self.catalogue.name(self.catalogue.file_of(record)), file)
            };
            records.extend(self.records_in(name, &files).into_iter().filter(is_confirmed));
        }
        records
    }

    /// The records with a name in some files, in rising order. It goes through the fewer of the two.
    fn records_in(&self, name: &[u8], files: &[usize]) -> Vec<usize> {
        let candidates = self.names.records.candidates(name);
        let mut records = Vec::new();
        if candidates.len() <= files.len() {
            let is_in_one = |&&record: &&usize| {
                files.binary_search(&self.catalogue.file_number_of(record)).is_ok()
            };
            records.extend(candidates.iter().filter(is_in_one));
        } else {
            for &file in files {
                let own = &self.catalogue.files()[file].records;
                let [from, to] = [own.start, own.end]
                    .map(|bound| candidates.partition_point(|&record| record < bound));
                records.extend(&candidates[from..to]);
            }
        }
        records.retain(|&record| self.has_name(record, name));
        records
    }
}
