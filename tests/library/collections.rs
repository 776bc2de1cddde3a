//! A directory of archives against one archive with the same files, for seeded names of every kind.

use std::fs::{self, File};

use fastrand::Rng;
use rlz2lz77::{
    Archive, Cause, Collection, Control, Error, Extractor, Locator, NameFault, Packer, Pattern,
};

/// Few words, so that files, directories, samples and records often have one name.
const WORDS: [&str; 12] =
    ["a", "b", "c", "1", "2", "s#1", "s#2", "a.fa", "a@b", "c:1-2", "b*", "r07"];

fn word(rng: &mut Rng) -> &'static str {
    let few = rng.usize(3..=WORDS.len());
    WORDS[rng.usize(..few)]
}

fn random_files(rng: &mut Rng) -> Vec<(String, Vec<u8>)> {
    let mut files: Vec<(String, Vec<u8>)> = Vec::new();
    for _ in 0..rng.usize(2..12) {
        let folder = ["", "", "x/", "y/", "y/x/"][rng.usize(..5)];
        let name = format!("{folder}{}{}", word(rng), ["", ".fa", ".fa", ".fna"][rng.usize(..4)]);
        let mut content = Vec::from(if rng.u8(..8) == 0 { "plain text\n" } else { "" });
        for _ in 0..rng.usize(1..4) {
            content.extend(format!(">{}{}\n", word(rng), ["", " b", " 1"][rng.usize(..3)]).bytes());
            content.extend((0..rng.usize(..40)).map(|_| b"ACGT"[rng.usize(..4)]).chain(*b"\n"));
        }
        if files.iter().all(|(other, _)| *other != name) {
            files.push((name, content));
        }
    }
    files
}

fn random_name(files: &[(String, Vec<u8>)], rng: &mut Rng) -> String {
    let file = |rng: &mut Rng| match rng.u8(..8) {
        0..3 => files[rng.usize(..files.len())].0.clone(),
        3 => format!("{}.fa", word(rng)),
        4 => ["x", "y/", "./x", "s", "*", "?.fa", "y/*"][rng.usize(..7)].into(),
        _ => word(rng).into(),
    };
    let record = |rng: &mut Rng| match rng.u8(..8) {
        0 => format!("{} b", word(rng)),
        1 => format!("{}%201", word(rng)),
        2 => ["*", "r*7", "?", "."][rng.usize(..4)].into(),
        _ => word(rng).to_owned(),
    };
    let name = match rng.u8(..3) {
        0 => file(rng),
        1 => record(rng),
        _ => format!("{}@{}", record(rng), file(rng)),
    };
    match rng.u8(..6) {
        0 => format!("{name}:2-5"),
        1 => format!("{{{name}}}:3"),
        _ => name,
    }
}

/// What is written for an answer, or what is wrong with its name. The nearest names may differ.
fn outcome(result: Result<Vec<u8>, Error>) -> Result<String, String> {
    result.map(|bytes| bytes.escape_ascii().to_string()).map_err(|error| match error.name_fault() {
        Some(NameFault::Unknown { name, .. }) => format!("unknown {}", name.escape_ascii()),
        _ => error.cause().to_string(),
    })
}

fn pack(files: &[(String, Vec<u8>)], path: std::path::PathBuf) {
    let files = files.iter().map(|(name, content)| (name, &content[..]));
    Packer::new().run(files, File::create(path).unwrap()).unwrap();
}

#[test]
fn each_name_means_what_it_would_in_one_archive() {
    let (extractor, mut found) = (Extractor::new(), 0);
    for seed in 0..60 {
        let (rng, scratch) = (&mut Rng::with_seed(seed), tempfile::tempdir().unwrap());
        let (files, directory) = (random_files(rng), scratch.path().join("all"));
        fs::create_dir(&directory).unwrap();
        for (number, batch) in files.chunks(rng.usize(1..4)).enumerate() {
            pack(batch, directory.join(format!("{number:02}.lz77")));
        }
        pack(&files, scratch.path().join("one.lz77"));
        let one = Archive::new(File::open(scratch.path().join("one.lz77")).unwrap()).unwrap();
        // With this bound only a few archives stay open.
        let open = || Control::new().memory(400_000).run(|| Collection::open(&directory)).unwrap();
        let mut all = open();
        for round in 0..100 {
            if round < 20 {
                all = open();
            }
            let name = random_name(&files, rng);
            let (label, name) = (format!("seed {seed}: {name}"), name.as_bytes());
            let of_one = |items: Result<Vec<_>, Error>| {
                let mut bytes = Vec::new();
                outcome(items.and_then(|items| extractor.run(&items, &mut bytes)).map(|()| bytes))
            };
            let of_all = |addresses: Result<Vec<_>, Error>| {
                let mut bytes = Vec::new();
                outcome(
                    addresses
                        .and_then(|found| extractor.run_in(&all, &found, &mut bytes))
                        .map(|()| bytes),
                )
            };
            assert_eq!(of_all(all.find_all(name)), of_one(one.find_all(name)), "{label}");
            assert_eq!(
                of_all(all.file(name)),
                of_one(one.file(name).map(|item| vec![item])),
                "{label}"
            );
            assert_eq!(
                of_all(all.interval(name, 1..4).map(|address| vec![address])),
                of_one(one.interval(name, 1..4).map(|item| vec![item])),
                "{label}"
            );
            assert_eq!(
                outcome(all.record(name).map(|owned| owned.record().qualified_name())),
                outcome(one.record(name).map(|record| record.qualified_name())),
                "{label}"
            );
            assert_eq!(all.has(name), one.has(name), "{label}");
            found += usize::from(one.find_all(name).is_ok());
        }

        let patterns = [Pattern::new("ACG"), Pattern::new("text")];
        let hits = |collection: &Collection, threads: usize| {
            let (locator, mut hits) =
                (Locator::new().threads(threads.try_into().unwrap()), Vec::new());
            let search = locator.run_in(collection, &patterns, |hit| {
                hits.push((
                    hit.qualified_name(),
                    hit.pattern,
                    hit.letters,
                    hit.strand,
                    hit.matched.to_vec(),
                ));
                Ok(())
            });
            search.map(|()| hits).unwrap()
        };
        assert_eq!(
            hits(&Collection::open(&directory).unwrap(), rng.usize(1..5)),
            hits(&one.into(), 1),
            "{seed}"
        );
    }
    assert!(found > 1000, "{found}");
}

#[test]
fn a_long_catalogue_is_read_without_the_phrases_and_a_replaced_archive_is_an_error() {
    let (directory, mut rng) = (tempfile::tempdir().unwrap(), Rng::with_seed(1));
    let mut noise = |len| (0..len).map(|_| rng.alphanumeric()).collect::<String>();
    let records: String = (0..3000).map(|_| format!(">{}\nGATTACA\n", noise(600))).collect();
    let (long, short) = (directory.path().join("1.lz77"), directory.path().join("2.lz77"));
    pack(&[("long.fa".into(), records.into())], long.clone());
    pack(&[("short.fa".into(), ">r\nACGT\n".into())], short.clone());
    let mut bytes = fs::read(&long).unwrap();
    assert!(bytes.len() > 1 << 20);
    bytes[60] ^= 1;
    fs::write(&long, bytes).unwrap();

    let collection = Collection::open(&directory).unwrap();
    assert_eq!(collection.files().unwrap()[0].name, "long.fa");
    assert!(collection.find_all(b"long.fa").unwrap_err().input().unwrap().ends_with("1.lz77"));
    pack(&[("short.fa".into(), ">r\nACGTT\n".into())], short.clone());
    let error = collection.record(b"r@short.fa").unwrap_err();
    assert!(matches!(error.cause(), Cause::File { path, .. } if *path == short), "{error}");
}
