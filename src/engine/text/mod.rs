//! The text T = R·S in compressed form: phrases and blocks; random access, LCE and fingerprints.
//!
//! Text positions and lengths are `u64`. Reference offsets, phrase numbers and ranks are `usize`.

mod blocks;
mod builder;
mod compressed;
mod confirm;
mod excerpt;
mod fingerprint;
mod groups;
mod interner;
mod kept;
mod lce;
mod literals;
mod loading;
mod pattern;
mod piece;
mod polynomial;
mod starts;
mod tally;
#[cfg(test)]
mod tests;

pub use blocks::{BEFORE, Place};
pub use builder::{AnyTextBuilder, TextBuilder};
pub use compressed::{Cursor, Text};
pub use confirm::Confirmer;
pub use excerpt::Excerpt;
pub use groups::Groups;
pub use literals::FirstLiterals;
pub use pattern::Pattern;
pub use piece::Piece;
pub use polynomial::{CHECKSUM_BASE, Checksum, StretchHashes};
pub use tally::Tally;
