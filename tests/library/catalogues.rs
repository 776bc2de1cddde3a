//! Catalogues built from the specification alone, sound and unsound.

use rlz2lz77::Listing;

use crate::*;

/// Names, files, checksums, headers, strands, lines and cases.
type Columns<'a> = [&'a [u8]; 7];

/// The text `GATTACA\nxyz`, as a turned FASTA file without a checksum and a plain one with.
const SOUND: Columns = [
    b"d/a\0b\0",
    b"\x01\0\0\x01\x01;\x02\0\0\x03",
    b"\x67\xba\x8e\xeb",
    b">r s\n",
    b"\x01",
    b"\x01\0\x01\n\x03\x02\x01\n\x01\x01\0\0",
    b"\x02\x03\0",
];

fn archive(columns: Columns) -> Vec<u8> {
    let lengths = columns.map(|column| column.len() as u8).to_vec();
    let mut encoder = flate2::write::DeflateEncoder::new(lengths, Compression::fast());
    encoder.write_all(&columns.concat()).unwrap();
    let catalogue = encoder.finish().unwrap();
    let plain = convert(&encode(b"GATTACA\nxyz", 4)[..]).unwrap();
    let mut frames = frames(&plain);
    let (first, second) = catalogue.split_at(9);
    frames.splice(2..2, [(b'C', first), (b'C', second)]);
    framed(&plain[..8], &frames)
}

fn with(column: usize, bytes: &[u8]) -> Vec<u8> {
    let mut columns = SOUND;
    columns[column] = bytes;
    archive(columns)
}

#[test]
fn a_catalogue_means_what_the_specification_says() {
    let archive = archive(SOUND);
    assert_eq!(extract(&archive, "d/a").unwrap(), b";>r s\nTG\nTa\naT\nC");
    assert_eq!(extract(&archive, "b").unwrap(), b"xyz");
    let listing = Listing::new(&archive[..]).unwrap();
    assert!(listing.records().map(|record| (record.name, record.length)).eq([(&b"r"[..], 7)]));
    assert_fails(extract(&with(2, b"1234"), "b"), &["bad checksum", "'b'"]);
}

#[test]
fn an_unsound_catalogue_is_refused_by_every_reader_of_it() {
    for (column, bytes, cause) in [
        (0, &b"../a\0b\0"[..], "'..'"),
        (0, b"/a\0b\0", "absolute"),
        (0, b"a//\x1b\0b\0", r"a//\u{1b}"),
        (0, b"b/a\0b\0", "two entries"),
        (0, b"a\0b", "cut short"),
        (1, b"\x01\0\0\x01\x01;\x02\0\0\x04", "after the text"),
        (1, b"\x01\0\0\x01\x01;\x02\0\x01\x03", "after the text"),
        (1, b"\x05\0\0\x01\x01;\x02\0\0\x03", "flags"),
        (1, b"\x01\0\0\xff\xff\xff\xff\x7f\0", "cut short"),
        (4, b"\x02", "do not agree"),
        (5, b"\xff\xff\xff\xff\x7f\0\0\0", "no bytes"),
        (5, b"\xff\xff\xff\xff\x7f\xff\xff\xff\xff\x7f\0\0", "2^60"),
        (6, b"\x02\x06\0", "lower case"),
    ] {
        let archive = with(column, bytes);
        assert_fails(Listing::new(&archive[..]), &["bad catalogue", cause]);
        assert_fails(rlz2lz77::verify_alone(&archive[..]), &["bad catalogue"]);
        assert_fails(convert(&archive[..]), &["bad catalogue"]);
    }
}
