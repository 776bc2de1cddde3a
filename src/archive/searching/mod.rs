//! From occurrences in the text to hits in files and records, on their own strands and in their own order.

mod amplicons;
mod contents;
mod doubts;
mod hits;
mod loaded;
mod locator;
mod molecules;
mod pattern;
mod primer_pair;
mod queries;
mod rows;
mod screen;
pub mod text;
mod walk;

pub use hits::{Amplicon, Hit, HitCount, Strand};
pub use locator::Locator;
pub use pattern::Pattern;
pub use primer_pair::PrimerPair;
pub use screen::{GeneHit, Screener};
