//! Repeated runs of phrases. The phrases are cut into *blocks*, and each distinct block is stored once.

mod cuts;
mod dictionary;
mod kinds;
mod sequence;

pub use cuts::CutRule;
pub use dictionary::{Arrival, BEFORE, Dictionary};
pub use sequence::{Blocks, Place};
