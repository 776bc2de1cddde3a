//! Format version 4: its specification, its sections, GFF3, and damage behind sound checksums.

use fastrand::Rng;
use rlz2lz77::{Listing, Locator, Pattern, PhraseKind, Verifier};

use crate::archives::{malformed, record};
use crate::plain_reader::{self, put_number};
use crate::*;

/// An archive without annotations as version 2 or 3 has it. Its catalogue comes from the plain reader.
pub fn as_version(archive: &[u8], version: u8) -> Vec<u8> {
    let (columns, mut lengths) = (plain_reader::columns(archive), Vec::new());
    columns.iter().for_each(|column| put_number(column.len() as u64, &mut lengths));
    let mut encoder = flate2::write::DeflateEncoder::new(lengths, Compression::fast());
    encoder.write_all(&columns.concat()).unwrap();
    let (catalogue, plain) = (encoder.finish().unwrap(), without_catalogue(archive));
    let mut new = frames(&plain);
    let directory = frames(archive).into_iter().filter(|frame| frame.0 == b'D' && version == 3);
    let end = new.pop();
    new.extend(directory.chain([(b'C', &catalogue[..])]).chain(end));
    framed(&archive[..8], version, &new)
}

/// The phrases of an archive, as version 1.
pub fn without_catalogue(archive: &[u8]) -> Vec<u8> {
    let mut frames = frames(archive);
    let header = [&frames[0].1[..1], &[0], &frames[0].1[2..]].concat();
    frames[0].1 = &header;
    frames.retain(|frame| frame.0 != b'C');
    convert(&framed(&archive[..8], 4, &frames)[..]).unwrap()
}

/// Versions of a genome with substitutions, insertions and stretches that are new.
fn related(len: usize, copies: usize, rng: &mut Rng) -> Vec<u8> {
    let (genome, mut text) = (dna(len, rng.u64(..)), Vec::new());
    for mut rest in std::iter::repeat_n(&genome[..], copies) {
        while let Some(same) = rest.split_off(..rng.usize(1..2000) >> rng.usize(..6)) {
            text.extend(&same[usize::from(!same.is_empty())..]);
            text.extend((0..rng.usize(..3)).map(|_| rng.u8(..) >> rng.u8(..8)));
        }
    }
    text
}

#[test]
fn the_specification_gives_the_phrases() {
    for (seed, kind) in [PhraseKind::Triples, PhraseKind::Pairs].into_iter().enumerate() {
        let rlz = encode(&related(60_000, 60, &mut Rng::with_seed(seed as u64)), 60_000);
        let converter = Converter::new().phrases(kind);
        let [plain, best] = [false, true]
            .map(|best| output(|out| converter.clone().best(best).run(&rlz[..], out)).unwrap());
        let count = |tag| frames(&best).iter().filter(|frame| frame.0 == tag).count();
        assert!(count(b'T') > 1 && count(b'Q') > count(b'T') && best.len() < plain.len() * 9 / 10);
        assert!(plain_reader::phrases(&best) == plain_reader::phrases(&plain));
        assert!((plain[8], best[8]) == (1, 4) && convert(&best[..]).unwrap() == plain);
        Verifier::new().compare(&best[..], &rlz[..]).unwrap();
    }
    let tsv = Converter::new().best(true).format(Lz77Format::Tsv);
    assert_fails(output(|out| tsv.run(&encode(b"a", 1)[..], out)), &["only the native"]);
}

/// Assemblies with headers in the style of one tool or another.
fn assemblies(files: usize, records: usize, rng: &mut Rng) -> Vec<(String, Vec<u8>)> {
    let genome = dna(1000, 1);
    let file = |file| {
        let (style, width) = (rng.usize(..4), rng.usize(1..90));
        let contig = |contig: usize| {
            let mut letters = genome[rng.usize(..500)..][..rng.usize(..200)].to_vec();
            letters.iter_mut().skip(rng.usize(..900)).step_by(3).for_each(u8::make_ascii_lowercase);
            let header = match style {
                0 => format!("c{contig} length={} cov_{:.3}", letters.len(), 40.0 * rng.f64()),
                1 => format!("c{contig} gi|{}|AB{:06}.1", 90_000_000 - 7 * contig, 95 + contig),
                2 => format!("c{contig} {:x}", rng.u128(..)),
                _ => format!("c{contig}"),
            };
            record(&header, &letters, width)
        };
        let contigs: Vec<_> = (0..records).map(contig).collect();
        (format!("d/f{file}.fa"), [contigs.concat(), malformed(&genome, rng)].concat())
    };
    (0..files).map(file).collect()
}

fn pack_all(files: &[(String, Vec<u8>)]) -> Vec<u8> {
    pack(&files.iter().map(|(name, bytes)| (&name[..], &bytes[..])).collect::<Vec<_>>())
}

#[test]
fn the_specification_gives_the_catalogue_and_a_conversion_upgrades() {
    for seed in 0..30 {
        let rng = &mut Rng::with_seed(seed);
        let files = assemblies(
            1 + seed as usize % 4,
            match seed {
                3 => 2500,
                4 => 17_000,
                _ => 20,
            },
            rng,
        );
        let archive = pack_all(&files);
        for older in [as_version(&archive, 2), as_version(&archive, 3)] {
            assert!(files.iter().all(|(name, bytes)| extract(&older, name).unwrap() == *bytes));
            assert!(convert(&older[..]).unwrap() == archive, "seed {seed}");
        }
    }
}

#[test]
fn names_give_the_same_from_a_part_of_the_catalogue_as_from_the_whole() {
    let mut files = assemblies(12, 1400, &mut Rng::with_seed(1));
    files[11].1.extend(b"\n>c2@f4.fa\nGATTACA\n");
    files[7].0 = "e/f1.fa".into();
    let packed = pack_all(&files);
    let whole = Archive::new(&packed[..]).unwrap();
    let is_too_little = |&bytes: &u64| {
        rlz2lz77::Control::new().memory(bytes).run(|| rlz2lz77::Listing::new(&packed[..])).is_err()
    };
    let too_little_for_whole =
        (1..).map(|step| step * 100_000).take_while(is_too_little).last().unwrap();
    let written = |archive: &Archive, name: &str| {
        let (items, mut bytes) =
            (archive.find_all(name.as_bytes()).map_err(|e| e.to_string())?, vec![]);
        items.iter().for_each(|item| item.write(&mut bytes).unwrap());
        Ok::<_, String>(bytes)
    };
    for (name, is_part) in [
        ("c5@f0.fa", true),
        ("c1399@d/f5:2-30", true),
        ("c9@e/f1.fa.gz:3", true),
        ("c2@f4.fa", true),
        ("c9@f1.fa", false),
        ("c5000@f2.fa", false),
        ("c5@f?.fa", false),
        ("c5", false),
        ("f3", false),
    ] {
        let archive = Archive::for_names(&packed[..], &[name.as_bytes()]).unwrap();
        assert_eq!(written(&archive, name), written(&whole, name), "{name}");
        assert_eq!(archive.records().len(), whole.records().len());
        let within_bound = rlz2lz77::Control::new().memory(too_little_for_whole);
        let opened = within_bound.run(|| Archive::for_names(&packed[..], &[name.as_bytes()]));
        let needs_whole =
            opened.is_err_and(|error| error.to_string().contains("for the catalogue"));
        assert_eq!(!needs_whole, is_part, "{name}");
    }
}

#[test]
fn the_sequences_of_gff3_are_records_and_its_annotations_are_text() {
    let notes = |lines: usize| {
        format!("##gff-version 3\n{}", "c\tx\tCDS\t1\t6\t.\t+\t0\tID=a>b\n".repeat(lines))
    };
    let fasta = ">c one\nGATTAC\nacgg\n>d\nTT\n";
    for (start, sequences, records) in [
        (notes(1) + "##FASTA\n", fasta, 2),
        (notes(40_000) + "##FASTA\n", fasta, 2),
        (
            format!("\u{feff}{}##FASTA\n\n", notes(2)).replace('\n', "\r\n"),
            &fasta.replace('\n', "\r\n"),
            2,
        ),
        (notes(1), fasta, 2),
        (notes(1) + "##FASTA\n", "", 0),
        (notes(1), ">\0\0\0\0\0\0\0", 0),
    ] {
        let file = format!("{start}{sequences}").into_bytes();
        let packed = pack(&[("a.gff", &file), ("b.gff", &file)]);
        let archive = Archive::new(&packed[..]).unwrap();
        assert!(
            archive.listing().files().all(|f| (f.records, f.bytes) == (records, file.len() as u64))
        );
        assert!(extract(&packed, "b.gff").unwrap() == file);
        Verifier::new().run(&packed[..]).unwrap();
        if records > 0 {
            assert_eq!(extract(&packed, "c@b.gff:5-8").unwrap(), b">c:5-8\nACac\n");
            let end = start.len() as u64;
            assert!(archive.interval(b".@b.gff", 0..end).is_ok());
            assert_fails(archive.interval(b".@b.gff", 0..end + 1), &[]);
            let patterns = ["TTACAC", "gff-version"].map(Pattern::new);
            let mut hits = Vec::new();
            Locator::new()
                .run(&archive, &patterns, |hit| {
                    hits.push((hit.record.is_some(), hit.letters.start));
                    Ok(())
                })
                .unwrap();
            let in_notes = start.find("gff-version").unwrap() as u64;
            assert_eq!(hits, [(false, in_notes), (true, 2)].repeat(2));
        }
    }
}

#[test]
fn a_small_archive_is_not_much_larger_than_in_version_2() {
    for content in [&b""[..], b"a", b">a\nACGT\n", &record("a", &dna(3000, 1), 60)] {
        let archive = pack(&[("a.fa", content)]);
        assert!(archive.len() <= as_version(&archive, 2).len() + 64);
    }
}

/// Any change of a payload, under sound frames, is refused or leaves what each file's checksum covers as it was.
#[test]
fn damage_behind_sound_checksums_is_refused() {
    let archive = fixture("golden/v4.lz77");
    let (sound, rng) = (frames(&archive), &mut Rng::with_seed(1));
    let text = decode(&archive[..]).unwrap();
    for (index, &(tag, payload)) in
        sound.iter().enumerate().filter(|(_, frame)| b"TQC".contains(&frame.0))
    {
        for round in 0..if tag == b'C' { 600 } else { 40 } {
            let mut changed = payload.to_vec();
            match round % 4 {
                0 => changed.truncate(rng.usize(..payload.len())),
                _ => changed[rng.usize(..payload.len())] ^= 1 << rng.u8(..8),
            }
            let mut frames = sound.clone();
            frames[index].1 = &changed;
            let stream = framed(&archive[..8], 4, &frames);
            let outcome = match tag {
                b'C' => Listing::new(&stream[..]).map(|_| round % 4 != 0),
                _ => decode(&stream[..]).map(|decoded| decoded == text),
            };
            match outcome {
                Ok(is_allowed) => assert!(is_allowed, "frame {index}, round {round}"),
                Err(error) => assert!(error.offset().is_some(), "{error}"),
            }
        }
    }
}

#[test]
fn frames_out_of_place_and_a_catalogue_that_would_be_too_large_are_refused() {
    let archive = fixture("golden/v4.lz77");
    let without = |tag| {
        let kept: Vec<_> = frames(&archive).into_iter().filter(|frame| frame.0 != tag).collect();
        decode(&framed(&archive[..8], 4, &kept)[..])
    };
    assert_fails(without(b'T'), &["byte "]);
    assert_fails(without(b'Q'), &["tables are not followed by a block"]);
    assert_fails(without(b'D'), &["must have a directory"]);
    assert_fails(without(b'C'), &["must have a catalogue"]);
    assert_fails(decode(&with_number(&archive, b'H', 0, 3)[..]), &["unexpected frame 'C'"]);

    let huge_column = b"\xff\xff\xff\xff\x7f\x01\0";
    let huge_section = b"\0\0\0\x01\0\xff\xff\xff\xff\x7f\0\0";
    for catalogue in [&huge_column[..], huge_section] {
        let mut frames = frames(&archive);
        frames.iter_mut().find(|frame| frame.0 == b'C').unwrap().1 = catalogue;
        assert_fails(
            Listing::new(&framed(&archive[..8], 4, &frames)[..]),
            &["the limit is 4294967296"],
        );
    }
}
