//! The LZ77 parse of an indexed text.
//!
//! `stepper` makes the phrase at a position, `searcher` finds its match in R, and the strategies in `strategy` look for a
//! longer one that crosses a boundary. `parallel` runs that on several threads.

mod build;
mod parallel;
mod parser;
mod search;
mod searcher;
mod stepper;
mod strategy;
#[cfg(test)]
mod tests;

pub use build::{Builder, Building, Engine};
pub use parser::Parser;
