//! The library, through its public API.

mod access;
mod archives;
mod catalogues;
mod cliffs;
mod collections;
mod compact;
mod control;
mod damage;
mod directories;
mod formats;
mod golden;
mod gzip;
mod histories;
mod layers;
mod limits;
#[cfg(feature = "vcf")]
mod panels;
mod plain_reader;
mod recovery;
mod stages;
mod text_inputs;
mod verify;

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use rlz2lz77::{
    Archive, Converter, Decoder, Encoder, Error, Input, Lz77Format, Packer, RlzFormat, Summary,
};

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/fixtures/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// What an operation writes.
fn output(run: impl FnOnce(&mut Vec<u8>) -> Result<Summary, Error>) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    run(&mut bytes).map(|_| bytes)
}

fn encode(text: &[u8], reference_length: usize) -> Vec<u8> {
    let input = Input::from(text).raw(true);
    output(|out| Encoder::new().reference_length(reference_length as u64).run(input, out)).unwrap()
}

fn convert<'a>(input: impl Into<Input<'a>>) -> Result<Vec<u8>, Error> {
    output(|out| Converter::new().run(input, out))
}

fn tsv<'a>(input: impl Into<Input<'a>>) -> Result<Vec<u8>, Error> {
    output(|out| Converter::new().format(Lz77Format::Tsv).run(input, out))
}

fn decode<'a>(input: impl Into<Input<'a>>) -> Result<Vec<u8>, Error> {
    output(|out| Decoder::new().run(input, out))
}

fn pack(files: &[(&str, &[u8])]) -> Vec<u8> {
    output(|out| Packer::new().run(files.iter().copied(), out)).unwrap()
}

/// What a name gives from an archive.
fn extract(archive: &[u8], name: &str) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    Archive::new(archive)?.find(name.as_bytes())?.write(&mut bytes).map(|()| bytes)
}

fn headerless<'a>(format: RlzFormat, parse: &'a [u8], reference: &'a [u8]) -> Input<'a> {
    Input::new("parse", parse).reference("reference", reference).format(format)
}

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn dna(len: usize, seed: u64) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..len).map(|_| b"ACGT"[rng.usize(..4)]).collect()
}

/// A native stream of these frames, built from the specification alone.
fn framed(magic: &[u8], version: u8, frames: &[(u8, &[u8])]) -> Vec<u8> {
    let mut stream = [magic, &[version]].concat();
    let mut covered = stream.clone();
    for &(tag, payload) in frames {
        let frame = [&[tag][..], &(payload.len() as u32).to_le_bytes(), payload].concat();
        covered.extend(&frame);
        stream.extend(frame.into_iter().chain(crc32fast::hash(&covered).to_le_bytes()));
    }
    stream
}

/// The tags and payloads of a native stream.
fn frames(stream: &[u8]) -> Vec<(u8, &[u8])> {
    let (mut frames, mut rest) = (Vec::new(), &stream[9..]);
    while let [tag, a, b, c, d, tail @ ..] = rest {
        let len = u32::from_le_bytes([*a, *b, *c, *d]) as usize;
        frames.push((*tag, &tail[..len]));
        rest = &tail[len + 4..];
    }
    frames
}

/// The stream with one number of its header or end frame changed, and its checksums made right.
fn with_number(stream: &[u8], tag: u8, index: usize, value: u64) -> Vec<u8> {
    let mut frames = frames(stream);
    let frame = frames.iter_mut().find(|frame| frame.0 == tag).unwrap();
    let mut payload = frame.1.to_vec();
    payload[8 * index..][..8].copy_from_slice(&value.to_le_bytes());
    frame.1 = &payload;
    framed(&stream[..8], stream[8], &frames)
}

/// Each of the words must stand in the error's message, or in the name of its advice. The message names no option.
#[track_caller]
fn assert_fails<T>(result: Result<T, Error>, words: &[&str]) {
    let error = result.err().expect("it should have failed");
    let message = format!("{error} {:?}", error.advice());
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
    assert!(["\n", " --", "rlz2lz77 "].iter().all(|part| !message.contains(part)), "{message}");
}
