//! What users call, a file each.

mod archive;
mod archive_feed;
mod convert;
mod decode;
mod encode;
mod extract;
mod info;
mod listing;
mod locate;
mod owned;
mod pack;
mod pack_paths;
#[cfg(feature = "vcf")]
mod panel;
mod paths;
mod pattern;
mod phrase_reader;
mod relay;
mod repack;
mod selection;
mod splice;
mod text_reader;
mod verify;

pub use archive::{Archive, Item, Record};
pub use convert::Converter;
pub use decode::Decoder;
pub use encode::Encoder;
pub use extract::Extractor;
pub use info::{Info, info};
pub use listing::{ListedFile, ListedRecord, Listing};
pub use locate::{Amplicon, Hit, HitCount, Locator, Strand};
pub use owned::{OwnedItem, OwnedRecord};
pub use pack::{Packed, Packer};
#[cfg(feature = "vcf")]
pub use panel::{Panel, PanelReader};
pub use paths::Paths;
pub use pattern::Pattern;
pub use phrase_reader::PhraseReader;
pub use selection::Selection;
pub use text_reader::TextReader;
pub use verify::{Verifier, verify, verify_alone};
