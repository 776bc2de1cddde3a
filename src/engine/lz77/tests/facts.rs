//! The facts that `docs/proofs.md` proves, checked by brute force, apart from the index.

use crate::engine::text::{Cursor, Text};
use crate::oracle::{Case, for_seeds, longest_match, shared_prefix};
use crate::tuning::Tuning;

/// An occurrence of a pattern that is longer than any in the reference.
struct Occurrence<'a> {
    reference: &'a [u8],
    pattern: &'a [u8],
    /// m, the length of the longest prefix that occurs in the reference.
    in_reference: usize,
    /// How far into the occurrence each boundary lies.
    boundaries: Vec<usize>,
}

fn for_occurrences(property: impl Fn(&Occurrence)) {
    for_seeds(1500, |rng| {
        let Case { reference, parse, text } = &Case::random(80, false, rng);
        let mut starts = vec![reference.len()];
        parse
            .iter()
            .for_each(|phrase| starts.push(starts[starts.len() - 1] + phrase.length() as usize));
        for source in 0..text.len() {
            let pattern = &text[source..];
            let in_reference = longest_match(reference, reference.len(), pattern).1;
            let boundaries = starts
                .iter()
                .filter(|&&start| start > source)
                .map(|start| start - source)
                .collect();
            if in_reference < pattern.len() {
                property(&Occurrence { reference, pattern, in_reference, boundaries });
            }
        }
    });
}

/// Whether the reference follows the first `depth` bytes with something other than the next one.
fn branches(Occurrence { reference, pattern, .. }: &Occurrence, depth: usize) -> bool {
    (0..reference.len()).any(|offset| shared_prefix(&reference[offset..], pattern) == depth)
}

#[test]
fn the_first_boundary_is_at_m_or_at_a_branching_node() {
    for_occurrences(|occurrence| {
        let (first, m) = (occurrence.boundaries[0], occurrence.in_reference);
        assert!(first == m.max(1) || first < m && branches(occurrence, first));
    });
}

#[test]
fn an_early_first_boundary_has_the_second_at_m() {
    for_occurrences(|Occurrence { reference, pattern, in_reference: m, boundaries }| {
        let rest = &pattern[boundaries[0].min(*m)..=*m];
        if boundaries[0] < *m && longest_match(reference, reference.len(), rest).1 < rest.len() {
            assert_eq!(boundaries[1], *m);
        }
        assert!(boundaries.iter().filter(|&boundary| boundary < m).count() <= 1);
    });
}

#[test]
fn a_match_outlasts_a_run_only_if_both_runs_end_together() {
    for_seeds(1500, |rng| {
        let (text, period) = (Case::random(80, false, rng).text, rng.usize(1..6));
        let run = |at: usize| period + shared_prefix(&text[at..], &text[at + period..]);
        let starts = 0..text.len().saturating_sub(period);
        for (pattern, source) in
            starts.clone().flat_map(|at| starts.clone().map(move |other| (at, other)))
        {
            let length = shared_prefix(&text[pattern..], &text[source..]);
            if length >= period && run(pattern) != run(source) {
                assert_eq!(length, run(pattern).min(run(source)));
            }
        }
    });
}

#[test]
fn an_occurrence_has_a_drop_with_the_patterns_word() {
    for_seeds(1500, |rng| {
        let Case { reference, text, .. } = &Case::random(80, false, rng);
        let occurs =
            |bytes: &[u8]| longest_match(reference, reference.len(), bytes).1 == bytes.len();
        let longest_suffix = |bytes: &[u8]| {
            (0..=bytes.len()).rfind(|&len| occurs(&bytes[bytes.len() - len..])).unwrap()
        };
        for source in 0..text.len() {
            let m = longest_match(reference, reference.len(), &text[source..]).1;
            let Some(pattern) = text.get(source..=source + m) else { continue };
            let [at_drop, after] = [m, m + 1].map(|end| longest_suffix(&text[..source + end]));
            assert!(at_drop >= m && after <= at_drop && after == longest_suffix(pattern));
        }
    });
}

#[test]
fn joined_literals_are_the_greedy_phrases_for_a_reference_that_has_their_runs() {
    let joined = std::cell::Cell::new(0);
    for_seeds(1500, |rng| {
        let reference: Vec<_> = (0..rng.usize(1..60)).map(|_| b"AC"[rng.usize(..2)]).collect();
        let mut bytes = reference.clone();
        (0..rng.usize(..20))
            .for_each(|_| bytes.extend(vec![b"ACN-"[rng.usize(..4)]; rng.usize(..20)]));
        let case = Case::cut(bytes, reference.len(), false, rng);
        let text = case.compressed(Tuning::default());
        let run = |byte: &u8| [vec![0], vec![*byte; text.reference().longest_run()]].concat();
        let lacking = b"ACN-".iter().filter(|byte| !reference.contains(byte));
        let longer: Vec<_> = reference.iter().copied().chain(lacking.flat_map(run)).collect();
        for phrase in 1..text.phrases() {
            let [start, end] = [phrase, phrase + 1].map(|phrase| text.start(phrase) as usize);
            assert_eq!(end - start, longest_match(&longer, longer.len(), &case.text[start..]).1);
            joined.update(|count| count + usize::from(case.text[start] == b'N' && end - start > 1));
        }
    });
    assert!(joined.get() > 1000, "{joined:?}");
}

/// How far the window of the cut after a boundary ends from it, with the byte after that window.
fn reach(text: &Text<u32>, boundary: Cursor) -> Option<usize> {
    let end = (boundary.place.block < text.cuts())
        .then(|| text.end_of_window(text.cut(boundary.place.block + 1)))?;
    Some((end.position + 1 - boundary.position) as usize)
}

#[test]
fn a_kept_boundary_stands_for_its_kind_and_equal_text_is_cut_alike() {
    let repeated = std::cell::Cell::new(0);
    for_seeds(1500, |rng| {
        let (case, mut tuning) = (Case::random(300, false, rng), Tuning::random(rng));
        tuning.text.block_trial_ratio = 0;
        let text = &case.compressed(tuning);
        let within = |at: &Cursor| at.position < text.len();
        let first = (text.phrases() > 1).then(|| text.boundary(1));
        let boundaries: Vec<_> =
            std::iter::successors(first, |&at| within(&at).then(|| text.next(at)))
                .filter(within)
                .collect();
        let shared =
            |a: u64, b: u64| shared_prefix(&case.text[a as usize..], &case.text[b as usize..]);
        let to_cut = |at: Cursor| text.blocks().start(at.place.block + 1) - at.position;
        for &at in &boundaries {
            let kept = text.start(at.place.phrase);
            let Some(reach) = reach(text, at) else {
                assert_eq!(kept, at.position);
                continue;
            };
            let before = text.two_phrases_before(at.place);
            assert!(
                kept <= at.position
                    && shared(kept - before, at.position - before) >= before as usize + reach
            );
            repeated.set(repeated.get() + usize::from(kept < at.position));
            for &other in
                boundaries.iter().filter(|other| shared(other.position, at.position) >= reach)
            {
                assert_eq!(to_cut(other), to_cut(at));
            }
        }
    });
    assert!(repeated.get() > 10_000, "too few blocks repeat to show anything: {repeated:?}");
}
