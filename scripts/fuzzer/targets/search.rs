//! A search of a damaged archive whose frames have right CRCs: it fails, or each hit is what `extract` gives there.

#![no_main]

use rlz2lz77::{Archive, Locator, Pattern, Strand};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[options, ref changes @ ..] = data else { return };
    let Ok(archive) = Archive::new(&fuzzer::damaged(changes)[..]) else { return };
    let patterns = ["GATTACA", "TGTAATCNR", "MKUVL", "note"].map(Pattern::new);
    let locator = Locator::new().threads(fuzzer::ONE).on_advice(&|_, _| {});
    let locator = locator.mismatches(u32::from(options % 3)).degenerate(options & 4 != 0);
    let searched = locator.run(&archive, &patterns, |hit| {
        if let Some(record) = hit.record {
            let letters = match hit.strand {
                Strand::Forward => record.letters(hit.letters),
                Strand::Reverse => record.reverse_complement(hit.letters),
            };
            assert!(letters.unwrap().eq_ignore_ascii_case(hit.matched));
        }
        Ok(())
    });
    let paired = locator.amplicons(&archive, b"GATTA", b"TGTAA", 100).map(drop);
    [searched, paired]
        .iter()
        .filter_map(|outcome| outcome.as_ref().err())
        .for_each(fuzzer::assert_is_no_bug);
});
