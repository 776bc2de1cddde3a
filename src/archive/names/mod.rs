//! What the files, records and regions of an archive are called, and what a typed name means.

pub mod escapes;
pub mod finder;
pub mod haplotype_names;
pub mod misnamed;
pub mod name_index;
pub mod needed;
pub mod nicknames;
pub mod region;
pub mod target;
pub mod wildcards;
