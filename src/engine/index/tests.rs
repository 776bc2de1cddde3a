use super::grid::{End, Grid};
use super::level::Level;
use super::overlaps::Overlaps;
use super::points::{Points, RowsByColumn};
use super::*;
use crate::engine::reference::{Comparison, HEAD};
use crate::engine::text::Groups;
use crate::oracle::{Case, for_seeds};
use crate::support::lanes::alone;
use crate::support::pool::Pool;
use crate::tuning::Tuning;

/// The boundaries and the cuts, by their suffixes.
fn in_order(text: &Text<u32>) -> [Vec<u32>; 2] {
    let cuts = orders::cuts_in_order(text).unwrap();
    let extended = orders::extended_phrases(text, Groups::of_extended_phrases(text));
    [orders::boundaries_in_order(text, extended, &cuts).unwrap(), cuts]
}

/// These are the facts that the suffixes at boundaries and at cuts sort as integers.
#[test]
fn the_orders_are_those_of_the_plain_strings() {
    for_seeds(2000, |rng| {
        let case = Case::random(300, false, rng);
        let text = case.compressed(Tuning::random(rng));
        let [boundaries, cuts] = in_order(&text);
        for (level, order, count) in
            [(Level::Boundaries, boundaries, text.phrases()), (Level::Cuts, cuts, text.cuts() + 1)]
        {
            let start = |point: usize| level.position(&text, point) as usize;
            let mut expected: Vec<u32> = (1..count as u32).collect();
            expected.sort_by_key(|&point| &case.text[start(point as usize)..]);
            assert_eq!(order, expected, "{case:?}");

            let context = |point: usize| {
                let len = level.context_len(&text, level.cursor(&text, point));
                case.text[..start(point)].iter().rev().take(len as usize)
            };
            let groups = match level {
                Level::Cuts => orders::cuts_by_context(&text),
                _ => orders::boundaries_by_context(&text),
            };
            let ranks = orders::colexicographic(&text, &level, groups).0.ranks;
            for (a, b) in (1..count).map(|a| (a, rng.usize(1..count))) {
                assert_eq!(ranks[a - 1].cmp(&ranks[b - 1]), context(a).cmp(context(b)), "{case:?}");
            }
        }
    });
}

#[test]
fn overlaps_tell_what_each_suffix_shares_with_a_pattern() {
    for_seeds(600, |rng| {
        let case = Case::random(300, false, rng);
        let text = case.compressed(Tuning::random(rng));
        let [boundaries, cuts] = in_order(&text);
        for (level, points) in [(Level::Boundaries, boundaries), (Level::Cuts, cuts)] {
            if points.is_empty() {
                continue;
            }
            let overlaps = Overlaps::of_suffixes(&text, &level, &points);
            let pattern = &case.text[rng.usize(..case.text.len())..];
            let compare = |row: usize, limit: u64| {
                let suffix = &case.text[level.position(&text, points[row] as usize) as usize..];
                let [ours, theirs] =
                    [pattern, suffix].map(|bytes| &bytes[..bytes.len().min(limit as usize)]);
                let len = ours.iter().zip(theirs).take_while(|(a, b)| a == b).count() as u64;
                Comparison { len, order: ours.cmp(theirs) }
            };
            let whole = |row| compare(row, pattern.len() as u64);
            let (rows, first) = (0..points.len(), rng.usize(..points.len()));
            let anchor = alone(overlaps.anchor(rows.clone(), first, async |row| whole(row)));
            assert!(
                rows.clone().all(|row| overlaps.shared(anchor, row, compare) == whole(row).len)
            );
            for len in 1..=anchor.shared {
                let sharing = rows.clone().filter(|&row| whole(row).len >= len);
                assert!(overlaps.sharing(anchor, len, compare).eq(sharing), "{case:?}");
            }
        }
    });
}

#[test]
fn overlaps_are_exact_over_thousands_of_phrases() {
    let rng = &mut fastrand::Rng::with_seed(1);
    let copy: Vec<_> = (0..4000).map(|_| b"ACGT"[rng.usize(..4)]).collect();
    let case = Case::cut([b"ACGT", &copy[..], b"A", &copy, b"C"].concat(), 4, false, rng);
    let text = case.compressed(Tuning::default());
    let [points, _] = in_order(&text);
    assert!(points.len() > 4000);
    let overlaps = Overlaps::of_suffixes(&text, &Level::Boundaries, &points);
    let suffix = |row: usize| &case.text[text.start(points[row] as usize) as usize..];
    for row in 1..points.len() {
        let anchor = overlaps::Anchor { index: row - 1, shared: u64::MAX };
        let shared = overlaps.shared(anchor, row, |_, _| unreachable!("an entry holds each"));
        assert_eq!(shared as usize, crate::oracle::shared_prefix(suffix(row - 1), suffix(row)));
    }
}

#[test]
fn the_grid_finds_the_lightest_point_by_scans_and_by_the_wavelet_tree() {
    let pool = Pool::new(1).unwrap();
    for_seeds(400, |rng| {
        let (height, width) = (rng.usize(..1500), 1 + (rng.usize(..300) >> rng.usize(..9)));
        let columns: Vec<u32> = (0..height).map(|_| rng.u32(..width as u32)).collect();
        let mut weights: Vec<u32> = (0..height as u32).collect();
        rng.shuffle(&mut weights);
        let by_column = RowsByColumn::new(&columns, width);
        let grid = Grid::new(
            Points { columns: columns.clone(), weights: weights.clone(), by_column },
            Tuning::random(rng),
        );
        for _ in 0..60 {
            let mut range = |end: usize| {
                let (a, b) = (rng.usize(..=end), rng.usize(..=end));
                a.min(b)..a.max(b)
            };
            let (across, rows, bound) = (range(width), range(height), range(height).end);
            let inside = rows.clone().filter(|&row| across.contains(&(columns[row] as usize)));
            let expected =
                inside.map(|row| weights[row] as usize).filter(|&weight| weight < bound).min();
            assert_eq!(grid.lightest(&across, rows.clone(), bound, &pool), expected);

            let end = [End::First, End::Last][rng.usize(..2)];
            let mut inside = rows.clone().filter(|&row| {
                across.contains(&(columns[row] as usize)) && (weights[row] as usize) < bound
            });
            let expected = if end == End::Last { inside.next_back() } else { inside.next() };
            assert_eq!(grid.nearest(&across, rows, bound, end, &pool), expected);
        }
    });
}

#[test]
fn the_context_table_never_misses_a_boundary_or_underrates_a_match() {
    for_seeds(60, |rng| {
        // A few cases have enough phrases for several sections.
        let len = if rng.usize(..10) == 0 { 8000 } else { 500 };
        let letters = [&b"ACGTACGTACGTN"[..], b"abcdefghijklmnopqrstuvwxyz"][rng.usize(..2)];
        let plain: Vec<u8> = (0..len).map(|_| letters[rng.usize(..letters.len())]).collect();
        let case = Case::cut(plain.clone(), rng.usize(1..100), true, rng);
        let text = case.compressed(Tuning::random(rng));
        let (contexts, echoes) = (Contexts::new(&text).unwrap(), contexts::echoes(&text));
        for boundary in 1..text.phrases() {
            // An earlier boundary stands for such a one.
            let is_echo = echoes.get(boundary) == Some(&true);
            let split =
                rng.usize(1..=text.phrase_before(boundary).min(contexts.reach() as usize - 1));
            let start = text.start(boundary) as usize - split;
            let mut head = text.head(text.cursor(start as u64));
            let shared = rng.usize(split..=HEAD).min(plain.len() - start);
            head[shared..].fill(letters[0]);
            let meter = ScanMeter::new(10, || std::ops::ControlFlow::<()>::Continue(()));
            let (mut probes, mut found) = (Probes::default(), false);
            contexts.announce(&head, &mut probes);
            contexts.look_up(&mut probes);
            alone(contexts.close_in(&mut probes));
            let _ =
                contexts.search(&probes, (boundary, split as u64), shared as u64, meter, |hit| {
                    let is_it = (hit.boundary == boundary || is_echo) && hit.split == split as u64;
                    found |= is_it && hit.most.is_none_or(|most| most >= shared as u64);
                    std::ops::ControlFlow::Continue(shared as u64)
                });
            assert!(found, "boundary {boundary}");
        }
    });
}

#[test]
fn the_least_rotation_is_that_of_all_unless_two_are_equal() {
    for_seeds(2000, |rng| {
        let unit: Vec<u8> = (0..rng.usize(1..12)).map(|_| rng.u8(..2)).collect();
        let mut rotations: Vec<_> =
            (0..unit.len()).map(|at| ([&unit[at..], &unit[..at]].concat(), at as u64)).collect();
        rotations.sort();
        let expected = rotations
            .get(1)
            .is_none_or(|next| next.0 != rotations[0].0)
            .then(|| rotations[0].clone());
        let text = Case::cut(unit.clone(), rng.usize(..unit.len()), false, rng)
            .compressed(Tuning::default());
        assert_eq!(least_rotation(&text, text.cursor(0), unit.len() as u64), expected);
    });
}

#[test]
fn a_deferred_part_is_built_once_its_price_is_paid() {
    let deferred = Deferred::new(10);
    let pool = Pool::new(1).unwrap();
    let charge = |cost, value| {
        deferred.charge(cost, &pool, || Ok(Some(value))).unwrap();
        deferred.get()
    };
    assert_eq!([0, 4, 5, 0].map(|cost| charge(cost, 'a')), [None; 4]);
    assert_eq!(charge(1, 'b'), Some(&'b'));
    assert_eq!(charge(20, 'c'), Some(&'b'));
}

/// Whether a text is indexed as one reference. Its checksum must stay either way.
fn gets_expanded(text: Text<u32>) -> bool {
    let checksum = text.checksum();
    let sorting = Sorting::Waiting(Arc::clone(text.reference()), 1, text.tuning().sort);
    let prepared = prepare::prepare(text, sorting, Origin::Unknown, &Meter::silent()).unwrap();
    assert_eq!(prepared.checksum, checksum);
    prepared.text.phrases() == 1
}

#[test]
fn chance_matches_are_expanded_unless_they_are_a_collection() {
    let rng = &mut fastrand::Rng::with_seed(1);
    let genome: Vec<_> = (0..30_000).map(|_| b"ACGT"[rng.usize(..4)]).collect();
    let mut is_expanded = |plain: Vec<u8>| {
        let mut tuning = Tuning::default();
        // Phrases have 6 bytes here, by chance.
        (tuning.expansion.dense_ratio, tuning.expansion.chance_ratio) = (5, 7);
        gets_expanded(Case::cut(plain, 3000, false, rng).compressed(tuning))
    };
    assert!(is_expanded(genome.clone()));
    assert!(!is_expanded([&genome[..], &genome[15_000..]].concat()));
}

#[test]
fn common_motifs_make_no_satellite_of_a_collection() {
    let rng = &mut fastrand::Rng::with_seed(1);
    let mut is_expanded = |motifs: usize| {
        let mut bases = |len| (0..len).map(|_| b"ACGT"[rng.usize(..4)]).collect::<Vec<_>>();
        let motifs: Vec<_> = (0..motifs).map(|_| bases(40)).collect();
        let mut plain: Vec<u8> = (0..2000)
            .flat_map(|copy| [&motifs[copy % motifs.len()][..], &bases(4)].concat())
            .collect();
        let reference_bytes = plain.len();
        plain.extend_from_within(..);
        plain[reference_bytes..].iter_mut().step_by(100).for_each(|base| *base = b'N');
        let mut tuning = Tuning::default();
        tuning.expansion.satellite_ratio = 100;
        gets_expanded(Case::cut(plain, reference_bytes, false, rng).compressed(tuning))
    };
    assert!(is_expanded(2));
    assert!(!is_expanded(20));
}

#[test]
fn satellites_are_expanded_only_while_that_takes_about_the_memory_of_their_drops() {
    let rng = &mut fastrand::Rng::with_seed(1);
    let reference: Vec<_> = (0..10_000).map(|_| b"AT"[rng.usize(..2)]).collect();
    let mut is_expanded = |copies: usize| {
        let mut plain = reference.repeat(1 + copies);
        plain[10_000..].iter_mut().step_by(150).for_each(|base| *base = b'N');
        gets_expanded(Case::cut(plain, 10_000, false, rng).compressed(Tuning::default()))
    };
    assert!(is_expanded(3));
    assert!(!is_expanded(6));
}

#[test]
fn qualities_of_reads_are_expanded_at_more_bytes_for_each_point_than_other_satellites() {
    let rng = &mut fastrand::Rng::with_seed(1);
    let mut is_expanded = |unit: &[u8]| {
        let mut plain: Vec<_> = unit.iter().copied().cycle().take(60_000).collect();
        plain[4000..].iter_mut().step_by(150).for_each(|byte| *byte = b'#');
        gets_expanded(Case::cut(plain, 4000, false, rng).compressed(Tuning::default()))
    };
    assert!(is_expanded(b"F"));
    assert!(!is_expanded(b"ACGTTGA"));
}

#[test]
fn common_words_count_as_satellites_in_text_of_many_letters() {
    let rng = &mut fastrand::Rng::with_seed(1);
    let mut is_expanded = |words: usize| {
        let words: Vec<[u8; 10]> =
            (0..words).map(|_| std::array::from_fn(|_| rng.u8(b'a'..=b'z'))).collect();
        let mut plain: Vec<_> = (0..4000).flat_map(|_| words[rng.usize(..words.len())]).collect();
        plain.extend_from_within(..);
        plain[40_000..].iter_mut().step_by(61).for_each(|letter| *letter = b' ');
        gets_expanded(Case::cut(plain, 40_000, false, rng).compressed(Tuning::default()))
    };
    assert!(is_expanded(8));
    assert!(!is_expanded(200));
}

#[test]
fn soft_masking_makes_no_satellite_of_a_collection() {
    let rng = &mut fastrand::Rng::with_seed(1);
    // Long stretches have one case, so the frequencies of the letters promise far more than they tell.
    let letter = |at: usize| b"ACGTacgt"[at / 10_000 % 2 * 4 + rng.usize(..4)];
    let mut plain: Vec<_> = (0..40_000).map(letter).collect();
    plain.extend_from_within(..);
    plain[40_000..].iter_mut().step_by(60).for_each(|base| *base = b'N');
    let mut tuning = Tuning::default();
    tuning.expansion.common_copies = 10;
    assert!(!gets_expanded(Case::cut(plain, 40_000, false, rng).compressed(tuning)));
}

#[test]
fn the_context_table_comes_first_for_chance_matches_unless_they_are_few_among_the_points() {
    let rng = &mut fastrand::Rng::with_seed(1);
    let genomes: Vec<_> = (0..4000).map(|_| b"ACGT"[rng.usize(..4)]).collect();
    let mut has_table = |copied: &[u8], copies| {
        let plain = [&genomes[..2000], &copied.repeat(copies)].concat();
        let mut tuning = Tuning::default();
        (tuning.expansion.dense_ratio, tuning.expansion.chance_ratio) = (0, 0);
        let text = Case::cut(plain, 2000, false, rng).compressed(tuning);
        assert!(text.points() > 20 * text.pieces().len());
        Index::of(text).contexts().is_some()
    };
    assert!(has_table(&genomes[2000..], 40));
    assert!(!has_table(&genomes[2000..], 150));
    let mut strain = genomes[..2000].to_vec();
    strain.iter_mut().step_by(100).for_each(|base| *base = b'T');
    assert!(!has_table(&strain, 40));
}

/// Copies of a reference of 3,000 bases with a substitution in each 300.
fn strains(copies: usize) -> Text<u32> {
    let rng = &mut fastrand::Rng::with_seed(1);
    let mut plain: Vec<_> = (0..3000).map(|_| b"ACGT"[rng.usize(..4)]).collect();
    for _ in 0..copies {
        plain.extend_from_within(..3000);
    }
    for stretch in plain[3000..].chunks_mut(300) {
        stretch[rng.usize(100..200)] = b"ACGT"[rng.usize(..4)];
    }
    Case::cut(plain, 3000, false, rng).compressed(Tuning::default())
}

#[test]
fn the_grid_comes_first_for_distinct_phrases_that_lie_close_in_the_reference() {
    let has_grid = |copies| {
        let text = strains(copies);
        assert!(text.points() < 5 * text.pieces().len());
        Index::of(text).grid().is_some()
    };
    assert!(!has_grid(20));
    assert!(has_grid(900));
}

#[test]
fn the_drop_table_is_built_for_less_early_in_the_text() {
    let index = Index::of(strains(20));
    let splits = policy::price(Part::Drops, &index.text).unwrap() as usize / 12_000;
    let has_drops_after_work_at = |position| {
        let search = Situation { position, in_reference: 100, splits_tried: 10, run_period: None };
        index.report(&search, Work::Split, splits).unwrap();
        index.drops().is_some()
    };
    assert!(!has_drops_after_work_at(index.text.len() / 2));
    assert!(has_drops_after_work_at(index.text.len() / 20));
}

#[test]
fn chance_matches_raise_the_price_of_the_drop_table() {
    let rng = &mut fastrand::Rng::with_seed(1);
    let mut plain: Vec<_> = (0..40_000).map(|_| b"ACGT"[rng.usize(..4)]).collect();
    let mut price_per_point = |plain: &[u8]| {
        let text = Case::cut(plain.to_vec(), 20_000, false, rng).compressed(Tuning::default());
        policy::price(Part::Drops, &text).unwrap() / text.points() as u64
    };
    let by_chance = price_per_point(&plain);
    plain.copy_within(..20_000, 20_000);
    plain[20_000..].iter_mut().step_by(25).for_each(|base| *base = b'N');
    assert!(by_chance > 3 * price_per_point(&plain));
}
