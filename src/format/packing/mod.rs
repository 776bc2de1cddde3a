//! The general compressors that inputs and outputs may be packed with.

pub mod gzip;
