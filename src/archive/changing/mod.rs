//! The one route by which every archive is made or changed.
//!
//! `pack`, an append, a replacement and `repack` each first make a [`plan::Plan`], which is plain data: the files of the result
//! in order, where each comes from, and the reference. [`execution::carry_out`] then writes the archive.

mod execution;
mod feed;
mod kept_text;
mod plan;
mod relay;
mod selection;
mod settings;

pub use execution::{Materials, Packed, carry_out, pack_anew};
#[cfg(feature = "vcf")]
pub use feed::ArchiveFeed;
pub use plan::{FileOrigin, Plan, PlannedFile, Start};
pub use selection::Selection;
pub(crate) use selection::by_content;
pub use settings::Settings;
