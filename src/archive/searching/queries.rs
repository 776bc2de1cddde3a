//! The needles that patterns become, and the way back from a needle to its patterns.

use super::text::{Alphabet, Needles, NeedlesBuilder, is_code};
use crate::archive::strand;
use crate::format::table::is_mostly_bases;

/// What counts as a hit.
#[derive(Clone, Copy, Debug, Default)]
pub struct Matching {
    pub mismatches: u32,
    /// Whether IUPAC codes in patterns stand for their bases.
    pub reads_codes: bool,
    pub forward_only: bool,
}

/// Whether all the letters of a pattern are IUPAC codes, so that it has a reverse complement. Inosine counts as one if the
/// search `reads_codes`.
pub fn has_other_strand(pattern: &[u8], reads_codes: bool) -> bool {
    pattern
        .iter()
        .map(u8::to_ascii_uppercase)
        .all(|letter| is_code(letter) || letter == b'U' || reads_codes && letter == b'I')
}

/// The rules by which a part of an archive is searched.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rules {
    /// Byte for byte, on one strand.
    PlainText,
    /// In either case, on both strands, and with U as T.
    NucleicAcid,
    /// In either case, on one strand, and without IUPAC codes.
    Protein,
}

impl Rules {
    /// Replaces `letters` with the pattern `typed` as the text would spell it.
    fn spell(self, typed: &[u8], reads_codes: bool, letters: &mut Vec<u8>) {
        typed.clone_into(letters);
        let mut replace = |old, new| {
            letters.iter_mut().filter(|letter| letter.eq_ignore_ascii_case(&old)).for_each(
                |letter| *letter = if letter.is_ascii_lowercase() { new | 0x20 } else { new },
            )
        };
        let is_primer = || self == Rules::NucleicAcid || is_mostly_bases(typed);
        if reads_codes && has_other_strand(typed, true) && is_primer() {
            replace(b'I', b'N');
        }
        if self == Rules::NucleicAcid {
            replace(b'U', b'T');
        }
        if self != Rules::PlainText {
            letters.make_ascii_uppercase();
        }
    }
}

/// A pattern that a needle stands for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Owner {
    needle: u32,
    pattern: u32,
    /// Whether the needle is its reverse complement.
    is_turned: bool,
    has_both_strands: bool,
}

/// The patterns of each needle.
pub struct Owners {
    owners: Vec<Owner>,
    starts: Vec<u32>,
}

impl Owners {
    /// Returns the needles for `patterns`, and the patterns of each needle. A record that is stored turned needs a turned
    /// needle even for its own strand.
    pub fn new(
        patterns: &[&[u8]],
        rules: Rules,
        alphabet: Alphabet,
        matching: Matching,
    ) -> (Needles, Self) {
        let mut needles = NeedlesBuilder::new(alphabet, matching.mismatches, 2 * patterns.len());
        let (mut owners, mut letters) = (Vec::new(), Vec::new());
        let reads_codes = matching.reads_codes && rules != Rules::Protein;
        for (pattern, &typed) in (0..).zip(patterns) {
            let has_both_strands = rules == Rules::NucleicAcid
                && !matching.forward_only
                && has_other_strand(typed, reads_codes);
            let mut add = |letters: &[u8], is_turned| {
                let needle = needles.add(letters, reads_codes);
                owners.push(Owner { needle, pattern, is_turned, has_both_strands });
            };
            rules.spell(typed, reads_codes, &mut letters);
            add(&letters, false);
            if has_both_strands || alphabet == Alphabet::BasesOnBothStrands {
                strand::turn(&mut letters);
                add(&letters, true);
            }
        }
        owners.sort_unstable();
        let mut starts = vec![0];
        for group in owners.chunk_by(|a, b| a.needle == b.needle) {
            starts.push(starts[starts.len() - 1] + group.len() as u32);
        }
        (needles.finish(), Owners { owners, starts })
    }

    /// The patterns that an occurrence of a needle is a hit of, in a record that is stored turned or not. Each comes
    /// with whether it lies on the record's other strand.
    #[inline]
    pub fn of(&self, needle: u32, in_turned_record: bool) -> impl Iterator<Item = (u32, bool)> {
        let owners = &self.owners
            [self.starts[needle as usize] as usize..self.starts[needle as usize + 1] as usize];
        owners.iter().filter_map(move |owner| {
            let is_reverse = owner.is_turned != in_turned_record;
            (owner.has_both_strands || !is_reverse).then_some((owner.pattern, is_reverse))
        })
    }
}
