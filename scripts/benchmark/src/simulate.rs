//! Simulated inputs, from a fixed seed.

use std::fs;
use std::io::Write;
use std::path::Path;

use anyhow::Result;
use clap::ValueEnum;
use fastrand::Rng;

use crate::bases::{dna, fill, mutated, repeated};
use crate::{parse, population, runs};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Kind {
    /// Bacteria that differ in 2% of their bases and in a tenth of their genes
    Strains,
    /// A growing document
    Versions,
    /// Versions of 10 kB, each one edit from the one before
    Edits,
    /// Exact copies of a reference of 1 MB
    Copies,
    /// Small genomes on a tree
    Lineages,
    /// Mosaic haplotypes of a 3 MB genome
    Population,
    /// A run of N in the reference, a thirtieth of the size; runs up to twice that in the text
    NRuns,
    /// Long runs of a byte that the reference lacks
    AbsentRuns,
    /// Exact tandem repeats, of other lengths in the text than in the reference
    Tandem,
    /// Tandem repeats whose copies differ
    Satellite,
    /// One array of a motif of 1 byte, with 1% of substitutions; its first thirtieth is the reference
    Motif1,
    /// The same with 7 bytes
    Motif7,
    /// The same with 171 bytes
    Motif171,
    /// A Fibonacci word, its first thirtieth being the reference
    Fibonacci,
    /// Near-copies with an empty reference
    NoReference,
    /// A reference of 50 near-copies
    FiftyCopies,
    /// Near-copies in phrases of two bytes
    Shredded,
    /// Random DNA with a small random reference
    Unrelated,
    /// Copies of one gene of 300 bases, each with two substitutions
    Amplicons,
    /// Lines that end with up to 250 A, where the reference has 30
    PolyA,
    /// The same with up to 2,500, where it has 200
    LongPolyA,
    /// The same with up to 600 bytes of a short period, where it has 40
    PeriodicTails,
    /// Records that are padded with zeros, of which the reference has 64
    Padded,
    /// Contigs between gaps of up to 3,000 N, where the reference has 100
    Scaffolds,
    /// Reads with binned qualities, their first tenth being the reference
    Fastq,
}

fn slice<'a>(bytes: &'a [u8], most: usize, rng: &mut Rng) -> &'a [u8] {
    let rest = &bytes[rng.usize(..bytes.len())..];
    &rest[..rest.len().min(rng.usize(1..=most))]
}

/// The reference, and a text of `len` bytes. For a population, only the reference.
fn texts(kind: Kind, len: usize, rng: &mut Rng) -> (Vec<u8>, Vec<u8>) {
    let unit = len / 30;
    let genome = dna(
        match kind {
            Kind::Strains | Kind::Population => 3_000_000,
            Kind::Lineages | Kind::Versions | Kind::Unrelated => 30_000,
            Kind::FiftyCopies => unit / 5,
            Kind::Amplicons => 300,
            Kind::Edits => 10_000,
            Kind::Copies => 1_000_000,
            _ => unit,
        },
        rng,
    );
    let text = match kind {
        Kind::Population | Kind::Copies => Vec::new(),
        Kind::Edits => fill(len, |text| {
            mutated(text.rchunks(genome.len()).next().unwrap_or(&genome), genome.len(), rng)
        }),
        Kind::Strains => fill(len, |_| match rng.usize(..10) {
            0 => dna(rng.usize(..20_000), rng),
            _ => mutated(slice(&genome, 20_000, rng), 50, rng),
        }),
        Kind::Lineages => fill(len, |text| {
            let parent = text
                .chunks(genome.len())
                .nth(rng.usize(..=text.len() / genome.len()) / 2 + text.len() / genome.len() / 2);
            mutated(parent.unwrap_or(&genome), 4000, rng)
        }),
        Kind::Versions => return versions(len, rng),
        Kind::NRuns | Kind::AbsentRuns => {
            let longest = if kind == Kind::NRuns { 2 * unit } else { unit / 4 };
            let text = fill(len, |_| {
                [
                    mutated(slice(&genome, unit / 2, rng), 1000, rng),
                    vec![b'N'; rng.usize(..longest) >> rng.usize(..4)],
                ]
                .concat()
            });
            let run = vec![b'N'; if kind == Kind::NRuns { unit } else { 0 }];
            return ([&genome[..unit / 2], &run, &genome[unit / 2..]].concat(), text);
        }
        Kind::Tandem | Kind::Satellite => {
            let motifs = [1, 2, 3, 5, 12, 42, 171].map(|period| dna(period, rng));
            let distance = if kind == Kind::Satellite { 100 } else { usize::MAX };
            let mut arrays = |len, longest: usize| {
                fill(len, |_| {
                    let array = repeated(
                        &motifs[rng.usize(..motifs.len())],
                        rng.usize(..longest) >> rng.usize(..8),
                    );
                    [mutated(&array, distance, rng), slice(&genome, 200, rng).to_vec()].concat()
                })
            };
            return ([arrays(unit, 50_000), genome.clone()].concat(), arrays(len, 200_000));
        }
        Kind::Motif1 | Kind::Motif7 | Kind::Motif171 => {
            let period = match kind {
                Kind::Motif1 => 1,
                Kind::Motif7 => 7,
                _ => 171,
            };
            let mut array = mutated(&repeated(&dna(period, rng), unit + len), 100, rng);
            let text = array.split_off(unit);
            return (array, text);
        }
        Kind::Fibonacci => {
            let (mut word, mut previous) = (b"ab".to_vec(), 1);
            while word.len() < unit + len {
                let before = word.len();
                word.extend_from_within(..previous);
                previous = before;
            }
            return (word[..unit].to_vec(), word[unit..][..len].to_vec());
        }
        Kind::NoReference => return (Vec::new(), fill(len, |_| mutated(&genome, 1000, rng))),
        Kind::FiftyCopies => {
            let copies = fill(50 * genome.len(), |_| mutated(&genome, 1000, rng));
            let text = fill(len, |_| {
                mutated(&copies[rng.usize(..50) * genome.len()..][..genome.len()], 1000, rng)
            });
            return (copies, text);
        }
        Kind::PolyA => return runs::tails(&[b"A"], 30, 250, len, rng),
        Kind::LongPolyA => return runs::tails(&[b"A"], 200, 2500, len, rng),
        Kind::PeriodicTails => {
            return runs::tails(&[b"CA", b"CAG", b"\xFF\0", b"TTAGGG"], 40, 600, len, rng);
        }
        Kind::Padded => return runs::padded(len, rng),
        Kind::Scaffolds => return runs::scaffolds(len, rng),
        Kind::Fastq => return runs::fastq(len, rng),
        Kind::Shredded => fill(len, |_| mutated(&genome, 1000, rng)),
        Kind::Unrelated => dna(len, rng),
        Kind::Amplicons => {
            let line = |gene: Vec<u8>| [gene, vec![b'\n']].concat();
            let text = fill(len, |_| line(mutated(&genome, genome.len() / 2, rng)));
            return (line(genome), text);
        }
    };
    (genome, text)
}

fn versions(len: usize, rng: &mut Rng) -> (Vec<u8>, Vec<u8>) {
    let record = |rng: &mut Rng| {
        let name: String = (0..8).map(|_| rng.lowercase()).collect();
        format!(
            "  {{\"name\": \"{name}\", \"size\": {}, \"stable\": {}}},\n",
            rng.u32(..),
            rng.bool()
        )
    };
    let mut lines: Vec<String> = (0..1000).map(|_| record(rng)).collect();
    let reference = lines.concat().into_bytes();
    let text = fill(len, |_| {
        (0..8).for_each(|_| lines.insert(rng.usize(..lines.len()), record(rng)));
        lines.concat().into_bytes()
    });
    (reference, text)
}

/// A genome, and then pieces of it as records.
pub fn records(count: usize, mut out: impl Write) -> Result<()> {
    let rng = &mut Rng::with_seed(1);
    let genome = dna(1_000_000, rng);
    for number in 0..count {
        let letters =
            if number == 0 { genome.clone() } else { mutated(slice(&genome, 400, rng), 200, rng) };
        writeln!(
            out,
            ">record{number} of {} letters\n{}",
            letters.len(),
            std::str::from_utf8(&letters)?
        )?;
    }
    Ok(out.flush()?)
}

pub fn run(kind: Kind, len: usize, reference_path: &Path, mut out: impl Write) -> Result<()> {
    let rng = &mut Rng::with_seed(1);
    let (reference, text) = texts(kind, len, rng);
    fs::write(reference_path, &reference)?;
    if kind == Kind::Population {
        population::write(&reference, len, rng, &mut out)?;
        return Ok(out.flush()?);
    }
    if kind == Kind::Copies {
        (0..len / reference.len())
            .try_for_each(|_| parse::write(&mut out, (0, reference.len())))?;
    }
    for (source, length) in parse::greedy(&reference, &text[..])? {
        let step = if kind == Kind::Shredded { 2 } else { length.max(1) };
        for skip in (0..length.max(1)).step_by(step) {
            parse::write(&mut out, (source + skip, step.min(length - skip)))?;
        }
    }
    Ok(out.flush()?)
}

/// Writes FASTA in which each record of 2,000 bases is the one before with a substitution.
pub fn chain(count: usize, mut out: impl Write) -> Result<()> {
    let rng = &mut Rng::with_seed(1);
    let mut letters = crate::bases::dna(2000, rng);
    for number in 0..count {
        let place = rng.usize(..letters.len());
        letters[place] = crate::bases::other_base(letters[place], rng);
        out.write_all(&[format!(">v{number}\n").as_bytes(), &letters, b"\n"].concat())?;
    }
    Ok(out.flush()?)
}
