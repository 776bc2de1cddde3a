use std::sync::Arc;

use super::*;
use crate::engine::reference::{Reference, Suffixes};
use crate::engine::text::Piece;
use crate::oracle::{Case, for_seeds};
use crate::support::meter::Meter;
use crate::tuning::Tuning;

#[test]
fn the_streaming_parse_is_greedy_and_leftmost_with_any_chunks_cache_and_threads() {
    for_seeds(1500, |rng| {
        let case = Case::random(300, false, rng);
        let reference = Arc::new(Reference::new(case.reference.clone()));
        let greedy = Greedy::new(reference, rng.usize(1..4), Tuning::random(rng)).unwrap();
        let mut parse = Vec::new();
        let mut keep = |phrases: &[_]| {
            parse.extend_from_slice(phrases);
            Ok(())
        };
        greedy.parse(&mut &case.text[case.reference.len()..], &mut keep).unwrap();
        assert_eq!(parse, case.parse, "{case:?}");
    });
}

#[test]
fn repair_gives_the_greedy_phrases() {
    for_seeds(3000, |rng| {
        let case = Case::random(400, true, rng);
        let text = case.compressed(Tuning::random(rng));
        let suffixes = Suffixes::of(Arc::clone(text.reference()), *text.tuning());
        let (wants_leftmost, given) = (rng.bool(), text.pieces().to_vec());
        let wants_leftmost = wants_leftmost || !text.piece_hashes().promise_equal_cuts();
        let sources =
            if wants_leftmost { super::WantedSources::Leftmost } else { super::WantedSources::Any };
        let (repaired, _) = make_greedy(text, &suffixes, sources, &Meter::silent()).unwrap();
        let is_leftmost = wants_leftmost || repaired.pieces() != given;
        let mut sources = std::collections::HashMap::new();
        let mut at = repaired.cursor(case.reference.len() as u64);
        let greedy = Case::cut(case.text.clone(), case.reference.len(), false, rng);
        let greedy = greedy.compressed(Tuning::default());
        while at.position < greedy.len() {
            let expected = greedy.cursor(at.position);
            let piece = Piece::<u32>::new(expected.offset, expected.rest);
            assert_eq!(at.rest, piece.len(), "{case:?}");
            assert!(!is_leftmost || at.offset == piece.offset(), "{case:?}");
            let source = *sources.entry(piece).or_insert(at.offset);
            assert!(repaired.cuts() == 0 || at.offset == source, "{case:?}");
            at = repaired.next(at);
        }
        assert_eq!(repaired.expand().bytes(), case.text);
    });
}

#[test]
fn runs_of_greedy_phrases_are_joined_into_the_greedy_parse() {
    for_seeds(2000, |rng| {
        let case = Case::random(300, false, rng);
        let reference = Arc::new(Reference::new(case.reference.clone()));
        let greedy = Greedy::new(Arc::clone(&reference), 1, Tuning::random(rng)).unwrap();
        let mut seams = Seams::new(GreedyMerger::new(reference, Some(greedy.suffixes.clone())));
        let mut parse = Vec::new();
        for mut run in case.text[case.reference.len()..].chunks(rng.usize(1..100)) {
            let mut keep = |phrases: &[_]| {
                parse.extend(seams.extend(phrases));
                Ok(())
            };
            greedy.parse(&mut run, &mut keep).unwrap();
            seams.end_run();
        }
        parse.extend(seams.finish());
        assert_eq!(parse, case.parse, "{case:?}");
    });
}
