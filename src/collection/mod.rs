//! Files, records and haplotypes to a text and its catalogue, and back.

mod finder;
mod joined;
mod member;
mod misnamed;
mod name_index;
#[cfg(feature = "vcf")]
pub mod panel;
mod records;
mod restore;
mod start;
mod strand;
mod target;
mod text_maker;

pub use finder::{Finder, NameIndexes};
pub use joined::Joined;
pub use member::{Member, unpacked_name};
pub use restore::Restorer;
pub use target::{Target, record_name};
pub use text_maker::TextMaker;
