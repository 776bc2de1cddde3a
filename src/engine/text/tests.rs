use super::polynomial::{CHECKSUM_BASE, PRIME};
use super::starts::Starts;
use super::*;
use crate::engine::reference::{Comparison, HEAD};
use crate::oracle::{Case, for_seeds, shared_prefix};
use crate::support::word::Word;
use crate::tuning::Tuning;

#[test]
fn cursors_read_the_text() {
    for_seeds(300, |rng| {
        let case = Case::random(200, true, rng);
        let text = case.compressed(Tuning::random(rng));
        assert_eq!(text.expand().bytes(), case.text);
        assert_eq!(text.len(), case.text.len() as u64);
        for position in 0..case.text.len() {
            let from = rng.usize(..=position);
            let cursor = text.advance(text.cursor(from as u64), (position - from) as u64);
            assert_eq!(text.byte(cursor), case.text[position]);
            assert_eq!(text.byte(text.retreat(cursor, (position - from) as u64)), case.text[from]);
            assert_eq!(
                shared_prefix(&text.head(cursor), &case.text[position..]),
                HEAD.min(case.text.len() - position)
            );
        }
    });
}

#[test]
fn a_text_of_several_parts_expands_whole() {
    let rng = &mut fastrand::Rng::with_seed(5);
    let plain: Vec<_> = (0..200_000).map(|_| rng.u8(..4)).collect();
    let case = Case::cut(plain, 100, true, rng);
    assert!(case.compressed(Tuning::default()).expand().bytes() == case.text);
}

#[test]
fn starts_hold_positions_past_32_bits() {
    for_seeds(200, |rng| {
        let bits = rng.u32(24..31) + 10 * rng.u32(..2);
        let lengths: Vec<u64> =
            (0..rng.usize(..1000)).map(|_| 1 + (rng.u64(..1 << bits) >> rng.u32(..8))).collect();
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
            assert_eq!(confirmer.agreeing(at_a, text.cursor(b as u64), limit as u64), forwards.len);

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
            (case.compressed(Tuning::random(rng)).checksum(), streamed.value()),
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
        let pool = crate::support::pool::Pool::new(rng.usize(1..5)).unwrap();
        for Groups { numbers, members } in
            pool.run(|| [Groups::new(&text, key), Groups::of_extended_phrases(&text)]).unwrap()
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
fn the_interner_numbers_keys_as_they_first_appear_in_tables_of_any_size() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut interner = super::interner::Interner::<u32, u32>::new();
    let mut plain = std::collections::HashMap::new();
    for _ in 0..3000 {
        let keys: Vec<_> = (0..rng.usize(..100)).map(|_| rng.u32(..100_000)).collect();
        let mut numbers = Vec::new();
        interner.number(keys.iter().copied(), |number| numbers.push(number));
        let number = |key: u32| {
            let count = plain.len() as u32;
            *plain.entry(key).or_insert(count)
        };
        assert!(keys.into_iter().map(number).eq(numbers));
    }
}

#[test]
fn many_long_matches_take_fingerprints_unless_they_are_ruled_out() {
    let rng = &mut fastrand::Rng::with_seed(3);
    let half: Vec<_> = (0..100_000).map(|_| rng.u8(..4)).collect();
    let case = Case::cut([&half[..], &half, &[4]].concat(), 200_001, true, rng);
    for no_fingerprints in [false, true] {
        let text = case.compressed(Tuning::new(no_fingerprints));
        let [start, middle, end] = [0, 100_000, 200_000].map(|position| text.cursor(position));
        for round in 0..20 {
            assert_eq!(text.lce(start, middle, u64::MAX), 100_000);
            assert!(round > 0 || !text.has_fingerprints());
            assert_eq!(text.compare_backwards(middle, end, 100_000).len, 100_000);
        }
        assert_eq!(text.has_fingerprints(), !no_fingerprints);
    }
}

#[test]
fn blocks_stay_only_if_they_have_saved_enough() {
    let rng = &mut fastrand::Rng::with_seed(1);
    let bytes: Vec<_> = (0..1000).map(|_| rng.u8(..)).collect();
    let reference = std::sync::Arc::new(crate::engine::reference::Reference::new(bytes));
    let mut tuning = Tuning::default();
    tuning.text.first_block_trial = 1000;
    // Phrases recur in all texts, but runs of them not in the first, and in the last only at its start.
    let pieces: Vec<_> = (0..20_000).map(|_| Piece::<u32>::new(rng.usize(..200), 20)).collect();
    let (runs, early_runs) = (pieces[..2000].repeat(10), pieces[..500].repeat(10));
    let cases = [(pieces.clone(), false), (runs, true), ([early_runs, pieces].concat(), true)];
    for (pieces, has_blocks) in cases {
        let mut builder = TextBuilder::new(reference.clone(), tuning);
        pieces.chunks(500).for_each(|pieces| builder.extend(pieces.iter().copied()));
        let text = builder.finish();
        assert_eq!(text.cuts() > 0, has_blocks);
        let plain = pieces.iter().flat_map(|piece| &reference.bytes()[piece.range()]);
        assert!(text.expand().bytes()[1000..].iter().eq(plain));
    }
}
