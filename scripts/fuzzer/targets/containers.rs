//! tar and zip: any bytes must be refused, or give an archive whose files can all be restored.

#![no_main]

use rlz2lz77::{Packer, Verifier};

const ZIP: &[u8] = include_bytes!("../../../fixtures/deflate64.zip");

/// A tar archive with right checksums. Each member is its type, a size, and then a name, a link's target and data, with marks
/// between them.
fn tar(data: &[u8]) -> Vec<u8> {
    let mut tar = Vec::new();
    for member in data.split(|&byte| byte == b'|') {
        let &[kind, size, ref rest @ ..] = member else { continue };
        let mut fields = rest.splitn(3, |&byte| byte == b',');
        let [name, target, content] = [(); 3].map(|()| fields.next().unwrap_or_default());
        let size = if size < 200 { content.len() } else { usize::from(size - 200) << 6 };
        let mut header = [0; 512];
        let octal = format!("{size:011o}");
        let parts = [
            (0, name),
            (124, octal.as_bytes()),
            (148, b"        "),
            (157, target),
            (257, b"ustar\x0000"),
        ];
        for (start, field) in parts {
            header[start..].iter_mut().zip(field).take(100).for_each(|(byte, new)| *byte = *new);
        }
        header[156] = kind;
        let sum: u32 = header.iter().copied().map(u32::from).sum();
        header[148..155].copy_from_slice(format!("{sum:06o}\0").as_bytes());
        tar.extend(header.iter().chain(content));
        tar.resize(tar.len().next_multiple_of(512), 0);
    }
    [tar, vec![0; 1024]].concat()
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let container = match data {
        [0..64, members @ ..] => tar(members),
        [64..72, changes @ ..] => fuzzer::changed(ZIP, changes),
        _ => data.to_vec(),
    };
    let (packer, mut archive) = (Packer::new().members(true).threads(fuzzer::ONE), Vec::new());
    match packer.run([("c.zip", &container[..])], &mut archive) {
        Ok(_) => _ = Verifier::new().threads(fuzzer::ONE).run(&archive[..]).unwrap(),
        Err(error) => fuzzer::assert_is_no_bug(&error),
    }
});
