//! The 64-bit words that only the largest inputs get, forced on real ones.

use std::sync::Arc;

use super::conversion::Conversion;
use crate::engine::reference::Reference;
use crate::engine::rlz::Greedy;
use crate::format::Lz77Format;
use crate::format::packing::Outlet;
use crate::tuning::Tuning;
use crate::{Converter, Decoder, Input, PhraseReader};

/// The start of a text that is encoded.
const ENCODED_BYTES: u64 = 20_000_000;

#[test]
#[ignore = "it needs LZ77_STREAMS: paths of native LZ77 streams, with colons between them"]
fn wide_words_give_the_same_phrases() {
    let mut wide = Tuning::default();
    wide.words.narrow_capacity = 0;
    for path in std::env::split_paths(&std::env::var_os("LZ77_STREAMS").unwrap()) {
        let (lz77, mut rlz, mut again) = (std::fs::read(&path).unwrap(), Vec::new(), Vec::new());
        let sizes = Converter::new().format(Lz77Format::Rlz).run(&lz77[..], &mut rlz).unwrap();
        Conversion { format: Default::default(), threads: 2, tuning: wide, report: &|_| {} }
            .of_streams(Input::from(&rlz[..]), None, Outlet::new(&mut again, false))
            .unwrap();
        let phrases = |stream| PhraseReader::new(stream).unwrap().map(Result::unwrap);
        assert!(phrases(&again[..]).eq(phrases(&lz77[..])), "{path:?}");

        let (mut reference, end) = (Vec::new(), sizes.reference_bytes + ENCODED_BYTES);
        Decoder::new().range(..end.min(sizes.text_bytes)).run(&rlz[..], &mut reference).unwrap();
        let text = reference.split_off(sizes.reference_bytes as usize);
        let reference = Arc::new(Reference::new(reference));
        let [ours, narrow] = [wide, Tuning::default()].map(|tuning| {
            let (greedy, mut all) = (Greedy::new(Arc::clone(&reference), 2, tuning), Vec::new());
            let keep = &mut |phrases: &[_]| {
                all.extend_from_slice(phrases);
                Ok(())
            };
            greedy.unwrap().parse(&mut &text[..], keep).map(|()| all).unwrap()
        });
        assert!(ours == narrow, "{path:?}");
    }
}
