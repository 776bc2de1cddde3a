//! Files, records and regions on their way out of an archive.

mod archive;

mod item;
mod listing;
mod novelty;
mod owned;
mod restore_check;
mod restorer;

pub use archive::Archive;
pub(crate) use archive::{Outline, loaded_bytes};
pub use item::{Item, Record};
pub use listing::{ListedFile, ListedRecord, Listing};
pub use novelty::Novelty;
pub use owned::{OwnedItem, OwnedRecord};
pub use restore_check::RestoreCheck;
pub use restorer::Restorer;
