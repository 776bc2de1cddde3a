//! How much of a text makes a good reference: its start, up to where it begins to repeat itself.
//!
//! One in 64 of the text's 32-byte words, chosen by content, is remembered, in about 0.3 bytes for each
//! byte of text and each strand. The text is judged in stretches of a quarter of what has gone before,
//! and at the end of each file.

use hashbrown::HashSet;

use crate::archive::strand;

const SAMPLE_BITS: u32 = 6;

/// A stretch has at least this many bytes, and is judged only with this many distinct words.
pub const SHORTEST_STRETCH: usize = 1 << 18;
const FEWEST_WORDS: usize = 64;

/// The distinct words that suffice to judge a stretch which ends with its file.
const FEWEST_WORDS_OF_FILE: usize = 8;

/// A stretch repeats the reference if the reference has one in `KNOWN_SHARE` of its words. A genome has repeats of its own, but
/// a stretch that begins a file need only be of a related strain.
const KNOWN_SHARE: usize = 3;
const KNOWN_SHARE_OF_FILE: usize = 16;

/// Remembers a sample of the reference's words, and judges whether the text that follows is new.
#[derive(Default)]
pub struct NoveltyJudge {
    known: HashSet<u64>,
    stretch: HashSet<u64>,
    stretch_bytes: usize,
    begins_file: bool,
    taken_bytes: usize,
    hash: u64,
}

/// What [`NoveltyJudge`] has found of the present stretch of text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    /// The stretch goes on.
    Open,
    /// The stretch is new, and belongs to the reference.
    New,
    /// The stretch repeats the reference, which has no need of it.
    Repeats,
}

/// Adds to `words` the sampled words that end in `bytes`. `hash` rolls on from the bytes before.
fn sample(hash: &mut u64, bytes: impl Iterator<Item = u8>, words: &mut HashSet<u64>) {
    const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;
    for byte in bytes {
        // A byte is shifted out after 32 more.
        *hash = (*hash << 2).wrapping_add((u64::from(byte) + 1).wrapping_mul(MIXER) >> 7);
        if hash.wrapping_mul(MIXER).leading_zeros() >= SAMPLE_BITS {
            words.insert(*hash);
        }
    }
}

impl NoveltyJudge {
    /// Returns a judge for a reference that starts with `text`, which is a whole file.
    pub fn after_file(text: &[u8]) -> Self {
        let mut start =
            NoveltyJudge { begins_file: true, taken_bytes: text.len(), ..NoveltyJudge::default() };
        sample(&mut start.hash, text.iter().copied(), &mut start.known);
        start.learn_other_strand(text);
        start
    }

    /// Counts the reverse complement of a part of the reference as known too.
    pub fn learn_other_strand(&mut self, text: &[u8]) {
        sample(&mut 0, text.iter().rev().copied().map(strand::complement), &mut self.known);
    }

    /// Takes the next `bytes` of the text, after which the reference could end.
    pub fn judge(&mut self, bytes: &[u8]) -> Verdict {
        sample(&mut self.hash, bytes.iter().copied(), &mut self.stretch);
        self.stretch_bytes += bytes.len();
        if self.stretch_bytes < SHORTEST_STRETCH.max(self.taken_bytes / 4) {
            return Verdict::Open;
        }
        self.close_stretch(FEWEST_WORDS)
    }

    /// Takes the end of a file.
    pub fn judge_file(&mut self) -> Verdict {
        let is_enough = self.stretch.len() >= FEWEST_WORDS_OF_FILE;
        let verdict =
            if is_enough { self.close_stretch(FEWEST_WORDS_OF_FILE) } else { Verdict::Open };
        self.begins_file = true;
        verdict
    }

    fn close_stretch(&mut self, fewest_words: usize) -> Verdict {
        let (words, known) = (self.stretch.len(), self.stretch.intersection(&self.known).count());
        let bytes = std::mem::take(&mut self.stretch_bytes);
        let share =
            if std::mem::take(&mut self.begins_file) { KNOWN_SHARE_OF_FILE } else { KNOWN_SHARE };
        // A stretch with hardly any words is periodic, as the gaps of an assembly are. It ends only a
        // reference that is long already.
        let is_enough = words >= fewest_words
            || known == words && self.taken_bytes >= FEWEST_WORDS * SHORTEST_STRETCH;
        let stretch = std::mem::take(&mut self.stretch);
        if is_enough && share * known >= words {
            return Verdict::Repeats;
        }
        self.known.extend(stretch);
        self.taken_bytes += bytes;
        Verdict::New
    }
}
