//! gzip as it is found.

use flate2::GzBuilder;

use crate::*;

const TEXT: &[u8] = b"abaabaababxab";

#[test]
fn members_bgzip_blocks_and_zero_padding_read_whole() {
    let rlz = fixture("example.rlz");
    let block = |bytes: &[u8]| {
        let builder =
            GzBuilder::new().extra(*b"BC\x02\0\x1b\0").filename("name").comment("comment");
        let mut encoder = builder.write(Vec::new(), Compression::fast());
        encoder.write_all(bytes).unwrap();
        encoder.finish().unwrap()
    };
    for cut in 0..=rlz.len() {
        let members = [gzipped(&rlz[..cut]), block(b""), block(&rlz[cut..]), block(b"")].concat();
        for padding in [0, 1, 100_000] {
            assert_eq!(decode(&[members.clone(), vec![0; padding]].concat()[..]).unwrap(), TEXT);
        }
    }
}

#[test]
fn other_trailing_bytes_and_cut_members_are_errors() {
    let member = gzipped(&fixture("example.rlz"));
    let with = |tail: &[u8]| decode(&[&member[..], tail].concat()[..]);
    assert_fails(with(b"junk"), &["after the last member", &format!("byte {}", member.len())]);
    assert_fails(with(&[&[0, 0][..], &member].concat()), &["after the last member"]);
    for len in 1..20 {
        assert_fails(with(&gzipped(b"")[..len]), &["cut short"]);
    }
}

#[test]
fn a_raw_parse_may_start_like_gzip() {
    let reference = dna(600_000, 1);
    let parse = |position: u32| [position.to_le_bytes(), 5_u32.to_le_bytes()].concat();
    let text = |position: usize| [&reference[..], &reference[position..][..5]].concat();
    assert_eq!(
        decode(headerless(RlzFormat::Pairs32, &parse(35_615), &reference)).unwrap(),
        text(35_615)
    );

    let ambiguous = parse(559_903);
    let input = || headerless(RlzFormat::Pairs32, &ambiguous, &reference);
    assert_fails(decode(input()), &["gzip", "TakeRaw"]);
    assert_eq!(decode(input().raw(true)).unwrap(), text(559_903));
}

#[test]
fn raw_keeps_a_gzip_file_packed() {
    let packed = gzipped(TEXT);
    assert_eq!(decode(&encode(&packed, 4)[..]).unwrap(), packed);
}

#[test]
fn bgzf_must_have_its_end_marker() {
    let block = |bytes: &[u8]| {
        let mut encoder = GzBuilder::new()
            .extra(*b"XY\x01\0.BC\x02\0\x1b\0")
            .write(Vec::new(), Compression::fast());
        encoder.write_all(bytes).unwrap();
        encoder.finish().unwrap()
    };
    let read = |members: &[Vec<u8>]| {
        output(|out| Encoder::new().fasta(true).run(&members.concat()[..], out))
    };
    assert!(read(&[block(b">a\nAC"), block(b""), gzipped(b"GT")]).is_ok());
    assert_fails(read(&[block(b">a\nAC")]), &["BGZF end marker"]);
    assert_fails(read(&[block(b">a\nAC"), block(b""), block(b"GT")]), &["BGZF end marker"]);
    assert_fails(read(&[block(b">a\nAC"), gzipped(b"GT")]), &["BGZF end marker"]);
}
