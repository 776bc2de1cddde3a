//! Goes through the records and the plain files of an archive in order, and hands on the occurrences of some patterns.
//!
//! Nucleic acids, proteins and other files match by different rules, and may copy from each other. So each kind has a
//! search of the whole text to itself.

use std::sync::{Mutex, OnceLock, PoisonError};

use super::loaded::{LoadedArchive, Section, Unit};
use super::molecules::Molecule;
use super::queries::{Matching, Owners, Rules};
use super::text::{Alphabet, NeedleSieve, Needles, Occurrence, Occurrences};
use crate::error::Result;

/// The occurrences of patterns that start in a part of a unit.
pub struct Piece<'a> {
    section: Section<'a>,
    pub unit: Unit,
    needles: &'a Needles,
    pub owners: &'a Owners,
}

/// An occurrence in a unit.
#[derive(Clone, Copy)]
pub struct Placed<'a> {
    /// Where it starts in the unit as its file had it.
    pub start: u64,
    pub needle: u32,
    pub mismatches: u32,
    /// Its bytes as they are stored.
    pub stored: &'a [u8],
}

impl<'a> Piece<'a> {
    /// The piece's occurrences, in the order of the text.
    #[inline]
    pub fn occurrences(&self) -> impl DoubleEndedIterator<Item = Placed<'a>> {
        self.section.occurring.hits.iter().filter_map(|hit| self.place(hit))
    }

    #[inline]
    fn place(&self, hit: &Occurrence) -> Option<Placed<'a>> {
        let (unit, needles, needle) = (self.unit, self.needles, hit.needle);
        let letters = needles.letters(needle);
        let start = self.section.start_of(hit, letters.len() as u64)?;
        let Some(stored) = self.section.occurring.spelling(hit, letters.len()) else {
            return Some(Placed { start, needle, mismatches: 0, stored: letters });
        };
        let readings_of_u: &[u8] = match () {
            _ if needles.alphabet == Alphabet::Bytes => b"",
            _ if unit.is_turned => b"A",
            _ => b"T",
        };
        let mismatches = needles.count_mismatches(needle, stored, readings_of_u);
        (mismatches <= needles.mismatches).then_some(Placed { start, needle, mismatches, stored })
    }
}

/// The patterns as one kind of file is searched for them.
struct Prepared {
    sieve: NeedleSieve,
    owners: Owners,
}

/// The search of one kind of file in one archive.
struct Search<'a> {
    prepared: &'a Prepared,
    occurrences: Occurrences<'a>,
}

type Take<'t> = &'t mut dyn FnMut(&Piece) -> Result<()>;

/// The units that a walk goes through.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Units {
    All,
    NucleicAcids,
}

/// Some patterns, which are prepared once however many archives are searched for them.
pub struct Walk<'a> {
    pub patterns: Vec<&'a [u8]>,
    pub matching: Matching,
    /// Whether any pattern has a letter that is no base.
    pub has_other_letters: bool,
    /// The patterns for each of the rules, and for nucleic acids again where records are stored turned.
    prepared: [OnceLock<Prepared>; 4],
    preparing: Mutex<()>,
}

impl<'a> Walk<'a> {
    pub fn new(patterns: Vec<&'a [u8]>, matching: Matching) -> Self {
        let is_base = |letter: &u8| b"ACGTUacgtu".contains(letter);
        let has_other_letters = !patterns.iter().all(|pattern| pattern.iter().all(is_base));
        let (prepared, preparing) = Default::default();
        Walk { patterns, matching, has_other_letters, prepared, preparing }
    }

    /// The patterns for a search of `archive` by `rules`, which are prepared when they are first needed.
    fn prepared(&self, rules: Rules, archive: &LoadedArchive) -> Result<&Prepared> {
        let (alphabet, slot) = match rules {
            Rules::PlainText | Rules::Protein => (Alphabet::Bytes, rules as usize),
            _ if archive.units().any(|unit| unit.is_turned) => (Alphabet::BasesOnBothStrands, 3),
            Rules::NucleicAcid => (Alphabet::Bases, rules as usize),
        };
        let _only_one = self.preparing.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(prepared) = self.prepared[slot].get() {
            return Ok(prepared);
        }
        let (needles, owners) = Owners::new(&self.patterns, rules, alphabet, self.matching);
        let tuning = archive.resources.tuning;
        let sieve = archive.resources.pool.run(|| NeedleSieve::new(needles, tuning))?;
        Ok(self.prepared[slot].get_or_init(|| Prepared { sieve, owners }))
    }

    /// Hands on the pieces of the `wanted` units of `archive`, in order.
    pub fn run(&self, archive: &LoadedArchive, wanted: Units, take: Take) -> Result<()> {
        if self.patterns.is_empty() {
            return Ok(());
        }
        let mut searches = [None, None, None];
        let mut visit = |rules: Rules, unit: Unit, take: Take| {
            let Search { prepared, occurrences } = match &mut searches[rules as usize] {
                Some(search) => search,
                vacant => {
                    let prepared = self.prepared(rules, archive)?;
                    let is_of_kind =
                        |unit: &Unit| unit.record.is_none() == (rules == Rules::PlainText);
                    let occurrences = archive.occurrences(&prepared.sieve, is_of_kind);
                    vacant.insert(Search { prepared, occurrences })
                }
            };
            let (needles, owners) = (&prepared.sieve.needles, &prepared.owners);
            archive.visit(occurrences, unit, 0..unit.len, &mut |section| {
                take(&Piece { section, unit, needles, owners })
            })
        };
        // Without codes, each hit in a protein is a hit by the rules for nucleic acids too. So a record has to be judged
        // only once those rules have found something in it.
        let judges_all =
            wanted == Units::All && self.matching.reads_codes && self.has_other_letters;
        for unit in archive.units() {
            let rules = match unit.record {
                None => Rules::PlainText,
                Some(record) => {
                    let judge = || archive.molecules.of_record(record);
                    let mut molecule = judges_all.then(judge).transpose()?;
                    if molecule != Some(Molecule::Protein) {
                        visit(Rules::NucleicAcid, unit, &mut |piece| {
                            if molecule.is_none() && piece.occurrences().next().is_some() {
                                molecule = Some(judge()?);
                            }
                            if molecule == Some(Molecule::NucleicAcid) {
                                take(piece)
                            } else {
                                Ok(())
                            }
                        })?;
                    }
                    if molecule != Some(Molecule::Protein) {
                        continue;
                    }
                    Rules::Protein
                }
            };
            if wanted == Units::All {
                visit(rules, unit, take)?;
            }
        }
        Ok(())
    }
}
