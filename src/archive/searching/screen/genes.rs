//! The genes of a screen, and the thresholds that a hit of one must reach.

use crate::archive::searching::molecules::{Composition, Molecule};
use crate::archive::searching::pattern::Pattern;
use crate::archive::searching::queries::has_other_strand;
use crate::error::{Cause, Result, shown, shown_start};

/// The most letters in one gene, and in all together.
const LONGEST_GENE: usize = 100_000;
const MOST_LETTERS: usize = 1 << 30;

/// The least identity that may be asked for, in percent.
const LEAST_IDENTITY: f64 = 70.0;

/// The least identity, in percent, with which 99 in 100 hits are found. `docs/performance.md` has the measurements.
pub const RELIABLE_IDENTITY: f64 = 80.0;

/// The least identity and coverage of a hit, in percent.
#[derive(Clone, Copy, Debug)]
pub struct Thresholds {
    pub identity: f64,
    pub coverage: f64,
}

impl Default for Thresholds {
    fn default() -> Self {
        Thresholds { identity: 80.0, coverage: 80.0 }
    }
}

impl Thresholds {
    /// The fewest aligned letters with which 99 in 100 hits of the least identity are found.
    pub fn reliable_letters(self) -> usize {
        match self.identity {
            90.0.. => 120,
            85.0.. => 200,
            _ => 300,
        }
    }
    pub fn check(self) -> Result<()> {
        let Thresholds { identity, coverage } = self;
        let fault = match () {
            _ if !(LEAST_IDENTITY..=100.0).contains(&identity) => {
                "the least identity is a percentage from 70 to 100"
            }
            _ if !(0.0..=100.0).contains(&coverage) => {
                "the least coverage is a percentage from 0 to 100"
            }
            _ => return Ok(()),
        };
        Err(Cause::Usage(fault).into())
    }

    /// The shares, out of 1, that the search for candidates is tuned to. They are never above the defaults, so that a stricter
    /// screen looks at the same candidates.
    pub fn sought(self) -> [f64; 2] {
        let usual = Thresholds::default();
        [self.identity.min(usual.identity), self.coverage.min(usual.coverage)]
            .map(|percent| percent / 100.0)
    }
}

/// Turns letters to upper case, and U to T.
pub fn normalise(letters: &mut [u8]) {
    for letter in letters {
        let upper = letter.to_ascii_uppercase();
        *letter = if upper == b'U' { b'T' } else { upper };
    }
}

/// Returns the letters of `genes` as they are compared, unless one is no sequence of nucleotides or is past a limit.
pub fn letters_of(genes: &[Pattern]) -> Result<Vec<Vec<u8>>> {
    let total: usize = genes.iter().map(|gene| gene.letters().len()).sum();
    if total > MOST_LETTERS {
        return Err(Cause::Pattern(format!(
            "the genes have {total} letters, and the limit is {MOST_LETTERS}"
        ))
        .into());
    }
    let checked = |(gene, number): (&Pattern, usize)| {
        let mut letters = gene.letters().to_vec();
        normalise(&mut letters);
        let is_code = |letter: &u8| b"ACGT".contains(letter) || has_other_strand(&[*letter], false);
        let fault = match letters.iter().position(|letter| !is_code(letter)) {
            Some(_) if is_protein(&letters) => {
                "is a protein; only nucleotides are screened for, and nothing is translated".into()
            }
            Some(place) => format!(
                "has '{}' as its letter {}, which is no base or IUPAC code",
                shown(&letters[place..=place]),
                place + 1
            ),
            None if letters.is_empty() => "is empty".into(),
            None if letters.len() > LONGEST_GENE => {
                format!("has {} letters, and the limit is {LONGEST_GENE}", letters.len())
            }
            None => return Ok(letters),
        };
        Err(Cause::Pattern(format!("gene {number}, '{}', {fault}", shown_start(gene.name())))
            .into())
    };
    genes.iter().zip(1..).map(checked).collect()
}

fn is_protein(letters: &[u8]) -> bool {
    letters.iter().all(|letter| letter.is_ascii_uppercase() || b"*-".contains(letter))
        && Composition::of(letters).molecule() == Some(Molecule::Protein)
}
