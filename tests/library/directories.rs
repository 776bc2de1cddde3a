//! The directory, and reading only the blocks that are needed.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::os::unix::fs::FileExt;

use rlz2lz77::{Listing, Lz77Phrase, PhraseReader, TextReader, Triple, Verifier};

use crate::compact::{as_version, without_catalogue};
use crate::*;

/// A block, from the specification alone. Each symbol takes eight bits.
fn block(phrases: &[Triple]) -> Vec<u8> {
    let class = |number: u64| 64 - u64::from(number.leading_zeros());
    let fields = |phrase: &Triple| [class(phrase.length), class(phrase.source), phrase.byte.into()];
    let tables =
        [0, 1, 2].map(|field| phrases.iter().map(|p| fields(p)[field]).collect::<Vec<_>>());
    let mut bits = format!("{:012b}", phrases.len() - 1);
    for table in &tables {
        bits += &format!("111{:09b}", table.len());
        bits.extend(table.iter().map(|symbol| format!("{symbol:08b}")));
    }
    for (place, phrase) in phrases.iter().enumerate() {
        let number = |number: u64| format!("{place:08b}{}", &format!("{number:b}")[1..]);
        bits += &number(phrase.length);
        bits.extend((phrase.length > 0).then(|| number(phrase.source)));
        bits += &format!("{place:08b}");
    }
    let byte = |bits| u8::from_str_radix(&format!("{:0<8}", str::from_utf8(bits).unwrap()), 2);
    bits.as_bytes().chunks(8).map(|bits| byte(bits).unwrap()).collect()
}

/// An archive of two files in blocks of one phrase, with a directory unless `edit` drops it. That gets the phrases,
/// and their spans in a byte each.
pub fn in_small_blocks(edit: impl Fn(&mut [Triple], &mut Option<Vec<u8>>)) -> Vec<u8> {
    let archive = pack(&[("a", &dna(40, 1)), ("b", &[dna(40, 1), dna(20, 2)].concat())]);
    let archive = as_version(&archive, 2);
    let triple =
        |phrase| if let Ok(Lz77Phrase::Triple(triple)) = phrase { triple } else { panic!() };
    let mut phrases: Vec<_> = PhraseReader::new(&archive[..]).unwrap().map(triple).collect();
    let mut spans = Some(phrases.iter().map(|phrase| phrase.length as u8 + 1).collect());
    edit(&mut phrases, &mut spans);
    let (blocks, old): (Vec<_>, _) = (phrases.chunks(1).map(block).collect(), frames(&archive));
    let mut new = vec![old[0]];
    new.extend(blocks.iter().map(|block| (b'P', &block[..])));
    new.extend(spans.iter().map(|spans| (b'D', &spans[..])));
    new.extend(&old[2..]);
    framed(&archive[..8], 2 + u8::from(spans.is_some()), &new)
}

fn with_spans(edit: impl Fn(&mut Vec<u8>)) -> Vec<u8> {
    in_small_blocks(|_, spans| spans.iter_mut().for_each(&edit))
}

/// A file that has a stream after some other bytes, and is open there.
fn file_of(stream: &[u8]) -> File {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(&[b"before", stream].concat()).unwrap();
    file.seek(SeekFrom::Start(6)).map(|_| file).unwrap()
}

/// An archive of about 50 blocks, and the letters of its records `0` and `1`.
fn large() -> (Vec<u8>, [Vec<u8>; 2]) {
    let first = dna(2_000_000, 1);
    let mut second = [&first[1000..], &[b'N'; 5000], &first[..1000], &dna(9000, 2)].concat();
    second.iter_mut().step_by(701).for_each(|letter| *letter = b't');
    let [a, b] = [(b">0\n", &first), (b">1\n", &second)].map(|(name, s)| [name, &s[..]].concat());
    (pack(&[("a.fa", &a), ("b.fa", &b)]), [first, second])
}

#[test]
fn an_archive_is_the_same_by_any_way() {
    let archive = pack(&[("a", &dna(160_000, 1))]);
    assert_eq!(
        convert(&encode(&dna(160_000, 1), 160_000)[..]).unwrap(),
        without_catalogue(&archive)
    );
    let rlz = output(|out| Converter::new().format(Lz77Format::Rlz).run(&archive[..], out));
    assert_eq!(convert(&rlz.unwrap()[..]).unwrap(), archive);
}

#[test]
fn any_part_reads_alike_in_each_version_from_files_pipes_and_gzip() {
    let ((archive, records), rng) = (large(), &mut fastrand::Rng::with_seed(1));
    let text = decode(&archive[..]).unwrap();
    let mut range = |len: usize| {
        let start = rng.usize(..len);
        start..len.min(start + (rng.usize(..400_000) >> rng.usize(..16)))
    };
    for stream in
        [without_catalogue(&archive), as_version(&archive, 2), as_version(&archive, 3), archive]
    {
        let packed = gzipped(&stream);
        for way in 0..3 {
            let input = || match way {
                0 => Input::file("file", file_of(&stream)),
                1 => Input::file("packed", file_of(&packed)),
                _ => Input::from(&stream[..]),
            };
            let (mut reader, archive) = (TextReader::new(input()).unwrap(), Archive::new(input()));
            assert_eq!(archive.is_ok(), stream[8] > 1);
            for record in [0, 1, 1, 0, 1, 1] {
                let part = range(text.len());
                let mut bytes = vec![0; part.len()];
                reader.seek(SeekFrom::Start(part.start as u64)).unwrap();
                reader.read_exact(&mut bytes).unwrap();
                let decoder = Decoder::new().range(part.start as u64..part.end as u64);
                assert!(
                    bytes == text[part]
                        && bytes == output(|out| decoder.run(input(), out)).unwrap()
                );
                if let Ok(archive) = &archive {
                    let part = range(records[record].len());
                    let found = archive.record(record.to_string().as_bytes()).unwrap();
                    let letters = found.letters(part.start as u64..part.end as u64).unwrap();
                    assert!(letters == records[record][part]);
                }
            }
        }
    }
}

#[test]
fn a_short_read_needs_few_blocks_and_notices_a_file_that_has_changed() {
    let (stream, [first, _]) = large();
    let file = file_of(&stream);
    let archive = Archive::new(Input::file("file", file.try_clone().unwrap())).unwrap();
    let letters = |range| archive.record(b"0").unwrap().letters(range);
    file.write_all_at(b"damage", stream.len() as u64 * 8 / 10).unwrap();
    assert_eq!(letters(1_990_000..1_990_010).unwrap(), first[1_990_000..][..10]);
    assert_fails(letters(0..2_000_000), &["file: byte ", "has changed"]);
    assert_eq!(letters(100_000..900_000).unwrap(), first[100_000..900_000]);
    file.set_len(1000).unwrap();
    assert_fails(letters(1_990_000..1_990_010), &["file: byte ", "has changed"]);
}

#[test]
fn a_range_with_too_deep_sources_is_decoded_from_the_start() {
    let mut version = dna(3000, 1);
    let mut text = version.clone();
    for number in 0..3000 {
        version
            .iter_mut()
            .skip(number % 89)
            .step_by(100)
            .for_each(|base| *base ^= 1 << (number % 7));
        text.extend(&version);
    }
    let stream = convert(&encode(&text, text.len())[..]).unwrap();
    for len in [300, 3000] {
        let decoder = Decoder::new().range((text.len() - len) as u64..);
        let end = output(|out| decoder.run(Input::file("file", file_of(&stream)), out));
        assert!(end.unwrap() == text[text.len() - len..]);
    }
}

#[test]
fn a_directory_of_the_wrong_shape_is_refused_at_once() {
    assert_eq!(extract(&with_spans(|_| {}), "a").unwrap(), dna(40, 1));
    let refused = |stream: Vec<u8>, words: &str| {
        assert_fails(Listing::new(&stream[..]), &["byte ", words]);
        assert_fails(Archive::new(&stream[..]), &["byte ", words]);
        assert_fails(decode(&stream[..]), &["byte ", words]);
    };
    refused(with_spans(Vec::clear), "must have a directory");
    refused(with_spans(|spans| _ = spans.pop()), "no span for block");
    refused(with_spans(|spans| spans.push(1)), "goes on after");
    refused(with_spans(|spans| spans[3] = 0), "block 4 cannot have 0 bytes");
    refused(with_spans(|spans| spans[3] += 1), "cannot have");
    refused(with_spans(|spans| spans[10] -= 1), "covers 99 of the text's 100");
    refused(
        with_spans(|spans| spans.splice(..0, [0xff; 11]).for_each(drop)),
        "no span for block 1",
    );
}

#[test]
fn a_directory_that_disagrees_with_a_block_is_an_error() {
    let stream = with_spans(|spans| (spans[9], spans[10]) = (spans[9] + 1, spans[10] - 1));
    let words = ["byte ", "bad directory: it gives block 10"];
    assert_fails(extract(&stream, "a"), &words);
    assert_fails(Verifier::new().quick(true).run(&stream[..]), &words);
    assert_fails(rlz2lz77::info(&stream[..]), &words);
    assert_fails(convert(&stream[..]), &words);

    // A large archive opens, and says so when a read comes to the block.
    let (stream, _) = large();
    let mut frames = frames(&stream);
    let directory = frames.iter_mut().find(|frame| frame.0 == b'D').unwrap();
    let mut spans = directory.1.to_vec();
    // Each of these spans takes three bytes, the lowest first.
    (spans[3 * 19], spans[3 * 20]) = (spans[3 * 20], spans[3 * 19]);
    directory.1 = &spans;
    let archive = Archive::new(&framed(&stream[..8], 4, &frames)[..]).unwrap();
    let record = archive.record(b"0").unwrap();
    assert!(record.letters(100..200).is_ok());
    let mut starts = (0..1_000_000).step_by(10_000);
    let refused = starts.find_map(|start| record.letters(start..start + 1).err());
    assert_fails(refused.map_or(Ok(()), Err), &["byte ", "bad directory: it gives block 20"]);
}

#[test]
fn a_bad_phrase_is_named_with_and_without_a_directory() {
    for (length, source, words) in [(1, 90, "phrase 12, at"), (120, 0, "phrase 12 ends after")] {
        let spoil = |phrases: &mut [Triple]| phrases[11] = Triple { length, source, byte: 0 };
        assert_fails(extract(&in_small_blocks(|phrases, _| spoil(phrases)), "a"), &[words]);
        let unlisted = in_small_blocks(|phrases, spans| {
            spoil(phrases);
            *spans = None;
        });
        assert_fails(Archive::new(&unlisted[..]), &["byte ", words]);
    }
}
