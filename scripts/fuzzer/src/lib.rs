//! Native streams with valid checksums, for the targets that look behind them.

use std::num::NonZeroUsize;
use std::sync::LazyLock;

use rlz2lz77::{Cause, Error, Packer};

/// The count of threads for a target.
pub const ONE: NonZeroUsize = NonZeroUsize::MIN;

/// A small archive with a file of each kind. Its catalogue is so short that it is not deflated.
pub static ARCHIVE: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let files = [
        ("a.fa", &b">a\nCCGATTACAGGATCCATGCATTGACCTAGGATTACAGGTCAAGTCCGATAGCTTACAT\n"[..]),
        ("b.fa", b">b\nATGTAAGCTATCGGACTTGACCTGTAATCCTAGGTCAATGCATGGATCCTGTAatcgg\n>p\nMKUVLE\n"),
        ("c.gff", b"##gff-version\nnote\n>g\nGATTACAGGATCCATGCATTGACC\nTAGGATTACAGG\n"),
        ("notes", b"a note on GATTACA"),
    ];
    let mut archive = Vec::new();
    Packer::new().run(files, &mut archive).unwrap();
    archive
});

/// `bytes` with some replaced. Each three bytes of `changes` are a place and its new value.
pub fn changed(bytes: &[u8], changes: &[u8]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for &[high, low, new] in changes.as_chunks().0 {
        let place = usize::from(u16::from_be_bytes([high, low])) % bytes.len();
        bytes[place] = new;
    }
    bytes
}

/// [`ARCHIVE`] with `changes` in its payloads, and with the CRCs of its frames made right again.
pub fn damaged(changes: &[u8]) -> Vec<u8> {
    let frames = frames(&ARCHIVE);
    let payloads: Vec<_> = frames.iter().flat_map(|frame| frame.1).copied().collect();
    let payloads = changed(&payloads, changes);
    let mut rest = &payloads[..];
    let with_changes = |&(tag, old): &(u8, &[u8])| (tag, rest.split_off(..old.len()).unwrap());
    framed(&ARCHIVE[..4], ARCHIVE[8], &frames.iter().map(with_changes).collect::<Vec<_>>())
}

/// An internal error is a panic that a stage has caught.
pub fn assert_is_no_bug(error: &Error) {
    assert!(!matches!(error.cause(), Cause::Internal(_)), "{error}");
}

pub fn framed(magic: &[u8], version: u8, frames: &[(u8, &[u8])]) -> Vec<u8> {
    let mut stream = [magic, b"\r\n\x1a\n", &[version]].concat();
    let mut crc = crc32fast::Hasher::new();
    crc.update(&stream);
    for &(tag, payload) in frames {
        let frame = [&[tag][..], &(payload.len() as u32).to_le_bytes(), payload].concat();
        crc.update(&frame);
        stream.extend(frame.into_iter().chain(crc.clone().finalize().to_le_bytes()));
    }
    stream
}

/// The tags and payloads of a sound stream.
pub fn frames(stream: &[u8]) -> Vec<(u8, &[u8])> {
    let mut rest = &stream[9..];
    let next = || {
        let (&[tag, len @ ..], tail) = rest.split_first_chunk::<5>()?;
        let (payload, tail) = tail.split_at(u32::from_le_bytes(len) as usize);
        rest = &tail[4..];
        Some((tag, payload))
    };
    std::iter::from_fn(next).collect()
}
