//! Bytes as symbols of 2, 4 or 8 bits, about as many as the text's entropy. Rare bytes share a symbol with
//! others, so equal bytes have equal symbols, but not the other way round.

use std::cmp::Reverse;

use crate::reference::HEAD;
use crate::text::Text;
use crate::word::Word;

/// The boundaries whose bytes are counted.
const SAMPLES: usize = 1 << 12;

/// Fewer phrases than this do not pay for a table of pairs.
const LEAST_TABLED: usize = 100;

/// Bases have no more entropy, even in both cases. Those come in long stretches, so they tell little apart.
pub const MOST_BITS_PER_BASE: f64 = 3.25;

/// Up to this entropy, four bits tell bytes apart well enough.
const MOST_BITS_PER_LETTER: f64 = 6.0;

pub struct Symbols {
    codes: [u8; 256],
    /// The symbols of two bytes, and above them a bit if either is a stray. It is there for symbols of two bits.
    pairs: Option<Box<[u8; 1 << 16]>>,
    /// The bytes that share the symbol of a more frequent one.
    strays: [bool; 256],
    pub bits: u32,
}

impl Symbols {
    pub fn new<W: Word>(text: &Text<W>) -> Self {
        let mut counts = [0_usize; 256];
        for boundary in (1..text.phrases()).step_by(text.phrases().div_ceil(SAMPLES).max(1)) {
            let start = text.boundary(boundary);
            let head = &text.head(start)[..HEAD.min((text.len() - start.position) as usize)];
            // The bytes of a gap need no symbol of their own.
            if head.iter().any(|&byte| byte != head[0]) {
                head.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
            }
        }
        let total: usize = counts.iter().sum();
        let information = |&count: &usize| count as f64 * (total as f64 / count as f64).log2();
        let entropy = counts.iter().filter(|&&count| count > 0).map(information).sum::<f64>();
        let bits = match entropy / total.max(1) as f64 {
            ..MOST_BITS_PER_BASE => 2,
            ..=MOST_BITS_PER_LETTER => 4,
            _ => 8,
        };

        let mut bytes: Vec<usize> = (0..256).collect();
        bytes.sort_by_key(|&byte| Reverse(counts[byte]));
        let (mut codes, mut loads) = ([0; 256], vec![0; 1 << bits]);
        for &byte in &bytes {
            let code = (0..loads.len()).min_by_key(|&code| loads[code]).unwrap_or(0);
            loads[code] += counts[byte] + 1;
            codes[byte] = code as u8;
        }
        let mut strays = [false; 256];
        bytes[1 << bits..].iter().for_each(|&byte| strays[byte] = true);
        let pair = |[first, second]: [u8; 2]| {
            let [first, second] = [first, second].map(usize::from);
            codes[first] << 2 | codes[second] | u8::from(strays[first] | strays[second]) << 4
        };
        let table = || (0..=u16::MAX).map(|bytes| pair(bytes.to_le_bytes())).collect::<Vec<_>>();
        let pairs =
            if bits == 2 && text.phrases() > LEAST_TABLED { table().try_into().ok() } else { None };
        Symbols { codes, pairs, strays, bits }
    }

    #[inline]
    pub fn is_stray(&self, byte: u8) -> bool {
        self.strays[usize::from(byte)]
    }

    /// The symbols in a word.
    #[inline]
    pub fn per_word(&self) -> usize {
        64 >> self.bits.trailing_zeros()
    }

    /// The symbols that a head starts with, the first in the highest bits; and whether any is a stray's.
    #[inline(always)]
    pub fn pack(&self, head: &[u8; HEAD]) -> (u64, bool) {
        let Some(pairs) = &self.pairs else {
            let bytes = head[..self.per_word()].iter().map(|&byte| usize::from(byte));
            return bytes.fold((0, false), |(packed, has_stray), byte| {
                (packed << self.bits | u64::from(self.codes[byte]), has_stray | self.strays[byte])
            });
        };
        // Every other pair goes to a word of its own, so each keeps a byte to itself.
        let mut words = [0_u64; 2];
        for (index, &bytes) in head.as_chunks().0.iter().enumerate() {
            let entry = pairs[usize::from(u16::from_le_bytes(bytes))];
            words[index % 2] |= u64::from(entry) << (56 - 8 * (index / 2));
        }
        const SYMBOLS: u64 = u64::from_be_bytes([0x0f; 8]);
        ((words[0] & SYMBOLS) << 4 | words[1] & SYMBOLS, (words[0] | words[1]) & !SYMBOLS != 0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::oracle::Case;
    use crate::tuning::Tuning;

    #[test]
    fn bases_get_two_bits_even_in_both_cases_and_with_gaps() {
        let rng = &mut fastrand::Rng::with_seed(1);
        let mut bits = |letters: &[u8]| {
            let plain = (0..4000).map(|_| letters[rng.usize(..letters.len())]).collect();
            Symbols::new(&Case::cut(plain, 1000, false, rng).compressed(Tuning::default())).bits
        };
        assert_eq!(bits(b"ACGT"), 2);
        assert_eq!(bits(b"ACGTacgtACGTacgtN"), 2);
        assert_eq!(bits(b"ACDEFGHIKLMNPQRSTVWY"), 4);
    }
}
