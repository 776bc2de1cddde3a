//! The two strands of DNA, and which of them matches the reference.

use crate::engine::rlz::Greedy;
use crate::support::simd::vectorised;

/// The length of the words that are looked up. A chance match is rare even in a human genome.
const WORD: usize = 24;

/// One word is tried for this number of letters of a sequence, within the bounds that follow.
const LETTERS_PER_WORD: usize = 512;
const FEWEST_WORDS: usize = 3;
const MOST_WORDS: usize = 512;

/// The words whose look-ups are under way together.
const WORDS_AT_ONCE: usize = 8;

/// The complement of each IUPAC code, and every other byte itself. It is its own inverse.
const COMPLEMENTS: [u8; 256] = {
    let mut table = [0; 256];
    let mut byte = 0;
    while byte < 256 {
        table[byte] = byte as u8;
        byte += 1;
    }
    let mut pairs: &[u8] = b"ATCGRYKMBVDH";
    while let &[a, b, ref rest @ ..] = pairs {
        table[a as usize] = b;
        table[b as usize] = a;
        pairs = rest;
    }
    table
};

pub fn complement(letter: u8) -> u8 {
    COMPLEMENTS[usize::from(letter)]
}

/// Turns upper-case letters to their reverse complement.
pub fn turn(letters: &mut [u8]) {
    // The bases alone need no table, so they vectorise.
    let is_base =
        |&letter: &u8| (letter == b'A') | (letter == b'C') | (letter == b'G') | (letter == b'T');
    vectorised(
        #[inline(always)]
        || {
            letters.reverse();
            for part in letters.chunks_mut(256) {
                if part.iter().fold(true, |all, letter| all & is_base(letter)) {
                    let change = |base: u8| if base & 2 == 0 { b'A' ^ b'T' } else { b'C' ^ b'G' };
                    part.iter_mut().for_each(|base| *base ^= change(*base));
                } else {
                    part.iter_mut().for_each(|letter| *letter = complement(*letter));
                }
            }
        },
    );
}

/// The reverse complement as samtools prints it: the case is kept, and U becomes A.
pub fn turn_for_printing(letters: &mut [u8]) {
    letters.reverse();
    for letter in letters {
        let upper = letter.to_ascii_uppercase();
        *letter = (if upper == b'U' { b'A' } else { complement(upper) }) | (*letter ^ upper);
    }
}

/// Whether the reference has more of a sample of the sequence's words turned than as they are.
pub fn matches_turned(letters: &[u8], reference: &Greedy) -> bool {
    let words = letters.as_chunks::<WORD>().0;
    let sample = (letters.len() / LETTERS_PER_WORD).clamp(FEWEST_WORDS, MOST_WORDS);
    let tried = words.iter().step_by(words.len().div_ceil(sample).max(1)).enumerate();
    let mut plain =
        tried.filter(|(_, word)| word.iter().all(|letter| b"ACGT".contains(letter))).peekable();
    let mut lead = 0_isize;
    // The words that are left may be too few to change the outcome.
    while plain.peek().is_some_and(|(tried, _)| lead.unsigned_abs() <= sample - tried) {
        let mut both_ways = [[0; WORD]; 2 * WORDS_AT_ONCE];
        let pairs = both_ways.as_chunks_mut().0.iter_mut().zip(&mut plain);
        let count = pairs.map(|(pair, (_, word))| *pair = [*word; 2]).count();
        both_ways.iter_mut().skip(1).step_by(2).for_each(|word| turn(word));
        let found = reference.contains(both_ways.each_ref().map(|word| &word[..]));
        for &[as_it_is, turned] in found.as_chunks().0.iter().take(count) {
            lead += isize::from(turned) - isize::from(as_it_is);
        }
    }
    lead > 0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn turning_agrees_with_the_table() {
        crate::oracle::for_seeds(200, |rng| {
            let letter = |rng: &mut fastrand::Rng| match rng.usize(..400) {
                0 => rng.u8(..),
                _ => b"ACGT"[rng.usize(..4)],
            };
            let mut letters: Vec<_> = (0..rng.usize(..1500)).map(|_| letter(rng)).collect();
            let expected: Vec<_> = letters.iter().rev().copied().map(complement).collect();
            turn(&mut letters);
            assert_eq!(letters, expected);
        });
    }
}
