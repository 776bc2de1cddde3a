//! The general compressors that inputs and outputs may be packed with.

mod codec;
#[cfg(any(feature = "bzip2", feature = "xz", feature = "zstd"))]
mod foreign;
mod gzip;
mod output;

pub use codec::{Codec, Unpacking};
pub use output::Outlet;
