//! What the files, records and regions of an archive are called, and what a typed name means.

pub(super) mod escapes;
mod finder;
pub(super) mod haplotype_names;
mod misnamed;
mod name_index;
mod needed;
mod nicknames;
pub(super) mod region;
pub(super) mod suffix;
mod wildcards;

pub use finder::{Finder, NameIndexes};
pub use misnamed::{ambiguous, full_name, unknown_file};
pub use needed::catalogue_for;
