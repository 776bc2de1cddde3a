//! What can still be read of a damaged native stream.
//!
//! `frames` goes through the frames, mends those that have one wrong byte by `wrong_byte`, and finds its way back after those that
//! are lost. `blocks` then gives each block of phrases that is left its place in the text.

mod blocks;
mod frames;
mod wrong_byte;

pub use blocks::{Certainty, Remains};
pub use frames::{DamagedStream, StreamFormat};
pub use wrong_byte::Mending;
