//! The two strands of DNA, and which of them matches the reference.

use crate::rlz::Greedy;

/// The length of the words that are looked up. A chance match is rare even in a human genome.
const WORD: usize = 24;

/// A sequence has a word tried for each so many letters, within these bounds.
const LETTERS_PER_WORD: usize = 512;
const FEWEST_WORDS: usize = 3;
const MOST_WORDS: usize = 512;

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
    letters.reverse();
    letters.iter_mut().for_each(|letter| *letter = complement(*letter));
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
    let mut lead = 0_isize;
    for (tried, word) in words.iter().step_by(words.len().div_ceil(sample).max(1)).enumerate() {
        // The words that are left could not change the outcome.
        if lead.unsigned_abs() > sample - tried {
            break;
        }
        if !word.iter().all(|letter| b"ACGT".contains(letter)) {
            continue;
        }
        let mut turned = *word;
        turn(&mut turned);
        let [as_it_is, turned] = reference.contains([word, &turned]);
        lead += isize::from(turned) - isize::from(as_it_is);
    }
    lead > 0
}
