//! The reasons for which a search cannot find what its user most likely meant.
//!
//! An empty answer reads as "my genomes do not have this". So once a search has ended, each pattern that no record has
//! exactly is looked at, and each reason is told once, with the first pattern that it applies to.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::amplicons::NearMisses;
use super::molecules::{Composition, Molecule};
use super::queries::has_other_strand;
use super::walk::Walk;
use crate::error::{Advice, Adviser, Result, shown, shown_start};
use crate::format::suffix::{fasta_stem, has_suffix};
use crate::format::table::is_mostly_bases;

/// The suffixes of the files that people take patterns from, beside FASTA.
const LIST_SUFFIXES: [&str; 5] = [".txt", ".tsv", ".csv", ".bed", ".xlsx"];

/// The suffixes of the formats whose sequences are not plain runs of letters.
const HIDING_SUFFIXES: [&str; 12] = [
    ".gb", ".gbk", ".gbff", ".genbank", ".embl", ".2bit", ".agc", ".bam", ".cram", ".sra", ".naf",
    ".mbgc",
];

/// Where the hits of a pattern were.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    #[default]
    NoHit,
    InPlainFilesOnly,
    InRecords,
}

impl Outcome {
    pub fn of_hit(is_in_record: bool) -> Self {
        if is_in_record { Outcome::InRecords } else { Outcome::InPlainFilesOnly }
    }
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
            Doubt::NamesArchive => {
                ("names an archive, and a search takes only one", Some(Advice::SearchOneArchive))
            }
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

/// What an archive has, as far as that decides whether a pattern could match.
struct Contents {
    has_plain_text: bool,
    has_nucleic_acids: bool,
    has_proteins: bool,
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
    let Contents { has_plain_text, has_nucleic_acids, has_proteins } = *contents;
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

/// Tells why patterns may have missed what was meant. `name` gives the name of a pattern by its index.
pub fn advise_on_patterns<'n>(
    walk: &Walk,
    outcomes: &[Outcome],
    name: &dyn Fn(usize) -> &'n [u8],
    advise: Adviser,
) -> Result<()> {
    if walk.matching.mismatches == 0 && outcomes.iter().all(|&of| of == Outcome::InRecords) {
        return Ok(());
    }
    let has_plain_file = walk.catalogue.files().iter().any(|file| file.plain_bytes() > 0);
    let contents = Contents {
        has_plain_text: has_plain_file || !walk.has_catalogue,
        has_nucleic_acids: walk.molecules.has_any(Molecule::NucleicAcid)?,
        has_proteins: false,
    };
    // Telling that there is no protein takes a look at every record, so it is done only where it could matter.
    let could_matter = !contents.has_nucleic_acids
        || (walk.patterns.iter().zip(outcomes))
            .any(|(letters, &outcome)| doubt_of(letters, outcome, walk, &contents).is_some());
    let has_proteins = could_matter && walk.molecules.has_any(Molecule::Protein)?;
    let contents = Contents { has_proteins, ..contents };
    let mut doubts: Vec<(Doubt, usize, usize)> = Vec::new();
    for (pattern, (letters, &outcome)) in walk.patterns.iter().zip(outcomes).enumerate() {
        let Some(doubt) = doubt_of(letters, outcome, walk, &contents) else { continue };
        match doubts.iter_mut().find(|(known, ..)| *known == doubt) {
            Some((.., others)) => *others += 1,
            None => doubts.push((doubt, pattern, 0)),
        }
    }
    for (doubt, first, others) in doubts {
        let (words, advice) = doubt.explanation();
        let others = if others > 0 { format!(", like {others} more,") } else { String::new() };
        advise(&format!("the pattern '{}'{others} {words}", shown_start(name(first))), advice);
    }
    Ok(())
}

/// Tells of the files whose names say that they have sequences, and that have no records to search.
pub fn advise_on_files(walk: &Walk, advise: Adviser) {
    let catalogue = walk.catalogue;
    let without_records =
        catalogue.files().iter().filter(|file| file.records.is_empty() && file.bytes > 0);
    let mut hiding = without_records
        .map(|file| catalogue.name(file))
        .filter(|name| fasta_stem(name).is_some() || has_suffix(name, &HIDING_SUFFIXES));
    if let Some(first) = hiding.next() {
        let others = match hiding.count() {
            0 => String::new(),
            others => format!(", like {others} more files,"),
        };
        advise(
            &format!(
                "'{}'{others} is not stored as FASTA, so its sequences were not searched as such; pack them as FASTA",
                shown(first)
            ),
            None,
        );
    }
}

/// Tells why two primers have no product in an archive, if a reason shows.
pub fn advise_on_primers(near_misses: NearMisses, has_nucleic_acids: bool, advise: Adviser) {
    if !has_nucleic_acids {
        advise("the archive has no FASTA record of DNA or RNA, and only those have products", None);
    } else if near_misses.has_same_strand {
        advise(
            "both primers stand on one strand; give the reverse primer from 5' to 3' as it is ordered, not as its reverse complement",
            None,
        );
    } else if let Some(len) = near_misses.shortest_too_long {
        let warning =
            format!("the shortest product has {len} letters, which is more than is allowed");
        advise(&warning, Some(Advice::AllowLongerProducts));
    }
}
