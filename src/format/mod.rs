//! The wire formats, one to a file. `docs/formats.md` specifies them.

pub mod bits;
pub mod catalogue;
pub mod containers;
pub mod damage;
pub mod encoding;
pub mod frame;
pub mod lines;
pub mod list;
pub mod lz77;
pub mod magic;
pub mod packing;
pub mod rlz;
mod scanner;
pub mod sequence;
pub mod sniff;
pub mod suffix;
pub mod table;
#[cfg(feature = "vcf")]
pub mod variants;
pub mod varint;

pub use lz77::Lz77Format;
pub use rlz::RlzFormat;
pub use scanner::Scanner;
