//! A change of a damaged archive whose frames have right CRCs: it fails, or gives a stream whose text is sound. That is a
//! sound archive if the damaged one still was.

#![no_main]

use rlz2lz77::{Archive, Packer, Selection, Verifier};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[change, ref changes @ ..] = data else { return };
    let damaged = fuzzer::damaged(changes);
    let Ok(archive) = Archive::new(&damaged[..]) else { return };
    if archive.listing().files().any(|file| file.bytes > 1 << 20) {
        return;
    }
    let (packer, mut new) = (Packer::new().threads(fuzzer::ONE), Vec::new());
    let mut archives = vec![archive];
    archives.extend(Archive::new(&fuzzer::ARCHIVE[..]).ok().filter(|_| change & 8 != 0));
    let file = [("b.fa", &b">new\nGATTACA\n"[..])];
    let outcome = match change % 8 {
        0 => packer.replace(true).append(&damaged[..], file, &mut new),
        1 => packer.append(&damaged[..], [("c.fa", file[0].1)], &mut new),
        2 => packer.repack(&archives, &Selection::new().rename("a.fa", "z.fa"), &mut new),
        3 => packer.repack(&archives, &Selection::new().drop(["a.fa"]), &mut new),
        4 => packer.repack(&archives, &Selection::new().drop(["b.fa"]), &mut new),
        5 => packer.repack(&archives, &Selection::new().keep(["*.fa"]), &mut new),
        _ => packer.repack(&archives, &Selection::new(), &mut new),
    };
    match outcome {
        Ok(_) => {
            let verifier = Verifier::new().threads(fuzzer::ONE);
            let was_sound = verifier.run(&damaged[..]).is_ok();
            verifier.quick(!was_sound).run(&new[..]).unwrap();
        }
        Err(error) => fuzzer::assert_is_no_bug(&error),
    }
});
