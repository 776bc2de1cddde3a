//! Which boundaries are *cuts*, where one block ends and the next starts.
//!
//! That depends only on the boundary's *window*, the next few phrases, so equal stretches of phrases are
//! cut alike. The first boundary is no cut, and neither is one without a phrase after its window.

use crate::engine::text::piece::Piece;
use crate::support::word::Word;
use crate::tuning::Tuning;

const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;

/// The most phrases in a window. Each has four bits of the hash then.
const LONGEST_WINDOW: u64 = 16;

/// The rule that says which boundaries are cuts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CutRule {
    /// The phrases in a window.
    pub window: usize,
    /// One window in 2 to this power makes a cut.
    pub bits: u32,
    /// The bytes after a cut over which blocks of one kind agree, at least.
    pub least_reach: usize,
}

impl CutRule {
    /// The first rule for a text. Its windows are long enough not to recur by chance.
    pub fn new(mean_phrase_bytes: u64, tuning: &Tuning) -> Self {
        let window =
            tuning.text.window_bytes.div_ceil(mean_phrase_bytes.max(1)).clamp(1, LONGEST_WINDOW);
        CutRule {
            window: window as usize,
            bits: tuning.text.first_block_bits,
            least_reach: tuning.text.least_reach,
        }
    }

    /// The first index from `start` on that is a cut among these phrases; or else, as the error, the
    /// first for which there are too few to tell.
    #[inline]
    pub fn next_cut<W: Word>(self, pieces: &[[W; 2]], start: usize) -> Result<usize, usize> {
        // Each phrase is shifted out of the hash by the time that it leaves the window.
        let shift = 1_u64.checked_shl(64_u32.div_ceil(self.window as u32)).unwrap_or(0);
        let roll = |hash: u64, &piece: &[W; 2]| {
            let number = (Piece(piece).offset() as u64).rotate_left(32) ^ Piece(piece).len() as u64;
            let mixed = number.wrapping_mul(MIXER);
            hash.wrapping_mul(shift).wrapping_add(mixed ^ mixed >> 32)
        };
        let followed = pieces.get(start..pieces.len().saturating_sub(1)).ok_or(start)?;
        let (run_up, lasts) = followed.split_at_checked(self.window - 1).ok_or(start)?;
        let mut hash = run_up.iter().fold(0, roll);
        let is_cut = |last| {
            hash = roll(hash, last);
            hash.wrapping_mul(MIXER) <= u64::MAX >> self.bits
        };
        lasts.iter().position(is_cut).map(|index| start + index).ok_or(start + lasts.len())
    }
}
