//! The readers of the headerless RLZ formats. What they accept must decode to the length they report.

#![no_main]

use rlz2lz77::RlzFormat::{Ascii, Kuruppu, Pairs32, Pairs64, Varki, VarkiBits, Vbyte};
use rlz2lz77::{Decoder, Input};

libfuzzer_sys::fuzz_target!(|parse: &[u8]| {
    let whole = include_bytes!("../../../fixtures/formats/reference.txt");
    let mut text = [0; 1 << 14];
    for format in [Pairs32, Pairs64, Vbyte, Ascii, Varki, VarkiBits, Kuruppu] {
        for reference in [&whole[..], &whole[..parse.len() % 5]] {
            let input = Input::new("parse", parse).reference("reference", reference).format(format);
            // A full output ends the run, which keeps long texts from taking the fuzzer's time.
            let mut room = &mut text[..];
            match Decoder::new().run(input, &mut room) {
                Ok(summary) => assert_eq!(summary.text_bytes as usize, (1 << 14) - room.len()),
                Err(error) => assert!(!error.to_string().contains('\n')),
            }
        }
    }
});
