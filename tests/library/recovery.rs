//! `recover`, under seeded damage of every kind and place, held against the original.

use fastrand::Rng;
use rlz2lz77::{Advice, Saved, Verifier, recover};

use crate::archives::record;
use crate::*;

const GOLDEN: [&str; 10] = [
    "v1-pairs.lz77",
    "v1-triples.lz77",
    "v2.lz77",
    "v2.rlz",
    "v3.lz77",
    "v4-merged.lz77",
    "v4-merged.rlz",
    "v4-pairs.lz77",
    "v4.lz77",
    "v4.rlz",
];

/// An archive of several blocks. Its files are in families, each of which is new text, so a loss leaves other families whole.
fn families() -> Vec<u8> {
    let files: Vec<_> = (0..12)
        .map(|file| {
            (format!("f{file}.fa"), record("r", &dna(30_000, file / 2)[file as usize..], 60))
        })
        .collect();
    pack(&files.iter().map(|(name, bytes)| (&name[..], &bytes[..])).collect::<Vec<_>>())
}

/// Streams of both formats and all versions, with and without catalogues.
fn streams() -> Vec<Vec<u8>> {
    let archive = families();
    let as_rlz =
        output(|out| Converter::new().format(Lz77Format::Rlz).run(&archive[..], out)).unwrap();
    let plain_rlz = encode(&decode(&archive[..]).unwrap(), 150_000);
    GOLDEN
        .iter()
        .map(|name| fixture(&format!("golden/{name}")))
        .chain([archive, as_rlz, plain_rlz])
        .collect()
}

/// The range of each frame of `stream`.
fn frame_ranges(stream: &[u8]) -> Vec<std::ops::Range<usize>> {
    let mut end = 9;
    let range = |(_, payload): (u8, &[u8])| {
        end += payload.len() + 9;
        end - payload.len() - 9..end
    };
    frames(stream).into_iter().map(range).collect()
}

/// The name and the bytes of each file of `stream`.
fn files_of(stream: &[u8]) -> Vec<(std::path::PathBuf, Vec<u8>)> {
    let Ok(archive) = Archive::new(&convert(stream).unwrap()[..]) else { return Vec::new() };
    let file = |item: rlz2lz77::Item| {
        let mut bytes = Vec::new();
        item.write(&mut bytes).unwrap();
        (item.file().unwrap().name.to_owned(), bytes)
    };
    archive.files().map(file).collect()
}

#[track_caller]
fn assert_mended(original: &[u8], wrong: &[(usize, u8)]) {
    let (mut damaged, mut mended) = (original.to_vec(), Vec::new());
    wrong.iter().for_each(|&(offset, bits)| damaged[offset] ^= bits);
    let recovery = recover(&damaged[..], &mut mended).unwrap();
    assert!(recovery.saved == Saved::Stream && mended == original, "{wrong:?}: {recovery:?}");
    let told = recovery
        .mendings
        .iter()
        .map(|mending| (mending.offset as usize, mending.found ^ mending.original));
    assert!(told.eq(wrong.iter().copied()), "{wrong:?}: {recovery:?}");
}

#[test]
fn any_one_wrong_byte_is_mended_and_its_error_says_so() {
    let mut rng = Rng::with_seed(1);
    for stream in [pack(&[("a.fa", b">a\nGATTACA\n"), ("b", b"GATT")]), fixture("example.rlz")] {
        assert_mended(&stream, &[]);
        for (offset, bits) in
            (0..stream.len()).flat_map(|offset| [(offset, 1), (offset, rng.u8(1..))])
        {
            assert_mended(&stream, &[(offset, bits)]);
            let mut damaged = stream.clone();
            damaged[offset] ^= bits;
            assert_eq!(
                decode(&damaged[..]).unwrap_err().advice(),
                Some(Advice::Recover),
                "byte {offset}"
            );
        }
    }
}

#[test]
fn a_wrong_byte_in_each_frame_is_mended_in_every_version() {
    let mut rng = Rng::with_seed(2);
    for stream in streams() {
        for _ in 0..6 {
            let mut wrong = Vec::new();
            for frame in std::iter::once(0..9).chain(frame_ranges(&stream)) {
                let places = [frame.start..frame.start + 5, frame.end - 4..frame.end, frame];
                let (place, bits) = (places[rng.usize(..3)].clone(), rng.u8(1..));
                wrong.push((rng.usize(place), bits));
            }
            assert_mended(&stream, &wrong);
        }
    }
}

#[test]
fn of_two_bytes_that_would_each_match_the_crc_the_right_one_is_mended() {
    // CRC-32 cannot tell some wrong bytes from others that lie 145,212 bytes away.
    let mut rng = Rng::with_seed(3);
    let header = |rng: &mut Rng| (0..200).map(|_| rng.alphanumeric()).collect::<String>();
    let file: Vec<u8> = (0..1200).flat_map(|_| record(&header(&mut rng), b"GATTACA", 60)).collect();
    let stream = pack(&[("a.fa", &file)]);
    let catalogue = frame_ranges(&stream).into_iter().max_by_key(|frame| frame.len()).unwrap();
    let (near, far) = (catalogue.start + 1000, catalogue.start + 1000 + 145_212);
    let crc_with = |offset: usize, bits: u8| {
        let mut bytes = stream[near..=far].to_vec();
        bytes[offset - near] ^= bits;
        crc32fast::hash(&bytes)
    };
    let at_far: Vec<_> = (1..=255).map(|bits| crc_with(far, bits)).collect();
    let twins =
        |bits| Some((bits, at_far.iter().position(|&crc| crc == crc_with(near, bits))? as u8 + 1));
    let (near_bits, far_bits) = (1..=255).find_map(twins).unwrap();
    assert_mended(&stream, &[(near, near_bits)]);
    assert_mended(&stream, &[(far, far_bits)]);
}

/// `stream` with damage of a seeded kind at a seeded place.
fn damaged(stream: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut bytes = stream.to_vec();
    for _ in 0..rng.usize(1..3) {
        let frames = frame_ranges(stream);
        let frame = frames[rng.usize(..frames.len())].clone();
        let start = rng.usize(frame).min(bytes.len().saturating_sub(1));
        let part = start..bytes.len().min(start + [2, 5, 512, 4096][rng.usize(..4)]);
        match rng.usize(..6) {
            0 => bytes.truncate(start),
            1 => bytes[part].fill(0),
            2 => rng.fill(&mut bytes[part]),
            3 => drop(bytes.drain(part)),
            4 => drop(bytes.splice(start..start, bytes[part].to_vec())),
            _ => bytes[part].iter_mut().take(1).for_each(|byte| *byte ^= rng.u8(1..)),
        }
    }
    bytes
}

#[test]
fn nothing_wrong_is_ever_saved() {
    let mut outcomes = [0; 4];
    for (seed, stream) in (0..).zip(streams()) {
        let (mut rng, text, files) =
            (Rng::with_seed(seed), decode(&stream[..]).unwrap(), files_of(&stream));
        for round in 0..25 {
            let mut saved = Vec::new();
            let Ok(recovery) = recover(&damaged(&stream, &mut rng)[..], &mut saved) else {
                assert!(saved.is_empty());
                outcomes[0] += 1;
                continue;
            };
            let is_right = match recovery.saved {
                Saved::Stream => {
                    outcomes[1] += 1;
                    saved == stream
                }
                Saved::Text { bytes, .. } => {
                    outcomes[2] += 1;
                    decode(&saved[..]).unwrap() == text[..bytes as usize]
                }
                _ => {
                    outcomes[3] += 1;
                    Verifier::new().run(&saved[..]).unwrap();
                    files_of(&saved)
                        .iter()
                        .eq(files.iter().filter(|(name, _)| !recovery.lost_files.contains(name)))
                }
            };
            assert!(is_right, "stream {seed}, round {round}: {recovery:?}");
        }
    }
    assert!(outcomes.iter().all(|&count| count >= 10), "{outcomes:?}");
}

/// For each byte of the text of `stream`, whether it is in the phrases with the numbers `lost`, or is a copy of such a byte.
fn lost_bytes(stream: &[u8], lost: std::ops::Range<usize>) -> Vec<bool> {
    let mut bytes = Vec::new();
    for (number, phrase) in rlz2lz77::PhraseReader::new(stream).unwrap().enumerate() {
        let rlz2lz77::Lz77Phrase::Triple(phrase) = phrase.unwrap() else { panic!("pairs") };
        (phrase.source..phrase.source + phrase.length)
            .for_each(|source| bytes.push(lost.contains(&number) || bytes[source as usize]));
        bytes.push(lost.contains(&number));
    }
    bytes
}

#[test]
fn every_file_that_owes_nothing_to_a_lost_block_is_saved() {
    // Files of different letters copy nothing from each other.
    let letters =
        |file: u64| dna(40_000, file).iter().map(|base| base % 20 + 20 * file as u8).collect();
    let files: Vec<(String, Vec<u8>)> = [0, 1, 2, 3, 0, 2]
        .iter()
        .zip(0..)
        .map(|(&family, file)| (format!("f{file}"), letters(family)))
        .collect();
    let stream =
        pack(&files.iter().map(|(name, bytes)| (&name[..], &bytes[..])).collect::<Vec<_>>());
    let blocks =
        frame_ranges(&stream).into_iter().filter(|frame| b"PQ".contains(&stream[frame.start]));
    for (block, frame) in blocks.enumerate() {
        let (mut damaged, mut saved) = (stream.clone(), Vec::new());
        damaged[frame.start + 20..][..100].fill(0);
        let is_lost = lost_bytes(&stream, 4096 * block..4096 * (block + 1));
        let expected =
            files.iter().zip(is_lost.chunks(40_000)).filter(|(_, bytes)| bytes.contains(&true));
        let recovery = recover(&damaged[..], &mut saved).unwrap();
        assert!(
            recovery.lost_files.iter().eq(expected.map(|((name, _), _)| name)),
            "block {block}: {recovery:?}"
        );
        assert_eq!(recovery.saved, Saved::Files(6 - recovery.lost_files.len() as u64));
        assert_eq!(
            tsv(&saved[..]).unwrap(),
            tsv(&encode(&decode(&saved[..]).unwrap(), 1)[..]).unwrap()
        );
    }
    // Without its header, its directory or its end, a stream still has all its files.
    for frame in
        frame_ranges(&stream).into_iter().filter(|frame| b"HDE".contains(&stream[frame.start]))
    {
        let mut damaged = stream.clone();
        damaged[frame.start + 5..][..3].iter_mut().for_each(|byte| *byte ^= 0x55);
        assert_eq!(recover(&damaged[..], Vec::new()).unwrap().saved, Saved::Files(6), "{frame:?}");
    }
}

#[test]
fn other_bytes_and_later_versions_are_refused() {
    assert_fails(recover(&b""[..], Vec::new()), &["nothing can be saved"]);
    assert_fails(recover(&dna(100_000, 1)[..], Vec::new()), &["nothing can be saved"]);
    let stream = families();
    assert_fails(
        recover(&framed(&stream[..8], 5, &frames(&stream))[..], Vec::new()),
        &["version 5"],
    );
    // Each of these heads claims a megabyte, and none is a frame.
    let heads = [&stream[..9], &b"P\0\0\x0f\0".repeat(400_000)].concat();
    assert_fails(recover(&heads[..], Vec::new()), &["nothing can be saved"]);
}
