//! Files on their way into an archive: each is unpacked and taken apart, and all become one text.

mod claims;
mod member;
mod records;
mod start;
mod text_maker;

pub use claims::{NameClash, claim_names};
pub use member::{Incoming, Member, Structure, Wrapping};
pub use text_maker::{ReferenceChoice, TextMaker};
