//! All that knows of files and records. The conversion needs none of it.
//!
//! | folder | its job | its public types |
//! | --- | --- | --- |
//! | `packing/` | making and changing an archive | `Packer`, `Paths`, `Update`, `Audit` |
//! | `panels/` | the haplotypes of a VCF as files | `Panel`, `PanelReader` |
//! | `recovering/` | mending a damaged stream, or saving what is left | `Recovery` |
//! | `changing/` | the plan of a new archive, and the routine that carries it out | `Selection` |
//! | `intake/` | unpacking files, and making one text and a catalogue of them | |
//! | `verifying/` | proving that an archive is sound | `Verifier` |
//! | `searching/` | finding patterns, amplicons and genes | `Locator`, `Screener`, `Pattern` |
//! | `extracting/` | writing files, records and regions | `Extractor` |
//! | `collection/` | a directory of archives as one | `Collection`, `Address` |
//! | `reading/` | putting files, records and regions together again | `Archive`, `Listing` |
//! | `names/` | what a typed name means | |
//!
//! Each folder imports only those below it in this table.

pub mod changing;
pub mod collection;
pub mod extracting;
pub mod intake;
pub mod names;
pub mod packing;
#[cfg(feature = "vcf")]
pub mod panels;
pub mod reading;
pub mod recovering;
pub mod searching;
pub mod strand;
pub mod verifying;
