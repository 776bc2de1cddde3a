use std::sync::atomic::AtomicU64;

use super::*;
use crate::oracle::{Case, for_seeds};
use crate::support::pool::Pool;
use crate::support::word::suffix_array;
use crate::tuning::Tuning;

/// Sorts by keys and by names, and says whether there were names or the thresholds forbid them.
fn check(text: &[u8], tuning: SortTuning, pool: &Pool) -> bool {
    let (keys, expected) = (&Keys::new(text), suffix_array::<u32>(text).unwrap());
    let check_by = |sort_lms: &(dyn Fn(&InducedSort) -> Option<Vec<u32>> + Sync)| {
        let done = AtomicU64::new(0);
        let sort =
            InducedSort { text, keys, tuning, gauge: Gauge { done: &done, work: text.len() } };
        let array = pool.run(|| sort_lms(&sort).map(|sorted| sort.induce(sorted))).unwrap();
        assert!(
            array.as_ref().is_none_or(|array| *array == expected),
            "{tuning:?}: {:.2000}",
            text.escape_ascii().to_string()
        );
        assert!(done.into_inner() <= text.len() as u64);
        array.is_some()
    };
    check_by(&|sort| Some(sort.by_keys().unwrap()));
    check_by(&|sort| Some(sort.names()?.sort().unwrap())) || tuning.least_distinct == 0
}

#[test]
fn small_texts_sort_as_with_libsais_at_any_depth() {
    let pool = Pool::new(3).unwrap();
    for_seeds(2500, |rng| {
        assert!(check(&Case::random(1500, false, rng).text, Tuning::random(rng).sort, &pool));
    });
}

#[test]
fn gaps_satellites_and_exact_copies_sort_as_with_libsais() {
    let pool = Pool::new(2).unwrap();
    for_seeds(6, |rng| {
        let mut text = Vec::new();
        while text.len() < 600_000 {
            let (len, period) = (rng.usize(..150_000), [1, 2, 171, 700, 150_000][rng.usize(..5)]);
            let unit: Vec<_> = (0..period).map(|_| b"ACGT"[rng.usize(..4)]).collect();
            let start = rng.usize(..=text.len());
            match rng.usize(..4) {
                0 => text.extend(std::iter::repeat_n(b'N', len)),
                1 => text.extend_from_within(start..text.len().min(start + len)),
                2 => text.extend(unit.iter().cycle().take(len)),
                _ => text.extend(
                    unit.iter()
                        .cycle()
                        .take(len)
                        .map(|&base| if rng.usize(..300) == 0 { b'T' } else { base }),
                ),
            }
        }
        assert!(check(&text, Tuning::default().sort, &pool));
    });
}

#[test]
fn long_runs_of_nearly_one_length_sort_as_with_libsais() {
    let pool = Pool::new(2).unwrap();
    for_seeds(30, |rng| {
        let len = 1 << rng.usize(4..17);
        let run = |_| vec![[0, 1, 255][rng.usize(..3)]; [1, len - 1, len, len][rng.usize(..4)]];
        let text = (0..40).map(run).collect::<Vec<_>>().concat();
        assert!(check(&text, SortTuning { part_suffixes: 100, ..Tuning::random(rng).sort }, &pool));
    });
}

#[test]
fn random_bytes_have_too_many_substrings_for_names() {
    let rng = &mut fastrand::Rng::with_seed(1);
    let text: Vec<_> = (0..200_000).map(|_| rng.u8(..)).collect();
    assert!(!check(&text, Tuning::default().sort, &Pool::new(2).unwrap()));
}

#[test]
fn keys_are_chosen_unless_ties_are_the_rule() {
    let rng = &mut fastrand::Rng::with_seed(1);
    let random: Vec<_> = (0..400_000).map(|_| b"ACGT"[rng.usize(..4)]).collect();
    let with_gap = [&random[..], &[b'N'; 200_000]].concat();
    let beaten = |text: &[u8], threads| keys_beat(text, threads, Tuning::default().sort);
    assert_eq!([beaten(&random, 1), beaten(&with_gap, 1)], [KeysBeat::Names; 2]);
    for copies in
        [random[..7].repeat(50_000), random[..171].repeat(2000), random[..40_000].repeat(10)]
    {
        assert_eq!(
            [beaten(&copies, 2), beaten(&copies, 16)],
            [KeysBeat::Nothing, KeysBeat::Libsais]
        );
    }
}
