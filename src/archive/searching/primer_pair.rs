//! Pairs of primers, and the files that people keep them in.

use std::io::Read;

use hashbrown::HashMap;

use super::pattern::{Pattern, PatternFile};
use crate::error::{Error, Result, shown_start};
use crate::format::table;

/// What marks the two sides in the names of a scheme's primers.
const SIDES: [&str; 2] = ["_LEFT", "_RIGHT"];

/// A forward and a reverse primer, both from 5′ to 3′, each perhaps with alternatives.
///
/// ```
/// use rlz2lz77::PrimerPair;
///
/// let table = PrimerPair::read_all("pairs.csv", &b"name,forward,reverse\n16S,GTGYCAGCMG,GGACTACNVG\n"[..])?;
/// let scheme = PrimerPair::read_all("scheme.fa", &b">16S_LEFT\nGTGYCAGCMG\n>16S_RIGHT\nGGACTACNVG\n"[..])?;
/// assert_eq!(table, [PrimerPair::new("16S", "GTGYCAGCMG", "GGACTACNVG")]);
/// assert_eq!(scheme, table);
/// # Ok::<(), rlz2lz77::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PrimerPair {
    pub(super) name: Vec<u8>,
    /// The forward primers, and the reverse ones.
    pub(super) sides: [Vec<Vec<u8>>; 2],
}

impl PrimerPair {
    /// A pair without alternatives.
    pub fn new(
        name: impl Into<Vec<u8>>,
        forward: impl Into<Vec<u8>>,
        reverse: impl Into<Vec<u8>>,
    ) -> Self {
        PrimerPair { name: name.into(), sides: [vec![forward.into()], vec![reverse.into()]] }
    }

    /// Its name.
    pub fn name(&self) -> &[u8] {
        &self.name
    }

    /// Reads a table with a name, a forward and a reverse primer in each row; or a scheme, which is any file of named
    /// [`Pattern`]s whose names have `_LEFT` or `_RIGHT`. What stands before that names the pair, and further primers of one
    /// side are its alternatives. Errors call the reader by `name`.
    ///
    /// # Errors
    ///
    /// If reading fails, the text is neither, or a pair lacks a side.
    pub fn read_all(name: &str, reader: impl Read) -> Result<Vec<Self>> {
        let read = || {
            let file = PatternFile::read(name, reader)?;
            let PatternFile::List(list) = &file else {
                return Self::of_scheme(file.into_patterns()?);
            };
            let Some(rows) = table::sequence_pairs(list)? else {
                return Self::of_scheme(file.into_patterns()?);
            };
            let pair = |(row, number): (table::NamedSequences<2>, usize)| {
                let [forward, reverse] = row.letters;
                let name = if row.name.is_empty() { number.to_string().into() } else { row.name };
                PrimerPair::new(name, forward, reverse)
            };
            Ok(rows.into_iter().zip(1..).map(pair).collect())
        };
        read().map_err(|error: Error| error.in_input(name))
    }

    fn of_scheme(primers: Vec<Pattern>) -> Result<Vec<Self>> {
        let (mut pairs, mut numbers) = (Vec::new(), HashMap::new());
        for primer in &primers {
            let upper = primer.name().to_ascii_uppercase();
            let mark =
                |side: usize| Some((memchr::memmem::rfind(&upper, SIDES[side].as_bytes())?, side));
            let Some((len, side)) = mark(0).max(mark(1)) else {
                let fault = format!(
                    "the primer '{}' has neither _LEFT nor _RIGHT in its name",
                    shown_start(primer.name())
                );
                return Err(
                    Error::malformed(fault).hint("or give a table of name, forward and reverse")
                );
            };
            let name = &primer.name()[..len];
            let number = *numbers.entry(name).or_insert_with(|| {
                pairs.push(PrimerPair { name: name.into(), sides: Default::default() });
                pairs.len() - 1
            });
            pairs[number].sides[side].push(primer.letters().into());
        }
        for PrimerPair { name, sides } in &pairs {
            if let Some(side) = sides.iter().position(Vec::is_empty) {
                let fault =
                    format!("the pair '{}' has no primer with {}", shown_start(name), SIDES[side]);
                return Err(Error::malformed(fault));
            }
        }
        Ok(pairs)
    }
}
