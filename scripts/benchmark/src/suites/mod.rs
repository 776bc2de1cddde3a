//! The tables of the benchmark, in Markdown.

pub mod access;
pub mod arrays;
pub mod cliffs;
pub mod convert;
pub mod encode;
pub mod scale;
pub mod search;
