//! Reading the text of an LZ77 parse.

mod history;
#[cfg(test)]
mod tests;

pub use history::{History, Store};
