//! Files, records and haplotypes to a text and its catalogue, and back.

mod joined;
mod member;
#[cfg(feature = "vcf")]
pub mod panel;
mod records;
mod restore;
mod select;
mod start;
mod strand;
mod text_maker;

pub use joined::Joined;
pub use member::{Member, unpacked_name};
pub use restore::Restorer;
pub use select::{Finder, Target, record_name};
pub use text_maker::TextMaker;
