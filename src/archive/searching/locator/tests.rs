//! The search against a plain scan of the files, with seeded archives of every kind and any thresholds.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::path::Path;

use fastrand::Rng;

use super::*;
use crate::archive::searching::queries::has_other_strand;
use crate::error::shown;
use crate::oracle::for_seeds;
use crate::{Converter, Encoder, Input, Packer, PhraseKind, Strand};

const CODES: [(u8, u8, &[u8]); 16] = [
    (b'A', b'T', b"A"),
    (b'C', b'G', b"C"),
    (b'G', b'C', b"G"),
    (b'T', b'A', b"T"),
    (b'U', b'A', b"T"),
    (b'R', b'Y', b"AG"),
    (b'Y', b'R', b"CT"),
    (b'S', b'S', b"CG"),
    (b'W', b'W', b"AT"),
    (b'K', b'M', b"GT"),
    (b'M', b'K', b"AC"),
    (b'B', b'V', b"CGT"),
    (b'D', b'H', b"AGT"),
    (b'H', b'D', b"ACT"),
    (b'V', b'B', b"ACG"),
    (b'N', b'N', b"ACGT"),
];

fn code(letter: u8) -> Option<(u8, u8, &'static [u8])> {
    CODES.into_iter().find(|code| code.0 == letter.to_ascii_uppercase())
}

fn turned(letters: &[u8]) -> Vec<u8> {
    letters.iter().rev().map(|&letter| code(letter).map_or(letter, |code| code.1)).collect()
}

/// A record, a plain file or a whole text.
#[derive(Clone)]
struct Searched {
    file: String,
    record: Option<String>,
    letters: Vec<u8>,
    is_protein: bool,
}

/// Whether the start of a record or of a file's text shows a protein, if it shows anything.
fn shows_protein(text: &[u8], sample: usize) -> Option<bool> {
    let sample = text[..text.len().min(sample)].to_ascii_uppercase();
    let count = |letters: &[u8]| sample.iter().filter(|letter| letters.contains(letter)).count();
    let (all, bases) = (sample.len() - count(b"\nX"), count(b"ACGTUN"));
    match count(b"EFIJLOPQZ") > 0 && 4 * bases < 3 * all {
        true => Some(true),
        false => (all >= 20 && 10 * bases >= 9 * all).then_some(false),
    }
}

/// File, record, start, pattern, strand, mismatches and letters.
type PlainHit = (String, Option<String>, u64, usize, Strand, u32, Vec<u8>);

fn plain_hits(units: &[Searched], patterns: &[Pattern], matching: Matching) -> Vec<PlainHit> {
    let mut all = Vec::new();
    for Searched { file, record, letters, is_protein } in units {
        let is_fasta = record.is_some();
        let fold = |letter: u8| match letter.to_ascii_uppercase() {
            _ if !is_fasta => letter,
            b'U' if !is_protein => b'T',
            upper => upper,
        };
        let forward = if is_fasta { letters.to_ascii_uppercase() } else { letters.clone() };
        let mut hits = Vec::new();
        for (index, pattern) in patterns.iter().map(Pattern::letters).enumerate() {
            let is_codes = !is_protein
                && pattern.iter().all(|&letter| {
                    code(letter).is_some() && !fold(letter).eq_ignore_ascii_case(&b'U')
                });
            let accepts = |letter: u8, byte: u8| match code(letter)
                .filter(|_| is_codes && matching.reads_codes)
            {
                Some((.., bases)) => {
                    bases.contains(&byte.to_ascii_uppercase())
                        && byte.is_ascii_lowercase() == letter.is_ascii_lowercase()
                }
                None => letter == byte,
            };
            let reverse = (is_fasta && is_codes && !matching.forward_only)
                .then(|| (Strand::Reverse, turned(&forward)));
            for (strand, text) in [(Strand::Forward, forward.clone())].into_iter().chain(reverse) {
                for (offset, window) in text.windows(pattern.len()).enumerate() {
                    let wrong = pattern
                        .iter()
                        .zip(window)
                        .filter(|(letter, byte)| !accepts(fold(**letter), fold(**byte)));
                    let mismatches = wrong.take(matching.mismatches as usize + 1).count() as u32;
                    let start = if strand == Strand::Forward {
                        offset
                    } else {
                        text.len() - offset - window.len()
                    };
                    if mismatches <= matching.mismatches {
                        hits.push((
                            file.clone(),
                            record.clone(),
                            start as u64,
                            index,
                            strand,
                            mismatches,
                            window.to_vec(),
                        ));
                    }
                }
            }
        }
        hits.sort();
        all.extend(hits);
    }
    all
}

/// Makes files that are much alike.
struct Maker<'a> {
    rng: &'a mut Rng,
    /// All the sequences so far.
    earlier: Vec<Vec<u8>>,
    units: Vec<Searched>,
    files: usize,
}

impl Maker<'_> {
    fn random(&mut self, len: usize) -> Vec<u8> {
        (0..len).map(|_| b"ACGT"[self.rng.usize(..4)]).collect()
    }

    fn excerpt(&mut self, longest: usize) -> Vec<u8> {
        let from = &self.earlier[self.rng.usize(..self.earlier.len())];
        let start = self.rng.usize(..=from.len()) >> self.rng.usize(..4);
        from[start..from.len().min(start + self.rng.usize(1..=longest))].to_vec()
    }

    fn mutated(&mut self, mut letters: Vec<u8>, choices: &[u8], most: usize) -> Vec<u8> {
        for _ in 0..self.rng.usize(..=most.min(letters.len())) {
            let place = self.rng.usize(..letters.len());
            letters[place] = choices[self.rng.usize(..choices.len())];
        }
        letters
    }

    fn sequence(&mut self) -> Vec<u8> {
        let mut letters = Vec::new();
        for _ in 0..self.rng.usize(..4) {
            letters.extend(match self.rng.usize(..8) {
                0 => self.random(30),
                1 => self.excerpt(7).repeat(self.rng.usize(..70)),
                _ => self.excerpt(900),
            });
        }
        if self.rng.usize(..12) == 0 {
            let protein = (0..self.rng.usize(..200)).map(|_| b"ACGTUELRYDK"[self.rng.usize(..11)]);
            letters = protein.collect();
        }
        let letters = self.mutated(letters, b"ACGTACGTUUNRL", 3);
        self.earlier.push(letters.clone());
        letters
    }

    fn file(&mut self) -> (String, Vec<u8>) {
        self.files += 1;
        let (file, mut bytes) = (format!("f{}", self.files), Vec::new());
        if self.rng.usize(..4) == 0 {
            let letters =
                [b"=", &self.sequence()[..], b"\n", &self.excerpt(50).to_ascii_lowercase()]
                    .concat();
            self.units.push(Searched {
                file: file.clone(),
                record: None,
                letters: letters.clone(),
                is_protein: false,
            });
            return (file, letters);
        }
        let first = self.units.len();
        for number in 0..self.rng.usize(1..4) {
            let letters = self.sequence();
            let mut letters = if self.rng.usize(..3) == 0 { turned(&letters) } else { letters };
            letters = self.mutated(letters, b"Uu", 1);
            letters
                .chunks_mut(self.rng.usize(1..900))
                .skip(1)
                .step_by(2)
                .for_each(<[u8]>::make_ascii_lowercase);
            bytes.extend(format!(">r{number} x\n").bytes());
            letters
                .chunks(self.rng.usize(1..80))
                .for_each(|line| bytes.extend([line, b"\r\n"].concat()));
            self.units.push(Searched {
                file: file.clone(),
                record: Some(format!("r{number}")),
                letters,
                is_protein: false,
            });
        }
        let records = &mut self.units[first..];
        let text =
            records.iter().map(|record| &record.letters[..]).collect::<Vec<_>>().join(&b'\n');
        for record in records {
            record.is_protein =
                shows_protein(&record.letters, 128).or(shows_protein(&text, 4096)) == Some(true);
        }
        (file, bytes)
    }

    /// Packs some new files after an old stream.
    fn append(&mut self, old: &[u8]) -> Vec<u8> {
        let (files, mut packed): (Vec<_>, _) =
            ((0..self.rng.usize(1..4)).map(|_| self.file()).collect(), Vec::new());
        let files = files.iter().map(|(name, bytes)| (name, &bytes[..]));
        Packer::new()
            .threads(NonZeroUsize::MIN)
            .append(Input::new(format!("s{}", self.files), old), files, &mut packed)
            .unwrap();
        packed
    }

    /// A stream whose text starts with the first sequence, of which a part is the reference. Its file has no name yet.
    fn plain_stream(&mut self, reference_bytes: usize) -> Vec<u8> {
        let (letters, mut rlz) = ([self.earlier[0].clone(), self.sequence()].concat(), Vec::new());
        Encoder::new()
            .reference_length(reference_bytes as u64)
            .run(&letters[..], &mut rlz)
            .unwrap();
        self.units.push(Searched { file: String::new(), record: None, letters, is_protein: false });
        rlz
    }

    /// An archive whose first file starts in the reference and ends after it.
    fn archive(&mut self, reference_bytes: usize) -> Vec<u8> {
        let (rlz, first) = (self.plain_stream(reference_bytes), self.units.len() - 1);
        let archive = self.append(&rlz);
        self.units[first].file = format!("s{}", self.files);
        if self.rng.usize(..4) == 0 { self.append(&archive) } else { archive }
    }

    fn stream(&mut self) -> Vec<u8> {
        let reference_bytes = self.rng.usize(..=self.earlier[0].len());
        let parts = match self.rng.usize(..6) {
            0 => vec![self.plain_stream(reference_bytes)],
            1 | 2 => vec![self.archive(reference_bytes), self.archive(reference_bytes)],
            _ => vec![self.archive(reference_bytes)],
        };
        let input = parts[1..]
            .iter()
            .fold(Input::from(&parts[0][..]), |input, part| input.then("part", &part[..]));
        let (kind, mut stream) =
            ([PhraseKind::Triples, PhraseKind::Pairs][self.rng.usize(..2)], Vec::new());
        Converter::new().threads(NonZeroUsize::MIN).phrases(kind).run(input, &mut stream).unwrap();
        stream
    }

    fn patterns(&mut self, mismatches: usize) -> Vec<Pattern> {
        let mut patterns: Vec<Vec<u8>> = Vec::new();
        let shortest = mismatches + 1 + self.rng.usize(..2) * 12;
        while patterns.is_empty() || self.rng.usize(..8) > 0 {
            let longest = [8, 40, 40, 700][self.rng.usize(..4)];
            let letters = match self.rng.usize(..8) {
                0..=2 if !patterns.is_empty() => patterns[self.rng.usize(..patterns.len())].clone(),
                3 => turned(&self.excerpt(longest)),
                4 => self.excerpt(longest).to_ascii_lowercase(),
                _ => self.excerpt(longest),
            };
            let mut letters = self.mutated(letters, b"ACGTACGTUNNRYBE", 2);
            if self.rng.usize(..10) == 0 {
                letters
                    .iter_mut()
                    .skip(self.rng.usize(..30))
                    .take(self.rng.usize(..90))
                    .for_each(|letter| *letter = b'N');
            }
            patterns.extend((letters.len() >= shortest).then_some(letters));
        }
        patterns.into_iter().map(Pattern::new).collect()
    }
}

fn found(locator: &Locator, archive: &Archive, patterns: &[Pattern]) -> Vec<PlainHit> {
    let mut hits = Vec::new();
    let each = |hit: Hit| {
        let file = hit.file.map(|file| file.display().to_string()).unwrap_or_default();
        assert_eq!(hit.letters.end - hit.letters.start, hit.matched.len() as u64);
        let record = hit.record.map(|record| shown(record.name()));
        hits.push((
            file,
            record,
            hit.letters.start,
            hit.pattern,
            hit.strand,
            hit.mismatches,
            hit.matched.to_vec(),
        ));
        Ok(())
    };
    locator.run(archive, patterns, each).unwrap();
    hits
}

fn check_counts(locator: &Locator, archive: &Archive, patterns: &[Pattern], hits: &[PlainHit]) {
    let (mut counts, mut expected) = (Vec::new(), Vec::new());
    for of_file in hits.chunk_by(|a, b| a.0 == b.0) {
        let mut of_patterns = BTreeMap::new();
        of_file.iter().for_each(|hit| *of_patterns.entry(hit.3).or_insert(0) += 1);
        expected.extend(
            of_patterns.into_iter().map(|(pattern, hits)| (of_file[0].0.clone(), pattern, hits)),
        );
    }
    let each = |HitCount { file, pattern, hits, .. }| {
        counts.push((
            file.map(|file: &Path| file.display().to_string()).unwrap_or_default(),
            pattern,
            hits,
        ));
        Ok(())
    };
    locator.count(archive, patterns, each).unwrap();
    assert_eq!(counts, expected);
}

/// Holds the amplicons of two primers against their definition, and returns how many there are.
fn check_amplicons(
    locator: &Locator,
    archive: &Archive,
    units: &[Searched],
    primers: [&Pattern; 2],
    longest: u64,
) -> usize {
    let [forward, reverse] = primers.map(Pattern::letters);
    let nucleic_acids: Vec<_> = units.iter().filter(|unit| !unit.is_protein).cloned().collect();
    let hits = plain_hits(
        &nucleic_acids,
        &primers.map(Pattern::clone),
        Matching { forward_only: false, reads_codes: true, ..locator.matching },
    );
    let mut expected = Vec::new();
    for hits in
        hits.chunk_by(|a, b| (&a.0, &a.1) == (&b.0, &b.1)).filter(|hits| hits[0].1.is_some())
    {
        let place = |hit: &PlainHit| hit.2..hit.2 + hit.6.len() as u64;
        let mut products = Vec::new();
        for first in hits.iter().filter(|hit| {
            hit.3 == 0 && (hit.4 == Strand::Forward || !locator.matching.forward_only)
        }) {
            let mut others = hits.iter().filter(|hit| hit.3 == 1 && hit.4 != first.4).map(place);
            let product = match (first.4, place(first)) {
                (Strand::Forward, first) => others
                    .find(|other| other.start >= first.end)
                    .map(|other| (first.start, other.end)),
                (Strand::Reverse, first) => others
                    .rfind(|other| other.end <= first.start)
                    .map(|other| (other.start, first.end)),
            };
            products.extend(
                product.filter(|(start, end)| end - start <= longest).map(|ends| (ends, first.4)),
            );
        }
        products.sort();
        expected.extend(
            products
                .into_iter()
                .map(|product| (format!("{}@{}", hits[0].1.as_ref().unwrap(), hits[0].0), product)),
        );
    }
    let amplicons = locator.amplicons(archive, forward, reverse, longest).unwrap();
    let told = |one: &Amplicon| {
        (shown(&one.record.qualified_name()), ((one.letters.start, one.letters.end), one.strand))
    };
    assert_eq!(amplicons.iter().map(told).collect::<Vec<_>>(), expected);
    expected.len()
}

#[test]
fn hits_counts_and_amplicons_are_those_of_a_plain_scan() {
    let (all_hits, all_amplicons) = (Cell::new(0), Cell::new(0));
    for_seeds(250, |rng| {
        let mut maker = Maker { rng, earlier: Vec::new(), units: Vec::new(), files: 0 };
        let first = maker.random(1000);
        maker.earlier.push(first);
        let archive = Archive::from_stream(&maker.stream()[..]).unwrap();
        for _ in 0..4 {
            let mismatches = [0, 0, 1, 2, 4][maker.rng.usize(..5)];
            let (patterns, rng) = (maker.patterns(mismatches as usize), &mut *maker.rng);
            let locator = Locator {
                matching: Matching {
                    mismatches,
                    reads_codes: rng.bool(),
                    forward_only: rng.usize(..4) == 0,
                },
                threads: NonZeroUsize::new(rng.usize(1..4)),
                memory: [None, None, Some(rng.u64(..3000))][rng.usize(..3)],
                progress: None,
                advise: None,
                tuning: Tuning::random(rng),
            };
            let (hits, expected) = (
                found(&locator, &archive, &patterns),
                plain_hits(&maker.units, &patterns, locator.matching),
            );
            let difference = (0..hits.len().max(expected.len()))
                .map(|row| (hits.get(row), expected.get(row)))
                .find(|(a, b)| a != b);
            assert_eq!(difference, None, "{locator:?} {patterns:?}");
            check_counts(&locator, &archive, &patterns, &expected);
            all_hits.update(|count| count + hits.len());

            let primer = &patterns[0];
            let other = Pattern::new(turned(patterns[patterns.len() - 1].letters()));
            if [primer, &other].iter().all(|primer| has_other_strand(primer.letters(), true)) {
                let count = check_amplicons(
                    &locator,
                    &archive,
                    &maker.units,
                    [primer, &other],
                    rng.u64(..2000),
                );
                all_amplicons.update(|all| all + count);
            }
        }
    });
    assert!(
        all_hits.get() > 100_000 && all_amplicons.get() > 1000,
        "{all_hits:?} {all_amplicons:?}"
    );
}
