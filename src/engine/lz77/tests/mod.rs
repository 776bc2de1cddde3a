mod example;
mod facts;
mod threads;
mod work;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::search::{Match, Scratch, Search};
use super::searcher::Searcher;
use super::strategy::grid;
use super::strategy::rival::Rival;
use super::*;
use crate::engine::index::Index;
use crate::engine::reference::{Longest, Suffixes};
use crate::engine::rlz::{WantedSources, make_greedy};
use crate::engine::text::Pattern;
use crate::error::Result;
use crate::oracle::{self, Case, for_seeds};
use crate::phrase::{Phrase, PhraseKind, Triple};
use crate::support::lanes::alone;
use crate::support::meter::Meter;
use crate::tuning::Tuning;

#[test]
fn the_example_of_the_definition() {
    let case = Case::cut(b"abaabaababxab".to_vec(), 5, false, &mut fastrand::Rng::with_seed(0));
    let parser = Parser::new(case.reference, case.parse).unwrap();
    let triples = parser
        .triples()
        .map(Result::unwrap)
        .map(|Triple { length, source, byte }| (length, source, byte));
    assert!(triples.eq([(0, 0, 97), (0, 0, 98), (1, 0, 97), (5, 1, 98), (0, 0, 120), (1, 0, 98)]));
    let pairs = parser.pairs().map(Result::unwrap).map(Phrase::numbers);
    assert!(pairs.eq([[97, 0], [98, 0], [0, 1], [0, 6], [1, 1], [120, 0], [0, 2]]));
}

#[test]
fn tiny_texts_parse_as_defined() {
    for_seeds(10_000, |rng| Case::random(40, rng.bool(), rng).check(1, rng));
}

#[test]
fn longer_texts_parse_as_defined() {
    for_seeds(4000, |rng| Case::random(1000, rng.bool(), rng).check(1, rng));
}

#[test]
fn drafts_with_gaps_parse_as_defined() {
    for_seeds(1500, |rng| {
        let genome: Vec<_> = (0..rng.usize(20..200)).map(|_| b"ACGT"[rng.usize(..4)]).collect();
        let contigs: Vec<_> = (0..6).map(|_| rng.usize(..genome.len())).collect();
        let mut text = genome.clone();
        for _ in 0..rng.usize(..25) {
            text.extend(genome[contigs[rng.usize(..6)]..].iter().take(rng.usize(..80)));
            text.extend(vec![b"NNN-"[rng.usize(..4)]; [0, 1, 2, 9, 10, 40][rng.usize(..6)]]);
            if rng.usize(..6) == 0 {
                text.extend_from_within(text.len().saturating_sub(150)..);
            }
        }
        Case::cut(text, rng.usize(..=genome.len()), false, rng).check(1, rng);
    });
}

#[test]
fn runs_that_outlast_those_of_the_reference_parse_as_defined() {
    for_seeds(3000, |rng| {
        let letters = |len: usize, rng: &mut fastrand::Rng| {
            (0..len).map(|_| b"AC\0"[rng.usize(..3)]).collect()
        };
        let units: [Vec<u8>; 2] = [3, 7].map(|most| letters(rng.usize(1..most), rng));
        let spacers: [Vec<u8>; 3] = [2, 5, 20].map(|most| letters(rng.usize(..most), rng));
        let arrays = |count: usize, longest: usize, rng: &mut fastrand::Rng| {
            let mut text = Vec::new();
            for _ in 0..count {
                let unit = units[rng.usize(..2)].iter().cycle().skip(rng.usize(..7));
                text.extend(unit.take(rng.usize(..longest)).chain(&spacers[rng.usize(..3)]));
                if rng.usize(..8) == 0 {
                    text.extend_from_within(
                        rng.usize(..=text.len()).max(text.len().saturating_sub(200))..,
                    );
                }
            }
            text
        };
        let reference = arrays(rng.usize(..5), 30, rng);
        let text = [&reference[..], &arrays(rng.usize(..20), 70, rng)].concat();
        Case::cut(text, reference.len(), false, rng).check(1, rng);
    });
}

#[test]
fn several_threads_parse_as_defined() {
    for_seeds(600, |rng| Case::random(500, rng.bool(), rng).check(rng.usize(2..5), rng));
}

/// The paper's loop: every split in turn, through the grid, until one is past the best match.
fn by_all_splits(index: &Index<u32>, position: u64, limit: u64) -> Match {
    let pattern = &Pattern::new(&index.text, index.text.cursor(position), limit);
    // The suffix array stands in for the paper's LZ77 phrases of R.
    let before = index.text.reference().len().min(position as usize);
    let Longest { source, length, .. } =
        alone(index.suffixes.search(index.suffixes.bucket(pattern), pattern, before));
    let (mut best, mut scratch) = (Match { source, length }, Scratch::default());
    if length == 0 {
        let byte = index.text.byte(pattern.start);
        let is_same = |&offset: &u64| index.text.byte(pattern.at(offset)) == byte;
        let first =
            index.literals.longest(byte, (0..limit).take_while(is_same).count() as u64, position);
        best = Match { source: first.start, length: first.end - first.start };
    }
    let mut search = Search::new(index, pattern, best, &mut scratch);
    let mut split = 1;
    while split <= limit.min(search.best.length + 1) {
        // Any match that reaches the split is worth having.
        search.situation.in_reference = split - 1;
        alone(grid::try_split(&mut search, split)).unwrap();
        split += 1;
    }
    search.best
}

#[test]
fn every_position_agrees_with_the_papers_loop_and_the_definition() {
    for_seeds(2500, |rng| {
        let case = Case::random(250, rng.bool(), rng);
        let mut tuning = Tuning::random(rng);
        let ratios = &mut tuning.expansion;
        (ratios.dense_ratio, ratios.chance_ratio, ratios.satellite_ratio, ratios.runs_ratio) =
            (0, 0, 0, 0);
        let index = Index::of(case.compressed(tuning));
        let (searcher, len) = (Searcher::new(&index), case.text.len() as u64);
        // The paper's loop builds the grid, so it goes second.
        let find = |at| {
            let pattern = Pattern::new(&index.text, index.text.cursor(at), len - at);
            let (source, length) =
                alone(searcher.longest(&pattern, &mut Scratch::default())).unwrap();
            Match { source: source.position, length }
        };
        let found: Vec<_> = (0..len).map(find).collect();
        for (at, found) in found.into_iter().enumerate() {
            let (source, length) = oracle::longest_match(&case.text, at, &case.text[at..]);
            assert_eq!(
                found,
                Match { source: source as u64, length: length as u64 },
                "at {at} in {case:?}"
            );
            if rng.usize(..4) == 0 {
                assert_eq!(
                    found,
                    by_all_splits(&index, at as u64, len - at as u64),
                    "at {at} in {case:?}"
                );
            }
        }
    });
}

#[test]
fn many_twins_at_one_split_bring_the_grid_and_not_the_drop_table() {
    let rng = &mut fastrand::Rng::with_seed(1);
    let mut plain: Vec<_> = (0..200).map(|_| b"ACGT"[rng.usize(..4)]).collect();
    for _ in 0..10_000 {
        plain.extend_from_within(..200);
    }
    for half in plain[200..].chunks_mut(100) {
        half[rng.usize(30..70)] = b"ACGT"[rng.usize(..4)];
    }
    let mut tuning = Tuning::default();
    tuning.policy.diverse_ratio = 1 << 20;
    let index = Index::of(Case::cut(plain, 200, false, rng).compressed(tuning));
    assert!(index.grid().is_none());
    index.parse(PhraseKind::Triples, 0, &mut |_| Ok(())).unwrap();
    assert!(index.grid().is_some());
    assert!(index.drops().is_none());
}

#[test]
fn a_rival_beats_only_candidates_that_are_no_better() {
    let beaten = AtomicUsize::new(0);
    for_seeds(600, |rng| {
        let case = Case::random(600, false, rng);
        let text = case.compressed(Tuning::random(rng));
        let sorted = Suffixes::of(Arc::clone(text.reference()), *text.tuning());
        let sources = if text.piece_hashes().promise_equal_cuts() {
            WantedSources::Any
        } else {
            WantedSources::Leftmost
        };
        let (text, _) = make_greedy(text, &sorted, sources, &Meter::silent()).unwrap();
        for boundary in (1..text.phrases()).take(30) {
            let pattern = &case.text[text.start(rng.usize(1..text.phrases())) as usize..];
            let after = |boundary: usize| {
                let suffix = &case.text[text.start(boundary) as usize..];
                pattern.iter().zip(suffix).take_while(|(a, b)| a == b).count() as u64
            };
            let rival = Rival::new(&text, text.boundary(boundary), after(boundary));
            for other in (1..text.phrases()).filter(|&other| rival.beats(other)) {
                assert!((after(other), boundary) < (after(boundary), other), "{case:?}");
                beaten.fetch_add(1, Relaxed);
            }
        }
    });
    assert!(beaten.into_inner() > 1000);
}

#[test]
fn a_wrong_phrase_fails_its_confirmation() {
    let case = Case::cut(b"abaabaababxab".to_vec(), 5, false, &mut fastrand::Rng::with_seed(0));
    let engine = case.engine(1, Tuning::default());
    let stepper = engine.stepper(PhraseKind::Triples);
    assert!(stepper.is_valid(4, Triple { length: 5, source: 1, byte: b'b' }));
    assert!(!stepper.is_valid(4, Triple { length: 6, source: 1, byte: b'x' }));
    assert!(!stepper.is_valid(4, Triple { length: 5, source: 4, byte: b'b' }));
}
