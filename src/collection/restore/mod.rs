//! Files, records and regions on their way out of an archive.

mod rehearsal;
mod restorer;

pub use rehearsal::Rehearsal;
pub use restorer::Restorer;
