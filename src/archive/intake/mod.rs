//! Files on their way into an archive: each is unpacked and taken apart, and all become one text.

mod admission;
mod annotations;
mod claims;
mod incoming;
mod member;
mod novelty;
mod records;
mod sharing;
pub mod text_maker;
#[cfg(feature = "containers")]
mod unboxing;

pub use admission::{Intake, StructureObserver};
pub use claims::{NameClash, claim_names, refuse_clashes};
pub use incoming::{Incoming, Source, Unwrapping, possible_prefixes};
pub use member::{ClosedMember, Entries, Structure};
pub use sharing::{Parsing, Recipient, Stage, stages, take_in_shares};
pub use text_maker::{ReferenceChoice, TextMaker};
