//! From occurrences in the text to hits in files and records, on their own strands and in their own order.

mod amplicons;
pub mod doubts;
mod molecules;
mod queries;
mod rows;
mod walk;

pub use amplicons::{Pairing, Product};
pub use molecules::{Molecule, Molecules};
pub use queries::{Matching, has_other_strand};
pub use rows::{Counts, Row, Rows};
pub use walk::{Units, Walk};
