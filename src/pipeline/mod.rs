//! The operations on streams, one to a file, and the parts that they share.

mod archive;
mod conversion;
mod convert;
mod decode;
mod encode;
mod expansion;
mod info;
mod input;
mod listing;
mod lz77_reader;
mod lz77_writer;
mod pack;
#[cfg(feature = "vcf")]
mod panel;
mod progress;
mod readers;
mod rlz_reader;
mod rlz_writer;
mod stages;
mod store;
mod summary;
mod verify;

pub use archive::{Archive, Item};
pub use convert::Converter;
pub use decode::Decoder;
pub use encode::Encoder;
pub use info::{Info, info};
pub use input::Input;
pub use listing::{ListedFile, ListedRecord, Listing};
pub use pack::Packer;
#[cfg(feature = "vcf")]
pub use panel::Panel;
pub use progress::Progress;
pub use readers::{PhraseReader, TextReader};
pub use verify::{verify, verify_alone};

pub use summary::Summary;
