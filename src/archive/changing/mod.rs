//! The one route by which every archive is made or changed.
//!
//! `pack`, an append, a replacement and `repack` each first make a [`plan::Plan`], which is plain data: the files of the result
//! in order, where each comes from, and the reference. [`execution::carry_out`] then writes the archive.

pub mod execution;
pub mod feed;
mod kept_text;
pub mod plan;
mod relay;
pub mod selection;
pub mod settings;
