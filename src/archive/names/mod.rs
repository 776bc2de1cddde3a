//! What the files, records and regions of an archive are called, and what a typed name means.

mod escapes;
mod finder;
mod haplotype_names;
mod misnamed;
mod name_index;
mod needed;
mod nicknames;
mod readings;
mod region;
mod target;
mod wildcards;

pub use escapes::qualified;
pub use finder::{Finder, NameIndexes, RecordKey};
pub use haplotype_names::panel_references;
#[cfg(feature = "vcf")]
pub use haplotype_names::{file_name, record_prefix};
pub use misnamed::{ambiguous, full_name, unknown, unknown_file};
pub use needed::catalogue_for;
pub use readings::Readings;
#[cfg(feature = "vcf")]
pub use region::TypedRegion;
pub use target::{NO_RECORD, Printing, Target, record_name, record_title, split_header};
pub use wildcards::{has_wildcards, matches};
