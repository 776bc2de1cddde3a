//! GFF3, in which the sequences may follow the annotations as FASTA.

use crate::error::Result;
use crate::format::Scanner;
use crate::format::lines::without_mark;

/// Whether a file that starts with these bytes is GFF.
pub fn is_gff(start: &[u8]) -> bool {
    without_mark(start).trim_ascii_start().starts_with(b"##gff-version")
}

/// Appends the next of the annotations to the text, and says whether they go on.
///
/// They end before the first line that starts with `>`, which no annotation may. As a rule, `##FASTA` stands before it.
pub fn read_annotations(scanner: &mut Scanner, text: &mut Vec<u8>) -> Result<bool> {
    let bytes = scanner.peek(2)?;
    let header = memchr::memchr_iter(b'>', bytes)
        .find(|&offset| matches!(bytes[..offset].last(), Some(b'\n' | b'\r')));
    let goes_on = header.is_none() && bytes.len() > 1;
    // The last byte is looked at again, since it may end the line before a header.
    let len = header.unwrap_or(bytes.len() - usize::from(goes_on));
    scanner.append_to(text, len as u64).map(|_| goes_on)
}
