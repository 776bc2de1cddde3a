//! LZ77 streams as input: their phrases, their text, and hostile ones.

use std::io::{Read, Seek, SeekFrom};

use fastrand::Rng;
use rlz2lz77::{Lz77Phrase, PhraseKind, PhraseReader, TextReader, verify, verify_alone};

use crate::*;

const KINDS: [PhraseKind; 2] = [PhraseKind::Triples, PhraseKind::Pairs];

/// Versions of `len` bytes, each one edit from the one before.
fn versions(count: usize, len: usize, rng: &mut Rng) -> Vec<u8> {
    let mut version = dna(len, 1);
    let next = |_| {
        version[rng.usize(..len)] = rng.alphanumeric() as u8;
        version.clone()
    };
    (0..count).flat_map(next).collect()
}

fn convert_to(format: Lz77Format, kind: PhraseKind, input: &[u8]) -> Vec<u8> {
    output(|out| Converter::new().format(format).phrases(kind).run(input, out)).unwrap()
}

#[test]
fn an_lz77_stream_stands_in_for_its_rlz_parse() {
    for seed in 0..12 {
        let rng = &mut Rng::with_seed(seed);
        let text = versions(rng.usize(1..60), 300, rng);
        let reference_bytes = rng.usize(..300);
        let rlz = encode(&text, reference_bytes);
        let cut = rng.usize(reference_bytes..=text.len());
        let rest = encode(&[&text[..reference_bytes], &text[cut..]].concat(), reference_bytes);
        for kind in KINDS {
            let lz77 = convert_to(Lz77Format::Native, kind, &rlz);
            assert_eq!(tsv(&lz77[..]).unwrap(), convert_to(Lz77Format::Tsv, kind, &rlz));
            for other in KINDS {
                let expected = convert_to(Lz77Format::Native, other, &rlz);
                assert_eq!(convert_to(Lz77Format::Native, other, &lz77), expected);
                verify(&expected[..], &lz77[..]).unwrap();
            }
            let back =
                output(|out| Converter::new().format(Lz77Format::Rlz).run(&lz77[..], out)).unwrap();
            assert_eq!(convert_to(Lz77Format::Native, kind, &back), lz77);

            let old = convert_to(Lz77Format::Native, kind, &encode(&text[..cut], reference_bytes));
            for new in [rest.clone(), convert(&rest[..]).unwrap()] {
                let both = || Input::new("old", &old[..]).then("new", &new[..]);
                assert_eq!(convert(both()).unwrap(), lz77);
                assert_eq!(decode(both()).unwrap(), text);
            }
            assert_eq!(verify(&lz77[..], &old[..]).is_ok(), cut == text.len());
        }
    }
}

#[test]
fn ranges_are_right_with_any_memory_and_from_any_thread() {
    let rng = &mut Rng::with_seed(1);
    let text = versions(3000, 400, rng);
    let lz77 = convert(&encode(&text, 400)[..]).unwrap();
    // With the middle sizes the phrases fit and the grammar does not, so the plain decoder takes over.
    for memory in [0, 1000, 100_000, 200_000, 400_000, 1 << 30] {
        let start = rng.usize(..text.len());
        for range in [0..text.len(), start..text.len()] {
            let decoder = Decoder::new().memory(memory).range(range.start as u64..);
            assert!(output(|out| decoder.run(&lz77[..], out)).unwrap() == text[range]);
        }
        let mut file = tempfile::tempfile().unwrap();
        Decoder::new().memory(memory).run_to_file(&lz77[..], &file).unwrap();
        file.rewind().unwrap();
        assert!(std::io::read_to_string(file).unwrap().as_bytes() == text);
    }
    let shared = TextReader::new(&lz77[..]).unwrap();
    std::thread::scope(|scope| {
        for seed in 0..4 {
            let (mut reader, text) = (shared.clone(), &text);
            scope.spawn(move || {
                let (rng, mut bytes) = (&mut Rng::with_seed(seed), [0; 700]);
                for _ in 0..500 {
                    let start =
                        reader.seek(SeekFrom::End(-rng.i64(700..500_000))).unwrap() as usize;
                    reader.read_exact(&mut bytes).unwrap();
                    assert_eq!(bytes, text[start..][..700]);
                }
                assert!(reader.seek(SeekFrom::Current(i64::MIN)).is_err());
                reader.seek(SeekFrom::End(5)).unwrap();
                assert_eq!(reader.read(&mut bytes).unwrap(), 0);
            });
        }
    });
}

#[test]
fn the_phrases_are_those_of_the_table_and_end_with_any_damage() {
    let lz77 = fixture("golden/v1-triples.lz77");
    let line = |phrase| match phrase {
        Ok(Lz77Phrase::Triple(triple)) => {
            format!("{}\t{}\t{}\n", triple.length, triple.source, triple.byte)
        }
        other => panic!("{other:?}"),
    };
    let table: String = PhraseReader::new(&lz77[..]).unwrap().map(line).collect();
    assert!(table.as_bytes() == tsv(&fixture("golden/v1.rlz.gz")[..]).unwrap());
    let cut = PhraseReader::new(&lz77[..lz77.len() - 1]).unwrap();
    assert_fails(cut.last().unwrap(), &["cut short"]);
    let pairs = fixture("golden/v1-pairs.lz77");
    assert!(matches!(PhraseReader::new(&pairs[..]).unwrap().next(), Some(Ok(Lz77Phrase::Pair(_)))));
    assert_fails(verify_alone(&with_number(&lz77, b'H', 3, 1)[..]), &["bad checksum"]);
    assert_eq!(verify_alone(&pairs[..]).unwrap().reference_bytes, 70_000);
}

/// A stream of triples (length, source, byte), from the specification alone. Its checksum is that of a
/// text of zeros.
fn stream(reference_bytes: u64, triples: &[(u64, u64, u8)]) -> Vec<u8> {
    let block = |triples: &[(u64, u64, u8)]| {
        let mut bits = format!("{:012b}", triples.len() - 1);
        // Each table lists the symbols below 128 in order, with k = 7.
        let table: String = (0..128).map(|symbol| format!("{symbol:08b}")).collect();
        bits += &format!("111{:09b}{table}", 128).repeat(3);
        let number = |number: u64| {
            let digits = format!("{number:b}");
            format!("{:08b}{}", 64 - number.leading_zeros(), &digits[1..])
        };
        for &(length, source, byte) in triples {
            let source = if length > 0 { number(source) } else { String::new() };
            bits += &format!("{}{source}{byte:08b}", number(length));
        }
        let byte = |bits: &[u8]| {
            (0..8).fold(0, |byte, bit| byte << 1 | bits.get(bit).map_or(0, |digit| digit & 1))
        };
        bits.as_bytes().chunks(8).map(byte).collect::<Vec<u8>>()
    };
    let text_bytes = triples.iter().map(|triple| triple.0 + 1).sum();
    let header = [3, reference_bytes, text_bytes, 0].map(u64::to_le_bytes).concat();
    let blocks: Vec<_> = triples.chunks(4096).map(block).collect();
    let count = (triples.len() as u64).to_le_bytes();
    let mut frames = vec![(b'H', &header[..])];
    frames.extend(blocks.iter().map(|block| (b'P', &block[..])));
    frames.push((b'E', &count));
    framed(b"\x89L77\r\n\x1a\n", 1, &frames)
}

fn last_bytes(stream: &[u8], len: u64) -> Vec<u8> {
    let end = rlz2lz77::info(stream).unwrap().summary.text_bytes;
    output(|out| Decoder::new().range(end - len..).run(stream, out)).unwrap()
}

#[test]
fn hostile_streams_get_an_answer_or_a_refusal() {
    let doubling: Vec<_> = (0..60).map(|power| ((1 << power) - 1, 0, 0)).collect();
    let overlap = [(0, 0, 0), ((1 << 60) - 2, 0, 0)];
    let chain: Vec<_> = [(0, 0, 0), (98, 0, 0)]
        .into_iter()
        .chain((0..50_000).map(|link| (99, 100 * link + 1, 0)))
        .collect();
    for triples in [&doubling[..], &overlap, &chain] {
        let text_bytes: u64 = triples.iter().map(|triple| triple.0 + 1).sum();
        for reference_bytes in [1, text_bytes] {
            let stream = stream(reference_bytes, triples);
            assert!(last_bytes(&stream, 1 << 20) == vec![0; 1 << 20]);
            verify_alone(&stream[..]).unwrap();
            if text_bytes > 1 << 40 {
                let cause = if reference_bytes == 1 { "the limit" } else { "out of memory" };
                assert_fails(verify(&stream[..], &stream[..]), &[cause]);
            }
        }
    }
    assert_eq!(
        last_bytes(&stream(0, &[(0, 0, 1), (0, 0, 2), (0, 0, 3), (3 << 57, 0, 9)]), 5),
        [3, 1, 2, 3, 9]
    );
}
