//! The tables and blocks of version 4: any payloads must be refused, or give phrases that come back when written again.

#![no_main]

use std::sync::LazyLock;

use fuzzer::{framed, frames};
use rlz2lz77::{Converter, Lz77Format, PhraseReader};

static GOLDEN: LazyLock<Vec<(u8, &[u8])>> =
    LazyLock::new(|| frames(include_bytes!("../../../fixtures/golden/v4.lz77")));

/// Reads one block by its own tables, or by the golden ones, in a text of 2^60 bytes that it cannot cover.
fn read_alone(tables: &[u8], block: &[u8]) {
    let header = [2 + block.len() as u64 % 2, 0, 1 << 60, 0].map(u64::to_le_bytes).concat();
    let golden = GOLDEN.iter().find(|frame| frame.0 == b'T').unwrap().1;
    let tables = if tables.is_empty() { golden } else { tables };
    let stream = framed(b"\x89L77", 4, &[(b'H', &header), (b'T', tables), (b'Q', block)]);
    assert!(PhraseReader::new(&stream[..]).unwrap().any(|phrase| phrase.is_err()));
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[frame, high, low, ref changes @ ..] = data else { return };
    // Whole streams take far longer, so most inputs are one block.
    if frame >= 32 {
        let (tables, block) = changes.split_at(changes.len().min(low.into()));
        return read_alone(tables, block);
    }
    let mut frames = GOLDEN.clone();
    // An odd frame is replaced, and an even one is changed from some byte on.
    let index = 1 + usize::from(frame / 2) % (frames.len() - 3);
    let mut payload = if frame % 2 == 1 { changes } else { frames[index].1 }.to_vec();
    let skipped = usize::from(u16::from_be_bytes([high, low])) % (payload.len() + 1);
    if frame % 2 == 0 {
        payload[skipped..].iter_mut().zip(changes).for_each(|(byte, change)| *byte ^= change);
    }
    frames[index].1 = &payload;
    let stream = framed(b"\x89L77", 4, &frames);
    if !PhraseReader::new(&stream[..]).is_ok_and(|mut phrases| phrases.all(|phrase| phrase.is_ok()))
    {
        return;
    }
    let convert = |stream: &[u8], format| {
        let (converter, mut bytes) = (Converter::new().format(format), Vec::new());
        converter.threads(1.try_into().unwrap()).run(stream, &mut bytes).map(|_| bytes).unwrap()
    };
    let again = convert(&stream, Lz77Format::Native);
    assert!(convert(&again, Lz77Format::Tsv) == convert(&stream, Lz77Format::Tsv));
});
