//! The operations on streams, one to a file, and the parts that they share.

mod convert;
mod decode;
mod encode;
mod info;
mod input;
mod rlz_reader;
mod stages;
mod store;
mod summary;
mod verify;

pub use convert::{Converter, Progress};
pub use decode::Decoder;
pub use encode::Encoder;
pub use info::{Info, info};
pub use input::Input;
pub use verify::verify;

pub use summary::Summary;
