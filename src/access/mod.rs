//! Reading the text of an LZ77 parse in compressed space.
//!
//! [`LazyText`] reads from stored blocks of phrases, and loads them once that pays. [`Lz77Text`] has them in
//! memory. It follows sources back, and builds a balanced grammar where their chains are deep.
//! [`History`] is the plain decoder, for a parse that does not fit in memory even so.

mod allowance;
mod builder_lock;
mod grammar;
mod history;
mod lazy_text;
mod lz77_text;
mod sources;
mod sweep;
mod tasks;
#[cfg(test)]
mod tests;

pub use allowance::{Allowance, TooLarge};
#[cfg(any(test, fuzzing))]
pub use grammar::Grammar;
pub use history::{History, Store};
pub use lazy_text::LazyText;
pub use lz77_text::Lz77Text;
pub use sources::{Copying, Sources};
pub use sweep::StoredParse;
