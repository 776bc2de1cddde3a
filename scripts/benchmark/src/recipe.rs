//! Texts from a seed that vary what the program's speed depends on, to search for slow ones.

use std::fmt;

use fastrand::Rng;

use crate::bases::{fill, repeated};

#[derive(Clone, Copy, Debug)]
enum Structure {
    Random,
    /// Copies of a few elements, scattered among random bytes.
    Interspersed,
    /// Arrays of a motif.
    Tandem(usize),
    /// Arrays of units, which are themselves arrays of a motif.
    Nested(usize),
}

pub struct Recipe {
    seed: u64,
    alphabet: usize,
    structure: Structure,
    /// The mean distance between substitutions in the copies of a repeat.
    within: usize,
    /// The same from one individual to the next; it also sets that between insertions and deletions.
    between: usize,
    /// The text has this many individuals, and the reference is this many percent of the first.
    individuals: usize,
    reference_percent: usize,
}

impl Recipe {
    pub fn new(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let mut pick = |values: &[usize]| values[rng.usize(..values.len())];
        let period = pick(&[1, 2, 5, 12, 68, 171, 2000]);
        let structures = [
            Structure::Random,
            Structure::Interspersed,
            Structure::Tandem(period),
            Structure::Nested(period),
        ];
        Recipe {
            seed,
            alphabet: pick(&[2, 4, 4, 20, 256]),
            structure: structures[pick(&[0, 1, 2, 3])],
            within: pick(&[8, 30, 100, 1000, 10_000]),
            between: pick(&[10, 30, 100, 1000, 10_000]),
            individuals: pick(&[1, 2, 5, 30, 300]),
            reference_percent: pick(&[1, 10, 50, 100, 100]),
        }
    }

    fn letters(&self, len: usize, rng: &mut Rng) -> Vec<u8> {
        (0..len).map(|_| rng.usize(..self.alphabet) as u8).collect()
    }

    fn mutated(&self, original: &[u8], distance: usize, rng: &mut Rng) -> Vec<u8> {
        let mutate = |&byte: &u8| {
            if rng.usize(..distance) == 0 { rng.usize(..self.alphabet) as u8 } else { byte }
        };
        original.iter().map(mutate).collect()
    }

    fn founder(&self, len: usize, rng: &mut Rng) -> Vec<u8> {
        let elements = [300, 300, 6000].map(|len| self.letters(len, rng));
        match self.structure {
            Structure::Random => self.letters(len, rng),
            Structure::Interspersed => fill(len, |_| {
                [
                    self.mutated(&elements[rng.usize(..3)], self.within, rng),
                    self.letters(rng.usize(..2000), rng),
                ]
                .concat()
            }),
            Structure::Tandem(period) => {
                self.mutated(&repeated(&elements[2][..period], len), self.within, rng)
            }
            Structure::Nested(period) => fill(len, |_| {
                let unit = self.mutated(
                    &repeated(&elements[2][..period], period * rng.usize(2..20)),
                    8,
                    rng,
                );
                self.mutated(&repeated(&unit, rng.usize(1..200_000)), self.within, rng)
            }),
        }
    }

    /// The reference, and the rest of a text of about `len` bytes.
    pub fn texts(&self, len: usize) -> (Vec<u8>, Vec<u8>) {
        const SUBSTITUTIONS_PER_SHIFT: usize = 10;
        let rng = &mut Rng::with_seed(self.seed);
        let mut individuals = vec![self.founder(len / self.individuals, rng)];
        while individuals.len() < self.individuals {
            let parent =
                self.mutated(&individuals[rng.usize(..individuals.len())], self.between, rng);
            let shifted = |part: &[u8]| {
                [self.letters(rng.usize(..5), rng), part[rng.usize(..5).min(part.len())..].to_vec()]
                    .concat()
            };
            individuals.push(
                parent.chunks(SUBSTITUTIONS_PER_SHIFT * self.between).flat_map(shifted).collect(),
            );
        }
        let mut reference = individuals.concat();
        let text = reference.split_off(individuals[0].len() * self.reference_percent / 100);
        (reference, text)
    }
}

impl fmt::Display for Recipe {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Recipe { seed, alphabet, structure, within, between, individuals, reference_percent } =
            self;
        write!(
            f,
            "{seed} | {alphabet} | {structure:?} | {within} | {between} | {individuals} | {reference_percent}%"
        )
    }
}
