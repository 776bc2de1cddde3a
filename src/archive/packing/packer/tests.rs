//! Files that are taken in on all threads, against the same files as readers, which the calling thread takes in one by one.

use std::cell::Cell;
use std::fs;
use std::sync::Mutex;

use fastrand::Rng;
use flate2::Compression;
use flate2::read::GzEncoder;

use super::*;
use crate::oracle::for_seeds;

/// A file with parts of `genome` on either strand: FASTA, GFF3 or plain text, perhaps in gzip, and seldom cut.
fn random_file(number: usize, genome: &[u8], rng: &mut Rng) -> (String, Vec<u8>) {
    let mut bytes =
        [&b""[..], b"", b"", b"##gff-version 3\n##FASTA\n", b"a note\n"][rng.usize(..5)].to_vec();
    for record in 0..rng.usize(..4) {
        let mut letters: Vec<_> = genome[rng.usize(..genome.len())..].to_vec();
        letters.truncate(rng.usize(..400));
        letters.extend(vec![b"Nna"[rng.usize(..3)]; rng.usize(..30)]);
        if rng.bool() {
            letters.reverse();
            letters.iter_mut().for_each(|letter| {
                *letter = b"ACGT"
                    .iter()
                    .position(|base| base == letter)
                    .map_or(*letter, |base| b"TGCA"[base])
            });
        }
        bytes.extend(format!(">r{record}\n").bytes());
        letters.chunks(rng.usize(1..90)).for_each(|line| bytes.extend([line, b"\n"].concat()));
    }
    if rng.usize(..3) > 0 {
        return (format!("{number:02}.fa"), bytes);
    }
    let mut packed = Vec::new();
    GzEncoder::new(&bytes[..], Compression::fast()).read_to_end(&mut packed).unwrap();
    packed.truncate(packed.len() - usize::from(rng.usize(..15) == 0));
    // Packed FASTA without its suffix gets a warning.
    (format!("{number:02}.fa{}", if rng.usize(..5) > 0 { ".gz" } else { "" }), packed)
}

#[test]
fn the_archive_the_warnings_and_the_error_are_the_same_by_any_way_and_on_any_threads() {
    let (errors, warnings) = (Cell::new(0), Cell::new(0));
    for_seeds(150, |rng| {
        let genome: Vec<_> = (0..600).map(|_| b"ACGT"[rng.usize(..4)]).collect();
        let mut files = vec![("00.fa".to_owned(), [b">genome\n", &genome[..], b"\n"].concat())];
        files.extend((1..rng.usize(2..25)).map(|number| random_file(number, &genome, rng)));
        let scratch = tempfile::tempdir().unwrap();
        let folder = scratch.path().join("asm");
        fs::create_dir(&folder).unwrap();
        files.iter().for_each(|(name, bytes)| fs::write(folder.join(name), bytes).unwrap());

        let heard = Mutex::new(Vec::new());
        let without_path =
            |message: &str| message.replace(&format!("{}/", scratch.path().display()), "");
        let warn = |warning: &str| heard.lock().unwrap().push(without_path(warning));
        let outcome = |result: Result<Vec<u8>>| {
            let result = result.map_err(|error| without_path(&error.to_string()));
            (result, std::mem::take(&mut *heard.lock().unwrap()))
        };
        let (mut packer, mut archive) =
            (Packer::new().keep_strand(rng.usize(..4) == 0).on_warning(&warn), Vec::new());
        let readers = files.iter().map(|(name, bytes)| (format!("asm/{name}"), &bytes[..]));
        let expected = outcome(packer.run(readers, &mut archive).map(|_| archive));
        for threads in [1, rng.usize(2..5)] {
            packer = packer.threads(NonZeroUsize::new(threads).unwrap());
            packer.settings.tuning.intake = Tuning::random(rng).intake;
            let (mut paths, mut archive) = (Paths::new(), Vec::new());
            paths.add(&folder).unwrap();
            assert_eq!(outcome(packer.run_paths(paths, &mut archive).map(|_| archive)), expected);
        }
        errors.update(|count| count + usize::from(expected.0.is_err()));
        warnings.update(|count| count + expected.1.len());
    });
    assert!(errors.get() > 10 && warnings.get() > 30, "{errors:?} {warnings:?}");
}
