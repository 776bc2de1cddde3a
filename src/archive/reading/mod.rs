//! Files, records and regions on their way out of an archive.

pub mod archive;
pub mod extractor;
pub mod listing;
pub mod owned;
pub mod restore_check;
pub mod restorer;
