//! From occurrences in the text to hits in files and records, on their own strands and in their own order.

mod amplicons;
mod doubts;
mod locator;
mod molecules;
mod pattern;
mod queries;
mod rows;
pub mod text;
mod walk;

pub use locator::{Amplicon, Hit, HitCount, Locator, Strand};
pub use pattern::Pattern;
