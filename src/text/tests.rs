use super::polynomial::{CHECKSUM_BASE, PRIME};
use super::*;
use crate::oracle::{Case, for_seeds, longest_match, shared_prefix};

#[test]
fn cursors_read_the_text() {
    for_seeds(300, |rng| {
        let case = Case::random(200, true, rng);
        let text = case.compressed(Tuning::default());
        assert_eq!(text.len(), case.text.len() as u64);
        for position in 0..case.text.len() {
            let from = rng.usize(..=position);
            let cursor = text.advance(text.cursor(from as u64), (position - from) as u64);
            assert_eq!(text.byte(cursor), case.text[position]);
            assert_eq!(
                shared_prefix(&text.head(cursor), &case.text[position..]),
                HEAD.min(case.text.len() - position)
            );
        }
    });
}

#[test]
fn starts_hold_positions_past_32_bits() {
    for_seeds(200, |rng| {
        let lengths: Vec<u64> =
            (0..rng.usize(..100)).map(|_| 1 + (rng.u64(..1 << 40) >> rng.u32(..41))).collect();
        let starts = Starts::<u32>::new(lengths.iter().copied());
        let mut position = 0;
        for (phrase, length) in lengths.iter().enumerate() {
            assert_eq!(starts.get(phrase), position);
            assert_eq!(starts.predecessor(position), phrase);
            position += length;
            assert_eq!(starts.predecessor(position - 1), phrase);
        }
        assert_eq!((starts.end(), starts.predecessor(position)), (position, lengths.len()));
    });
}

#[test]
fn comparisons_agree_with_the_plain_text_on_any_budget() {
    for_seeds(1000, |rng| {
        let case = Case::random(600, true, rng);
        let (text, plain) = (case.compressed(Tuning::random(rng)), &case.text);
        let mut confirmer = Confirmer::new(&text);
        for _ in 0..40 {
            let (a, b) = (rng.usize(..=plain.len()), rng.usize(..=plain.len()));
            let (at_a, at_b) = (text.cursor(a as u64), text.cursor(b as u64));
            let expected = |x: &[u8], y: &[u8]| Comparison {
                len: shared_prefix(x, y) as u64,
                order: x.cmp(y),
            };

            let limit = rng.usize(..=plain.len() - a.max(b));
            let forwards = expected(&plain[a..][..limit], &plain[b..][..limit]);
            assert_eq!(text.compare(at_a, at_b, limit as u64), forwards);
            assert_eq!(confirmer.agreeing(at_a, b as u64, limit as u64), forwards.len);

            let limit = rng.usize(..=a.min(b));
            let before =
                |end: usize| plain[end - limit..end].iter().rev().copied().collect::<Vec<_>>();
            assert_eq!(
                text.compare_backwards(at_a, at_b, limit as u64),
                expected(&before(a), &before(b))
            );
        }
    });
}

#[test]
fn both_checksums_are_the_text_as_a_number() {
    for_seeds(200, |rng| {
        let mut case = Case::random(600, true, rng);
        if rng.usize(..10) == 0 {
            // Enough phrases for several sections.
            let literals: Vec<u8> = (0..40_000).map(|_| rng.u8(..)).collect();
            case.parse.extend(literals.iter().map(|&byte| crate::Phrase::Literal(byte)));
            case.text.extend(literals);
        }
        let digit =
            |hash, &byte| (hash * u128::from(CHECKSUM_BASE) + u128::from(byte)) % u128::from(PRIME);
        let expected = case.text.iter().fold(0, digit) as u64;
        let mut streamed = Checksum::new();
        case.text.chunks(rng.usize(1..700)).for_each(|chunk| streamed.update(chunk));
        assert_eq!(
            (case.compressed(Tuning::default()).checksum(), streamed.value()),
            (expected, expected)
        );
    });
}

#[test]
fn groups_hold_equal_keys_across_sections_and_shares() {
    for_seeds(30, |rng| {
        let len = [0, 1, 2, 4097, 4098, 4099, 20_000][rng.usize(..7)];
        let plain: Vec<u8> = (0..len).map(|_| rng.u8(..) >> rng.u8(..8)).collect();
        let text = Case::cut(plain.clone(), 0, false, rng).compressed(Tuning::default());
        let key = |boundary: usize| (plain[boundary], plain.get(boundary + 1));
        let distinct: std::collections::HashSet<_> = (1..len).map(key).collect();
        let pool = crate::lz77::thread_pool(rng.usize(1..5)).unwrap();
        for Groups { numbers, members } in
            pool.install(|| [Groups::new(&text, key), Groups::of_extended_phrases(&text)])
        {
            assert_eq!(members.len(), distinct.len());
            assert!(
                (1..len).all(
                    |boundary| key(members[numbers[boundary - 1].get()].get()) == key(boundary)
                )
            );
        }
    });
}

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
        let key = |bytes: &[u8]| bytes.iter().rfold(0, |key, &byte| keys.prepend(byte, key));
        for _ in 0..50 {
            let (a, b) = (&text[rng.usize(..=text.len())..], &text[rng.usize(..=text.len())..]);
            assert!(key(a.min(b)) <= key(a.max(b)));
            let KeyRange { low, high } = keys.range(a[..rng.usize(..=a.len())].iter().rev());
            assert!((low..=high).contains(&key(a)));
        }
    });
}

#[test]
fn the_suffix_array_finds_the_longest_leftmost_match() {
    for_seeds(500, |rng| {
        let Case { reference, text, .. } = Case::random(500, false, rng);
        let suffixes = Suffixes::<u32>::new(Arc::new(Reference::new(reference.clone()))).unwrap();
        for _ in 0..30 {
            let rest = &text[rng.usize(..=text.len())..];
            let (bytes, before) =
                (&rest[..rng.usize(..=rest.len())], rng.usize(..=reference.len()));
            let locus = suffixes.longest(&SliceNeedle::new(bytes), before);
            assert_eq!(
                (suffixes.leftmost(&locus) as usize, locus.depth as usize),
                longest_match(&reference, before, bytes)
            );
            let whole = longest_match(&reference, reference.len(), bytes).1 == bytes.len();
            assert!(bytes.is_empty() || suffixes.contain(&[SliceNeedle::new(bytes)]) == [whole]);
        }
    });
}
