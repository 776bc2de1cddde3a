//! From occurrences in the text to hits in files and records, on their own strands and in their own order.

pub mod amplicons;
pub mod doubts;
pub mod locator;
pub mod molecules;
pub mod pattern;
pub mod queries;
pub mod rows;
pub mod text;
pub mod walk;
