//! The work that awkward shapes take with the usual thresholds. A change that makes one of them slow shows here as a
//! count, which no clock disturbs. Each bound is about one and a half to two times what is counted.

use std::sync::Arc;

use fastrand::Rng;

use crate::engine::index::Index;
use crate::engine::lz77::Engine;
use crate::engine::reference::Reference;
use crate::engine::rlz::Greedy;
use crate::oracle::Case;
use crate::phrase::{Phrase, PhraseKind};
use crate::support::work::Work;
use crate::tuning::Tuning;

const COUNTED: [Work; 7] = [
    Work::Split,
    Work::GridQuery,
    Work::Probe,
    Work::Entry,
    Work::Hit,
    Work::Candidate,
    Work::Phrase,
];

/// Parses a text after a reference, and holds each kind of work in [`COUNTED`] to a bound for each LZ77 phrase after R.
#[track_caller]
fn check(reference: &[u8], rest: &[u8], bounds: [f64; COUNTED.len()]) {
    let mut parse = Vec::new();
    let greedy = Greedy::new(Arc::new(Reference::new(reference.to_vec())), 1, Tuning::default());
    let mut keep = |phrases: &[Phrase]| {
        parse.extend_from_slice(phrases);
        Ok(())
    };
    greedy.unwrap().parse(&mut &rest[..], &mut keep).unwrap();
    let case = Case { reference: reference.to_vec(), parse, text: Vec::new() };
    let index = Index::of(case.compressed(Tuning::default()));
    assert!(index.text.phrases() > 1, "the text has been expanded");
    let mut phrases = 0;
    COUNTED.into_iter().for_each(|work| _ = work.take_count());
    let mut count = |_| {
        phrases += 1;
        Ok(())
    };
    index.parse(PhraseKind::Triples, reference.len() as u64, &mut count).unwrap();
    let counts = COUNTED.map(|work| work.take_count() as f64 / f64::from(phrases));
    let is_within = counts.iter().zip(bounds).all(|(&count, bound)| count <= bound);
    assert!(is_within, "{COUNTED:?} for each of {phrases} phrases: {counts:.2?}");
}

fn dna(len: usize, rng: &mut Rng) -> Vec<u8> {
    (0..len).map(|_| b"ACGT"[rng.usize(..4)]).collect()
}

fn repeated(unit: &[u8], len: usize) -> Vec<u8> {
    unit.iter().copied().cycle().take(len).collect()
}

/// Returns a copy of the text with a random base in one place of each `distance`.
fn mutated(bytes: &[u8], distance: usize, rng: &mut Rng) -> Vec<u8> {
    let mutate =
        |&byte: &u8| if rng.usize(..distance) == 0 { b"ACGT"[rng.usize(..4)] } else { byte };
    bytes.iter().map(mutate).collect()
}

/// A genome with `own` bytes of a repeat after it, and records of a header, a piece of the genome and up to `longest` such bytes.
fn tails(header: &[u8], unit: &[u8], own: usize, longest: usize) -> (Vec<u8>, Vec<u8>) {
    let rng = &mut Rng::with_seed(1);
    let genome = dna(30_000, rng);
    let record = |_| {
        let piece = &genome[rng.usize(..29_000)..][..100];
        [header, piece, &repeated(unit, rng.usize(1..longest))].concat()
    };
    let records = (0..2000).flat_map(record).collect();
    ([header, &genome, &repeated(unit, own)].concat(), records)
}

#[test]
fn runs_that_outlast_the_references_own() {
    for (unit, own, longest) in
        [(&b"A"[..], 30, 250), (b"A", 200, 2500), (b"\0", 64, 500), (b"CAG", 60, 900)]
    {
        let (reference, text) = tails(b"", unit, own, longest);
        check(&reference, &text, [1.5, 1.0, 1.5, 600.0, 36.0, 6.0, 40.0]);
    }
}

#[test]
fn runs_that_are_all_followed_by_one_long_header() {
    let (reference, text) =
        tails(b"a header that every record starts with, and is long", b" ", 100, 1000);
    check(&reference, &text, [0.9, 0.2, 0.9, 450.0, 30.0, 12.0, 40.0]);
}

#[test]
fn runs_of_a_byte_that_the_reference_lacks() {
    let (reference, text) = tails(b"", b"N", 0, 10);
    check(&reference, &text, [0.9, 0.2, 3.8, 280.0, 13.0, 1.6, 4.5]);
}

#[test]
fn gaps_in_a_collection_whatever_gaps_the_reference_has() {
    for (own, longest) in [(0, 400), (0, 40_000), (90, 400)] {
        let rng = &mut Rng::with_seed(6);
        let genome = dna(10_000, rng);
        let with_gaps = |_| {
            let mut copy = mutated(&genome, 3000, rng);
            for _ in 0..3 {
                let start = 500 * rng.usize(..19) + rng.usize(..5);
                copy.splice(start..start + 300, vec![b'N'; rng.usize(1..longest)]);
            }
            copy
        };
        let text: Vec<_> = (0..500).flat_map(with_gaps).collect();
        let reference = [&genome[..5000], &vec![b'N'; own], &genome[5000..]].concat();
        check(&reference, &text, [2.0, 0.8, 2.5, 700.0, 130.0, 10.0, 70.0]);
    }
}

#[test]
fn tandem_repeats_of_a_long_period() {
    let (reference, text) = tails(b"", &dna(42, &mut Rng::with_seed(2)), 4000, 10_000);
    check(&reference, &text, [1.8, 2.5, 1.8, 400.0, 8.0, 12.0, 65.0]);
}

#[test]
fn satellite_dna() {
    let rng = &mut Rng::with_seed(3);
    let array = mutated(&repeated(&dna(7, rng), 1_000_000), 200, rng);
    check(&array[..30_000], &array[30_000..], [3.3, 1.7, 3.5, 450.0, 24.0, 13.0, 42.0]);
}

#[test]
fn amplicons() {
    let rng = &mut Rng::with_seed(4);
    let gene = dna(300, rng);
    check(&gene, &mutated(&gene.repeat(10_000), 150, rng), [1.8, 1.8, 0.1, 1.0, 0.1, 0.1, 7.0]);
}

#[test]
fn strains_with_sequence_that_the_reference_lacks() {
    let rng = &mut Rng::with_seed(5);
    let (genome, islands) = (dna(100_000, rng), dna(10_000, rng));
    let strains = mutated(&[&genome[..], &islands].concat().repeat(10), 100, rng);
    check(&genome, &strains, [1.1, 0.1, 3.0, 30.0, 0.6, 0.4, 9.0]);
}
