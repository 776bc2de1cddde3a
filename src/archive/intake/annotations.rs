//! GFF3, in which the sequences may follow the annotations as FASTA.

use crate::error::Result;
use crate::format::Scanner;
use crate::format::lines::without_mark;

/// The bytes at the start of a file by which it is taken for GFF.
const SAMPLE_BYTES: usize = 1 << 15;

/// Whether the file ahead is GFF: its version, `##FASTA` or a feature comes before any line that is no comment.
pub fn is_gff(scanner: &mut Scanner) -> Result<bool> {
    let start = scanner.peek(SAMPLE_BYTES)?;
    let lines = start[..start.len().min(SAMPLE_BYTES)].split(|byte| matches!(byte, b'\n' | b'\r'));
    let is_directive = |line: &[u8]| {
        [&b"##gff-version"[..], b"##sequence-region", b"##FASTA"]
            .iter()
            .any(|word| line.starts_with(word))
    };
    let mut lines = lines.map(|line| without_mark(line).trim_ascii());
    let telling = lines.find(|line| is_directive(line) || !matches!(line, [] | [b'#', ..]));
    Ok(telling.is_some_and(|line| is_directive(line) || is_feature(line)))
}

/// Whether a line has the columns of a feature, among them its start, its end and its strand.
fn is_feature(line: &[u8]) -> bool {
    let is_number = |column: &[u8]| !column.is_empty() && column.iter().all(u8::is_ascii_digit);
    matches!(
        line.splitn(8, |&byte| byte == b'\t').collect::<Vec<_>>()[..],
        [_, _, _, start, end, _, b"+" | b"-" | b"." | b"?", _] if is_number(start) && is_number(end)
    )
}

/// Appends the next part of the annotations to `text`, and returns whether more follow.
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
