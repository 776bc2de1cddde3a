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

#[test]
fn version_3_still_opens_and_is_written_alike() {
    let mut next = numbers();
    let letters: Vec<u8> = (0..160_000).map(|_| b"ACGT"[next() >> 22]).collect();
    let first = [b">first\n", &letters[..], b"\n"].concat();
    let second = [b">second\n", &letters[90_000..], b"acgtn", &letters[..500], b"\n"].concat();
    let archive = fixture("golden/v3.lz77");
    assert_eq!(archive[8], 3);
    rlz2lz77::Verifier::new().run(&archive[..]).unwrap();
    assert_eq!(extract(&archive, "first.fa").unwrap(), first);
    assert_eq!(extract(&archive, "second.fa").unwrap(), second);

    // The catalogue's bytes may change with the deflate library.
    let again = pack(&[("first.fa", &first), ("second.fa", &second)]);
    let others = |stream| frames(stream).into_iter().filter(|frame| frame.0 != b'C');
    assert!(others(&again).eq(others(&archive)));
}
