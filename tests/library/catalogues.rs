//! Catalogues built from the specification alone, sound and unsound.

use rlz2lz77::{Extractor, Listing, Verifier};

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
    framed(&plain[..8], 2, &frames)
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

#[test]
fn verifying_proves_that_the_files_can_be_restored() {
    Verifier::new().run(&archive(SOUND)[..]).unwrap();
    let wrong = with(2, b"1234");
    assert_fails(Verifier::new().run(&wrong[..]), &["bad checksum", "'b'"]);
    assert_fails(Verifier::new().compare(&wrong[..], &wrong[..]), &["bad checksum", "'b'"]);
    Verifier::new().quick(true).run(&wrong[..]).unwrap();
}

#[test]
fn taking_all_files_checks_the_text_of_those_without_a_checksum() {
    let archive = Archive::new(&with_number(&archive(SOUND), b'H', 3, 1)[..]).unwrap();
    let files: Vec<_> = archive.files().collect();
    let directory = tempfile::tempdir().unwrap();
    assert_fails(Extractor::new().run(&files, Vec::new()), &["bad checksum"]);
    assert_fails(Extractor::new().restore(&files, &directory), &["bad checksum"]);
    assert_eq!(directory.path().read_dir().unwrap().count(), 0);
}

#[test]
fn text_that_is_in_no_file_gets_a_warning() {
    let archive = Archive::new(&with(1, b"\x01\0\0\x01\x01;\x02\x01\0\x02")[..]).unwrap();
    let warnings = std::sync::Mutex::new(String::new());
    let warn = |warning: &str| warnings.lock().unwrap().push_str(warning);
    let _ =
        Extractor::new().on_warning(&warn).run(&archive.files().collect::<Vec<_>>(), Vec::new());
    assert!(warnings.into_inner().unwrap().ends_with("--range 8..9"));
}

#[test]
fn files_that_no_disk_holds_are_refused_at_once() {
    let mut columns = SOUND;
    // Both files have checksums, and the record has 2^56 blank lines.
    columns[1] = b"\x03\0\0\x01\x01;\x02\0\0\x03";
    columns[2] = b"12345678";
    columns[5] = b"\x80\x80\x80\x80\x80\x80\x80\x80\x01\0\x01\n\x01\x07\0\0";
    let packed = archive(columns);
    assert_fails(Verifier::new().run(&packed[..]), &["limit", "VerifyQuickly"]);
    let archive = Archive::new(&packed[..]).unwrap();
    let (files, record) = (archive.files().collect::<Vec<_>>(), [archive.find(b"r").unwrap()]);
    assert_fails(Extractor::new().restore(&files, tempfile::tempdir().unwrap()), &["disk space"]);
    for (items, gzip) in [(&files[..], false), (&record, false), (&files, true)] {
        let output = tempfile::tempfile().unwrap();
        assert_fails(Extractor::new().gzip(gzip).run_to_file(items, &output), &["disk space"]);
    }
}

#[test]
fn a_name_that_is_too_long_stops_a_restore_before_it_begins() {
    let long = "x".repeat(300);
    for name in [long.clone(), format!("new/{long}/a"), ["y"; 2040].join("/")] {
        let archive = Archive::new(&pack(&[("first", b"1"), (&name, b"2")])[..]).unwrap();
        let directory = tempfile::tempdir().unwrap();
        let files: Vec<_> = archive.files().collect();
        assert_fails(Extractor::new().restore(&files, &directory), &["bytes"]);
        assert_eq!(directory.path().read_dir().unwrap().count(), 0);
    }
}
