//! The readers of both native formats: on the raw bytes, and on frames with valid checksums.

#![no_main]

use std::io::{Read, Seek, SeekFrom};

use fuzzer::framed;
use rlz2lz77::{Cause, Converter, Decoder, Error, TextReader, info, verify};

fn numbers(values: &[u8]) -> Vec<u8> {
    values.iter().flat_map(|&value| u64::from(value).to_le_bytes()).collect()
}

/// The converter turns its panics into errors.
fn outcome<T>(result: Result<T, Error>) -> Option<T> {
    result.map_err(|error| assert!(!matches!(error.cause(), Cause::Internal(_)), "{error}")).ok()
}

fn last_bytes(mut reader: TextReader) -> Vec<u8> {
    let mut bytes = Vec::new();
    let _ = reader.seek(SeekFrom::End(-100));
    reader.read_to_end(&mut bytes).unwrap();
    bytes
}

fn read(stream: &[u8]) {
    let (mut text, mut lz77) = ([0; 1 << 16], Vec::new());
    let described = outcome(info(stream));
    let end = outcome(TextReader::new(stream)).map(last_bytes);
    if described.as_ref().is_some_and(|info| info.summary.text_bytes > text.len() as u64) {
        return;
    }
    let decoded = outcome(Decoder::new().memory(u64::MAX).run(stream, &mut text[..]));
    assert!(decoded.is_none() || decoded == described.as_ref().map(|info| info.summary));
    if let Some((summary, end)) = decoded.zip(end) {
        assert!(text[..summary.text_bytes as usize].ends_with(&end));
    }
    outcome(verify(stream, &include_bytes!("../../../fixtures/example.rlz")[..]));
    if described.is_some_and(|info| info.kind.is_none()) {
        Converter::new().run(stream, &mut lz77).unwrap();
        verify(&lz77[..], stream).unwrap();
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    read(data);
    let &[kind, reference_bytes, text_bytes, phrases, ref rest @ ..] = data else { return };
    if let Some((reference, parse)) = rest.split_at_checked(reference_bytes.into()) {
        let end = numbers(&[reference_bytes, text_bytes, phrases]);
        read(&framed(b"\x89RLZ", 1, &[(b'R', reference), (b'P', parse), (b'E', &end)]));
    }
    let header = numbers(&[kind % 4, reference_bytes, text_bytes, 0]);
    read(&framed(b"\x89L77", 1, &[(b'H', &header), (b'P', rest), (b'E', &numbers(&[phrases]))]));
    if let Some((header, block)) = rest.split_at_checked(32) {
        read(&framed(b"\x89L77", 1 + kind % 4, &[(b'H', header), (b'P', block), (kind, b"")]));
    }
});
