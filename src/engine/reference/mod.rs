//! The reference R: its bytes, its suffix array and the keys that lead into it.

mod earlier;
mod key_table;
mod keys;
mod minima;
mod nearby;
mod needle;
mod repeats;
mod sort;
pub mod sorted;
mod sorting;
mod storage;
mod suffixes;
#[cfg(test)]
mod tests;

pub use keys::{Keys, bits_per_byte};
pub use minima::Minima;
pub use needle::{Comparison, Needle, SliceNeedle};
pub use repeats::repeated_share;
pub use sort::pseudo_random;
pub use sorting::{AnySuffixes, Sorting, sorted_bytes};
pub use storage::{HEAD, Reference};
pub use suffixes::{Bucket, Locus, Longest, Suffixes};
