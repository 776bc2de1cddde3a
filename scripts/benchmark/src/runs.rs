//! Texts with runs that outlast those of their reference: tails, padding, gaps and the qualities of reads.

use fastrand::Rng;

use crate::bases::{dna, fill, mutated, repeated};

/// A reference, and the text after it.
type Texts = (Vec<u8>, Vec<u8>);

const GENOME_BYTES: usize = 30_000;

fn piece<'a>(genome: &'a [u8], len: usize, rng: &mut Rng) -> &'a [u8] {
    &genome[rng.usize(..genome.len() - len)..][..len]
}

/// Lines of 100 bases and a tail of up to `longest` bytes that repeat one of some units. The reference has a tail of
/// `own` bytes for each unit.
pub fn tails(units: &[&[u8]], own: usize, longest: usize, len: usize, rng: &mut Rng) -> Texts {
    let genome = dna(GENOME_BYTES, rng);
    let text = fill(len, |_| {
        let tail = repeated(units[rng.usize(..units.len())], rng.usize(10..=longest));
        [piece(&genome, 100, rng), &tail, b"\n"].concat()
    });
    (genome.into_iter().chain(units.iter().flat_map(|unit| repeated(unit, own))).collect(), text)
}

/// Records that are padded with zeros to 512 bytes.
pub fn padded(len: usize, rng: &mut Rng) -> Texts {
    let genome = dna(GENOME_BYTES, rng);
    let text = fill(len, |_| {
        let mut record = piece(&genome, rng.usize(20..=400), rng).to_vec();
        record.resize(512, 0);
        record
    });
    ([genome, vec![0; 64]].concat(), text)
}

/// Contigs between gaps of up to 3,000 N. The reference has three gaps of 100.
pub fn scaffolds(len: usize, rng: &mut Rng) -> Texts {
    let genome = dna(10 * GENOME_BYTES, rng);
    let text =
        fill(len, |_| [piece(&genome, 2000, rng), &vec![b'N'; rng.usize(1..=3000)]].concat());
    (genome.chunks(genome.len() / 4).collect::<Vec<_>>().join(&[b'N'; 100][..]), text)
}

/// Reads of 150 bases, whose qualities take four values. The first tenth is the reference.
pub fn fastq(len: usize, rng: &mut Rng) -> Texts {
    let (genome, mut number) = (dna(GENOME_BYTES, rng), 0);
    let mut reference = fill(len, |_| {
        number += 1;
        let bases = mutated(piece(&genome, 150, rng), 150, rng);
        let quality = |_| if rng.usize(..100) == 0 { b"::,#"[rng.usize(..4)] } else { b'F' };
        let qualities: Vec<_> = (0..bases.len()).map(quality).collect();
        [format!("@read.{number}\n").as_bytes(), &bases, b"\n+\n", &qualities, b"\n"].concat()
    });
    let text = reference.split_off(len / 10);
    (reference, text)
}
