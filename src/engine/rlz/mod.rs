//! Greedy RLZ parsing: of plain bytes, of a text that is already cut some other way, and of an LZ77 parse.

mod cache;
mod chunk;
mod from_lz77;
mod greedy;
mod merger;
mod pages;
mod repair;
mod stream;
#[cfg(test)]
mod tests;

pub use from_lz77::{TakePhrases, Translation, translation};
pub use greedy::Greedy;
pub use merger::{GreedyMerger, Seams};
pub use repair::{WantedSources, make_greedy};
pub use stream::RunParser;
