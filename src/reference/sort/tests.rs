use super::*;
use crate::oracle::{Case, for_seeds};
use crate::pool::Pool;
use crate::reference::keys::with_head;
use crate::tuning::Tuning;
use crate::word::suffix_array;

fn check(text: &[u8], tuning: SortTuning, pool: &Pool) {
    let keys = Keys::new(text);
    let sort = KeySort { text, keys: &keys, counted_bits: 6, tuning, done: &AtomicU64::new(0) };
    let Sorted { suffixes, counts } = pool.run(|| sort.run()).unwrap().unwrap();
    assert!(
        suffixes == suffix_array::<u32>(text).unwrap(),
        "{tuning:?}: {:.2000}",
        text.escape_ascii().to_string()
    );
    let mut expected = vec![0; 65];
    (0..text.len()).for_each(|offset| {
        expected[1 + (with_head(text, offset, |head| keys.of(head)) >> 58) as usize] += 1
    });
    assert_eq!(counts, expected);
}

#[test]
fn small_texts_sort_as_with_libsais_at_any_depth() {
    let pool = Pool::new(3).unwrap();
    for_seeds(2500, |rng| {
        check(&Case::random(1500, false, rng).text, Tuning::random(rng).sort, &pool)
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
        check(&text, Tuning::default().sort, &pool);
    });
}

#[test]
fn libsais_is_chosen_for_one_thread_and_where_ties_are_the_rule() {
    let rng = &mut fastrand::Rng::with_seed(1);
    let random: Vec<_> = (0..400_000).map(|_| b"ACGT"[rng.usize(..4)]).collect();
    let with_gap = [&random[..], &[b'N'; 200_000]].concat();
    let by_keys = |text: &[u8], threads| beats_libsais(text, threads, Tuning::default().sort);
    assert!(by_keys(&random, 2) && by_keys(&with_gap, 2) && !by_keys(&random, 1));
    for copies in
        [random[..7].repeat(50_000), random[..171].repeat(2000), random[..40_000].repeat(10)]
    {
        assert!(choice::repeated_share(&copies) > 0.85 && !by_keys(&copies, 4));
    }
}
