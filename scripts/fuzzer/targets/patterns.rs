//! Files of patterns, genes and primers: any text is refused, or gives patterns that can be searched for and advised on.

#![no_main]

use std::sync::LazyLock;

use rlz2lz77::{Archive, Locator, Pattern, PrimerPair, Screener};

static ARCHIVE: LazyLock<Archive> = LazyLock::new(|| Archive::new(&fuzzer::ARCHIVE[..]).unwrap());

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let Ok(pairs) = PrimerPair::read_all("primers", data) {
        let (locator, collection) = (Locator::new().threads(fuzzer::ONE), ARCHIVE.clone().into());
        locator
            .amplicons_in(&collection, &pairs, 100, |_| Ok(()))
            .err()
            .iter()
            .for_each(fuzzer::assert_is_no_bug);
    }
    let Ok(patterns) = Pattern::read_all("patterns", data) else { return };
    let advise = |warning: &str, _| assert!(!warning.contains(char::is_control));
    let screener = Screener::new().threads(fuzzer::ONE).on_advice(&advise);
    screener.run(&ARCHIVE, &patterns, |_| Ok(())).err().iter().for_each(fuzzer::assert_is_no_bug);
    let locator =
        Locator::new().degenerate(data.len() % 2 == 1).threads(fuzzer::ONE).on_advice(&advise);
    match locator.count(&ARCHIVE, &patterns, |_| Ok(())) {
        Ok(()) => {}
        Err(_) => assert!(patterns.iter().any(|pattern| pattern.letters().is_empty())),
    }
});
