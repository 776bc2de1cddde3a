//! The general compressors that inputs and outputs may be packed with.

mod bgzf;
mod codec;
#[cfg(any(feature = "bzip2", feature = "xz", feature = "zstd"))]
mod foreign;
mod gzip;
mod output;

pub use bgzf::BgzfWriter;
pub use codec::{Codec, Unpacking};
pub use output::Outlet;
