//! Careful handling of files, for programs that are built on this library.
//!
//! A [`Staged`] output appears only once it is complete. An [`InputFile`] fails if it changes while it is read, and does not
//! block a [`Control`](crate::Control) while a pipe is silent. A [`List`] reads lists and tables of names as editors and spreadsheets save them.
//!
//! ```
//! use rlz2lz77::Packer;
//! use rlz2lz77::files::{Replace, Staged};
//!
//! let directory = tempfile::tempdir()?;
//! let path = directory.path().join("a.lz77");
//! let (staged, file) = Staged::new(path.clone())?;
//! Packer::new().run([("a.fa", &b">a\nGATTACA\n"[..])], &file)?;
//! assert!(!path.exists());
//! staged.commit(&file, Replace::Nothing, true)?;
//! assert!(path.exists());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::os::unix::ffi::OsStrExt;
use std::path::Path;

pub use crate::disk::staged::{Replace, Staged};
pub use crate::disk::{InputFile, Stamp};
pub use crate::format::list::{List, trimmed};
pub use crate::format::table::{ListedName, Renaming};

/// Whether a name ends as that of a FASTA file does, packed or not.
pub fn is_fasta_name(path: &Path) -> bool {
    crate::format::suffix::fasta_stem(path.as_os_str().as_bytes()).is_some()
}
