//! The plain definitions, and random inputs to hold the fast paths against them.
//!
//! It is compiled only for tests and for the fuzzer.

mod access;
mod parse;

pub use access::Lz77Case;
pub use parse::Case;
#[cfg(test)]
pub(crate) use parse::{longest_match, lz77, shared_prefix};

/// Runs a property once for each seed below `count`.
#[cfg(test)]
pub(crate) fn for_seeds(count: u64, property: impl Fn(&mut fastrand::Rng)) {
    (0..count).for_each(|seed| property(&mut fastrand::Rng::with_seed(seed)));
}
