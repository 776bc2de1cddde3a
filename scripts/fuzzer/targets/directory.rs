//! The directory, and blocks behind it: what is read must be refused, or be the text.

#![no_main]

use std::io::{Read, Seek, SeekFrom};
use std::sync::LazyLock;

use fuzzer::{framed, frames};
use rlz2lz77::{Decoder, Packer, TextReader, info};

/// A text with more blocks than are loaded at once, and its archive.
static PACKED: LazyLock<(Vec<u8>, Vec<u8>)> = LazyLock::new(|| {
    let byte = |index: u32| (crc32fast::hash(&index.to_be_bytes()).wrapping_mul(index) >> 24) as u8;
    let (text, mut archive): (Vec<_>, _) = ((0..200_000).map(byte).collect(), Vec::new());
    Packer::new().raw(true).run([("text", &text[..])], &mut archive).unwrap();
    (text, archive)
});

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[block, high, low, split, ref changes @ ..] = data else { return };
    let (text, mut frames) = (&PACKED.0, frames(&PACKED.1));
    // The changes go to one block, or else to the directory.
    let directory = frames.iter().position(|frame| frame.0 == b'D').unwrap();
    let index = usize::from(block).clamp(1, directory);
    let mut payload = frames[index].1.to_vec();
    payload.resize(payload.len().max(changes.len()), 0);
    payload.iter_mut().zip(changes).for_each(|(byte, change)| *byte ^= change);
    frames[index].1 = &payload;
    let (first, second) = frames[directory].1.split_at(frames[directory].1.len().min(split.into()));
    frames.splice(directory..=directory, [(b'D', first), (b'D', second)]);
    let stream = framed(b"\x89L77", 4, &frames);

    let (start, mut bytes) = (3 * usize::from(u16::from_be_bytes([high, low])), [0; 40]);
    let read = TextReader::new(&stream[..]).is_ok_and(|mut reader| {
        reader
            .seek(SeekFrom::Start(start as u64))
            .and_then(|_| reader.read_exact(&mut bytes))
            .is_ok()
    });
    if info(&stream[..]).is_ok() {
        let mut decoded = Vec::new();
        let range = start as u64..start as u64 + 40;
        Decoder::new().range(range).run(&stream[..], &mut decoded).unwrap();
        assert!(read && bytes == decoded[..]);
        assert!(index < directory || bytes == text[start..][..40]);
    }
});
