//! Bytes as symbols of 2, 4 or 8 bits, about as many as the text's entropy. Rare bytes share a symbol with
//! others, so equal bytes have equal symbols, but not the other way round.

use std::cmp::Reverse;

use crate::engine::reference::HEAD;
use crate::engine::text::Text;
use crate::support::pairs::PairTable;
use crate::support::word::Word;

/// The boundaries whose bytes are counted.
const SAMPLES: usize = 1 << 12;

/// Marks a byte that shares the symbol of a more frequent one. The symbols of a pair fit below it.
const RARE: u32 = 1 << u16::BITS;

/// The code that packs the bytes of one text into symbols.
pub struct Symbols {
    /// For each pair of bytes, its two symbols and any mark.
    of_pairs: PairTable<u32>,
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
            entropy if entropy < text.tuning().contexts.most_bits_per_base => 2,
            entropy if entropy <= text.tuning().contexts.most_bits_per_letter => 4,
            _ => 8,
        };

        let mut bytes: Vec<usize> = (0..256).collect();
        bytes.sort_by_key(|&byte| Reverse(counts[byte]));
        let (mut of_bytes, mut loads) = ([(0, 0); 256], vec![0; 1 << bits]);
        for (rank, &byte) in bytes.iter().enumerate() {
            let symbol = (0..loads.len()).min_by_key(|&symbol| loads[symbol]).unwrap_or(0);
            loads[symbol] += counts[byte] + 1;
            let mark = if rank < loads.len() { 0 } else { RARE };
            of_bytes[byte] = (symbol as u32, mark);
        }
        let of_pairs = PairTable::new(|first, second| {
            let [(high, first_mark), (low, second_mark)] = [of_bytes[first], of_bytes[second]];
            high << bits | low | first_mark | second_mark
        });
        Symbols { of_pairs, bits }
    }

    #[inline]
    pub fn is_rare(&self, byte: u8) -> bool {
        self.of_pairs.get([byte; 2]) & RARE != 0
    }

    /// The symbols in a word.
    #[inline]
    pub fn per_word(&self) -> usize {
        64 >> self.bits.trailing_zeros()
    }

    /// The symbols that a head starts with, the first in the highest bits; and whether any is a rare byte's.
    #[inline(always)]
    pub fn pack(&self, head: &[u8; HEAD]) -> (u64, bool) {
        match self.bits {
            2 => self.pack_in::<2>(head),
            4 => self.pack_in::<4>(head),
            _ => self.pack_in::<8>(head),
        }
    }

    /// Does the work of [`Symbols::pack`] for symbols of `BITS` bits, so that the loop is unrolled.
    #[inline(always)]
    fn pack_in<const BITS: usize>(&self, head: &[u8; HEAD]) -> (u64, bool) {
        let (mut packed, mut marks) = (0, 0);
        for &pair in &head.as_chunks().0[..32 / BITS] {
            let symbols = self.of_pairs.get(pair);
            packed = packed << (2 * BITS) | u64::from(symbols as u16);
            marks |= symbols;
        }
        (packed, marks & RARE != 0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::oracle::{Case, for_seeds};
    use crate::tuning::Tuning;

    #[test]
    fn a_head_is_packed_as_its_bytes_are_one_by_one() {
        for_seeds(30, |rng| {
            let last = [3, 19, u8::MAX][rng.usize(..3)];
            let plain = (0..4000).map(|_| rng.u8(..=last)).collect();
            let symbols =
                Symbols::new(&Case::cut(plain, 1000, false, rng).compressed(Tuning::default()));
            let symbol = |byte: u8| symbols.pack(&[byte; HEAD]).0 >> (64 - symbols.bits);
            let mut own: Vec<_> =
                (0..=u8::MAX).filter(|&byte| !symbols.is_rare(byte)).map(symbol).collect();
            own.sort_unstable();
            assert!(own.into_iter().eq(0..1 << symbols.bits));
            for _ in 0..100 {
                let mut head: [u8; HEAD] = std::array::from_fn(|_| rng.u8(..4));
                head[rng.usize(..HEAD)] = rng.u8(..);
                let bytes = &head[..symbols.per_word()];
                let packed =
                    bytes.iter().fold(0, |packed, &byte| packed << symbols.bits | symbol(byte));
                let has_rare_byte = bytes.iter().any(|&byte| symbols.is_rare(byte));
                assert_eq!(symbols.pack(&head), (packed, has_rare_byte));
            }
        });
    }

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
