//! Files, records and haplotypes to a text and its catalogue, and back.

mod claims;
mod difference;
mod finder;
mod haplotype_names;
mod joined;
mod member;
mod misnamed;
mod name_index;
mod nicknames;
#[cfg(feature = "vcf")]
pub mod panel;
mod records;
mod region;
mod rehearsal;
mod restore;
mod start;
mod strand;
mod suffix;
mod target;
mod text_maker;

pub use claims::{NameClash, claim_names};
pub use difference::check_same_files;
pub use finder::{Finder, NameIndexes};
pub use joined::Joined;
pub use member::{Incoming, Member, Wrapping};
pub use misnamed::{ambiguous, full_name};
pub use rehearsal::Rehearsal;
pub use restore::Restorer;
#[cfg(feature = "cli")]
pub use suffix::fasta_stem;
pub use target::{Printing, Target, record_name};
pub use text_maker::{ReferenceChoice, TextMaker};
