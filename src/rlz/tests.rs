use std::sync::Arc;

use super::*;
use crate::oracle::{Case, for_seeds};
use crate::reference::{Reference, Suffixes};
use crate::tuning::Tuning;

#[test]
fn the_streaming_parse_is_greedy_and_leftmost_with_any_buffer() {
    for_seeds(1500, |rng| {
        let case = Case::random(300, false, rng);
        let reference = Arc::new(Reference::new(case.reference.clone()));
        let greedy = Greedy::with_sizes(reference, rng.bool(), 1 << rng.usize(..10)).unwrap();
        let mut parse = Vec::new();
        let mut keep = |phrase| {
            parse.push(phrase);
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
        let suffixes = Suffixes::new(Arc::clone(text.reference())).unwrap();
        let repaired = make_greedy(text, &suffixes).unwrap();
        let greedy = Case::cut(case.text.clone(), case.reference.len(), false, rng)
            .compressed(Tuning::default());
        assert_eq!(repaired.phrases(), greedy.phrases(), "{case:?}");
        for phrase in 0..greedy.phrases() {
            assert_eq!(repaired.phrase_bytes(phrase), greedy.phrase_bytes(phrase), "{case:?}");
        }
    });
}
