//! The catalogue of an archive: its files, and how each is put together from the text.
//!
//! `docs/formats.md` specifies it. A [`Catalogue`] that exists has been checked in full, so its readers
//! need not doubt it.

mod columns;
mod entry;
mod index;
mod layout;
mod names;

pub use columns::Columns;
pub use entry::{Body, Entry, FastaBody};
pub use index::{Catalogue, FileEntry};
pub use layout::{Line, LineWriter, case_runs, lines, put_case_runs};
pub use names::{check_name, find_clash};
