//! `recover` on any bytes, on a damaged archive, and on one whose frames have right CRCs around wrong payloads. Whatever it
//! writes is sound, and after plain damage it is right.

#![no_main]

use rlz2lz77::{Control, Decoder, Saved, Verifier, info, recover};

fn text(stream: &[u8]) -> Vec<u8> {
    let mut text = Vec::new();
    Decoder::new().run(stream, &mut text).map(|_| text).unwrap()
}

/// What `recover` saves of `stream`, unless it fails, or takes long because the stream claims very large files.
fn saved(stream: &[u8]) -> Option<(Saved, Vec<u8>)> {
    let (start, mut bytes) = (std::time::Instant::now(), Vec::new());
    let control = Control::new()
        .threads(fuzzer::ONE)
        .memory(1 << 28)
        .cancel_if(move || start.elapsed().as_secs() > 2);
    let recovery =
        control.run(|| recover(stream, &mut bytes)).inspect_err(fuzzer::assert_is_no_bug).ok()?;
    if info(&bytes[..]).unwrap().kind.is_some() {
        Verifier::new().threads(fuzzer::ONE).run(&bytes[..]).unwrap();
    }
    Some((recovery.saved, bytes))
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[choice, cut, ref changes @ ..] = data else { return };
    let rlz = &include_bytes!("../../../fixtures/example.rlz")[..];
    let original = if choice & 4 == 0 { &fuzzer::ARCHIVE[..] } else { rlz };
    let end = |stream: &[u8]| stream.len().saturating_sub(cut.into());
    match choice % 4 {
        0 => drop(saved(data)),
        1 => {
            let stream = fuzzer::damaged(changes);
            saved(&stream[..end(&stream)]);
        }
        _ => match saved(&fuzzer::changed(original, changes)[..end(original)]) {
            Some((Saved::Stream, bytes)) => assert_eq!(bytes, original),
            Some((Saved::Text { .. }, bytes)) => assert!(text(original).starts_with(&text(&bytes))),
            _ => {}
        },
    }
});
