//! The tables of the benchmark, in Markdown.

pub mod access;
pub mod archive;
pub mod arrays;
pub mod batches;
pub mod changes;
pub mod cliffs;
pub mod convert;
pub mod encode;
pub mod human;
pub mod locate;
pub mod panel;
pub mod python;
pub mod regions;
pub mod scale;
pub mod screen;
pub mod search;
pub mod zstd;
