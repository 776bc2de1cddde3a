//! The distinct strings that are searched for, and what counts as a match of one.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::{DefaultHashBuilder, HashTable};

use crate::support::simd::{differences, set_bits};
use crate::support::work::Work;

/// The bytes that are compared at a time. As many must follow whatever is compared, as padding.
pub const BLOCK: usize = 16;

/// The most substitutions in a hit.
pub const MOST_MISMATCHES: u32 = 32;

/// What the bytes of a text are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Alphabet {
    /// Each byte stands for itself.
    Bytes,
    /// Letters in upper case, among which U is T.
    Bases,
    /// Like [`Alphabet::Bases`], but some records are stored as their reverse complements, which keep a U as it is. There it
    /// stands for A. So U matches both, and the caller, who knows the records, has the last word.
    BasesOnBothStrands,
}

impl Alphabet {
    /// What a U may stand for, other than itself.
    pub fn readings_of_u(self) -> &'static [u8] {
        match self {
            Alphabet::Bytes => b"",
            Alphabet::Bases => b"T",
            Alphabet::BasesOnBothStrands => b"TA",
        }
    }
}

/// The bases, in the order of their bits in [`CODES`].
pub const BASES: &[u8; 8] = b"ACGTacgt";

/// The set of bases that each IUPAC code but U stands for, in its own case.
const CODES: [u8; 256] = {
    let (mut table, codes, mut set) = ([0; 256], b"-ACMGRSVTWYHKDBN", 1);
    while set < 16 {
        table[codes[set] as usize] = set as u8;
        table[codes[set].to_ascii_lowercase() as usize] = (set as u8) << 4;
        set += 1;
    }
    table
};

/// Whether a letter is an IUPAC code for one or more bases of DNA.
pub fn is_code(letter: u8) -> bool {
    CODES[usize::from(letter)] != 0
}

pub fn bases_of(code: u8) -> u8 {
    CODES[usize::from(code)]
}

/// One string that is searched for, as a range of the letters of all.
#[derive(Clone, Copy)]
pub struct Needle {
    start: usize,
    pub len: u32,
    /// Whether its letters are codes, of which some stand for several bases.
    pub is_degenerate: bool,
}

/// All the distinct strings of one search, and the rules by which they match.
pub struct Needles {
    /// The letters of all, and a block of padding.
    letters: Vec<u8>,
    needles: Vec<Needle>,
    /// The *spacers* among the letters, in order: runs of a block or more of N that stand for any bases.
    spacers: Vec<Range<usize>>,
    pub alphabet: Alphabet,
    /// The substitutions that an occurrence may have.
    pub mismatches: u32,
    pub longest: u64,
}

/// Numbers the distinct needles in order of first appearance.
pub struct NeedlesBuilder {
    needles: Needles,
    numbers: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

impl NeedlesBuilder {
    /// Returns a builder with room for `count` needles.
    pub fn new(alphabet: Alphabet, mismatches: u32, count: usize) -> Self {
        let needles = Needles {
            letters: Vec::new(),
            needles: Vec::new(),
            spacers: Vec::new(),
            alphabet,
            mismatches,
            longest: 0,
        };
        NeedlesBuilder {
            needles,
            numbers: HashTable::with_capacity(count),
            hasher: DefaultHashBuilder::default(),
        }
    }

    /// The number of a needle, which must be longer than the mismatches. If `reads_codes` and all its letters are codes, each
    /// stands for its bases.
    pub fn add(&mut self, letters: &[u8], reads_codes: bool) -> u32 {
        let NeedlesBuilder { needles, numbers, hasher } = self;
        let hash = |number: &u32| hasher.hash_one(needles.letters(*number));
        let entry = numbers.entry(
            hasher.hash_one(letters),
            |&number| needles.letters(number) == letters,
            hash,
        );
        let number = *entry.or_insert(needles.len()).get();
        if number == needles.len() {
            let is_degenerate = reads_codes
                && letters.iter().all(|&letter| is_code(letter))
                && letters.iter().any(|letter| !BASES.contains(letter));
            needles.needles.push(Needle {
                start: needles.letters.len(),
                len: letters.len() as u32,
                is_degenerate,
            });
            let mut end = needles.letters.len();
            for run in letters.chunk_by(u8::eq).take_while(|_| is_degenerate) {
                end += run.len();
                needles.spacers.extend(
                    (run.len() >= BLOCK && run[0].eq_ignore_ascii_case(&b'N'))
                        .then_some(end - run.len()..end),
                );
            }
            needles.letters.extend_from_slice(letters);
            needles.longest = needles.longest.max(letters.len() as u64);
        }
        number
    }

    pub fn finish(mut self) -> Needles {
        self.needles.letters.extend([0; BLOCK]);
        self.needles
    }
}

impl Needles {
    pub fn len(&self) -> u32 {
        self.needles.len() as u32
    }

    #[inline]
    pub fn get(&self, number: u32) -> Needle {
        self.needles[number as usize]
    }

    #[inline]
    pub fn letters(&self, number: u32) -> &[u8] {
        let Needle { start, len, .. } = self.get(number);
        &self.letters[start..][..len as usize]
    }

    /// Whether a letter of a needle matches a byte of the text, in which a U has some readings.
    #[inline]
    fn accepts(needle: Needle, letter: u8, byte: u8, readings_of_u: &[u8]) -> bool {
        let is_match = |byte: u8| match needle.is_degenerate {
            true => bases_of(byte).is_power_of_two() && bases_of(letter) & bases_of(byte) != 0,
            false => letter == byte,
        };
        is_match(byte) || byte == b'U' && readings_of_u.iter().any(|&base| is_match(base))
    }

    /// Whether a `letter` of the needle with this `number` may match a `byte` of the text.
    pub fn matches(&self, number: u32, letter: u8, byte: u8) -> bool {
        Self::accepts(self.get(number), letter, byte, self.alphabet.readings_of_u())
    }

    /// The letters that are left of a spacer from the index `start` of all letters on.
    #[cold]
    fn rest_of_spacer(&self, start: usize) -> usize {
        let spacer = self.spacers.get(self.spacers.partition_point(|spacer| spacer.end <= start));
        spacer.filter(|spacer| spacer.start <= start).map_or(0, |spacer| spacer.end - start)
    }

    /// Compares `part` of `needle` with the start of `text`, which has a block of padding after it. Each mismatch is taken from
    /// `spare`. Returns the place in the needle of the first mismatch too many, if there is one. It passes over spacers, which only
    /// [`Needles::count_mismatches`] looks at.
    #[inline]
    pub fn compare(
        &self,
        needle: Needle,
        part: Range<usize>,
        text: &[u8],
        spare: &mut u32,
    ) -> Option<usize> {
        let letters = &self.letters[needle.start + part.start..];
        let mut done = 0;
        while done < part.len() {
            if needle.is_degenerate
                && !self.spacers.is_empty()
                && let skipped @ 1.. = self.rest_of_spacer(needle.start + part.start + done)
            {
                done += skipped;
                continue;
            }
            Work::NeedleBlock.count(1);
            let [ours, theirs]: [&[u8; BLOCK]; 2] =
                [letters, text].map(|bytes| bytes[done..].first_chunk().expect("both are padded"));
            let doubtful = if needle.is_degenerate { u16::MAX } else { differences(ours, theirs) };
            for index in set_bits(doubtful & u16::MAX >> BLOCK.saturating_sub(part.len() - done)) {
                if !Self::accepts(needle, ours[index], theirs[index], self.alphabet.readings_of_u())
                {
                    let Some(fewer) = spare.checked_sub(1) else {
                        return Some(part.start + done + index);
                    };
                    *spare = fewer;
                }
            }
            done += BLOCK;
        }
        None
    }

    /// Counts the mismatches between the needle with this `number` and `text`, in which a U has just the `readings_of_u`.
    pub fn count_mismatches(&self, number: u32, text: &[u8], readings_of_u: &[u8]) -> u32 {
        let needle = self.get(number);
        let is_mismatch =
            |&(&letter, &byte): &(&u8, &u8)| !Self::accepts(needle, letter, byte, readings_of_u);
        let is_base =
            |&byte: &u8| (byte == b'A') | (byte == b'C') | (byte == b'G') | (byte == b'T');
        let is_spacer_of_bases = |letters: &[u8], text: &[u8]| {
            needle.is_degenerate
                && letters
                    .iter()
                    .zip(text)
                    .fold(true, |all, (&letter, byte)| all & (letter == b'N') & is_base(byte))
        };
        let blocks = self.letters(number).chunks(4 * BLOCK).zip(text.chunks(4 * BLOCK));
        let doubtful = blocks.filter(|(letters, text)| !is_spacer_of_bases(letters, text));
        doubtful
            .map(|(letters, text)| letters.iter().zip(text).filter(is_mismatch).count())
            .sum::<usize>() as u32
    }
}
