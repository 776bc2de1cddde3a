//! Patterns to search for, drawn from the records of an archive.

use std::fs::File;
use std::io::Write;
use std::path::Path;

use anyhow::{Result, ensure};
use clap::ValueEnum;
use fastrand::Rng;
use rlz2lz77::{Archive, Input};

use crate::bases::{dna, other_base};

const GENES: usize = 7;

#[derive(Clone, Copy, ValueEnum)]
pub enum Shape {
    /// Stretches of the records
    Found,
    /// Random bases
    Absent,
    /// Nearly equal alleles of seven such stretches
    Alleles,
    /// Such stretches after up to 1,000 A
    AfterRun,
    /// Random bases before 24 A
    BeforeRun,
    /// Ten bases at each end of such a stretch, and N between them
    Spaced,
}

/// Writes `count` patterns of about `len` letters, one in each line.
pub fn write(
    archive: &Path,
    shape: Shape,
    [count, len]: [usize; 2],
    mut out: impl Write,
) -> Result<()> {
    let archive = Archive::new(Input::file("archive", File::open(archive)?))?;
    let records: Vec<_> = archive.records().filter(|record| record.length() > len as u64).collect();
    ensure!(!records.is_empty(), "the archive has no record of {len} letters");
    let rng = &mut Rng::with_seed(1);
    let stretch = |rng: &mut Rng| loop {
        let record = records[rng.usize(..records.len())];
        let start = rng.u64(..record.length() - len as u64);
        let letters = record.letters(start..start + len as u64)?.to_ascii_uppercase();
        if !letters.contains(&b'N') {
            return anyhow::Ok(letters);
        }
    };
    let mut alleles: Vec<Vec<u8>> = Vec::new();
    for number in 0..count {
        let pattern = match shape {
            Shape::Alleles if number >= GENES => {
                let (mut allele, place) = (alleles[rng.usize(..number)].clone(), rng.usize(..len));
                allele[place] = other_base(allele[place], rng);
                allele
            }
            Shape::Found | Shape::Alleles => stretch(rng)?,
            Shape::Absent => dna(len, rng),
            Shape::AfterRun => [vec![b'A'; rng.usize(20..1000)], stretch(rng)?].concat(),
            Shape::BeforeRun => [dna(len, rng), vec![b'A'; 24]].concat(),
            Shape::Spaced => {
                let mut letters = stretch(rng)?;
                letters[10..len - 10].fill(b'N');
                letters
            }
        };
        out.write_all(&[&pattern[..], b"\n"].concat())?;
        alleles.extend(matches!(shape, Shape::Alleles).then_some(pattern));
    }
    Ok(out.flush()?)
}
