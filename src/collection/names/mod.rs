//! What the files, records and regions of an archive are called, and what a typed name means.

mod finder;
pub(super) mod haplotype_names;
mod misnamed;
mod name_index;
mod nicknames;
pub(super) mod region;
pub(super) mod suffix;

pub use finder::{Finder, NameIndexes};
pub use misnamed::{ambiguous, full_name};
