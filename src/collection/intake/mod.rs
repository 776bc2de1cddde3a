//! Files on their way into an archive: each is unpacked and taken apart, and all become one text.

mod annotations;
mod claims;
mod door;
mod incoming;
mod member;
mod records;
mod start;
mod text_maker;
#[cfg(feature = "containers")]
mod unboxing;

pub use claims::{NameClash, claim_names};
pub use door::Door;
pub use incoming::{Incoming, Source, Unwrapping};
pub use member::{Member, Structure};
pub use text_maker::{ReferenceChoice, TextMaker};
