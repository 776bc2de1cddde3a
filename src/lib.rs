//! The exact LZ77 parse of a text, from its relative Lempel-Ziv (RLZ) parse, without expanding it.
//!
//! The text is a reference R followed by phrases that copy from R. Its LZ77 parse covers R too, and
//! gives each phrase its leftmost source. Memory follows the size of R and the number of RLZ phrases,
//! not the length of the text. The method is that of Travis Gagie, "Space-efficient RLZ-to-LZ77
//! conversion".
//!
//! | to go from | to | use |
//! | --- | --- | --- |
//! | a reference and [`Phrase`]s in memory | an iterator of [`Triple`]s or pairs | [`Parser`] |
//! | RLZ or LZ77 streams | one LZ77 or RLZ stream | [`Converter`] |
//! | files | an archive: an LZ77 stream with a catalogue | [`Packer`], [`Paths`] |
//! | archives | one, with files dropped or renamed | [`Packer::repack`], [`Selection`] |
//! | VCF or BCF, and its reference | an archive, or an RLZ stream | [`Panel`], [`PanelReader`] |
//! | an archive, and files as they are now | its changes, or proof that it has them | [`Packer::update`], [`Packer::audit`] |
//! | a damaged stream | the stream, or what is left of it | [`recover`] |
//! | an archive | its names, or its files, records and regions | [`Listing`], [`Archive`] |
//! | a directory of archives | the same, as from one archive | [`Collection`] |
//! | those | one output, or a directory | [`Extractor`] |
//! | an archive, and [`Pattern`]s | their [`Hit`]s, or [`Amplicon`]s | [`Locator`] |
//! | an archive, and genes | their loci, also where they are not identical | [`Screener`] |
//! | text or FASTA | an RLZ stream | [`Encoder`] |
//! | either stream | text | [`Decoder`] |
//! | either stream | its sizes | [`info`] |
//! | an LZ77 stream | its phrases, or any part of its text | [`PhraseReader`], [`TextReader`] |
//! | an LZ77 stream | proof that it is whole, or agrees with another | [`Verifier`] |
//!
//! ```
//! use rlz2lz77::{Converter, Decoder, Encoder};
//!
//! let text = b"GATTACAGATTAGATTACATTACA";
//! let (mut rlz, mut lz77, mut decoded) = (Vec::new(), Vec::new(), Vec::new());
//! Encoder::new().reference_length(7).run(&text[..], &mut rlz)?;
//! Converter::new().run(&rlz[..], &mut lz77)?;
//! rlz2lz77::verify(&lz77[..], &rlz[..])?;
//! Decoder::new().run(&lz77[..], &mut decoded)?;
//! assert_eq!(decoded, text);
//! # Ok::<(), rlz2lz77::Error>(())
//! ```
//!
//! Everything may be called from any thread, those of a rayon pool included. A [`Control`] cancels any call, hears of its
//! progress, and bounds the memory for reading. [`OwnedRecord`], [`OwnedItem`] and [`SendInput`] can be kept, and sent to other threads.
//!
//! Bad input gives an [`Error`], never a panic. Memory comes from the global allocator, so what
//! happens when it runs out is the program's choice; by default, Rust aborts.

#[cfg(not(all(unix, target_pointer_width = "64")))]
compile_error!("rlz2lz77 needs a 64-bit Unix system");

/// The example of the manual's page on the library is tested too.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;

mod access;
mod archive;
mod disk;
mod engine;
mod error;
pub mod files;
mod format;
mod operations;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod oracle;
mod phrase;
mod pipeline;
mod progress;

mod stream;
mod support;
mod tuning;

pub use archive::changing::{Packed, Selection};
pub use archive::collection::{Address, CollectedFile, Collection};
pub use archive::extracting::Extractor;
pub use archive::intake::Structure;
pub use archive::packing::{Audit, Change, Packer, Paths, Shortfall, Update};
#[cfg(feature = "vcf")]
pub use archive::panels::Calls;
#[cfg(feature = "vcf")]
pub use archive::panels::{Panel, PanelReader};
pub use archive::reading::{
    Archive, Item, ListedFile, ListedRecord, Listing, Novelty, OwnedItem, OwnedRecord, Record,
};
pub use archive::recovering::{Recovery, Saved, recover};
pub use archive::searching::{
    Amplicon, GeneHit, Hit, HitCount, Locator, Pattern, PrimerPair, Screener, Strand,
};
pub use archive::verifying::{Verifier, verify, verify_alone};
pub use engine::lz77::Parser;
pub use error::{Advice, Cause, Error, NameFault};
pub use format::damage::Mending;
pub use format::{Lz77Format, RlzFormat};
pub use operations::convert::Converter;
pub use operations::decode::Decoder;
pub use operations::encode::Encoder;
pub use operations::info::{Info, info};
pub use operations::phrase_reader::PhraseReader;
pub use operations::text_reader::TextReader;
pub use phrase::{Lz77Phrase, Phrase, PhraseKind, Triple};
pub use progress::{Progress, Summary};
pub use stream::input::Input;
pub use stream::send_input::SendInput;
pub use support::control::Control;
pub use support::limits::memory_limit;
