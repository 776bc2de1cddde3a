//! Goes through the records and the plain files in order, and hands on their occurrences a piece at a time.
//!
//! Nucleic acids, proteins and other files match by different rules, and may copy from each other. So each kind has a
//! search of the whole text to itself.

use std::ops::Range;

use super::molecules::{Molecule, Molecules};
use super::queries::{Matching, Owners, Rules};
use super::text::{Alphabet, Needles, Occurrence, Occurrences, Occurring, Resources};
use crate::archive::reading::Restorer;
use crate::error::Result;
use crate::format::catalogue::Catalogue;
use crate::support::control;

/// What no hit can leave: a record, a file that is not FASTA, or the text of a stream without a catalogue.
#[derive(Clone, Copy)]
pub struct Unit {
    pub file: Option<usize>,
    pub record: Option<usize>,
    /// Where it starts in the text of its file.
    start: u64,
    len: u64,
    pub is_turned: bool,
}

/// The occurrences that start in a part of a unit, as its file had it.
pub struct Piece<'a> {
    pub unit: Unit,
    pub needles: &'a Needles,
    pub owners: &'a Owners,
    starts: Range<u64>,
    /// The piece's occurrences, among others. Their positions exceed those in the unit, as it is stored, by `origin`.
    occurring: Occurring<'a>,
    origin: u64,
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
        self.occurring.hits.iter().filter_map(|hit| self.place(hit))
    }

    #[inline]
    fn place(&self, hit: &Occurrence) -> Option<Placed<'a>> {
        let Piece { unit, needles, .. } = *self;
        let (letters, stored_start) =
            (needles.letters(hit.needle), hit.start.wrapping_sub(self.origin));
        let after = unit.len.checked_sub(stored_start + letters.len() as u64)?;
        let start = if unit.is_turned { after } else { stored_start };
        if !self.starts.contains(&start) {
            return None;
        }
        let Some(stored) = self.occurring.spelling(hit, needles) else {
            return Some(Placed { start, needle: hit.needle, mismatches: 0, stored: letters });
        };
        let readings_of_u: &[u8] = match () {
            _ if needles.alphabet == Alphabet::Bytes => b"",
            _ if unit.is_turned => b"A",
            _ => b"T",
        };
        let mismatches = needles.count_mismatches(hit.needle, stored, readings_of_u);
        (mismatches <= needles.mismatches).then_some(Placed {
            start,
            needle: hit.needle,
            mismatches,
            stored,
        })
    }
}

/// The search of one kind of file.
struct Search<'a> {
    occurrences: Occurrences<'a>,
    owners: Owners,
}

type Take<'t> = &'t mut dyn FnMut(&Piece) -> Result<()>;

/// The units that a walk goes through.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Units {
    All,
    NucleicAcids,
}

/// A search of an archive's records and files in their order.
pub struct Walk<'a> {
    /// The catalogue, which has no files if the stream has none.
    pub catalogue: &'a Catalogue,
    pub has_catalogue: bool,
    pub patterns: &'a [&'a [u8]],
    pub matching: Matching,
    pub resources: Resources<'a>,
    pub molecules: Molecules<'a>,
}

impl<'a> Walk<'a> {
    fn units(&self) -> impl Iterator<Item = Unit> {
        let catalogue = self.catalogue;
        let whole = |file, len| Unit { file, record: None, start: 0, len, is_turned: false };
        let of_files = catalogue.files().iter().enumerate().flat_map(move |(number, file)| {
            let of_record = move |record: usize| Unit {
                record: Some(record),
                start: catalogue.records()[record].start,
                is_turned: catalogue.is_turned(record),
                ..whole(Some(number), catalogue.records()[record].letters)
            };
            [whole(Some(number), file.plain_bytes())]
                .into_iter()
                .chain(file.records.clone().map(of_record))
        });
        of_files
            .chain((!self.has_catalogue).then(|| whole(None, self.resources.text.len())))
            .filter(|unit| unit.len > 0)
    }

    /// The search by `rules` among `searches`, which is started when it is first needed.
    fn search<'s>(
        &self,
        rules: Rules,
        searches: &'s mut [Option<Search<'a>>; 3],
    ) -> Result<&'s mut Search<'a>> {
        let vacant = match &mut searches[rules as usize] {
            Some(search) => return Ok(search),
            vacant => vacant,
        };
        let alphabet = match rules {
            Rules::PlainText | Rules::Protein => Alphabet::Bytes,
            _ if self.units().any(|unit| unit.is_turned) => Alphabet::BasesOnBothStrands,
            Rules::NucleicAcid => Alphabet::Bases,
        };
        let (needles, owners) = Owners::new(self.patterns, rules, alphabet, self.matching);
        let units =
            self.units().filter(|unit| unit.record.is_none() == (rules == Rules::PlainText));
        let wanted = units.fold(0, |bytes: u64, unit| bytes.saturating_add(unit.len));
        let occurrences = Occurrences::new(needles, wanted, self.resources)?;
        Ok(vacant.insert(Search { occurrences, owners }))
    }

    /// Hands on the pieces of the `wanted` units, in order.
    pub fn run(&self, wanted: Units, take: Take) -> Result<()> {
        // Without codes, each hit in a protein is a hit by the rules for nucleic acids too. So a record has to be judged
        // only once those rules have found something in it.
        let is_code = |letter: &u8| !b"ACGTUacgtu".contains(letter);
        let judges_all = wanted == Units::All
            && self.matching.reads_codes
            && self.patterns.iter().any(|pattern| pattern.iter().any(is_code));
        let mut searches = [None, None, None];
        for unit in self.units() {
            let rules = match unit.record {
                None => Rules::PlainText,
                Some(record) => {
                    let judge = || self.molecules.of_record(record);
                    let mut molecule = judges_all.then(judge).transpose()?;
                    if molecule != Some(Molecule::Protein) {
                        let search = self.search(Rules::NucleicAcid, &mut searches)?;
                        self.visit(search, unit, 0..unit.len, &mut |piece| {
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
                self.visit(self.search(rules, &mut searches)?, unit, 0..unit.len, take)?;
            }
        }
        Ok(())
    }

    /// Where a range of a unit as it is stored lies in the text: its parts in the reference and after it.
    fn locate(&self, unit: Unit, range: Range<u64>) -> [Range<u64>; 2] {
        match unit.file {
            Some(file) => self.catalogue.locate(
                &self.catalogue.files()[file],
                unit.start + range.start..unit.start + range.end,
            ),
            None => [0..0, range],
        }
    }

    /// Hands on the occurrences that start in a range of a unit, and halves it while they are too many.
    fn visit(&self, search: &mut Search, unit: Unit, starts: Range<u64>, take: Take) -> Result<()> {
        control::check()?;
        let longest = search.occurrences.needles().longest;
        // In a turned record, an occurrence that starts there is stored so that it ends there.
        let (stored, shortest_piece) = match unit.is_turned {
            true => (
                (unit.len - starts.end + 1).saturating_sub(longest)..unit.len - starts.start,
                longest,
            ),
            false => (starts.clone(), 1),
        };
        let may_split = starts.end - starts.start > shortest_piece;
        let mut hand_on = |search: &Search, occurring: Occurring, origin| {
            let (needles, owners) = (search.occurrences.needles(), &search.owners);
            take(&Piece { unit, needles, owners, starts: starts.clone(), occurring, origin })
        };
        let [within, after] = self.locate(unit, stored.start..unit.len.min(stored.end + longest));
        if within.is_empty() || after.is_empty() || within.end == after.start {
            let first = if within.is_empty() { after.start } else { within.start };
            let in_text = first..first + (stored.end - stored.start);
            if search.occurrences.prepare(&in_text, may_split)? {
                return hand_on(
                    search,
                    search.occurrences.within(&in_text),
                    first.wrapping_sub(stored.start),
                );
            }
        } else if starts.end - starts.start <= longest {
            // Archives have been joined, and the text of others has come between the two parts of this unit.
            let restorer = Restorer { catalogue: self.catalogue, text: self.resources.text };
            let file = &self.catalogue.files()[unit.file.unwrap_or_default()];
            let read =
                |position, bytes: &mut [u8]| restorer.read(file, unit.start + position, bytes);
            let found = search.occurrences.scan_plainly((&read, unit.len), &stored)?;
            return hand_on(search, found.within(&stored), 0);
        }
        let middle = starts.start.midpoint(starts.end);
        self.visit(search, unit, starts.start..middle, take)?;
        self.visit(search, unit, middle..starts.end, take)
    }
}
