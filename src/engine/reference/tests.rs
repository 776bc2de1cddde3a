use std::sync::Arc;

use super::*;
use crate::oracle::{Case, for_seeds, longest_match, shared_prefix};
use crate::support::lanes::alone;

#[test]
fn minima_agree_with_scans() {
    for_seeds(100, |rng| {
        let len = [0, 1, 32, 33, 1024, 1025, rng.usize(..5000)][rng.usize(..7)];
        let values: Vec<u32> = (0..len).map(|_| rng.u32(..10_000)).collect();
        let minima = Minima::new(values.clone());
        for _ in 0..100 {
            let (a, b, bound) =
                (rng.usize(..=len), rng.usize(..=len), rng.u32(..10_000) >> rng.u32(..14));
            let range = a.min(b)..a.max(b);
            assert_eq!(
                minima.min(range.clone()),
                values[range].iter().copied().min().unwrap_or(u32::MAX)
            );
            assert_eq!(minima.next_below(a, bound), (a..len).find(|&i| values[i] < bound));
            assert_eq!(minima.previous_below(a, bound), (0..a).rfind(|&i| values[i] < bound));
        }
    });
}

#[test]
fn keys_keep_the_order_of_strings() {
    for_seeds(300, |rng| {
        let Case { reference, text, .. } = Case::random(200, false, rng);
        let keys = Keys::new(&reference);
        let key = |bytes: &[u8]| keys::with_head(bytes, 0, |head| keys.of(head));
        for _ in 0..50 {
            let (a, b) = (&text[rng.usize(..=text.len())..], &text[rng.usize(..=text.len())..]);
            assert!(key(a.min(b)) <= key(a.max(b)));
            let len = rng.usize(..=a.len());
            let [low, high] = keys::with_head(a, 0, |head| keys.bounds(head, len as u64));
            assert!((low..=high).contains(&key(a)));
        }
    });
}

#[test]
fn the_table_counts_the_suffixes_below_each_key() {
    for_seeds(100, |rng| {
        let mut text = Case::random(2000, false, rng).text;
        text.resize(text.len() + rng.usize(..2000), b'N');
        let keys = Keys::new(&text);
        let table =
            key_table::key_table::<u32>(&text, &keys, rng.u32(1..12), rng.usize(1..20), &|_| {});
        let shift = 64 - (table.len() - 1).ilog2();
        let key = |offset| keys::with_head(&text, offset, |head| keys.of(head)) >> shift;
        let mut all: Vec<_> = (0..text.len()).map(key).collect();
        all.sort_unstable();
        let below = |value| all.partition_point(|&key| key < value) as u32;
        assert!(table.iter().copied().eq((0..table.len() as u64).map(below)));
    });
}

#[test]
fn the_suffix_array_finds_the_longest_leftmost_match() {
    for_seeds(500, |rng| {
        let Case { reference, text, .. } = Case::random(500, false, rng);
        let suffixes = Suffixes::<u32>::of(
            Arc::new(Reference::new(reference.clone())),
            crate::tuning::Tuning::random(rng),
        );
        for _ in 0..30 {
            let rest = &text[rng.usize(..=text.len())..];
            let (bytes, before) =
                (&rest[..rng.usize(..=rest.len())], rng.usize(..=reference.len()));
            let needle = SliceNeedle::new(bytes);
            let found = |longest: Longest| (longest.source as usize, longest.length as usize);
            let (bucket, expected) =
                (suffixes.bucket(&needle), longest_match(&reference, before, bytes));
            assert_eq!(found(alone(suffixes.search(bucket, &needle, before))), expected);
            let most =
                [reference.len() - before, rng.usize(..=reference.len() - before)][rng.usize(..2)];
            if before < reference.len() {
                let earlier = longest_match(&reference, before, &reference[before..]);
                let prefix = &reference[before..][..most];
                match alone(suffixes.earlier(
                    before,
                    most,
                    &crate::tuning::Tuning::random(rng).suffixes,
                )) {
                    Some(found) => assert_eq!(found, earlier),
                    None => assert!(
                        (0..reference.len())
                            .any(|at| at != before && reference[at..].starts_with(prefix))
                            || most == 0
                    ),
                }
            }
            let anywhere = longest_match(&reference, reference.len(), bytes);
            assert_eq!(found(alone(suffixes.longest(&needle))), anywhere);
            let whole = anywhere.1 == bytes.len();
            assert!(
                bytes.is_empty() || suffixes.contains_each(&[SliceNeedle::new(bytes)]) == [whole]
            );
        }
    });
}

#[test]
fn a_long_match_among_similar_copies_has_its_leftmost_source_and_its_parent() {
    for_seeds(200, |rng| {
        let unit: Vec<_> = (0..150).map(|_| b"ACGT"[rng.usize(..4)]).collect();
        let copies = rng.usize(1..14);
        let mut mutated = || {
            let mut copy = unit[..rng.usize(100..=150)].to_vec();
            (0..rng.usize(..3)).for_each(|_| copy[rng.usize(..100)] = b"ACGT"[rng.usize(..4)]);
            copy
        };
        let reference: Vec<_> = (0..copies).flat_map(|_| mutated()).collect();
        let text = mutated();
        let suffixes = Suffixes::<u32>::of(
            Arc::new(Reference::new(reference.clone())),
            crate::tuning::Tuning::default(),
        );
        for bytes in (0..text.len()).step_by(7).map(|start| &text[start..]) {
            let needle = SliceNeedle::new(bytes);
            let longest = alone(suffixes.longest(&needle));
            let (source, length) = longest_match(&reference, reference.len(), bytes);
            assert_eq!((longest.source as usize, longest.length as usize), (source, length));

            let shared =
                (0..reference.len()).map(|offset| shared_prefix(&reference[offset..], bytes));
            let parent = shared.filter(|&shared| shared < length).max().unwrap_or(0);
            let locus = alone(suffixes.shorten(&needle, suffixes.locus(longest), longest.length));
            assert_eq!(suffixes.parent_depth(&needle, &locus) as usize, parent);
        }
    });
}

#[test]
fn the_repeated_share_is_that_of_the_copies() {
    for_seeds(12, |rng| {
        let letters = [2, 4, 20, 256][rng.usize(..4)];
        let original: Vec<_> = (0..100_000).map(|_| rng.usize(..letters) as u8).collect();
        let (copied, gap) = (rng.usize(..300_000), vec![b'N'; rng.usize(..50_000)]);
        let text = [&original[..], &gap, &original.repeat(3)[..copied]].concat();
        let error = repeated_share(&text) - copied as f64 / text.len() as f64;
        assert!(error.abs() < 0.05, "{letters} letters: {error}");
    });
}
