//! Files, records and haplotypes to a text and its catalogue, and back.

mod difference;
mod intake;
mod joined;
pub mod locate;
mod names;
#[cfg(feature = "vcf")]
pub mod panel;
mod restore;
mod strand;
mod target;

pub use difference::check_same_files;
pub use intake::{
    Door, Incoming, Member, NameClash, ReferenceChoice, Source, Structure, TextMaker, Unwrapping,
    claim_names,
};
pub use joined::Joined;
pub use names::escapes::qualified;
pub use names::suffix::{fasta_stem, unpacked_name};
pub use names::{Finder, NameIndexes, ambiguous, catalogue_for, full_name, unknown_file};
pub use restore::{Rehearsal, Restorer};
pub use strand::turn_for_printing;
pub use target::{NO_RECORD, Printing, Target, record_name, record_title};
