//! The kinds of sequence in a human genome: repeats, what lies between them, satellites and variants.

use fastrand::Rng;

use crate::bases::{dna, other_base, repeated};

/// The mean distance between two variants of a person.
const BETWEEN_VARIANTS: f64 = 1000.0;

/// A number with an exponential distribution.
fn around(mean: f64, rng: &mut Rng) -> usize {
    (-mean * (1.0 - rng.f64()).ln()) as usize
}

/// Bases of which 41% are C or G, with few G after a C.
fn unique(len: usize, rng: &mut Rng) -> Vec<u8> {
    const AFTER_C: &[u8; 32] = b"AAAAAAAAAAACCCCCCCCGGTTTTTTTTTTT";
    const ELSEWHERE: &[u8; 32] = b"AAAAAAAAACCCCCCGGGGGGGGTTTTTTTTT";
    let mut bases = vec![0; len];
    rng.fill(&mut bases);
    let mut last = b'A';
    for base in &mut bases {
        last = if last == b'C' { AFTER_C } else { ELSEWHERE }[usize::from(*base) % 32];
        *base = last;
    }
    bases
}

pub fn reverse_complement(bases: &mut [u8]) {
    bases.reverse();
    bases.iter_mut().for_each(|base| *base = b"TGAC"[usize::from(*base >> 1 & 3)]);
}

/// Changes a sequence at ascending sites, each with a seed for its change. One in ten is a short insertion or
/// deletion.
fn edited(original: &[u8], sites: impl IntoIterator<Item = (usize, u64)>) -> Vec<u8> {
    let (mut copy, mut copied) = (Vec::with_capacity(original.len() + 32), 0);
    for (site, seed) in sites {
        if site < copied {
            continue;
        }
        let rng = &mut Rng::with_seed(seed);
        copy.extend_from_slice(&original[copied..site]);
        copied = site;
        match rng.usize(..20) {
            0 => copy.extend(dna(1 + around(3.0, rng), rng)),
            1 => copied = original.len().min(site + 1 + around(3.0, rng)),
            _ => {
                copy.push(other_base(original[site], rng));
                copied += 1;
            }
        }
    }
    copy.extend_from_slice(&original[copied..]);
    copy
}

/// Sites below `len` at a mean distance, each with a seed.
fn sites(len: usize, distance: f64, rng: &mut Rng) -> impl Iterator<Item = (usize, u64)> {
    let mut next = 0;
    std::iter::from_fn(move || {
        next += 1 + around(distance - 0.5, rng);
        (next <= len).then(|| (next - 1, rng.u64(..)))
    })
}

/// A copy in which a share of the bases has changed.
pub fn diverged(original: &[u8], share: f64, rng: &mut Rng) -> Vec<u8> {
    edited(original, sites(original.len(), 1.0 / share, rng))
}

/// A copy with half of the variants that are `common` to all people, and as many of its `own`.
pub fn with_variants(original: &[u8], common: &mut Rng, own: &mut Rng) -> Vec<u8> {
    let mut all: Vec<_> =
        sites(original.len(), BETWEEN_VARIANTS, common).filter(|_| own.bool()).collect();
    all.extend(sites(original.len(), 2.0 * BETWEEN_VARIANTS, own));
    all.sort_unstable();
    edited(original, all)
}

/// The ancestors of all repeats.
pub struct Repeats {
    /// Like Alu.
    short: Vec<u8>,
    /// Like L1, whose copies lack their starts.
    long: Vec<u8>,
    others: Vec<Vec<u8>>,
    /// Like that of alpha satellites.
    monomer: Vec<u8>,
}

impl Repeats {
    pub fn new(rng: &mut Rng) -> Self {
        Repeats {
            short: [dna(282, rng), vec![b'A'; 18]].concat(),
            long: unique(6000, rng),
            others: (0..300).map(|_| unique(rng.usize(150..800), rng)).collect(),
            monomer: unique(171, rng),
        }
    }

    /// A copy that has diverged by 5 to 25%, on either strand.
    fn copy(&self, rng: &mut Rng) -> Vec<u8> {
        let (ancestor, most) = match rng.usize(..10) {
            0..3 => (&self.short[..], 0.15),
            3..5 => (&self.long[self.long.len().saturating_sub(100 + around(900.0, rng))..], 0.2),
            _ => {
                // A few families have most of the copies.
                let family = rng.f64().powi(3) * self.others.len() as f64;
                (&self.others[family as usize][..], 0.25)
            }
        };
        let mut copy = diverged(ancestor, 0.05 + (most - 0.05) * rng.f64(), rng);
        if rng.bool() {
            reverse_complement(&mut copy);
        }
        copy
    }

    /// Unique sequence with repeats mixed in, and some short tandem repeats.
    pub fn mixed_in(&self, len: usize, rng: &mut Rng) -> Vec<u8> {
        crate::bases::fill(len, |_| match rng.usize(..11) {
            0 => repeated(&unique(rng.usize(1..=5), rng), 12 + around(30.0, rng)),
            1..6 => unique(around(640.0, rng), rng),
            _ => self.copy(rng),
        })
    }
}

/// An array of one chromosome's `unit` of several monomers. It grows by copies of runs of its own units, each
/// with changes.
pub fn satellite(repeats: &Repeats, len: usize, unit: &mut Rng, own: &mut Rng) -> Vec<u8> {
    let monomers = (0..unit.usize(4..18)).map(|_| diverged(&repeats.monomer, 0.12, unit));
    let mut units = vec![monomers.collect::<Vec<_>>().concat()];
    while units.len() * units[0].len() < len {
        let start = own.usize(..units.len());
        let end = units.len().min(start + 1 + around(8.0, own));
        let copies: Vec<_> =
            units[start..end].iter().map(|unit| diverged(unit, 0.0005, own)).collect();
        units.splice(end..end, copies);
    }
    let mut array = units.concat();
    array.truncate(len);
    array
}
