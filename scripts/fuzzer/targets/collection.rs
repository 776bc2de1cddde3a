//! A directory with one archive that is damaged in any way, whose catalogue is read without its phrases: a name is refused, or gives
//! what that archive alone gives.

#![no_main]

use std::fs;
use std::path::PathBuf;
use std::sync::LazyLock;

use rlz2lz77::{Archive, Collection};

static DIRECTORY: LazyLock<PathBuf> = LazyLock::new(|| {
    let directory = std::env::temp_dir().join(format!("fuzz-collection-{}", std::process::id()));
    fs::create_dir_all(&directory).unwrap();
    directory
});

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[options, ref changes @ ..] = data else { return };
    let bytes = match options % 2 {
        0 => fuzzer::damaged(changes),
        _ => fuzzer::changed(&fuzzer::ARCHIVE, changes),
    };
    fs::write(DIRECTORY.join("a.lz77"), &bytes).unwrap();
    let Ok(collection) = Collection::open(&*DIRECTORY) else { return };
    collection.files().err().iter().for_each(fuzzer::assert_is_no_bug);
    for name in ["a.fa", "b:3-20", "g@c.gff", "p"].map(str::as_bytes) {
        let (mut ours, mut alone) = (Vec::new(), Vec::new());
        match collection.find(name).and_then(|item| item.item().write(&mut ours)) {
            Ok(_) => {
                Archive::new(&bytes[..]).unwrap().find(name).unwrap().write(&mut alone).unwrap();
                assert_eq!(ours, alone);
            }
            Err(error) => fuzzer::assert_is_no_bug(&error),
        }
    }
});
