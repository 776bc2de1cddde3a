//! The facts that `docs/algorithm.md` proves, checked by brute force, apart from the index.

use crate::oracle::{Case, for_seeds, longest_match, shared_prefix};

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
fn branching_nodes_repeat_with_the_period() {
    for_occurrences(|occurrence @ Occurrence { pattern, in_reference, .. }| {
        for depth in (1..*in_reference).filter(|&depth| branches(occurrence, depth)) {
            for period in
                (1..depth).filter(|&period| pattern[period..=depth] == pattern[..=depth - period])
            {
                assert!(branches(occurrence, depth - period));
            }
        }
    });
}
