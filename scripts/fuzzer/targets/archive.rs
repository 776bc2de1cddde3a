//! Archives: any bytes must come back as a file, and any catalogue must be refused or read.

#![no_main]

use std::io::Write;
use std::sync::LazyLock;

use fuzzer::{framed, frames};
use rlz2lz77::{Archive, Packer};

const FIRST: &[u8] = include_bytes!("../../../fixtures/golden/v2/first.fa");
static GOLDEN: LazyLock<Vec<(u8, &[u8])>> =
    LazyLock::new(|| frames(include_bytes!("../../../fixtures/golden/v2.lz77")));

fn round_trip(data: &[u8]) {
    let (mut packed, mut restored) = (Vec::new(), Vec::new());
    let packer = Packer::new().raw(true).threads(1.try_into().unwrap());
    packer.run([("first", FIRST), ("data", data)], &mut packed).unwrap();
    Archive::new(&packed[..]).unwrap().files().last().unwrap().write(&mut restored).unwrap();
    assert_eq!(restored, data);
}

/// The data is the columns, with a mark between them.
fn with_catalogue(data: &[u8]) {
    let columns: Vec<_> =
        data.split(|&byte| byte == b'|').map(|column| &column[..column.len().min(127)]).collect();
    let lengths = columns.iter().map(|column| column.len() as u8).collect();
    let mut encoder =
        flate2::write::DeflateEncoder::<Vec<u8>>::new(lengths, flate2::Compression::none());
    encoder.write_all(&columns.concat()).unwrap();
    for catalogue in [&encoder.finish().unwrap()[..], data] {
        let frames: Vec<_> = GOLDEN
            .iter()
            .map(|&(tag, payload)| (tag, if tag == b'C' { catalogue } else { payload }))
            .collect();
        let Ok(archive) = Archive::new(&framed(b"\x89L77", 2, &frames)[..]) else { continue };
        let regions = archive.listing().records().map(|record| [record.name, b":2-99"].concat());
        for item in regions.filter_map(|name| archive.find(&name).ok()).chain(archive.files()) {
            // A full output ends a long file.
            let mut room = &mut [0; 1 << 12][..];
            if item.write(&mut room).is_ok()
                && let Some(file) = item.file()
            {
                assert_eq!(file.bytes as usize, (1 << 12) - room.len());
                assert!(file.name.is_relative() && file.name.iter().all(|part| part != ".."));
            }
        }
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if data.starts_with(b">") || data.starts_with(b"##gff-version") {
        round_trip(data)
    } else {
        with_catalogue(data)
    }
});
