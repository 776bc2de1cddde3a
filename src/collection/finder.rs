//! From what a user types to a file, a record or a region of one.
//!
//! A name that means one thing is found in O(log n) time, however many others share a part of it.

use super::misnamed::{ambiguous, full_name, unknown};
use super::name_index::NameIndex;
use super::target::{Target, record_name};
use crate::error::{Cause, Result, shown};
use crate::format::catalogue::Catalogue;

/// `FROM-TO`, `FROM-`, `-TO` or `FROM`, with any commas: the first and the last letter, counted from 1.
fn parse_range(text: &[u8]) -> Option<[u64; 2]> {
    let text = std::str::from_utf8(text)
        .ok()
        .filter(|text| text.contains(|c: char| c.is_ascii_digit()))?;
    let text = text.replace(',', "");
    let (from, to) = text.split_once('-').unwrap_or((&text, ""));
    let number = |digits: &str, default| match digits {
        "" => Some(default),
        _ => digits
            .bytes()
            .all(|byte| byte.is_ascii_digit())
            .then(|| digits.parse().unwrap_or(u64::MAX)),
    };
    Some([number(from, 1)?, number(to, u64::MAX)?])
}

/// The names of a catalogue.
pub struct NameIndexes {
    files: NameIndex,
    /// The files by the last parts of their names.
    tails: NameIndex,
    records: NameIndex,
}

impl NameIndexes {
    pub fn new(catalogue: &Catalogue) -> Self {
        let files = || catalogue.files().iter().map(|file| catalogue.name(file)).enumerate();
        let tails = files().flat_map(|(file, name)| {
            memchr::memchr_iter(b'/', name).map(move |slash| (file, &name[slash + 1..]))
        });
        let records =
            (0..catalogue.records().len()).map(|record| record_name(catalogue.header(record)));
        NameIndexes {
            files: NameIndex::new(files()),
            tails: NameIndex::new(tails),
            records: NameIndex::new(records.enumerate()),
        }
    }
}

pub struct Finder<'a> {
    pub names: &'a NameIndexes,
    pub catalogue: &'a Catalogue,
}

impl Finder<'_> {
    /// The one thing that is meant. A name that holds `:` or `@` wins over other readings.
    pub fn find(&self, typed: &[u8]) -> Result<Target> {
        let files = self.file_candidates(typed).iter().filter(|&&file| self.is_called(file, typed));
        let mut targets: Vec<_> = files.copied().map(Target::File).collect();
        targets.extend(self.records(typed).into_iter().map(Target::Record));
        let mut name = typed;
        if targets.is_empty()
            && let Some(colon) = memchr::memrchr(b':', typed)
            && let Some([from, to]) = parse_range(&typed[colon + 1..])
        {
            name = &typed[..colon];
            let region = |record| Target::Region {
                record,
                letters: from.saturating_sub(1)..to,
                typed: typed[colon + 1..].to_vec(),
            };
            targets.extend(self.records(name).into_iter().map(region));
            if !targets.is_empty() && (from == 0 || to < from) {
                return Err(Cause::Name(format!(
                    "'{}': a region counts from 1, and cannot end before it starts",
                    shown(typed)
                ))
                .into());
            }
        }
        self.only(name, targets)
    }

    /// The one record that `RECORD` or `RECORD@FILE` means.
    pub fn record(&self, typed: &[u8]) -> Result<usize> {
        let records = self.records(typed);
        self.only(typed, records.iter().copied().map(Target::Record).collect()).map(|_| records[0])
    }

    fn only(&self, typed: &[u8], mut targets: Vec<Target>) -> Result<Target> {
        match targets.len() {
            0 => Err(unknown(self.catalogue, typed)),
            1 => Ok(targets.remove(0)),
            _ => Err(ambiguous(
                typed,
                targets.iter().map(|target| full_name(self.catalogue, target)).collect(),
            )),
        }
    }

    /// The file with this name, perhaps after `./`; or else those whose last parts it is.
    fn file_candidates(&self, typed: &[u8]) -> &[usize] {
        match self.names.files.candidates(typed.strip_prefix(b"./").unwrap_or(typed)) {
            [] => self.names.tails.candidates(typed),
            whole => whole,
        }
    }

    /// Confirms one of the candidates.
    fn is_called(&self, file: usize, typed: &[u8]) -> bool {
        let name = self.catalogue.name(&self.catalogue.files()[file]);
        name == typed.strip_prefix(b"./").unwrap_or(typed)
            || name.strip_suffix(typed).is_some_and(|start| start.ends_with(b"/"))
    }

    fn has_name(&self, record: usize, name: &[u8]) -> bool {
        record_name(self.catalogue.header(record)) == name
    }

    /// The records with this name, or else those that it names as `RECORD@FILE`.
    fn records(&self, typed: &[u8]) -> Vec<usize> {
        let candidates = self.names.records.candidates(typed).iter().copied();
        let mut records: Vec<_> =
            candidates.filter(|&record| self.has_name(record, typed)).collect();
        if records.is_empty() {
            for at in memchr::memchr_iter(b'@', typed) {
                let (name, file) = (&typed[..at], &typed[at + 1..]);
                let found = self.records_in(name, self.file_candidates(file));
                let is_meant =
                    |&record: &usize| self.is_called(self.catalogue.file_number_of(record), file);
                records.extend(found.into_iter().filter(is_meant));
            }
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
