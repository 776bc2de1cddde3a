//! Reading the text of an LZ77 parse in compressed space.
//!
//! [`Lz77Text`] follows sources back, and builds a balanced grammar where their chains are deep.
//! [`History`] is the plain decoder, for a parse that does not fit in memory even so.

mod allowance;
mod grammar;
mod history;
mod lz77_text;
mod sources;
#[cfg(test)]
mod tests;

pub use allowance::{Allowance, TooLarge};
pub use grammar::Grammar;
pub use history::{History, Store};
pub use lz77_text::Lz77Text;
pub use sources::{Copying, Sources};
