//! Small versions of the benchmark's awkward inputs, with the default thresholds.

use fastrand::Rng;
use rlz2lz77::{Parser, Phrase, Triple};

use crate::*;

/// The definition, with a substring search for each longer match.
fn expected(text: &[u8]) -> Vec<Triple> {
    let (mut triples, mut position) = (Vec::new(), 0);
    while position < text.len() {
        let pattern = &text[position..text.len() - 1];
        let (mut source, mut length) = (0, 0);
        while let Some(longer) = pattern.get(..=length)
            && let Some(found) = memchr::memmem::find(&text[source..position + length], longer)
        {
            source += found;
            length = text[source..].iter().zip(pattern).take_while(|(a, b)| a == b).count();
        }
        triples.push(Triple {
            length: length as u64,
            source: source as u64,
            byte: text[position + length],
        });
        position += length + 1;
    }
    triples
}

fn check(reference: &[u8], rest: &[u8]) {
    let text = [reference, rest].concat();
    let line = |Triple { length, source, byte }| format!("{length}\t{source}\t{byte}\n");
    let expected: String = expected(&text).into_iter().map(line).collect();
    assert!(tsv(&encode(&text, reference.len())[..]).unwrap() == expected.as_bytes());
}

fn mutated(bytes: &[u8], distance: usize, rng: &mut Rng) -> Vec<u8> {
    bytes
        .iter()
        .map(|&byte| if rng.usize(..distance) == 0 { b"ACGT"[rng.usize(..4)] } else { byte })
        .collect()
}

fn copies(count: usize, of: &[u8], rng: &mut Rng) -> Vec<u8> {
    (0..count).flat_map(|_| mutated(of, 200, rng)).collect()
}

/// Arrays of the motifs, of random lengths, between pieces of a genome.
fn arrays(
    count: usize,
    motifs: &[Vec<u8>],
    longest: usize,
    distance: usize,
    rng: &mut Rng,
) -> Vec<u8> {
    let genome = dna(300, 9);
    let array = |_| {
        let motif = motifs[rng.usize(..motifs.len())].iter().copied().cycle();
        let array: Vec<u8> = motif.take(rng.usize(..longest) >> rng.usize(..4)).collect();
        [&mutated(&array, distance, rng), &genome[rng.usize(..4) * 50..][..rng.usize(1..100)]]
            .concat()
    };
    (0..count).flat_map(array).collect()
}

#[test]
fn runs_in_the_reference_or_absent_from_it() {
    let text = arrays(60, &[b"N".to_vec()], 10_000, usize::MAX, &mut Rng::with_seed(1));
    check(&[dna(300, 9), vec![b'N'; 3000], dna(300, 2)].concat(), &text);
    check(&dna(300, 9), &[text, dna(300, 9).repeat(4000)].concat());
}

#[test]
fn tandem_repeats_exact_or_not() {
    let (motifs, rng) =
        ([1, 2, 3, 7, 40].map(|period| dna(period, period as u64)), &mut Rng::with_seed(2));
    for distance in [usize::MAX, 1000, 100] {
        check(
            &arrays(30, &motifs, 1500, distance, rng),
            &arrays(100, &motifs, 5000, distance, rng),
        );
    }
}

#[test]
fn fibonacci_words() {
    let (mut shorter, mut word) = (b"a".to_vec(), b"ab".to_vec());
    while word.len() < 300_000 {
        (word, shorter) = ([&word[..], &shorter].concat(), word);
    }
    for cut in [2, 100, 10_000] {
        check(&word[..cut], &word[cut..]);
    }
}

#[test]
fn an_empty_reference_and_one_of_fifty_near_copies() {
    let (genome, rng) = (dna(1000, 3), &mut Rng::with_seed(3));
    check(b"", &copies(50, &genome, rng));
    check(&copies(50, &genome, rng), &copies(100, &genome, rng));
}

#[test]
fn a_shredded_parse() {
    let (reference, rng) = (dna(2000, 4), &mut Rng::with_seed(4));
    let text = copies(50, &reference, rng);
    let phrase = |(index, pair): (usize, &[u8])| {
        let aligned = Some(2 * index % reference.len())
            .filter(|&source| reference[source..].starts_with(pair));
        Phrase::Copy {
            source: aligned.or_else(|| memchr::memmem::find(&reference, pair)).unwrap() as u64,
            length: 2,
        }
    };
    let parse: Vec<_> = text.chunks(2).enumerate().map(phrase).collect();
    let expected = expected(&[&reference[..], &text].concat());
    for new in [Parser::new, Parser::without_fingerprints] {
        let parser = new(reference.clone(), parse.clone()).unwrap();
        assert!(parser.triples().map(Result::unwrap).eq(expected.iter().copied()));
    }
}

/// Satellite DNA builds parts of the index in the middle of a parse.
#[test]
fn one_parser_serves_the_tasks_of_a_rayon_pool() {
    use rayon::prelude::*;
    let rng = &mut Rng::with_seed(5);
    let motifs = [dna(7, 1), dna(40, 2)];
    let reference = arrays(30, &motifs, 3000, 100, rng);
    let text = arrays(200, &motifs, 5000, 100, rng);
    let input = Input::from(&text[..]).reference("reference", &reference[..]);
    let pairs = output(|out| Encoder::new().format(RlzFormat::Pairs64).run(input, out)).unwrap();
    let phrase = |pair: &[[u8; 8]; 2]| match pair.map(u64::from_le_bytes) {
        [byte, 0] => Phrase::Literal(byte as u8),
        [source, length] => Phrase::Copy { source, length },
    };
    let parser =
        || Parser::new(reference.clone(), pairs.as_chunks().0.as_chunks().0.iter().map(phrase));
    let shared = parser().unwrap();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    let counts: Vec<_> =
        pool.install(|| (0..8).into_par_iter().map(|_| shared.triples().count()).collect());
    assert_eq!(counts, [pool.install(parser).unwrap().triples().count(); 8]);
}
