//! The catalogue of version 4: any columns must be refused, or give a listing that outlasts being written again.

#![no_main]

use std::sync::LazyLock;

use fuzzer::{framed, frames};
use rlz2lz77::{Converter, Listing, Packer};

/// The catalogue's columns are so short that they are not deflated.
static PACKED: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let files = [
        ("a", &b">c09 7\nGATT\naCA\n>c10 3\nGAT\n>x2\nA C\n"[..]),
        ("b", b"##gff-version\nx\n>@\nA"),
    ];
    let mut archive = Vec::new();
    Packer::new().run(files, &mut archive).unwrap();
    archive
});

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let frames = frames(&PACKED);
    let index = frames.len() - 2;
    let mut changed = frames[index].1.to_vec();
    for &[place, byte] in data.as_chunks().0 {
        let place = usize::from(place) % changed.len();
        changed[place] = byte;
    }
    for catalogue in [&changed, data] {
        let mut frames = frames.clone();
        frames[index].1 = catalogue;
        let stream = framed(b"\x89L77", 4, &frames);
        let Ok(listing) = Listing::new(&stream[..]) else { continue };
        let mut again = Vec::new();
        Converter::new().threads(1.try_into().unwrap()).run(&stream[..], &mut again).unwrap();
        let again = Listing::new(&again[..]).unwrap();
        assert!(listing.files().eq(again.files()) && listing.records().eq(again.records()));
    }
});
