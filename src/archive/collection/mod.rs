//! A directory of archives that answers as one archive would.
//!
//! | file | what it holds |
//! | --- | --- |
//! | `collection.rs` | the public type, which is a directory or a single archive |
//! | `address.rs` | a file, a record or a region in it, which keeps no archive open |
//! | `batch.rs` | finding the archives below a directory, and reading one of them as it was first seen |
//! | `folder.rs` | the state of a directory: its archives, their files' names, and those that are open |
//! | `file_table.rs` | the names of all files, from the catalogues alone |
//! | `record_search.rs` | which archives have a record of some name |
//! | `lookup.rs` | what a typed name means among all archives |
//! | `cache.rs` | the open archives, within a bound on memory |
//! | `side_by_side.rs` | work on each archive, on several threads, whose results come in order |

mod address;
mod batch;
mod cache;
#[expect(
    clippy::module_inception,
    reason = "each folder has its public type in a file of that name"
)]
mod collection;
mod file_table;
mod folder;
mod lookup;
mod record_search;
mod side_by_side;

pub use address::Address;
pub use collection::{CollectedFile, Collection};
pub use side_by_side::{Handover, Job, Origin, Sharing};
