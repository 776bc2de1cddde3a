//! Bytes as symbols of 2, 4 or 8 bits, about as many as the text's entropy. Rare bytes share a symbol with
//! others, so equal bytes have equal symbols, but not the other way round.

use std::cmp::Reverse;

use crate::reference::HEAD;
use crate::text::Text;
use crate::word::Word;

/// The boundaries whose bytes are counted.
const SAMPLES: usize = 1 << 12;

/// Symbols are faithful if at most one byte in so many has to share another's.
const BYTES_PER_STRAY: usize = 512;

pub struct Symbols {
    codes: [u8; 256],
    /// The bytes that share the symbol of a more frequent one.
    strays: [bool; 256],
    pub bits: u32,
    pub is_faithful: bool,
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
        let bits = [2, 4]
            .into_iter()
            .find(|&bits| entropy <= 1.5 * f64::from(bits) * total as f64)
            .unwrap_or(8);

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
        let strayed: usize = bytes[1 << bits..].iter().map(|&byte| counts[byte]).sum();
        Symbols { codes, strays, bits, is_faithful: strayed * BYTES_PER_STRAY <= total }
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

    /// The symbols of as many bytes as a word holds, or of fewer, the last in the lowest bits.
    #[inline]
    pub fn pack(&self, bytes: &[u8]) -> u64 {
        let bits = self.bits;
        bytes
            .iter()
            .fold(0, |packed, &byte| packed << bits | u64::from(self.codes[usize::from(byte)]))
    }

    /// The symbols that a head starts with, the first in the highest bits.
    #[inline]
    pub fn pack_head(&self, head: &[u8; HEAD]) -> u64 {
        if self.bits > 2 {
            return self.pack(&head[..self.per_word()]);
        }
        let shifted = |(index, &byte): (usize, &u8)| {
            u64::from(self.codes[usize::from(byte)]) << (62 - 2 * index)
        };
        head.iter().enumerate().map(shifted).fold(0, |packed, symbol| packed | symbol)
    }
}
