//! Files go into an archive and come back, whole or by record and region.

use fastrand::Rng;
use rlz2lz77::{Extractor, Listing, NameFault, PhraseKind, Verifier};

use crate::*;

pub fn turned(letters: &[u8]) -> Vec<u8> {
    let complement = |letter: &u8| {
        b"ACGTacgt".iter().position(|known| known == letter).map_or(*letter, |at| b"TGCAtgca"[at])
    };
    letters.iter().rev().map(complement).collect()
}

pub fn record(name: &str, letters: &[u8], width: usize) -> Vec<u8> {
    let lines = letters.chunks(width).flat_map(|line| line.iter().chain(b"\n"));
    format!(">{name}\n").bytes().chain(lines.copied()).collect()
}

/// FASTA with anything anywhere, or something that only starts like it.
pub fn malformed(genome: &[u8], rng: &mut Rng) -> Vec<u8> {
    let oddities: [&[u8]; 16] = [
        b"\n",
        b"\n",
        b"\r\n",
        b"\r",
        b"\n>a b\n",
        b"\n>\r\n",
        b">",
        b"\n;note\n",
        b"\xef\xbb\xbf",
        b" ",
        b"\t",
        b"\0",
        b"\xff",
        b"nnnn",
        b"\n  >c\r",
        b"12*-",
    ];
    let mut bytes = [&b">x\n"[..], b"\xef\xbb\xbf>x\r", b";\n\n>", b""][rng.usize(..4)].to_vec();
    for _ in 0..rng.usize(..30) {
        let start = rng.usize(..genome.len() - 200);
        let part = &genome[start..][..rng.usize(..200) >> rng.usize(..6)];
        bytes.extend(
            [part.to_vec(), turned(part), part.to_ascii_lowercase()][rng.usize(..3)].iter(),
        );
        (0..rng.usize(..3)).for_each(|_| bytes.extend(oddities[rng.usize(..oddities.len())]));
    }
    bytes
}

#[test]
fn any_file_comes_back_byte_for_byte() {
    let genome = dna(2000, 1);
    let reference = record("r", &genome, 70);
    for seed in 0..40 {
        let rng = &mut Rng::with_seed(seed);
        let mut files: Vec<_> = (0..rng.usize(1..80))
            .map(|index| (format!("d/{index}"), malformed(&genome, rng)))
            .collect();
        files.insert(rng.usize(..2), ("reference".into(), reference.clone()));
        let files: Vec<_> = files.iter().map(|(name, bytes)| (&**name, &bytes[..])).collect();
        let archive = Archive::new(&pack(&files)[..]).unwrap();
        assert_eq!(archive.files().count(), files.len());
        for (item, (name, expected)) in archive.files().zip(files) {
            let mut bytes = Vec::new();
            item.write(&mut bytes).unwrap();
            assert_eq!(bytes.escape_ascii().to_string(), expected.escape_ascii().to_string());
            assert_eq!(
                (item.file().unwrap().name.to_str(), item.file().unwrap().bytes),
                (Some(name), bytes.len() as u64)
            );
        }
    }
}

#[test]
fn the_text_is_the_sequences_on_the_strand_of_the_reference() {
    let genome = dna(700_000, 1);
    let mut other = turned(&genome[1000..]);
    other[5000..400_000].make_ascii_lowercase();
    let files = [
        ("a.fa", record("a", &genome, 60)),
        ("b.fa.gz", gzipped(&record("b x", &other, 77))),
        ("c", b"text".to_vec()),
    ];
    let files = files.each_ref().map(|(name, bytes)| (*name, &bytes[..]));
    let archive = pack(&files);
    let text = |second: &[u8]| [&genome[..], b"\n", second, b"\ntext"].concat();
    assert!(decode(&archive[..]).unwrap() == text(&genome[1000..]));
    assert!(
        tsv(&archive[..]).unwrap() == tsv(&encode(&text(&genome[1000..]), 500_000)[..]).unwrap()
    );
    let kept = output(|out| Packer::new().keep_strand(true).run(files, out)).unwrap();
    assert!(decode(&kept[..]).unwrap() == text(&other.to_ascii_uppercase()));
    let raw = output(|out| Packer::new().raw(true).run(files, out)).unwrap();
    assert!(extract(&raw, "b.fa.gz").unwrap() == files[1].1);

    assert!(extract(&archive, "b.fa").unwrap() == record("b x", &other, 77));
    let rng = &mut Rng::with_seed(1);
    for _ in 0..20 {
        let from = rng.usize(1..other.len());
        let to = from + (rng.usize(..600_000) >> rng.usize(..20));
        let name = format!("b:{from}-{to}");
        assert!(
            extract(&archive, &name).unwrap()
                == record(&name, &other[from - 1..to.min(other.len())], 60),
            "{name}"
        );
    }
}

#[test]
fn the_reference_of_one_file_is_its_start_up_to_where_it_repeats() {
    let genome = dna(900_000, 1);
    let contigs = |_| genome.chunks(30_000).flat_map(|contig| record("c", contig, 60));
    let fasta: Vec<u8> =
        record("tiny", b"ACGT", 60).into_iter().chain((0..6).flat_map(contigs)).collect();
    for file in [fasta, genome.repeat(6)] {
        let archive = pack(&[("one", &file)]);
        let reference_bytes = rlz2lz77::info(&archive[..]).unwrap().summary.reference_bytes;
        assert!((700_000..1_200_000).contains(&reference_bytes), "{reference_bytes}");
        assert!(extract(&archive, "one").unwrap() == file);
    }
}

#[test]
fn names_mean_one_thing_or_say_why_not() {
    let archive = pack(&[
        ("x/a.fa", b">one first\nGATT\naca\n>c:1-2\nAAAA\n>c\nCCCC\n>m@a.fa\nTT\n>m\nGG\n"),
        ("y/b.fa", b">one\nTTTT\n>twin\nA\n>twin\nC\n>z\nG\n"),
        ("z", b"plain"),
    ]);
    for (name, expected) in [
        ("one@a.fa", ">one first\nGATT\naca\n"),
        ("one@x/a.fa:4-6", ">one:4-6\nTac\n"),
        ("one@b.fa:2", ">one:2\nTTT\n"),
        ("c:1-2", ">c:1-2\nAAAA\n"),
        ("c:1-2:2-3", ">c:1-2:2-3\nAA\n"),
        ("c:2-1,000", ">c:2-1,000\nCCC\n"),
        ("m@a.fa", ">m@a.fa\nTT\n"),
        ("./z", "plain"),
        ("z@b.fa", ">z\nG\n"),
    ] {
        assert_eq!(extract(&archive, name).unwrap(), expected.as_bytes(), "{name}");
    }
    assert_fails(extract(&archive, "one:1-2"), &["ambiguous", "one@x/a.fa, one@y/b.fa"]);
    assert_fails(extract(&archive, "z"), &["ambiguous", "./z, z@y/b.fa"]);
    assert_fails(extract(&archive, "twin"), &["ambiguous", "only with that file"]);
    assert_fails(extract(&archive, "Twine:1-5"), &["'Twine'", "the nearest: twin"]);
    assert_fails(extract(&archive, "c:0-2"), &["counts from 1"]);
    assert_fails(extract(&archive, "c:3-2"), &["counts from 1"]);
}

#[test]
fn bad_names_are_refused_before_any_file_is_read() {
    let broken = b"\x1f\x8b\x08\0";
    for (second, words) in
        [("a", "twice"), ("a.gz", "twice"), ("a/b", "twice"), ("../b", "'..'"), ("/b", "absolute")]
    {
        assert_fails(
            Packer::new().run([("a", &broken[..]), (second, broken)], Vec::new()),
            &[words],
        );
    }
}

#[test]
fn appending_and_conversions_carry_the_catalogue() {
    let genome = dna(3000, 1);
    let contents =
        [record("a", &genome, 60), record("b", &turned(&genome[100..]), 50), b"some text".to_vec()];
    let files = [("a", &contents[0][..]), ("b", &contents[1]), ("c", &contents[2])];
    let (whole, old) = (pack(&files), pack(&files[..2]));
    assert_eq!(output(|out| Packer::new().append(&old[..], [files[2]], out)).unwrap(), whole);
    assert_fails(Packer::new().append(&old[..], [files[1]], Vec::new()), &["'b' twice"]);
    assert_fails(convert(Input::from(&old[..]).then("again", &old[..])), &["'b'"]);

    let rlz = output(|out| Converter::new().format(Lz77Format::Rlz).run(&whole[..], out)).unwrap();
    assert_eq!(convert(&rlz[..]).unwrap(), whole);
    let pairs =
        output(|out| Converter::new().phrases(PhraseKind::Pairs).run(&whole[..], out)).unwrap();
    let unnamed = encode(&[&genome[..], b"\nunnamed"].concat(), 3001);
    let joined = convert(
        Input::from(&unnamed[..])
            .then("old", &old[..])
            .then("more", &pack(&[files[0], files[2]])[..]),
    )
    .unwrap();
    assert_eq!(extract(&joined, "input").unwrap(), decode(&unnamed[..]).unwrap());
    for (archive, count) in [(pairs, 3), (joined, 4), (convert(&whole[..]).unwrap(), 3)] {
        Verifier::new().run(&archive[..]).unwrap();
        assert_eq!(Listing::new(&archive[..]).unwrap().files().count(), count);
        files.iter().for_each(|(name, bytes)| {
            assert_eq!(extract(&archive, &format!("./{name}")).unwrap(), *bytes)
        });
    }
    assert_fails(Listing::new(&convert(&unnamed[..]).unwrap()[..]), &["no catalogue"]);
}

#[test]
fn a_small_first_file_is_not_the_whole_reference() {
    let reference_bytes = |files: &[(&str, &[u8])]| {
        let archive = pack(files);
        let listing = Listing::new(&archive[..]).unwrap();
        assert!(
            listing
                .files()
                .map(|file| file.name.to_str())
                .eq(files.iter().map(|file| Some(file.0)))
        );
        files.iter().for_each(|(name, bytes)| assert!(extract(&archive, name).unwrap() == *bytes));
        rlz2lz77::info(&archive[..]).unwrap().summary.reference_bytes as usize
    };
    let report = dna(5000, 2);
    for len in [100_000, 600_000] {
        let genome = dna(len, 1);
        let [first, second] = [record("r", &genome, 60), record("r", &turned(&genome), 60)];
        let genomes = [("g1", &first[..]), ("g2", &second), ("g3", &first)];
        assert_eq!(reference_bytes(&genomes), len + 1);
        assert_eq!(
            reference_bytes(&[&[("README", &b"hello"[..])], &genomes[..]].concat()),
            len + 6
        );
        let reports = [("a", &report[..]), ("b", &report)];
        assert_eq!(reference_bytes(&[&reports, &genomes[..]].concat()), len + 10_001);
    }
    assert_eq!(reference_bytes(&[("a", b"tiny"), ("b", &report)]), 4);
}

#[test]
fn an_append_keeps_the_kind_of_phrase_and_names_the_old_text() {
    let pairs = output(|out| {
        Converter::new().phrases(PhraseKind::Pairs).run(&encode(b"old text", 3)[..], out)
    });
    let (pairs, files) = (pairs.unwrap(), [("new", &b"new text"[..]), ("old", b"taken")]);
    let old = Input::new("some/old.lz77", &pairs[..]);
    let archive = output(|out| Packer::new().append(old, files, out)).unwrap();
    assert_eq!(rlz2lz77::info(&archive[..]).unwrap().kind, Some(PhraseKind::Pairs));
    assert_eq!(extract(&archive, "old.2").unwrap(), b"old text");
    assert_eq!(extract(&archive, "old").unwrap(), b"taken");
}

#[test]
fn fasta_starts_a_line_of_a_shared_output() {
    let packed = pack(&[("f", b">a\nAC\n>b\nTTGA"), ("plain", b"text"), ("empty", b"")]);
    let archive = Archive::new(&packed[..]).unwrap();
    let items = ["b", "a", "plain", "empty", "b:2-3", "b", "f", "plain"];
    let items = items.map(|name| archive.find(name.as_bytes()).unwrap());
    let mut bytes = Vec::new();
    Extractor::new().run(&items, &mut bytes).unwrap();
    assert_eq!(bytes, b">b\nTTGA\n>a\nAC\ntext\n>b:2-3\nTG\n>b\nTTGA\n>a\nAC\n>b\nTTGAtext");
}

#[test]
fn any_letters_of_a_soft_masked_record_are_as_they_were() {
    let rng = &mut Rng::with_seed(1);
    let mut masked = |letters: Vec<u8>| -> Vec<u8> {
        letters
            .iter()
            .map(|letter| if rng.bool() { letter.to_ascii_lowercase() } else { *letter })
            .collect()
    };
    let genome = dna(3000, 1);
    let records = [masked(genome.clone()), masked(turned(&genome))];
    let packed =
        pack(&[("a", &record("r", &records[0], 60)), ("d/b", &record("r", &records[1], 7))]);
    let archive = Archive::new(&packed[..]).unwrap();
    for (name, letters) in ["r@a", "r@b"].into_iter().zip(records) {
        let record = archive.record(name.as_bytes()).unwrap();
        assert_eq!((record.length(), record.letters(..).unwrap()), (3000, letters.clone()));
        for start in 0..3000 {
            let end = (start + start % 7).min(3000);
            assert_eq!(record.letters(start as u64..end as u64).unwrap(), letters[start..end]);
        }
        assert_fails(record.letters(2990..3001), &["3001", "only 3000"]);
    }
    let fault = |name: &str| archive.record(name.as_bytes()).unwrap_err().name_fault().cloned();
    assert!(matches!(fault("a"), Some(NameFault::Unknown { name, .. }) if name == b"a"));
    assert!(
        matches!(fault("r"), Some(NameFault::Ambiguous { candidates, .. }) if candidates == [&b"r@a"[..], b"r@d/b"])
    );
}

#[test]
fn further_names_count_where_the_plain_ones_find_nothing() {
    let packed = pack(&[
        ("d/x.fa.gz", &gzipped(b">r\nAAC\n")),
        ("d/e/y.fasta", b">r\nCCG\n>x\nG\n"),
        ("e/y.fna", b">r\nGGT\n"),
        ("S%201#1.fa", b">s1\nA\n"),
        ("S%201#2.fa", b">s2\nC\n"),
        ("d.fa", b">d1\nT\n"),
    ]);
    let archive = Archive::new(&packed[..]).unwrap();
    let found = |name: &str| {
        let mut bytes = Vec::new();
        Extractor::new().run(&archive.find_all(name.as_bytes())?, &mut bytes)?;
        Ok(String::from_utf8(bytes).unwrap().replace('\n', " "))
    };
    for (name, expected) in [
        ("x.fa.gz", ">r AAC "),
        ("d/x", ">r AAC "),
        ("x", ">x G "),
        ("r@x:2-3", ">r:2-3 AC "),
        ("r@d/x.fa.gz", ">r AAC "),
        ("e/y", ">r GGT "),
        ("d/", ">r AAC >r CCG >x G "),
        ("./e", ">r GGT "),
        ("S 1", ">s1 A >s2 C "),
        ("S 1#2", ">s2 C "),
        ("S%201#2", ">s2 C "),
    ] {
        assert_eq!(found(name).unwrap(), expected, "{name}");
    }
    assert_fails(found("y"), &["ambiguous", "./d/e/y.fasta, ./e/y.fna"]);
    assert_fails(found("r@y"), &["ambiguous", "r@d/e/y.fasta, r@e/y.fna"]);
    assert_fails(found("d"), &["ambiguous", "./d.fa, ./d/"]);
    assert_eq!(found("x.fa:1-2").unwrap(), found("r@d/x.fa:1-2").unwrap());
    assert_fails(archive.find(b"S 1"), &["ambiguous"]);
}
