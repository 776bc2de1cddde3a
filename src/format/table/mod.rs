//! Tables as spreadsheets, R and pandas save them, and the columns in them that a command wants.
//!
//! `rows.rs` is the one reader. The others find a column of names, of old and new names, or of sequences in its rows. Each of
//! them first tries the list as an entry in each line, so a name with a comma or a quote in it keeps its meaning.

mod headings;
mod names;
mod renames;
mod rows;
mod sequences;

pub use names::ListedName;
pub use renames::Renaming;
pub use sequences::{NamedSequences, is_mostly_bases, sequence_pairs, sequences};
