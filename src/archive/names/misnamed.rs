//! The errors for a name that means nothing in an archive, or several things.

use super::target::{Target, record_name, record_title};
use crate::error::{Advice, Cause, Error, NameFault, shown};
use crate::format::catalogue::Catalogue;

/// How many names a message lists.
const MOST_CANDIDATES: usize = 8;
const MOST_NEAREST: usize = 3;

/// The bytes of a name that count towards its distance from another name.
const COMPARED_BYTES: usize = 64;

fn listed(names: &[Vec<u8>]) -> String {
    names.iter().map(|name| shown(name)).collect::<Vec<_>>().join(", ")
}

/// Returns the name that means `target` and nothing else, if any does.
pub fn full_name(catalogue: &Catalogue, target: &Target) -> Vec<u8> {
    match *target {
        Target::File(file) | Target::Part { file, .. } => {
            [b"./", catalogue.name(&catalogue.files()[file])].concat()
        }
        Target::Record(record) | Target::Region { record, .. } => {
            let file = catalogue.name(catalogue.file_of(record));
            [record_name(catalogue.header(record)), b"@", file].concat()
        }
    }
}

/// Returns the full name of each of `records`. Those whose names do not tell them apart get their whole headers.
pub fn full_names(catalogue: &Catalogue, records: &[usize]) -> Vec<Vec<u8>> {
    let name = |&record: &usize| full_name(catalogue, &Target::Record(record));
    let by_title = |&record: &usize| {
        let file = catalogue.name(catalogue.file_of(record));
        [record_title(catalogue.header(record)).trim_ascii(), b"@", file].concat()
    };
    let of_twins = |twins: &[usize]| match twins {
        [only] => vec![name(only)],
        _ => twins.iter().map(by_title).collect(),
    };
    records.chunk_by(|a, b| name(a) == name(b)).flat_map(of_twins).collect()
}

pub fn ambiguous(typed: &[u8], candidates: Vec<Vec<u8>>) -> Error {
    let first = &candidates[..candidates.len().min(MOST_CANDIDATES)];
    let mut message = format!("'{}' is ambiguous: it could be {}", shown(typed), listed(first));
    if first.len() < candidates.len() {
        message += &format!(", and {} more", candidates.len() - first.len());
    }
    let has_twins = first.windows(2).any(|pair| pair[0] == pair[1]);
    let error = Error::name(NameFault::Ambiguous { name: typed.to_vec(), candidates }, message);
    if has_twins {
        error.hint("records with one header in one file come out only with that file")
    } else {
        error
    }
}

/// The error for a range after the name of a file.
pub fn needs_record(catalogue: &Catalogue, typed: &[u8], file: usize, range: &[u8]) -> Error {
    let error = Error::from(Cause::Name(format!(
        "'{}': a region needs a record, and this names a file that has not just one",
        shown(typed)
    )));
    match catalogue.files()[file].records.clone().next() {
        Some(first) => {
            let region = [&full_name(catalogue, &Target::Record(first)), range].concat();
            error.hint(&format!("such as '{}'", shown(&region))).advise(Advice::ListRecords)
        }
        None => error.hint("it has none, since it is not FASTA"),
    }
}

/// Returns the error for the name `typed`, which no file or record in any of `catalogues` has.
pub fn unknown<'a>(catalogues: impl Iterator<Item = &'a Catalogue>, typed: &[u8]) -> Error {
    let names = catalogues.flat_map(|catalogue| {
        let records = 0..catalogue.records().len();
        catalogue.names().chain(records.map(|record| record_name(catalogue.header(record))))
    });
    not_among(names, "file or record", typed)
}

/// Returns the error for the name `typed`, which no file in any of `catalogues` has.
pub fn unknown_file<'a>(catalogues: impl Iterator<Item = &'a Catalogue>, typed: &[u8]) -> Error {
    not_among(
        catalogues.flat_map(|catalogue| catalogue.files().iter().map(|file| catalogue.name(file))),
        "file",
        typed,
    )
}

fn not_among<'a>(names: impl Iterator<Item = &'a [u8]>, things: &str, typed: &[u8]) -> Error {
    let start = |name: &[u8]| name[..name.len().min(COMPARED_BYTES)].to_ascii_lowercase();
    let wanted = start(typed);
    let distance = |name: &[u8]| {
        let last_part = memchr::memrchr(b'/', name).map(|slash| &name[slash + 1..]);
        last_part
            .into_iter()
            .chain([name])
            .map(|name| strsim::generic_levenshtein(&wanted, &start(name)))
            .min()
    };
    let names: hashbrown::HashSet<_> = names.collect();
    let mut names: Vec<_> = names.into_iter().map(|name| (distance(name), name)).collect();
    if names.len() > MOST_NEAREST {
        names.select_nth_unstable(MOST_NEAREST);
    }
    names.truncate(MOST_NEAREST);
    names.sort_unstable();
    let nearest: Vec<_> = names.into_iter().map(|(_, name)| name.to_vec()).collect();
    let hint = (!nearest.is_empty()).then(|| format!("the nearest: {}", listed(&nearest)));
    let message = format!("no {things} is called '{}'", shown(typed));
    let error = Error::name(NameFault::Unknown { name: typed.to_vec(), nearest }, message);
    match hint {
        Some(hint) => error.hint(&hint),
        None => error,
    }
}
