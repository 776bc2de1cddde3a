//! The LZ77 parse of an indexed text, and the way back from a parse to the text.

mod build;
mod history;
mod parallel;
mod parser;
mod search;
mod splits;
mod stepper;
#[cfg(test)]
mod tests;

pub use build::{Builder, Engine, thread_pool};
pub use history::{History, Store};
pub use parser::Parser;
