//! The catalogue of an archive: its files, and how each is put together from the text.
//!
//! `docs/formats.md` specifies it. A [`Catalogue`] that exists has been checked in full, so its readers
//! need not doubt it.

mod batch;
mod builder;
mod bundle;
mod columns;
mod entry;
mod headers;
mod index;
pub mod joining;
mod layout;
mod names;
mod parser;
mod sections;
mod shapes;
mod stored_headers;

pub use builder::FastaBuilder;
pub use columns::Columns;
pub use entry::{Body, Entry, FastaBody, PlacedEntry};
pub use headers::ByteSet;
pub use index::Catalogue;
pub use layout::{Line, lines};
pub use names::NameTable;
pub use parser::FileEntry;
pub use stored_headers::for_stored_headers;
