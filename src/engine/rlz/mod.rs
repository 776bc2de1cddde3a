//! Greedy RLZ parsing: of plain bytes, of a text that is already cut some other way, and of an LZ77 parse.

mod chunk;
mod from_lz77;
mod greedy;
mod ledger;
mod mender;
mod recent;
mod repair;
mod stream;
#[cfg(test)]
mod tests;

pub use from_lz77::{TakePhrases, Translation, translation};
pub use greedy::Greedy;
pub use mender::{Mender, Seams};
pub use repair::make_greedy;
