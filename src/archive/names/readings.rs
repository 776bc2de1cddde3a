//! All the ways in which a typed name can be taken apart, for a search among names that are not all at hand.

use super::escapes::unescaped;
use super::finder::RecordKey;
use super::region::TypedRegion;
use super::target::record_name;
use super::wildcards::{has_wildcards, matches};

/// The parts of a typed name that a [`Finder`](super::Finder) may look up. Any other record makes no difference to its answer.
#[derive(Default)]
pub struct Readings {
    /// What a record of any file may be called.
    pub records: Vec<Vec<u8>>,
    /// What files may be called whose records count: the part after an `@`, or before a range.
    pub files_with_records: Vec<Vec<u8>>,
    /// What a record of such a file may be called.
    records_of_files: Vec<Vec<u8>>,
}

fn is_called(header: &[u8], name: &[u8]) -> bool {
    RecordKey::for_name(name).any(|key| key.of(header) == name)
        || has_wildcards(name) && matches(name, record_name(header))
}

impl Readings {
    pub fn of(typed: &[u8]) -> Self {
        let mut readings = Readings::default();
        let regions = [TypedRegion::parse(typed), TypedRegion::parse_plain(typed)];
        readings
            .files_with_records
            .extend(regions.iter().flatten().map(|region| region.name.into()));
        readings.files_with_records.dedup();
        for name in [typed].into_iter().chain(readings.files_with_records.iter().map(Vec::as_slice))
        {
            readings.records.extend([name.to_vec()].into_iter().chain(unescaped(name)));
        }
        for name in &readings.records {
            for at in memchr::memchr_iter(b'@', name) {
                readings.records_of_files.push(name[..at].into());
                readings.files_with_records.push(name[at + 1..].into());
            }
        }
        readings
    }

    /// Whether the name may mean a record with this `header`, whatever its file.
    pub fn may_mean(&self, header: &[u8]) -> bool {
        self.records.iter().any(|name| is_called(header, name))
    }

    /// Whether the name may mean a record with this `header` in one of the files that it names.
    pub fn may_mean_in_file(&self, header: &[u8]) -> bool {
        self.records_of_files.iter().any(|name| is_called(header, name))
    }
}
