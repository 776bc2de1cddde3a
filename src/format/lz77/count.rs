//! The count of a block's phrases, with which both codes start.

use crate::format::bits::SliceBits;

pub const MAX_PHRASES: usize = 4096;

/// The count of phrases that the `payload` of a block claims to have.
pub fn count(payload: &[u8]) -> u64 {
    SliceBits::new(payload).take(MAX_PHRASES.ilog2()) + 1
}
