//! Writing files, records and regions: to one output, or to a directory.

mod extractor;
mod wanted;

pub use extractor::Extractor;
