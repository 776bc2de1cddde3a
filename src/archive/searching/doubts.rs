//! The reasons for which a search cannot find what its user most likely meant.
//!
//! An empty answer reads as "my genomes do not have this". So once a search has ended, each pattern that no record has
//! exactly is looked at, and each reason is told once, with the first pattern that it applies to.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::amplicons::PairFate;
use super::contents::{Contents, Findings};
use super::molecules::{Composition, Molecule};
use super::pattern::Pattern;
use super::primer_pair::PrimerPair;
use super::queries::has_other_strand;
use super::walk::Walk;
use crate::error::{Advice, Adviser, Result, shown, shown_start};
use crate::format::suffix::{fasta_stem, has_suffix};
use crate::format::table::is_mostly_bases;
use crate::support::control;

/// The suffixes of the files that people take patterns from, beside FASTA.
const LIST_SUFFIXES: [&str; 5] = [".txt", ".tsv", ".csv", ".bed", ".xlsx"];

/// Where the hits of a pattern were.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    #[default]
    NoHit,
    InPlainFilesOnly,
    InRecords,
}

/// A reason why a pattern may have missed what its user meant.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Doubt {
    NamesArchive,
    NamesFile,
    IsRowOfTable,
    HasOtherCharacters,
    HasUnreadCodes,
    HasNoCodes,
    IsPeptide,
    IsNucleotides,
}

impl Doubt {
    /// The words that follow a pattern's name, and the way out.
    fn explanation(self) -> (&'static str, Option<Advice>) {
        match self {
            Doubt::NamesArchive => (
                "names an archive, and a search takes only one, or a directory",
                Some(Advice::SearchOneArchive),
            ),
            Doubt::NamesFile => (
                "looks like the name of a file, and that name was searched for",
                Some(Advice::ReadPatternsFromFile),
            ),
            Doubt::IsRowOfTable => (
                "looks like a row of a table that has no column of sequences, and was searched for whole",
                None,
            ),
            Doubt::HasOtherCharacters => (
                "has characters that are no letters, and each must match too; give the bases alone, without marks, labels or blanks",
                None,
            ),
            Doubt::HasUnreadCodes => (
                "has IUPAC codes or inosine, which matched only themselves",
                Some(Advice::ReadCodes),
            ),
            Doubt::HasNoCodes => (
                "has letters that are no IUPAC codes, so it was searched for as it stands, on one strand",
                None,
            ),
            Doubt::IsPeptide => {
                ("is no sequence of bases, and no record is a protein; nothing is translated", None)
            }
            Doubt::IsNucleotides => (
                "is a sequence of bases, and all records are proteins; nothing is translated",
                None,
            ),
        }
    }
}

fn names_file(letters: &[u8], outcome: Outcome) -> Option<Doubt> {
    let is_list = fasta_stem(letters).is_some() || has_suffix(letters, &LIST_SUFFIXES);
    let exists = || Path::new(OsStr::from_bytes(letters)).is_file();
    if has_suffix(letters, &[".lz77", ".lz77.gz"]) {
        return Some(Doubt::NamesArchive).filter(|_| outcome == Outcome::NoHit || exists());
    }
    let is_meant = match outcome {
        Outcome::NoHit => is_list || letters.starts_with(b"/dev/fd/") || exists(),
        _ => is_list && exists(),
    };
    is_meant.then_some(Doubt::NamesFile)
}

/// The reason why the pattern `letters` has, or may have, missed what was meant.
fn doubt_of(letters: &[u8], outcome: Outcome, walk: &Walk, contents: &Contents) -> Option<Doubt> {
    let Contents { has_plain_text, has_nucleic_acids, has_proteins, .. } = *contents;
    let is_unfound = outcome == Outcome::NoHit;
    if letters.iter().all(|letter| b"ACGTUacgtu".contains(letter)) {
        let is_dna = is_unfound && has_proteins && !has_nucleic_acids && is_mostly_bases(letters);
        return is_dna.then_some(Doubt::IsNucleotides);
    }
    if outcome == Outcome::InRecords && (walk.matching.mismatches == 0 || !is_mostly_bases(letters))
    {
        return None;
    }
    let are_codes = has_other_strand(letters, true);
    if !are_codes && let Some(doubt) = names_file(letters, outcome) {
        return Some(doubt);
    }
    // Other text could have been meant for the plain files, and its absence from those is an honest answer.
    let is_for_records = is_mostly_bases(letters) || is_unfound && !has_plain_text;
    let is_letter = |byte: &u8| byte.is_ascii_alphabetic() || has_proteins && b"*-".contains(byte);
    let commas = letters.iter().filter(|byte| b",;".contains(byte)).count();
    let is_row = letters.contains(&b'\t') || commas > 0 && !letters.contains(&b' ');
    match () {
        _ if !has_nucleic_acids && !has_proteins => {
            (is_unfound && is_for_records && are_codes && !walk.matching.reads_codes)
                .then_some(Doubt::HasUnreadCodes)
        }
        _ if is_row && is_unfound => Some(Doubt::IsRowOfTable),
        _ if !is_for_records => None,
        _ if !letters.iter().all(is_letter) => Some(Doubt::HasOtherCharacters),
        _ if !has_nucleic_acids => {
            let is_dna = Composition::of(letters).molecule() == Some(Molecule::NucleicAcid);
            (is_unfound && is_dna).then_some(Doubt::IsNucleotides)
        }
        _ if has_proteins && !is_mostly_bases(letters) => None,
        _ if are_codes => (!walk.matching.reads_codes).then_some(Doubt::HasUnreadCodes),
        _ if is_mostly_bases(letters) => Some(Doubt::HasNoCodes),
        _ => Some(Doubt::IsPeptide),
    }
}

/// What a search has seen so far, of any number of archives.
pub struct Doubts {
    /// Where the hits of each pattern were.
    outcomes: Vec<Outcome>,
    pub contents: Contents,
}

/// The words that stand after the name of the first of some things, if there are `others`.
pub fn like_others(others: usize, things: &str) -> String {
    if others > 0 { format!(", like {others} more{things},") } else { String::new() }
}

impl Doubts {
    /// Nothing has been seen of any of a count of `patterns`.
    pub fn new(patterns: usize) -> Self {
        Doubts { outcomes: vec![Outcome::NoHit; patterns], contents: Contents::default() }
    }

    #[inline]
    pub fn note_hit(&mut self, pattern: usize, is_in_record: bool) {
        let outcome = if is_in_record { Outcome::InRecords } else { Outcome::InPlainFilesOnly };
        self.outcomes[pattern] = outcome.max(self.outcomes[pattern]);
    }

    /// Notes the `contents` of the next archive.
    pub fn add(&mut self, contents: Contents) {
        self.contents.add(contents);
    }

    /// Returns the results that `findings` have, or else notes the end of their archive. It fails if the call has been cancelled.
    pub fn take<T>(&mut self, findings: Findings<T>) -> Result<Option<T>> {
        control::check()?;
        match findings {
            Findings::Some(results) => return Ok(Some(results)),
            Findings::End(contents) => self.add(contents),
        }
        Ok(None)
    }

    /// Tells of the files whose names say that they have sequences, and that have no records to search.
    pub fn advise_on_files(&self, advise: Adviser) {
        let Some(first) = &self.contents.first_hiding else { return };
        let (first, others) = (shown(first), like_others(self.contents.hiding - 1, " files"));
        let fault = "is not stored as FASTA, so its sequences were not searched as such; pack them as FASTA";
        advise(&format!("'{first}'{others} {fault}"), None);
    }

    /// Tells why the `patterns` of `walk` may have missed what was meant.
    pub fn advise_on_patterns(&self, walk: &Walk, patterns: &[Pattern], advise: Adviser) {
        if walk
            .patterns
            .iter()
            .any(|letters| has_other_strand(letters, true) || is_mostly_bases(letters))
        {
            self.advise_on_files(advise);
        }
        let mut doubts: Vec<(Doubt, &Pattern, usize)> = Vec::new();
        for (pattern, &outcome) in patterns.iter().zip(&self.outcomes) {
            let Some(doubt) = doubt_of(pattern.letters(), outcome, walk, &self.contents) else {
                continue;
            };
            match doubts.iter_mut().find(|(known, ..)| *known == doubt) {
                Some((.., others)) => *others += 1,
                None => doubts.push((doubt, pattern, 0)),
            }
        }
        for (doubt, first, others) in doubts {
            let ((words, advice), others) = (doubt.explanation(), like_others(others, ""));
            advise(&format!("the pattern '{}'{others} {words}", shown_start(first.name())), advice);
        }
    }

    /// Tells why `pairs` of primers have no product, where a reason shows in their `fates`.
    pub fn advise_on_primers(&self, pairs: &[PrimerPair], fates: &[PairFate], advise: Adviser) {
        self.advise_on_files(advise);
        if !self.contents.has_nucleic_acids {
            return advise(
                "the archive has no FASTA record of DNA or RNA, and only those have products",
                None,
            );
        }
        let first_of = |is_meant: fn(&PairFate) -> bool| {
            let mut meant =
                pairs.iter().zip(fates).filter(|(_, fate)| !fate.has_product && is_meant(fate));
            let (pair, fate) = meant.next()?;
            let subject = match pair.name() {
                b"" => String::new(),
                name => format!(
                    "for the pair '{}'{} ",
                    shown_start(name),
                    like_others(meant.count(), "")
                ),
            };
            Some((subject, fate.shortest_too_long))
        };
        if let Some((subject, _)) = first_of(|fate| fate.has_same_strand) {
            let fault = "both primers stand on one strand; give the reverse primer from 5' to 3' as it is ordered, not as its reverse complement";
            advise(&format!("{subject}{fault}"), None);
        }
        if let Some((subject, Some(len))) =
            first_of(|fate| !fate.has_same_strand && fate.shortest_too_long.is_some())
        {
            let warning = format!(
                "{subject}the shortest product has {len} letters, which is more than is allowed"
            );
            advise(&warning, Some(Advice::AllowLongerProducts));
        }
    }
}
