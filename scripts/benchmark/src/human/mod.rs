//! Assemblies like those of people, of any size, from fixed seeds.
//!
//! The reference has 24 chromosomes: 45% interspersed repeats, 5% segmental duplications, 4% satellite
//! arrays and 2% gaps. A person differs from it in about one base in 1,000, shares half of that with
//! others, and has satellite arrays of their own. Their contigs end at the gaps, come in any order and lie on
//! either strand. Only one record is in memory at a time.

mod sequence;

use std::io::Write;

use anyhow::Result;
use fastrand::Rng;

use sequence::{Repeats, diverged, reverse_complement, satellite, with_variants};

const CHROMOSOMES: usize = 24;
const CONTIGS_IN_A_CHROMOSOME: usize = 6;
const LINE_LETTERS: usize = 60;

/// The bases that come from one seed.
const STRETCH: usize = 25_000;

/// Shares of the genome, in percent.
const DUPLICATED: u32 = 5;
const SATELLITES: usize = 4;
const GAPS: usize = 2;

/// What lies between two gaps.
struct Contig {
    chromosome: usize,
    /// The seeds of its stretches.
    stretches: std::ops::Range<usize>,
    satellite_bases: usize,
    gap_after: usize,
}

/// The first chromosome is five times as long as the last.
fn contigs(bases: usize) -> Vec<Contig> {
    let weight = |chromosome: usize| 5 * CHROMOSOMES - 4 * chromosome;
    let total: usize = (0..CHROMOSOMES).map(weight).sum();
    let (mut contigs, mut planned) = (Vec::new(), 0);
    for chromosome in 0..CHROMOSOMES {
        let percent = bases * weight(chromosome) / total / 100;
        for index in 0..CONTIGS_IN_A_CHROMOSOME {
            let start = planned / STRETCH;
            planned += (100 - SATELLITES - GAPS) * percent / CONTIGS_IN_A_CHROMOSOME;
            contigs.push(Contig {
                chromosome,
                stretches: start..planned / STRETCH,
                satellite_bases: if index == 2 { SATELLITES * percent } else { 0 },
                gap_after: (GAPS * percent) >> (index + 1),
            });
        }
    }
    contigs
}

/// What a seed is for, so that no two uses draw the same numbers.
#[derive(Clone, Copy)]
enum Draw {
    Bases,
    Duplication,
    CommonVariants,
    OwnVariants,
    SatelliteUnit,
    SatelliteArray,
    Contigs,
}

fn rng(draw: Draw, place: usize, person: usize) -> Rng {
    Rng::with_seed((draw as u64) << 56 | (person as u64) << 32 | place as u64).fork()
}

fn stretch(repeats: &Repeats, seed: usize) -> Vec<u8> {
    let own = &mut rng(Draw::Duplication, seed, 0);
    if seed > 0 && own.u32(..100) < DUPLICATED {
        let original = stretch(repeats, own.usize(..seed));
        return diverged(&original, 0.001 * 50_f64.powf(own.f64()), own);
    }
    repeats.mixed_in(STRETCH, &mut rng(Draw::Bases, seed, 0))
}

fn letters(repeats: &Repeats, contig: &Contig, person: usize) -> Vec<u8> {
    let mut letters = Vec::new();
    for seed in contig.stretches.clone() {
        let bases = stretch(repeats, seed);
        letters.extend(match person {
            0 => bases,
            _ => with_variants(
                &bases,
                &mut rng(Draw::CommonVariants, seed, 0),
                &mut rng(Draw::OwnVariants, seed, person),
            ),
        });
    }
    letters.extend(satellite(
        repeats,
        contig.satellite_bases,
        &mut rng(Draw::SatelliteUnit, contig.chromosome, 0),
        &mut rng(Draw::SatelliteArray, contig.chromosome, person),
    ));
    letters
}

fn write_record(name: &str, letters: &[u8], out: &mut impl Write) -> Result<()> {
    writeln!(out, ">{name}")?;
    for line in letters.chunks(LINE_LETTERS) {
        out.write_all(line)?;
        out.write_all(b"\n")?;
    }
    Ok(())
}

/// Writes about so many bases as FASTA. Person 0 is the reference.
pub fn write(bases: usize, person: usize, mut out: impl Write) -> Result<()> {
    let (repeats, mut contigs) = (Repeats::new(&mut Rng::with_seed(1)), contigs(bases));
    if person == 0 {
        for contigs in contigs.chunks(CONTIGS_IN_A_CHROMOSOME) {
            let mut chromosome = Vec::new();
            for contig in contigs {
                chromosome.extend(letters(&repeats, contig, 0));
                chromosome.resize(chromosome.len() + contig.gap_after, b'N');
            }
            write_record(&format!("chr{}", contigs[0].chromosome + 1), &chromosome, &mut out)?;
        }
    } else {
        let rng = &mut rng(Draw::Contigs, 0, person);
        rng.shuffle(&mut contigs);
        for (number, contig) in contigs.iter().enumerate() {
            let mut letters = letters(&repeats, contig, person);
            if rng.bool() {
                reverse_complement(&mut letters);
            }
            write_record(&format!("person{person}.contig{number}"), &letters, &mut out)?;
        }
    }
    Ok(out.flush()?)
}
