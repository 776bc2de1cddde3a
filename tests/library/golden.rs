//! Streams of every released format version stay readable.

use rlz2lz77::PhraseKind;

use crate::*;

const REFERENCE_BYTES: usize = 70_000;

/// It needs several frames of the reference and of LZ77 phrases, and has every byte value.
/// It must never change.
fn text() -> Vec<u8> {
    let mut state = 1_u32;
    let mut next = || {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (state >> 8) as usize
    };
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
