//! Whether a FASTA record is a protein or a nucleic acid, which the catalogue does not say.
//!
//! A record is judged by its first letters. If those leave it open, the start of its file decides, and then the file's
//! suffix. No record is read in an archive whose text has no letter that only proteins have.

use std::cell::{Cell, OnceCell};

use crate::archive::reading::Restorer;
use crate::error::Result;
use crate::format::catalogue::FileEntry;
use crate::format::suffix::has_suffix;

/// The letters of a record, and the bytes of a file's text, by which they are judged.
const RECORD_SAMPLE: u64 = 128;
const FILE_SAMPLE: u64 = 4096;

/// A sample of fewer letters than this can consist of bases by chance.
const FEWEST_TELLING_BASES: usize = 20;

const PROTEIN_SUFFIXES: [&str; 3] = [".faa", ".pep", ".aa"];

/// What the letters of a record stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Molecule {
    NucleicAcid,
    Protein,
}

/// Whether an upper-case letter is an amino acid and no IUPAC code for bases.
#[inline]
fn is_only_amino_acid(letter: u8) -> bool {
    b"EFIJLOPQZ".iter().fold(false, |any, &other| any | (letter == other))
}

/// The kinds of letters in a sample of a sequence, in either case.
pub struct Composition {
    /// All letters but X, which masks both kinds of sequence.
    pub letters: usize,
    /// A, C, G, T, U and N.
    pub bases: usize,
    only_amino_acids: usize,
}

impl Composition {
    pub fn of(sample: &[u8]) -> Self {
        let count = |is_wanted: fn(u8) -> bool| {
            sample.iter().filter(|byte| is_wanted(byte.to_ascii_uppercase())).count()
        };
        Composition {
            letters: count(|byte| byte.is_ascii_uppercase() && byte != b'X'),
            bases: count(|byte| b"ACGTUN".contains(&byte)),
            only_amino_acids: count(is_only_amino_acid),
        }
    }

    /// The molecule, if the sample leaves no doubt. A quarter of a usual protein's letters are those of bases.
    pub fn molecule(&self) -> Option<Molecule> {
        if self.only_amino_acids > 0 && 4 * self.bases < 3 * self.letters {
            return Some(Molecule::Protein);
        }
        (self.letters >= FEWEST_TELLING_BASES && 10 * self.bases >= 9 * self.letters)
            .then_some(Molecule::NucleicAcid)
    }
}

/// Judges the records of an archive whose text has been loaded.
pub struct Molecules<'a> {
    restorer: Restorer<'a>,
    may_have_proteins: OnceCell<bool>,
    /// The number of the latest file that has been judged as a whole, and its molecule.
    latest_file: Cell<Option<(usize, Molecule)>>,
}

impl<'a> Molecules<'a> {
    pub fn new(restorer: Restorer<'a>) -> Self {
        Molecules { restorer, may_have_proteins: OnceCell::new(), latest_file: Cell::new(None) }
    }

    fn is_named_protein(&self, file: &FileEntry) -> bool {
        has_suffix(self.restorer.catalogue.name(file), &PROTEIN_SUFFIXES)
    }

    /// Whether any record could be a protein. Each byte of the text is a copy of one that the parse spells out.
    pub fn may_have_proteins(&self) -> bool {
        let has_amino_acid =
            |bytes: &[u8]| bytes.iter().fold(false, |any, &byte| any | is_only_amino_acid(byte));
        *self.may_have_proteins.get_or_init(|| {
            self.restorer.text.loaded().sources().flat().chunks(1 << 12).any(has_amino_acid)
                || self.restorer.catalogue.files().iter().any(|file| self.is_named_protein(file))
        })
    }

    fn sample(&self, file: &FileEntry, start: u64, len: u64) -> Result<Composition> {
        let mut sample = vec![0; len as usize];
        self.restorer.read(file, start, &mut sample).map(|()| Composition::of(&sample))
    }

    pub fn of_record(&self, record: usize) -> Result<Molecule> {
        let catalogue = self.restorer.catalogue;
        if catalogue.is_turned(record) || !self.may_have_proteins() {
            return Ok(Molecule::NucleicAcid);
        }
        let (file, entry) = (catalogue.file_number_of(record), catalogue.records()[record]);
        let sample =
            self.sample(&catalogue.files()[file], entry.start, entry.letters.min(RECORD_SAMPLE))?;
        sample.molecule().map_or_else(|| self.of_file(file), Ok)
    }

    fn of_file(&self, number: usize) -> Result<Molecule> {
        if let Some((_, molecule)) = self.latest_file.get().filter(|&(latest, _)| latest == number)
        {
            return Ok(molecule);
        }
        let file = &self.restorer.catalogue.files()[number];
        let len = (file.text_bytes - file.annotation_bytes).min(FILE_SAMPLE);
        let by_name =
            if self.is_named_protein(file) { Molecule::Protein } else { Molecule::NucleicAcid };
        let molecule = self.sample(file, file.annotation_bytes, len)?.molecule().unwrap_or(by_name);
        self.latest_file.set(Some((number, molecule)));
        Ok(molecule)
    }

    /// Whether any record that has letters is of the kind `wanted`.
    pub fn has_any(&self, wanted: Molecule) -> Result<bool> {
        for (record, entry) in self.restorer.catalogue.records().iter().enumerate() {
            if entry.letters > 0 && self.of_record(record)? == wanted {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
