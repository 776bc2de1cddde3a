//! The screen against a plain Smith-Waterman, on seeded archives with planted, mutated, turned and cut genes.

use fastrand::Rng;

use super::Screener;
use super::alignment::{Alignment, align};
use crate::archive::strand;
use crate::oracle::for_seeds;
use crate::tuning::Tuning;
use crate::{Archive, Packer, Pattern, Strand};

fn bases(len: usize, rng: &mut Rng) -> Vec<u8> {
    (0..len).map(|_| b"ACGT"[rng.usize(..4)]).collect()
}

/// Returns `letters` with this share of them substituted, and with `indels` insertions or deletions of up to `longest` letters.
fn mutated(
    letters: &[u8],
    share: f64,
    (indels, longest): (usize, usize),
    rng: &mut Rng,
) -> Vec<u8> {
    let other = |letter, rng: &mut Rng| {
        *rng.choice(b"ACGT".iter().filter(|&&base| base != letter).collect::<Vec<_>>()).unwrap()
    };
    let mut letters: Vec<_> = letters
        .iter()
        .map(|&letter| if rng.f64() < share { other(letter, rng) } else { letter })
        .collect();
    for _ in 0..indels {
        let (place, len) = (rng.usize(..=letters.len()), rng.usize(1..=longest));
        match rng.bool() {
            true => _ = letters.splice(place..place, bases(len, rng)),
            false => _ = letters.drain(place..letters.len().min(place + len)),
        }
    }
    letters
}

/// The best local alignment from the whole matrix, where each cell holds the alignment that ends there.
fn plain_alignment(gene: &[u8], text: &[u8]) -> Alignment {
    let column = |from: &Alignment, score: i32, [i, j]: [usize; 2], is_gap: bool| {
        let starts = if from.score > 0 {
            [from.of_gene.start, from.of_text.start]
        } else {
            [i as u64, j as u64]
        };
        let from = if from.score > 0 { from } else { &Alignment::default() };
        Alignment {
            score: from.score + score,
            of_gene: starts[0]..i as u64 + 1,
            of_text: starts[1]..j as u64 + 1,
            columns: from.columns + 1,
            matches: from.matches + u64::from(score > 0),
            gaps: from.gaps + u64::from(is_gap),
        }
    };
    let better = |a: Alignment, b: Alignment| if b.score > a.score { b } else { a };
    let mut above = vec![[Alignment::default(), Alignment::default()]; text.len() + 1];
    let mut best = Alignment::default();
    for (i, ours) in gene.iter().enumerate() {
        let [mut diagonal, mut insertion] = [Alignment::default(), Alignment::default()];
        for (j, theirs) in text.iter().enumerate() {
            let gap = |opened, extended| {
                better(column(opened, -7, [i, j], true), column(extended, -2, [i, j], true))
            };
            let inserted = gap(&above[j][0], &insertion);
            let deletion = gap(&above[j + 1][0], &above[j + 1][1]);
            insertion = inserted;
            let by_letters = column(&diagonal, if ours == theirs { 2 } else { -3 }, [i, j], false);
            let here = better(better(by_letters, insertion.clone()), deletion.clone());
            best = better(best, here.clone());
            [diagonal, _] = std::mem::replace(&mut above[j + 1], [here, deletion]);
        }
    }
    best
}

#[test]
fn a_band_that_holds_the_alignment_gives_that_of_the_whole_matrix() {
    for_seeds(300, |rng| {
        let gene = bases(rng.usize(1..150), rng);
        let (part, before) = (rng.usize(..gene.len()), rng.usize(..40));
        let part = if rng.bool() { &gene[part / 2..] } else { &gene[..=part] };
        let text = [
            bases(before, rng),
            mutated(part, rng.f64() / 4.0, (rng.usize(..3), 9), rng),
            bases(rng.usize(..40), rng),
        ]
        .concat();
        let plain = plain_alignment(&gene, &text);
        let diagonal = plain.of_text.start as i64 - plain.of_gene.start as i64;
        let ours = align(
            &gene,
            &text,
            [
                diagonal - plain.gaps as i64 - rng.i64(0..40),
                diagonal + plain.gaps as i64 + rng.i64(0..40),
            ],
        );
        assert_eq!(ours.score, plain.score);
        let (of_gene, of_text) =
            (ours.of_gene.end - ours.of_gene.start, ours.of_text.end - ours.of_text.start);
        assert_eq!(of_gene + of_text, 2 * ours.columns - ours.gaps);
        // Another alignment with the same score may end elsewhere.
        if (&ours.of_gene, &ours.of_text) == (&plain.of_gene, &plain.of_text) {
            assert_eq!(ours, plain);
        }
    });
}

/// File, record, gene, strand, letters, gaps, edge, identity and coverage.
type Row = (usize, Vec<u8>, usize, Strand, std::ops::Range<u64>, u64, bool, [f64; 2]);

fn rows(screener: &Screener, archive: &Archive, genes: &[Vec<u8>]) -> Vec<Row> {
    let (genes, mut rows): (Vec<_>, _) =
        (genes.iter().cloned().map(Pattern::new).collect(), Vec::new());
    let screen = screener.run(archive, &genes, |hit| {
        let shares = [hit.identity(), hit.coverage()];
        rows.push((
            hit.file_index,
            hit.record.name().into(),
            hit.gene,
            hit.strand,
            hit.letters,
            hit.gaps,
            hit.is_at_edge,
            shares,
        ));
        Ok(())
    });
    screen.map(|()| rows).unwrap()
}

fn archive_of(files: &[Vec<Vec<u8>>]) -> Archive {
    let fasta = |records: &Vec<Vec<u8>>| -> Vec<u8> {
        records
            .iter()
            .enumerate()
            .flat_map(|(number, letters)| {
                [format!(">{number}\n").as_bytes(), letters, b"\n"].concat()
            })
            .collect()
    };
    let files = files
        .iter()
        .enumerate()
        .map(|(number, records)| (format!("{number}.fa"), std::io::Cursor::new(fasta(records))));
    let mut packed = Vec::new();
    Packer::new().run(files, &mut packed).unwrap();
    Archive::new(&packed[..]).unwrap()
}

#[test]
fn each_planted_gene_gets_the_allele_with_the_best_plain_alignment() {
    for_seeds(12, |rng| {
        const ALLELES: usize = 4;
        let founders: Vec<_> = (0..2).map(|_| bases(rng.usize(250..400), rng)).collect();
        let genes: Vec<_> = (0..2 * ALLELES)
            .map(|gene| mutated(&founders[gene / ALLELES], 0.02, (rng.usize(..2), 6), rng))
            .collect();
        let (mut records, mut expected) = (Vec::new(), Vec::new());
        for record in 0..4 {
            let (mut letters, copies) = (Vec::new(), rng.usize(..3));
            for copy in 0..copies {
                let family = rng.usize(..2) * ALLELES;
                let (share, indels) = [(0.0, 0), (0.02, 0), (0.06, 2)][rng.usize(..3)];
                let mut part =
                    mutated(&genes[family + rng.usize(..ALLELES)], share, (indels, 8), rng);
                let lost = if copy == 0 { [0, 0, 25, 150][rng.usize(..4)] } else { 0 };
                let is_reverse = rng.bool();
                let before = if lost > 0 { 0 } else { rng.usize(10..40) };
                if is_reverse {
                    strand::turn(&mut part);
                }
                let mut part = [bases(before, rng), part[lost..].to_vec(), bases(30, rng)].concat();
                let (start, len) = (letters.len() as u64, part.len() as u64);
                letters.extend(&part);
                if is_reverse {
                    strand::turn(&mut part);
                }
                let passing = (family..family + ALLELES).rev().filter_map(|gene| {
                    let (found, all) =
                        (plain_alignment(&genes[gene], &part), genes[gene].len() as f64);
                    let shares = [
                        100.0 * found.matches as f64 / found.columns as f64,
                        100.0 * found.of_gene.clone().count() as f64 / all,
                    ];
                    shares.iter().all(|&share| share >= 80.0).then_some((gene, found, shares))
                });
                expected.extend(
                    passing
                        .max_by_key(|(_, found, shares)| (*shares == [100.0; 2], found.score))
                        .map(|(gene, found, shares)| {
                            let (from, to) = (found.of_text.start, found.of_text.end);
                            let letters = if is_reverse {
                                start + len - to..start + len - from
                            } else {
                                start + from..start + to
                            };
                            (
                                0,
                                record.to_string().into_bytes(),
                                gene,
                                Strand::of(is_reverse),
                                letters,
                                found.gaps,
                                lost > 0,
                                shares,
                            )
                        }),
                );
            }
            records.push([letters, bases(rng.usize(..300), rng)].concat());
        }
        // The second file copies the first, and the third is stored turned.
        let mut turned = records.clone();
        turned.iter_mut().for_each(|record| strand::turn(record));
        let archive = archive_of(&[records.clone(), records.clone(), turned]);
        let all = rows(&Screener::new(), &archive, &genes);
        let of_file = |file| {
            all.iter()
                .filter(move |row| row.0 == file)
                .map(|row| (0, row.1.clone(), row.2, row.3, row.4.clone(), row.5, row.6, row.7))
        };
        assert_eq!(of_file(0).collect::<Vec<_>>(), expected);
        assert!(of_file(1).eq(of_file(0)));
        let mut back: Vec<_> = of_file(2).collect();
        for row in &mut back {
            let len = records[usize::from(row.1[0] - b'0')].len() as u64;
            (row.3, row.4) =
                (Strand::of(row.3 == Strand::Forward), len - row.4.end..len - row.4.start);
        }
        back.sort_by_key(|row| (row.1.clone(), row.4.start));
        assert_eq!(back, expected);

        let mut other = Screener::new()
            .threads(rng.usize(1..4).try_into().unwrap())
            .hit_memory(1 << rng.u8(..20));
        other.tuning = Tuning::random(rng);
        assert_eq!(rows(&other, &archive, &genes), all);
    });
}

#[test]
fn an_exact_gene_wins_over_a_longer_one_and_ties_go_to_the_first() {
    let rng = &mut Rng::with_seed(1);
    let long = bases(900, rng);
    let mut near = long.clone();
    near[20] = if near[20] == b'A' { b'C' } else { b'A' };
    let archive = archive_of(&[vec![[bases(50, rng), long.clone(), long.clone()].concat()]]);
    let found = |genes: &[&[u8]]| -> Vec<_> {
        let genes: Vec<_> = genes.iter().map(|gene| gene.to_vec()).collect();
        rows(&Screener::new(), &archive, &genes).into_iter().map(|row| (row.2, row.4)).collect()
    };
    assert_eq!(found(&[&near, &long[100..400]]), [(1, 150..450), (1, 1050..1350)]);
    assert_eq!(found(&[&long[100..400], &near, &long, &long]), [(2, 50..950), (2, 950..1850)]);
    assert_eq!(found(&[&near, &near]), [(0, 50..950), (0, 950..1850)]);
}

#[test]
fn genes_with_runs_repeats_and_long_gaps_are_found_once() {
    let rng = &mut Rng::with_seed(2);
    let (unit, body) = (bases(21, rng), bases(1500, rng));
    let genes = [
        [bases(300, rng), vec![b'A'; 200]].concat(),
        [bases(200, rng), unit.repeat(30), bases(100, rng)].concat(),
        body.clone(),
    ];
    let interrupted = [&body[..700], &bases(150, rng), &body[700..]].concat();
    let records =
        [genes[0].clone(), mutated(&genes[1], 0.03, (0, 1), rng), interrupted, vec![b'A'; 100_000]];
    let found = rows(&Screener::new(), &archive_of(&[records.to_vec()]), &genes);
    let found: Vec<_> = found.iter().map(|row| (row.1[0], row.2, row.5)).collect();
    assert_eq!(found, [(b'0', 0, 0), (b'1', 1, 0), (b'2', 2, 150)]);
}
