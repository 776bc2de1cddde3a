//! Greedy RLZ parsing: of plain bytes, and of a text that is already cut some other way.

mod chunk;
mod greedy;
mod recent;
mod repair;
mod stream;
#[cfg(test)]
mod tests;

pub use greedy::Greedy;
pub use repair::make_greedy;
