//! How much of a single file makes a good reference: its start, up to where it begins to repeat itself.
//!
//! One in 64 of the text's 32-byte words, chosen by content, is remembered, in about 0.3 bytes for each
//! byte of text. The text is judged in stretches of a quarter of what has gone before.

use hashbrown::HashSet;

const SAMPLE_BITS: u32 = 6;

/// A stretch has at least this many bytes, and is judged only with this many distinct words.
const SHORTEST_STRETCH: usize = 1 << 18;
const FEWEST_WORDS: usize = 64;

/// A stretch repeats the start if that has one in so many of its words.
const KNOWN_SHARE: usize = 3;

#[derive(Default)]
pub struct Start {
    known: HashSet<u64>,
    stretch: HashSet<u64>,
    stretch_bytes: usize,
    taken_bytes: usize,
    hash: u64,
}

pub enum Verdict {
    /// The stretch goes on.
    Open,
    /// It belongs to the reference.
    New,
    /// The reference ends before it.
    Repeats,
}

impl Start {
    /// Takes the next bytes, after which the reference could end.
    pub fn judge(&mut self, bytes: &[u8]) -> Verdict {
        const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;
        for &byte in bytes {
            // A byte is shifted out after 32 more.
            self.hash =
                (self.hash << 2).wrapping_add((u64::from(byte) + 1).wrapping_mul(MIXER) >> 7);
            if self.hash.wrapping_mul(MIXER).leading_zeros() >= SAMPLE_BITS {
                self.stretch.insert(self.hash);
            }
        }
        self.stretch_bytes += bytes.len();
        if self.stretch_bytes < SHORTEST_STRETCH.max(self.taken_bytes / 4) {
            return Verdict::Open;
        }
        let known = self.stretch.intersection(&self.known).count();
        // A stretch with hardly any words is periodic, as the gaps of an assembly are. It ends only a
        // reference that is long already.
        let is_enough = self.stretch.len() >= FEWEST_WORDS
            || known == self.stretch.len() && self.taken_bytes >= FEWEST_WORDS * SHORTEST_STRETCH;
        if is_enough && KNOWN_SHARE * known >= self.stretch.len() {
            return Verdict::Repeats;
        }
        self.known.extend(self.stretch.drain());
        self.taken_bytes += std::mem::take(&mut self.stretch_bytes);
        Verdict::New
    }
}
