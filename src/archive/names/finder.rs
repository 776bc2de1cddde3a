//! From what a user types to a file, a record or a region of one.
//!
//! A name that means one thing is found in O(log n) time, however many others share a part of it. One with
//! wildcards takes a pass over the names, or over those files that share its rarest three bytes.

use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::escapes::unescaped;
use super::misnamed::{ambiguous, full_name, full_names, needs_record, unknown, unknown_file};
use super::name_index::NameIndex;
use super::nicknames::{Directories, Extent, FileGroup, PathIndex};
use super::region::TypedRegion;
use super::target::{NO_RECORD, Target, record_name, record_title};
use super::wildcards::{TrigramIndex, has_wildcards, matches, matches_file};
use crate::error::Result;
use crate::format::catalogue::Catalogue;
use crate::format::suffix::unpacked_name;

/// The names of a catalogue. Each kind is indexed when it is first needed.
#[derive(Default)]
pub struct NameIndexes {
    files: OnceLock<PathIndex>,
    stems: OnceLock<PathIndex>,
    samples: OnceLock<PathIndex>,
    directories: OnceLock<Directories>,
    record_names: OnceLock<NameIndex>,
    record_titles: OnceLock<NameIndex>,
    trigrams: OnceLock<TrigramIndex>,
    /// How many names with wildcards have been looked for among the files.
    wildcard_searches: AtomicUsize,
}

/// What a typed name is taken for. The second variant counts only where the first finds nothing.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reading {
    Name,
    Nickname,
}

const READINGS: [Reading; 2] = [Reading::Name, Reading::Nickname];

/// What a record is called by.
#[derive(Clone, Copy)]
pub enum RecordKey {
    FirstWord,
    WholeHeader,
}

impl RecordKey {
    /// The keys that `name` may be. A header is more than its first word only if it has a blank.
    pub fn for_name(name: &[u8]) -> impl Iterator<Item = Self> + use<> {
        let has_blank = name.iter().any(u8::is_ascii_whitespace);
        [RecordKey::FirstWord].into_iter().chain(has_blank.then_some(RecordKey::WholeHeader))
    }

    pub fn of(self, header: &[u8]) -> &[u8] {
        match self {
            RecordKey::FirstWord => record_name(header),
            RecordKey::WholeHeader => record_title(header).trim_ascii(),
        }
    }
}

/// Returns the first of `lists` that is not empty.
fn first_found(lists: impl IntoIterator<Item = Vec<usize>>) -> Vec<usize> {
    lists.into_iter().find(|list| !list.is_empty()).unwrap_or_default()
}

/// Looks typed names up in one catalogue, by its indexes.
pub struct Finder<'a> {
    pub names: &'a NameIndexes,
    pub catalogue: &'a Catalogue,
}

impl<'a> Finder<'a> {
    /// Returns what `typed` means: one thing, the files of a directory or a sample, or all that its wildcards match. A name
    /// that holds `:`, `@`, `*` or `?` wins over other readings.
    pub fn find(&self, typed: &[u8]) -> Result<Vec<Target>> {
        match self.targets(typed)? {
            targets if targets.is_empty() => Err(unknown(
                [self.catalogue].into_iter(),
                TypedRegion::parse(typed).map_or(typed, |region| region.name),
            )),
            targets => Ok(targets),
        }
    }

    /// Whether `typed` means anything, even if it is ambiguous.
    pub fn has(&self, typed: &[u8]) -> bool {
        !self.targets(typed).is_ok_and(|targets| targets.is_empty())
    }

    /// What [`Finder::find`] gives, but nothing for an unknown name.
    fn targets(&self, typed: &[u8]) -> Result<Vec<Target>> {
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
                    let names = groups.into_iter().map(|group| group.name);
                    return Err(ambiguous(
                        typed,
                        names.chain(full_names(self.catalogue, &records)).collect(),
                    ));
                }
            }
            let region = match reading {
                Reading::Name => TypedRegion::parse_plain(typed),
                Reading::Nickname => TypedRegion::parse(typed),
            };
            if let Some(region) = region
                && let Some(record) = self.only_record(region.name, reading)?
            {
                return Ok(vec![self.region(record, &region)?]);
            }
        }
        let matched = self.matching(typed);
        match TypedRegion::parse(typed) {
            _ if !matched.is_empty() => Ok(matched),
            Some(region) => self.regions_of_several(typed, &region),
            None => Ok(Vec::new()),
        }
    }

    /// The files that a name means, whatever records it may mean too. There may be none.
    pub fn files(&self, typed: &[u8]) -> Result<Vec<usize>> {
        let mut groups = READINGS.iter().map(|&reading| self.groups(typed, reading));
        match groups.find(|groups| !groups.is_empty()).as_deref() {
            Some([group]) => Ok(group.files.clone()),
            Some(groups) => {
                Err(ambiguous(typed, groups.iter().map(|group| group.name.clone()).collect()))
            }
            None => Ok(self.matching_files(typed)),
        }
    }

    /// The one file that a name means, whatever records it may mean too.
    pub fn file(&self, typed: &[u8]) -> Result<usize> {
        let full_name = |&file: &usize| full_name(self.catalogue, &Target::File(file));
        match &self.files(typed)?[..] {
            [] => Err(unknown_file([self.catalogue].into_iter(), typed)),
            [file] => Ok(*file),
            files => Err(ambiguous(typed, files.iter().map(full_name).collect())),
        }
    }

    /// All files that `typed` may mean in any reading, by itself or after an `@`, and perhaps more.
    pub fn possible_files(&self, typed: &[u8]) -> Vec<usize> {
        let groups = READINGS.into_iter().flat_map(|reading| self.groups(typed, reading));
        let mut files = self.matching_files(typed);
        files.extend(groups.flat_map(|group| group.files).chain(self.indexed_files(typed)));
        files
    }

    /// The directory that a name means, with a slash after it, if it means no file.
    pub fn directory(&self, typed: &[u8]) -> Option<Vec<u8>> {
        let mut groups = READINGS.iter().map(|&reading| self.groups(typed, reading));
        let name = groups.find(|groups| !groups.is_empty())?.pop()?.name;
        name.strip_prefix(b"./").filter(|name| name.ends_with(b"/")).map(<[u8]>::to_vec)
    }

    /// The files that a `pattern` matches, if it has wildcards.
    pub fn matching_files(&self, pattern: &[u8]) -> Vec<usize> {
        if !has_wildcards(pattern) {
            return Vec::new();
        }
        // Building the index costs as much as a few passes over the names.
        const PASSES_BEFORE_INDEX: usize = 3;
        let index = (self.names.wildcard_searches.fetch_add(1, Relaxed) >= PASSES_BEFORE_INDEX)
            .then(|| self.names.trigrams.get_or_init(|| TrigramIndex::new(self.catalogue.names())));
        let is_match = |&file: &usize| matches_file(pattern, self.file_name(file));
        match index.and_then(|index| index.candidates(pattern)) {
            Some(files) => files.iter().map(|&file| file as usize).filter(is_match).collect(),
            None => (0..self.catalogue.files().len()).filter(is_match).collect(),
        }
    }

    /// The one record that `RECORD` or `RECORD@FILE` means.
    pub fn record(&self, typed: &[u8]) -> Result<usize> {
        self.only_record(typed, Reading::Nickname)?
            .ok_or_else(|| unknown([self.catalogue].into_iter(), typed))
    }

    /// All files that `RECORD@FILE[:FROM-TO]` may mean in any reading, and perhaps more.
    pub fn files_after_at(&self, typed: &[u8]) -> Vec<usize> {
        let after = &typed[memchr::memchr(b'@', typed).map_or(0, |at| at + 1)..];
        let names =
            [after].into_iter().chain(memchr::memrchr(b':', after).map(|end| &after[..end]));
        names.flat_map(|name| self.indexed_files(name)).collect()
    }

    /// The files whose names, or the last parts of those, may be `typed` in any reading.
    fn indexed_files(&self, typed: &[u8]) -> impl Iterator<Item = usize> {
        let look_ups = READINGS.map(|reading| self.look_ups(typed, reading)).into_iter();
        let candidates = |(index, name): (&PathIndex, Vec<u8>)| {
            Extent::BOTH.map(|extent| index.candidates(&name, extent)).concat()
        };
        look_ups.flatten().flat_map(candidates)
    }

    /// The file that `.@FILE` means, if that is not FASTA or has annotations.
    pub fn plain_file(&self, whole: &[u8]) -> Result<Option<usize>> {
        let after_at = whole.strip_prefix(NO_RECORD).and_then(|rest| rest.strip_prefix(b"@"));
        let Some(typed) = after_at else { return Ok(None) };
        let files = |name: &[u8]| {
            self.groups(name, Reading::Name).into_iter().map(|group| group.files[0]).collect()
        };
        let is_plain = |&file: &usize| {
            let entry = &self.catalogue.files()[file];
            entry.records.is_empty() || entry.annotation_bytes > 0
        };
        match &first_found([typed].into_iter().chain(unescaped(typed).as_deref()).map(files))[..] {
            [file] => Ok(Some(*file).filter(is_plain)),
            files if files.iter().any(is_plain) => {
                let name = |&file: &usize| [NO_RECORD, b"@", self.file_name(file)].concat();
                Err(ambiguous(whole, files.iter().map(name).collect()))
            }
            _ => Ok(None),
        }
    }

    /// What tells a record from the others of its file: its name, or else its whole header.
    pub fn own_name(&self, record: usize) -> &'a [u8] {
        let (header, own) =
            (self.catalogue.header(record), &self.catalogue.file_of(record).records);
        let namesakes = self.candidates(record_name(header), RecordKey::FirstWord);
        let second = namesakes.get(namesakes.partition_point(|&other| other < own.start) + 1);
        if second.is_some_and(|other| own.contains(other)) {
            RecordKey::WholeHeader.of(header)
        } else {
            record_name(header)
        }
    }

    /// Returns the record that `typed` means by the first reading that finds any, trying the readings up to `last`.
    fn only_record(&self, typed: &[u8], last: Reading) -> Result<Option<usize>> {
        let mut records = self.records(typed, Reading::Name);
        if records.is_empty() && last == Reading::Nickname {
            records = self.records(typed, last);
        }
        match records[..] {
            [] | [_] => Ok(records.first().copied()),
            _ => Err(ambiguous(typed, full_names(self.catalogue, &records))),
        }
    }

    fn region(&self, record: usize, region: &TypedRegion) -> Result<Target> {
        let header = self.catalogue.header(record);
        let title = RecordKey::WholeHeader.of(header);
        let name = if region.name.starts_with(title) { title } else { record_name(header) };
        let name = match region.has_braces {
            true => [b"{", name, b"}"].concat(),
            false => name.to_vec(),
        };
        Ok(Target::Region {
            record,
            letters: region.letters()?,
            name,
            range: region.suffix.to_vec(),
            label: Default::default(),
        })
    }

    /// A region of each record that wildcards match, or of each file that is meant, which must have one record.
    fn regions_of_several(&self, typed: &[u8], region: &TypedRegion) -> Result<Vec<Target>> {
        let wholes = match self.files(region.name)? {
            files if files.is_empty() => self.matching(region.name),
            files => files.into_iter().map(Target::File).collect(),
        };

        let of_whole = |whole| match whole {
            Target::File(file) | Target::Part { file, .. } => {
                match &self.catalogue.files()[file].records {
                    records if records.len() == 1 => self.region(records.start, region),
                    _ => Err(needs_record(self.catalogue, typed, file, region.suffix)),
                }
            }
            Target::Record(record) | Target::Region { record, .. } => self.region(record, region),
        };
        wholes.into_iter().map(of_whole).collect()
    }

    /// The files that a name with wildcards matches; or else the records, as `RECORD` or `RECORD@FILE`.
    fn matching(&self, typed: &[u8]) -> Vec<Target> {
        if !has_wildcards(typed) {
            return Vec::new();
        }
        let matched: Vec<_> = self.matching_files(typed).into_iter().map(Target::File).collect();
        if !matched.is_empty() {
            return matched;
        }
        let is_match =
            |pattern, record| matches(pattern, record_name(self.catalogue.header(record)));
        let by_name =
            (0..self.catalogue.records().len()).filter(|&record| is_match(typed, record)).collect();
        let by_file = memchr::memchr_iter(b'@', typed).map(|at| {
            let (name, file) = (&typed[..at], &typed[at + 1..]);
            let groups = READINGS.iter().map(|&reading| self.groups(file, reading));
            let named =
                groups.map(|groups| groups.into_iter().flat_map(|group| group.files).collect());
            let files = first_found(named.chain([self.matching_files(file)]));
            let records =
                files.into_iter().flat_map(|file| self.catalogue.files()[file].records.clone());
            records.filter(|&record| is_match(name, record)).collect()
        });
        first_found([by_name].into_iter().chain(by_file)).into_iter().map(Target::Record).collect()
    }

    fn file_name(&self, file: usize) -> &[u8] {
        self.catalogue.name(&self.catalogue.files()[file])
    }

    /// The indexes in which a reading looks a file up, each with what it looks for.
    fn look_ups(&self, typed: &[u8], reading: Reading) -> Vec<(&PathIndex, Vec<u8>)> {
        let files = self.names.files.get_or_init(|| PathIndex::of_names(self.catalogue));
        if reading == Reading::Name {
            return vec![(files, typed.to_vec())];
        }
        let stems = self.names.stems.get_or_init(|| PathIndex::of_stems(self.catalogue));
        let unpacked = unpacked_name(typed).map(|(_, name)| (files, name));
        [(stems, typed.to_vec())].into_iter().chain(unpacked).collect()
    }

    /// Each file, directory or sample that a name may mean.
    fn groups(&self, typed: &[u8], reading: Reading) -> Vec<FileGroup> {
        let single = |file| FileGroup {
            name: full_name(self.catalogue, &Target::File(file)),
            files: vec![file],
        };
        let look_ups = self.look_ups(typed, reading);
        let mut files: Vec<_> =
            look_ups.iter().flat_map(|(index, name)| index.called(self.catalogue, name)).collect();
        files.sort_unstable();
        let mut groups: Vec<_> = files.into_iter().map(single).collect();
        if reading == Reading::Name {
            return groups;
        }
        groups.extend(
            self.names.directories.get_or_init(|| Directories::new(self.catalogue)).called(typed),
        );
        let samples = self.names.samples.get_or_init(|| PathIndex::of_samples(self.catalogue));
        for files in samples.haplotypes(self.catalogue, typed) {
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

    /// The records that a name means in a reading. As a nickname it may be a whole header, or have escapes.
    fn records(&self, typed: &[u8], reading: Reading) -> Vec<usize> {
        if reading == Reading::Name {
            return self.records_by(typed, RecordKey::FirstWord, reading);
        }
        let unescaped = unescaped(typed);

        let names = [typed].into_iter().chain(unescaped.as_deref());
        first_found(names.flat_map(|name| {
            let ways =
                RecordKey::for_name(name).flat_map(|key| READINGS.map(|reading| (key, reading)));
            ways.map(|(key, reading)| self.records_by(name, key, reading))
        }))
    }

    /// Returns the records whose `key` may be `name`, in rising order.
    fn candidates(&self, name: &[u8], key: RecordKey) -> &[usize] {
        let index = match key {
            RecordKey::FirstWord => &self.names.record_names,
            RecordKey::WholeHeader => &self.names.record_titles,
        };
        let keys =
            (0..self.catalogue.records().len()).map(|record| key.of(self.catalogue.header(record)));
        index.get_or_init(|| NameIndex::new(keys.enumerate())).candidates(name)
    }

    /// Returns the records whose `key` is `typed`, or else those that it names as `RECORD@FILE` in this `reading` of the file's
    /// name.
    fn records_by(&self, typed: &[u8], key: RecordKey, reading: Reading) -> Vec<usize> {
        let has_key = |name: &[u8], record: usize| key.of(self.catalogue.header(record)) == name;
        let candidates = self.candidates(typed, key).iter().copied();
        let mut records: Vec<_> = candidates.filter(|&record| has_key(typed, record)).collect();
        if !records.is_empty() {
            return records;
        }
        for at in memchr::memchr_iter(b'@', typed) {
            let name = &typed[..at];
            for (index, file) in self.look_ups(&typed[at + 1..], reading) {
                records.extend(first_found(Extent::BOTH.into_iter().map(|extent| {
                    let mut records =
                        self.among(self.candidates(name, key), index.candidates(&file, extent));
                    records.retain(|&record| {
                        let file_name = self.catalogue.name(self.catalogue.file_of(record));
                        has_key(name, record) && index.confirms(file_name, &file, extent)
                    });
                    records
                })));
            }
        }
        records
    }

    /// Returns those `records` that are in any of `files`. Both lists rise, and it goes through the shorter.
    fn among(&self, records: &[usize], files: &[usize]) -> Vec<usize> {
        if records.len() <= files.len() {
            let is_in_one = |&record: &usize| {
                files.binary_search(&self.catalogue.file_number_of(record)).is_ok()
            };
            return records.iter().copied().filter(is_in_one).collect();
        }
        let of_file = |&file: &usize| {
            let own = &self.catalogue.files()[file].records;
            let [from, to] =
                [own.start, own.end].map(|bound| records.partition_point(|&record| record < bound));
            &records[from..to]
        };
        files.iter().flat_map(of_file).copied().collect()
    }
}
