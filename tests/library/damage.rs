//! Damage to a native stream is always noticed.

use rlz2lz77::Cause;

use crate::*;

/// Streams of both formats, in each version.
fn streams() -> [Vec<u8>; 7] {
    let text = [dna(60, 1), dna(60, 1), dna(20, 2), b"xyz".to_vec()].concat();
    let rlz = encode(&text, 60);
    let archive = pack(&[("a", &text[..60]), ("b", &text[60..])]);
    let archive_rlz =
        output(|out| Converter::new().format(Lz77Format::Rlz).run(&archive[..], out)).unwrap();
    let with_directory = directories::in_small_blocks(|_, _| {});
    let best = output(|out| Converter::new().best(true).run(&rlz[..], out)).unwrap();
    let version_2 = compact::as_version(&archive, 2);
    [convert(&rlz[..]).unwrap(), rlz, archive_rlz, best, archive, version_2, with_directory]
}

#[track_caller]
fn assert_placed<T>(result: Result<T, Error>) {
    let error = result.err().expect("the damage should have been noticed");
    assert!(error.offset().is_some() && error.to_string().starts_with("input: byte "), "{error}");
    assert!(!matches!(error.cause(), Cause::Internal(_) | Cause::Usage(_)), "{error}");
}

/// Every operation refuses the stream, and a conversion writes nothing.
#[track_caller]
fn assert_refused(stream: &[u8]) {
    assert_placed(decode(stream));
    assert_placed(rlz2lz77::info(stream));
    assert_placed(Archive::new(stream));
    let mut written = Vec::new();
    assert_placed(Converter::new().threads(1.try_into().unwrap()).run(stream, &mut written));
    assert_eq!(written, b"");
}

#[test]
fn a_cut_at_any_byte_is_noticed() {
    for stream in streams().into_iter().flat_map(|stream| [gzipped(&stream), stream]) {
        (0..stream.len()).for_each(|len| assert_refused(&stream[..len]));
    }
}

fn flips(stream: &[u8]) -> impl Iterator<Item = (usize, Vec<u8>)> {
    (0..8 * stream.len()).map(|bit| {
        let mut flipped = stream.to_vec();
        flipped[bit / 8] ^= 1 << (bit % 8);
        (bit / 8, flipped)
    })
}

#[test]
fn a_flip_of_any_bit_is_noticed() {
    for stream in streams() {
        flips(&stream).for_each(|(_, flipped)| assert_refused(&flipped));
    }
}

#[test]
fn cuts_and_flips_in_the_compact_code_are_noticed() {
    let stream = fixture("golden/v4.lz77");
    for byte in (0..stream.len()).step_by(211) {
        let mut flipped = stream.clone();
        flipped[byte] ^= 1 << (byte % 8);
        assert_refused(&stream[..byte]);
        assert_refused(&flipped);
    }
}

#[test]
fn a_listing_notices_any_cut_or_flip() {
    for archive in &streams()[4..] {
        (0..archive.len()).for_each(|len| assert_placed(rlz2lz77::Listing::new(&archive[..len])));
        flips(archive).for_each(|(_, flipped)| assert_placed(rlz2lz77::Listing::new(&flipped[..])));
    }
}

#[test]
fn a_flip_in_gzip_is_noticed_or_changes_nothing() {
    for stream in streams().map(|stream| gzipped(&stream)) {
        let text = decode(&stream[..]).unwrap();
        for (byte, flipped) in flips(&stream) {
            match decode(&flipped[..]) {
                // No checksum covers the header's flags, time and system, or deflate's spare bits.
                Ok(decoded) => {
                    assert!(decoded == text && (3..stream.len() - 8).contains(&byte), "byte {byte}")
                }
                Err(_) => assert_refused(&flipped),
            }
        }
    }
}

#[test]
fn trailing_bytes_and_later_versions_are_refused_by_name() {
    for stream in streams() {
        let end = format!("byte {}", stream.len());
        for tail in [&[0][..], b"\n", &stream] {
            assert_fails(decode(&[&stream[..], tail].concat()[..]), &[&end, "after the end"]);
        }
        assert_fails(decode(&gzipped(&stream).repeat(2)[..]), &[&end, "a second stream starts"]);
        let version = if stream.starts_with(b"\x89RLZ") { 3 } else { 5 };
        let later = [&stream[..8], &[version], &stream[9..]].concat();
        assert_fails(decode(&later[..]), &["byte 8", &format!("version {version}")]);
    }
}

#[test]
fn whole_frames_cannot_be_dropped_or_repeated() {
    for stream in streams() {
        let start = 9 + 9 + frames(&stream)[0].1.len();
        let end = start + 9 + frames(&stream)[1].1.len();
        assert_refused(&[&stream[..start], &stream[end..]].concat());
        assert_refused(&[&stream[..end], &stream[start..]].concat());
    }
}

#[test]
fn sound_frames_with_wrong_contents_are_refused() {
    let [lz77, rlz, ..] = streams();
    assert_eq!(framed(&rlz[..8], 1, &frames(&rlz)), rlz);
    for index in 0..3 {
        assert_refused(&with_number(&rlz, b'E', index, 1));
    }
    for (tag, index, value) in
        [(b'H', 0, 4), (b'H', 1, 500), (b'H', 2, 100), (b'H', 2, 200), (b'E', 0, 1)]
    {
        assert_refused(&with_number(&lz77, tag, index, value));
    }
    assert_fails(decode(&with_number(&lz77, b'H', 3, 1)[..]), &["bad checksum", "the text"]);
    assert_fails(decode(&framed(&rlz[..8], 1, &[(b'X', b"")])[..]), &["unexpected frame 'X'"]);
}
