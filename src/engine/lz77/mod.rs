//! The LZ77 parse of an indexed text.

mod build;
mod gaps;
mod hits;
mod parallel;
mod parser;
mod periods;
mod rival;
mod search;
mod searcher;
mod short;
mod splits;
mod stepper;
#[cfg(test)]
mod tests;

pub use build::{Builder, Building, Engine};
pub use parser::Parser;
