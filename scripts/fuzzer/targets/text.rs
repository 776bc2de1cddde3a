//! The gzip and FASTA readers and the encoder. FASTA that is accepted must match a plain reading.

#![no_main]

use rlz2lz77::{Decoder, Encoder, Input};

/// `bytes` as UTF-8, if they start with a byte-order mark of UTF-16.
fn without_utf16(bytes: &[u8]) -> Vec<u8> {
    let unit = match bytes {
        [0xff, 0xfe, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] => u16::from_be_bytes,
        _ => return bytes.to_vec(),
    };
    let units: Vec<_> = bytes.as_chunks().0.iter().copied().map(unit).collect();
    String::from_utf16_lossy(&units).into_bytes()
}

fn plain_fasta(bytes: &[u8]) -> Vec<u8> {
    let mut records: Vec<Vec<u8>> = Vec::new();
    for line in without_utf16(bytes).split(|byte| b"\r\n".contains(byte)) {
        let line = line.strip_prefix(b"\xef\xbb\xbf").unwrap_or(line);
        let line: Vec<u8> = line.iter().copied().filter(|byte| !b" \t".contains(byte)).collect();
        match line.first() {
            Some(b'>') => records.push(Vec::new()),
            Some(b';') | None => {}
            Some(_) => records.last_mut().unwrap().extend(line.to_ascii_uppercase()),
        }
    }
    records.into_iter().flat_map(|record| record.into_iter().chain([b'\n'])).collect()
}

fn there_and_back(encoder: Encoder, input: Input) -> Option<Vec<u8>> {
    let (mut parse, mut text) = (Vec::new(), Vec::new());
    encoder.run(input, &mut parse).ok()?;
    Decoder::new().run(&parse[..], &mut text).unwrap();
    Some(text)
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let raw = || Input::from(data).raw(true);
    let third = Encoder::new().reference_length(data.len() as u64 / 3).gzip(true);
    assert_eq!(there_and_back(third, raw()).unwrap(), data);
    if let Some(text) = there_and_back(Encoder::new().fasta(true), raw()) {
        assert_eq!(text, plain_fasta(data));
    }
    // After a valid empty member, the data is read as more members, padding or junk.
    let members = [b"\x1f\x8b\x08\0\0\0\0\0\0\x03\x03\0\0\0\0\0\0\0\0\0", data].concat();
    let unpacked = there_and_back(Encoder::new().reference_length(0), members[..].into());
    assert_eq!(
        unpacked.is_some() && !data.starts_with(b"\x1f\x8b"),
        data.iter().all(|&byte| byte == 0)
    );
});
