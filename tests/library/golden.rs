//! Streams of every released format version stay readable.

use rlz2lz77::PhraseKind;

use crate::*;

const REFERENCE_BYTES: usize = 70_000;

/// Random numbers of 24 bits. These must never change, and nor must the texts that are made of them.
fn numbers() -> impl FnMut() -> usize {
    let mut state = 1_u32;
    move || {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (state >> 8) as usize
    }
}

/// It needs several frames of the reference and of LZ77 phrases, and has every byte value.
fn text() -> Vec<u8> {
    let mut next = numbers();
    let mut text: Vec<u8> = (0..REFERENCE_BYTES).map(|_| b"ACGT"[next() >> 22]).collect();
    for byte in 0..=u8::MAX {
        let start = next() % (text.len() - 2000);
        text.extend_from_within(start..start + next() % 2000);
        text.push(byte);
    }
    text.extend([b'N'; 40_000]);
    text
}

#[test]
fn version_1_still_opens() {
    let rlz = fixture("golden/v1.rlz.gz");
    assert_eq!(decode(&rlz[..]).unwrap(), text());
    for name in ["golden/v1-triples.lz77", "golden/v1-pairs.lz77"] {
        let lz77 = fixture(name);
        assert_eq!(decode(&lz77[..]).unwrap(), text());
        assert_eq!(
            rlz2lz77::verify(&lz77[..], &rlz[..]).unwrap().reference_bytes,
            REFERENCE_BYTES as u64
        );
    }
}

#[test]
fn the_same_input_gives_the_same_bytes_on_any_threads() {
    let rlz = encode(&text(), REFERENCE_BYTES);
    let mut golden = Vec::new();
    std::io::copy(&mut flate2::read::GzDecoder::new(&fixture("golden/v1.rlz.gz")[..]), &mut golden)
        .unwrap();
    assert_eq!(rlz, golden);
    for threads in [1, 2, 7] {
        for (kind, name) in [
            (PhraseKind::Triples, "golden/v1-triples.lz77"),
            (PhraseKind::Pairs, "golden/v1-pairs.lz77"),
        ] {
            let converter = Converter::new().phrases(kind).threads(threads.try_into().unwrap());
            assert_eq!(output(|out| converter.run(&rlz[..], out)).unwrap(), fixture(name));
        }
    }
}

#[test]
fn version_2_still_opens() {
    let rlz = fixture("golden/v2.rlz");
    for archive in [fixture("golden/v2.lz77"), convert(&rlz[..]).unwrap()] {
        rlz2lz77::verify(&archive[..], &rlz[..]).unwrap();
        for name in ["first.fa", "untidy.fa", "plain.bin"] {
            assert_eq!(extract(&archive, name).unwrap(), fixture(&format!("golden/v2/{name}")));
        }
    }
}

/// Two genomes, of which the second has the first's letters in another order.
fn genomes() -> [Vec<u8>; 2] {
    let mut next = numbers();
    let letters: Vec<u8> = (0..160_000).map(|_| b"ACGT"[next() >> 22]).collect();
    let first = [b">first\n", &letters[..], b"\n"].concat();
    [first, [b">second\n", &letters[90_000..], b"acgtn", &letters[..500], b"\n"].concat()]
}

#[test]
fn version_3_still_opens() {
    let archive = fixture("golden/v3.lz77");
    assert_eq!(archive[8], 3);
    rlz2lz77::Verifier::new().run(&archive[..]).unwrap();
    assert_eq!(["first.fa", "second.fa"].map(|name| extract(&archive, name).unwrap()), genomes());
}

/// Contigs with substitutions and numbered headers, GFF3, and the untidy files of version 2.
fn files_of_version_4() -> Vec<(&'static str, Vec<u8>)> {
    let (text, mut next, mut contigs) = (text(), numbers(), Vec::new());
    for number in 0..120 {
        let mut letters = text[next() % 60_000..][..next() % 9000].to_vec();
        letters.iter_mut().step_by(50 + number).for_each(|letter| *letter = b"ACGt"[next() >> 22]);
        let (id, len, cover) = (70_000 - 9 * number, letters.len(), next() % 900);
        let kind = ["contig", "plasmid"][number / 100];
        contigs.extend(
            format!(">{kind}_{number:03} {id} length={len} {cover}x {}\n", number * 50).bytes(),
        );
        contigs.extend(letters.chunks(60).flat_map(|line| line.iter().chain(b"\n")));
    }
    let annotations = b"##gff-version 3\nc\t.\tgene\t1\t9\t.\t+\t.\tID=a\n##FASTA\n>c\n";
    vec![
        ("first.gff", [annotations, &text[..REFERENCE_BYTES], b"\n"].concat()),
        ("contigs.fa", contigs),
        ("untidy.fa", fixture("golden/v2/untidy.fa")),
        ("plain.bin", fixture("golden/v2/plain.bin")),
    ]
}

#[test]
fn version_4_still_opens_and_is_written_alike() {
    let (archive, rlz, files) =
        (fixture("golden/v4.lz77"), fixture("golden/v4.rlz"), files_of_version_4());
    rlz2lz77::Verifier::new().run(&archive[..]).unwrap();
    assert!(files.iter().all(|(name, bytes)| extract(&archive, name).unwrap() == *bytes));
    for name in ["first.fa", "untidy.fa", "plain.bin"] {
        let file = extract(&convert(&rlz[..]).unwrap(), name).unwrap();
        assert_eq!(file, fixture(&format!("golden/v2/{name}")));
    }
    let best = fixture("golden/v4-pairs.lz77");
    assert_eq!([archive[8], rlz[8], best[8]], [4; 3]);
    assert!(convert(&best[..]).unwrap() == fixture("golden/v1-pairs.lz77"));

    // The catalogue's bytes may change with the deflate library.
    let again = pack(&files.iter().map(|(name, bytes)| (*name, &bytes[..])).collect::<Vec<_>>());
    let others = |stream| frames(stream).into_iter().filter(|frame| frame.0 != b'C');
    assert!(others(&again).eq(others(&archive)));
}

#[test]
fn a_panel_merged_with_other_archives_still_opens() {
    let rlz = fixture("golden/v4-merged.rlz");
    for archive in [fixture("golden/v4-merged.lz77"), convert(&rlz[..]).unwrap()] {
        rlz2lz77::Verifier::new().compare(&archive[..], &rlz[..]).unwrap();
        assert_eq!(rlz2lz77::Listing::new(&archive[..]).unwrap().files().count(), 11);
        assert_eq!(extract(&archive, "genomes.fa").unwrap(), fixture("genomes.fa"));
        assert_eq!(extract(&archive, "untidy.fa").unwrap(), fixture("golden/v2/untidy.fa"));
        assert!(extract(&archive, "S3#2.fa").unwrap().starts_with(b">S3#2#chr1\n"));
    }
}
