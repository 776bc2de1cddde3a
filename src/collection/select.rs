//! From what a user types to a file, a record or a region of one.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::hash_table::Entry;
use hashbrown::{DefaultHashBuilder, HashTable};

use crate::error::{Cause, Error, Result, shown};
use crate::format::catalogue::Catalogue;

/// How many names an error lists.
const MOST_CANDIDATES: usize = 8;
const MOST_NEAREST: usize = 3;

/// Only so many bytes of a name count towards its distance from another.
const COMPARED_BYTES: usize = 64;

/// Files and records are known by their numbers in the catalogue.
#[derive(Clone, Debug, PartialEq)]
pub enum Target {
    File(usize),
    Record(usize),
    /// Letters counted from 0, which may lie past the record's end; and the range as it was typed.
    Region {
        record: usize,
        letters: Range<u64>,
        typed: Vec<u8>,
    },
}

/// The first word of a header.
pub fn record_name(header: &[u8]) -> &[u8] {
    let is_space = |byte: &u8| matches!(byte, b' ' | b'\t'..=b'\r');
    let rest = &header[memchr::memchr(b'>', header).map_or(0, |mark| mark + 1)..];
    rest.split(is_space).find(|word| !word.is_empty()).unwrap_or_default()
}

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

/// The records of a catalogue by name.
pub struct Finder {
    /// The last record with each name, and for each record the one before it with the same.
    last: HashTable<usize>,
    previous: Vec<Option<usize>>,
    hasher: DefaultHashBuilder,
}

impl Finder {
    pub fn new(catalogue: &Catalogue) -> Self {
        let hasher = DefaultHashBuilder::default();
        let name = |record: usize| record_name(catalogue.header(record));
        let hash = |record: &usize| hasher.hash_one(name(*record));
        let mut last = HashTable::with_capacity(catalogue.records().len());
        let enter =
            |record| match last.entry(hash(&record), |&other| name(other) == name(record), hash) {
                Entry::Occupied(mut entry) => Some(std::mem::replace(entry.get_mut(), record)),
                Entry::Vacant(entry) => {
                    entry.insert(record);
                    None
                }
            };
        let previous = (0..catalogue.records().len()).map(enter).collect();
        Finder { last, previous, hasher }
    }

    /// The one thing that is meant. A name that holds `:` or `@` wins over other readings.
    pub fn find(&self, catalogue: &Catalogue, typed: &[u8]) -> Result<Target> {
        let search = NameSearch { finder: self, catalogue };
        let mut targets: Vec<_> = search.files(typed).into_iter().map(Target::File).collect();
        targets.extend(search.records(typed).into_iter().map(Target::Record));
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
            targets.extend(search.records(name).into_iter().map(region));
            if !targets.is_empty() && (from == 0 || to < from) {
                return Err(Cause::Name(format!(
                    "'{}': a region counts from 1, and cannot end before it starts",
                    shown(typed)
                ))
                .into());
            }
        }
        match targets.len() {
            0 => Err(search.unknown(name)),
            1 => Ok(targets.remove(0)),
            _ => Err(search.ambiguous(name, &targets)),
        }
    }
}

struct NameSearch<'a> {
    finder: &'a Finder,
    catalogue: &'a Catalogue,
}

impl NameSearch<'_> {
    fn file_names(&self) -> impl Iterator<Item = &[u8]> {
        self.catalogue.files().iter().map(|file| self.catalogue.name(file))
    }

    /// The file with this name, perhaps after `./`; or else those whose last parts it is.
    fn files(&self, typed: &[u8]) -> Vec<usize> {
        let whole = typed.strip_prefix(b"./").unwrap_or(typed);
        if let Some(file) = self.file_names().position(|name| name == whole) {
            return vec![file];
        }
        let ends_so =
            |name: &[u8]| name.strip_suffix(typed).is_some_and(|start| start.ends_with(b"/"));
        self.file_names()
            .enumerate()
            .filter(|(_, name)| ends_so(name))
            .map(|(file, _)| file)
            .collect()
    }

    fn named(&self, name: &[u8]) -> Vec<usize> {
        let Finder { last, previous, hasher } = self.finder;
        let last = last.find(hasher.hash_one(name), |&record| {
            record_name(self.catalogue.header(record)) == name
        });
        let mut records: Vec<_> =
            std::iter::successors(last.copied(), |&record| previous[record]).collect();
        records.reverse();
        records
    }

    /// The records with this name, or else those that it names as `RECORD@FILE`.
    fn records(&self, typed: &[u8]) -> Vec<usize> {
        let mut records = self.named(typed);
        if !records.is_empty() {
            return records;
        }
        for at in memchr::memchr_iter(b'@', typed) {
            let files = self.files(&typed[at + 1..]);
            let is_in_one = |record: &usize| {
                files.iter().any(|&file| self.catalogue.files()[file].records.contains(record))
            };
            records.extend(self.named(&typed[..at]).into_iter().filter(is_in_one));
        }
        records
    }

    fn ambiguous(&self, typed: &[u8], targets: &[Target]) -> Error {
        let catalogue = self.catalogue;
        let full_name = |target: &Target| match *target {
            Target::File(file) => format!("./{}", shown(catalogue.name(&catalogue.files()[file]))),
            Target::Record(record) | Target::Region { record, .. } => {
                format!(
                    "{}@{}",
                    shown(record_name(catalogue.header(record))),
                    shown(catalogue.name(catalogue.file_of(record)))
                )
            }
        };
        let names: Vec<_> = targets.iter().take(MOST_CANDIDATES).map(full_name).collect();
        let more = Some(targets.len() - names.len()).filter(|&more| more > 0);
        let more = more.map(|more| format!(", and {more} more")).unwrap_or_default();
        let error = Error::from(Cause::Name(format!(
            "'{}' is ambiguous: it could be {}{more}",
            shown(typed),
            names.join(", ")
        )));
        match names.windows(2).any(|pair| pair[0] == pair[1]) {
            true => error.hint("records with one name in one file come out only with that file"),
            false => error,
        }
    }

    fn unknown(&self, typed: &[u8]) -> Error {
        let start = |name: &[u8]| name[..name.len().min(COMPARED_BYTES)].to_ascii_lowercase();
        let wanted = start(typed);
        let records = (0..self.catalogue.records().len())
            .filter(|&record| self.finder.previous[record].is_none());
        let records = records.map(|record| record_name(self.catalogue.header(record)));
        let distance = |name: &[u8]| {
            let last_part =
                name.rsplit(|&byte| byte == b'/').next().filter(|part| part.len() < name.len());
            last_part
                .into_iter()
                .chain([name])
                .map(|name| strsim::generic_levenshtein(&wanted, &start(name)))
                .min()
        };
        let mut names: Vec<_> =
            self.file_names().chain(records).map(|name| (distance(name), name)).collect();
        if names.len() > MOST_NEAREST {
            names.select_nth_unstable(MOST_NEAREST);
        }
        names.truncate(MOST_NEAREST);
        names.sort_unstable();
        let error =
            Error::from(Cause::Name(format!("no file or record is called '{}'", shown(typed))));
        let nearest: Vec<_> = names.into_iter().map(|(_, name)| shown(name)).collect();
        if nearest.is_empty() {
            error
        } else {
            error.hint(&format!("the nearest: {}", nearest.join(", ")))
        }
    }
}
