//! Getting a damaged stream back: whole if each frame has one wrong byte at most, and else as much as is sure.

mod doubts;
mod recovery;
mod salvage;

pub use recovery::{Recovery, recover};
pub use salvage::Saved;
