//! Absurd and endless inputs are refused at once.

use std::io::{self, Read};

use rlz2lz77::{Cause, Parser, Phrase};

use crate::*;

fn endless(format: RlzFormat, start: &[u8], byte: u8) -> Result<Vec<u8>, Error> {
    convert(
        Input::new("parse", start.chain(io::repeat(byte)))
            .reference("r", &b"abaab"[..])
            .format(format),
    )
}

#[test]
fn endless_varints_lines_and_codes() {
    assert_fails(endless(RlzFormat::Vbyte, b"\0\x01", 0x80), &["byte 2", "varint"]);
    assert_fails(endless(RlzFormat::Ascii, b"0 1\n", b'0'), &["line 2", "limit"]);
    assert_fails(endless(RlzFormat::Ascii, b"", b' '), &["line 1", "limit"]);
    assert_fails(endless(RlzFormat::Kuruppu, b"\x40\x40\x1f", 0xff), &["outside the reference"]);
    assert_fails(endless(RlzFormat::Kuruppu, b"\x40\x40\xbf", 0xff), &["run of", "limit"]);
    assert_fails(endless(RlzFormat::Varki, &2_u64.to_le_bytes(), 1), &["count of 2"]);
    assert_fails(
        Encoder::new().fasta(true).run(io::repeat(b'>'), io::sink()),
        &["line 1", "limit"],
    );
}

#[test]
fn numbers_that_overflow_or_overreach() {
    let read = |format, parse: &[u8]| convert(headerless(format, parse, b"abaab"));
    assert_fails(
        read(RlzFormat::Ascii, b"0 5\n3 3\n"),
        &["phrase 2", "3 bytes from position 3", "has 5"],
    );
    assert_fails(read(RlzFormat::Ascii, b"18446744073709551615 2\n"), &["outside the reference"]);
    assert_fails(read(RlzFormat::Ascii, b"256 0\n"), &["literal 256"]);
    assert_fails(read(RlzFormat::Kuruppu, b"\x80\n5 99999999999\n"), &["run of 99999999999"]);
    assert_fails(read(RlzFormat::Varki, &[0xff; 16]), &["count of 18446744073709551615"]);
    assert_fails(read(RlzFormat::Pairs32, &[0, 0, 0, 0, 1, 0, 0, 0, 7]), &["byte 9", "cut short"]);
    assert_fails(
        Parser::new(b"ab".to_vec(), [Phrase::Copy { source: 0, length: 0 }]),
        &["length 0"],
    );
    assert_fails(
        Encoder::new().reference_length(u64::MAX).run(&b"ab"[..], io::sink()),
        &["has only 2"],
    );
}

#[test]
fn a_claimed_size_is_not_believed() {
    let lz77 = convert(&fixture("example.rlz")[..]).unwrap();
    let claiming = |text_bytes| with_number(&lz77, b'H', 2, text_bytes);
    assert!(matches!(decode(&claiming(u64::MAX)[..]).unwrap_err().cause(), Cause::TextTooLong));
    let spilled = Decoder::new().memory(0).run(&claiming(1 << 59)[..], io::sink());
    assert!(matches!(spilled.unwrap_err().cause(), Cause::NoSpace { .. }));
    let trusting = Decoder::new().memory(u64::MAX);
    assert_fails(trusting.run(&claiming(1 << 59)[..], io::sink()), &["cover 13 of"]);
    let file = tempfile::tempfile().unwrap();
    assert_fails(trusting.run_to_file(&claiming(1 << 59)[..], &file), &["disk space"]);
    assert_fails(decode(&[&lz77[..10], &[0xff; 4]].concat()[..]), &["claims 4294967295 bytes"]);
}

#[test]
fn a_short_rlz_parse_that_cannot_fit_is_refused_before_it_is_expanded() {
    // It stands for 16 TB.
    let (reference, parse) = (vec![b'A'; 1 << 24], b"0 16777216\n".repeat(1_000_000));
    let file = tempfile::tempfile().unwrap();
    assert_fails(
        Decoder::new().run_to_file(headerless(RlzFormat::Ascii, &parse, &reference), &file),
        &["disk space"],
    );
    assert!(file.metadata().unwrap().len() <= reference.len() as u64);
}

#[test]
fn a_value_too_wide_for_its_format() {
    let (reference, parse) = (dna(1 << 21, 1), b"0 2097152\n".repeat(600_000));
    let input = headerless(RlzFormat::Ascii, &parse, &reference);
    assert_fails(
        Converter::new().format(Lz77Format::Pairs40).run(input, io::sink()),
        &["1258291200000", "40 bits"],
    );
}
