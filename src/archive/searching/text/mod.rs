//! The occurrences of patterns in the text of an LZ77 parse, found without expanding it.
//!
//! An occurrence that lies inside a copy has a twin in the copy's source (Farach and Thorup, "String matching in
//! Lempel-Ziv compressed strings", 1995). So only the text between the long copies is scanned, with a *margin* on
//! each side, and what is found there is carried through the copies.
//!
//! | file | what it holds |
//! | --- | --- |
//! | `needles.rs` | the *needles*, which are the distinct strings to look for, and how one is compared with the text |
//! | `seeds.rs` | the *seeds* of a needle: short parts of it, of which any occurrence has one exactly |
//! | `table.rs` | the table that leads from a part of the text to the needles that have it as a seed |
//! | `crowd.rs` | a quick test for the needles that share a seed |
//! | `scan.rs` | the scan of one stretch of text for the needles |
//! | `found.rs` | occurrences, and what the pass over the copies asks of any such scan |
//! | `occurrences.rs` | the pass over the copies, and the plain scan that takes over if the hits outgrow the memory |
//!
//! For z long copies, time and memory follow z, the text between them, the needles and the hits. The margins do not
//! grow with the needles.

mod crowd;
mod found;
mod needles;
mod occurrences;
mod scan;
mod seeds;
mod table;
mod view;
#[cfg(test)]
mod work_tests;

pub use found::{Found, Occurrence, Occurring, Sieve, Stretch};
pub use needles::{Alphabet, MOST_MISMATCHES, Needles, NeedlesBuilder, is_code};
pub use occurrences::{Occurrences, Resources};
pub use scan::NeedleSieve;
pub use view::ReadText;
