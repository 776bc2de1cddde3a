//! The work that awkward needles take with the usual thresholds, as a count that no clock disturbs.

use fastrand::Rng;

use super::*;
use crate::support::work::Work;
use crate::tuning::Tuning;

fn dna(len: usize, rng: &mut Rng) -> Vec<u8> {
    (0..len).map(|_| b"ACGT"[rng.usize(..4)]).collect()
}

/// The blocks that a scan of `text` for `needles` with two mismatches compares, and its hits. An N stands for any base.
fn work_and_hits(text: &[u8], needles: &[Vec<u8>]) -> (u64, u64) {
    let mut builder = NeedlesBuilder::new(Alphabet::Bases, 2, needles.len());
    needles.iter().for_each(|needle| _ = builder.add(needle, true));
    let (sieve, end) =
        (NeedleSieve::new(builder.finish(), &Tuning::default().locate), text.len() as u64);
    let read = |start: u64, bytes: &mut [u8]| {
        bytes.copy_from_slice(&text[start as usize..][..bytes.len()]);
        Ok(())
    };
    Work::NeedleBlock.take_count();
    let found =
        sieve.scan((&read, end), &[Stretch { start: 0, copy_end: 0, end }], &usize::MAX.into());
    (Work::NeedleBlock.take_count(), found.unwrap().unwrap().hits.len() as u64)
}

#[test]
fn needles_that_share_a_run_at_any_place() {
    let rng = &mut Rng::with_seed(1);
    for unit in ["A", "CA", "CAG"] {
        let run = |len: usize| unit.bytes().cycle().take(len).collect::<Vec<_>>();
        let text: Vec<_> =
            (0..500).flat_map(|_| [dna(100, rng), run(rng.usize(30..200))].concat()).collect();
        for place in 0..=12 {
            let needle = |_| [dna(place, rng), run(24), dna(12 - place, rng)].concat();
            let (work, hits) = work_and_hits(&text, &(0..500).map(needle).collect::<Vec<_>>());
            // One comparison for each needle at each place of the runs would be 28 million.
            assert!((1..600_000).contains(&work), "{unit} at {place}: {work}, {hits} hits");
        }
    }
}

#[test]
fn a_spacer_at_any_place() {
    let (text, bases) = (dna(200_000, &mut Rng::with_seed(2)), 20);
    for place in 0..=bases {
        let mut needle = text[1000..][..5000 + bases].to_vec();
        needle[place..][..5000].fill(b'N');
        let (work, hits) = work_and_hits(&text, &[needle]);
        assert!(hits == 1 && (1..8000).contains(&work), "at {place}: {work}, {hits} hits");
    }
}
