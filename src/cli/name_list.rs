//! A file with a name in each line, as editors and spreadsheets save it.

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader};
use std::os::unix::ffi::OsStringExt;
use std::path::Path;

use super::failure::Failure;
use super::inputs::InputFiles;

/// The longest line, in bytes.
const MAX_LINE: usize = 1 << 16;

/// The lines that are not blank, without their ends or any byte-order mark.
pub fn read(path: &Path, files: &mut InputFiles) -> Result<Vec<OsString>, Failure> {
    let (name, reader) = files.reader(path)?;
    text(BufReader::new(reader)).map(|text| lines(&text)).map_err(Failure::of(name))
}

/// The whole list, unless it shows at once that it is none.
fn text(reader: impl BufRead) -> io::Result<Vec<u8>> {
    let (mut text, mut number, mut len) = (Vec::new(), 1, 0);
    for byte in reader.bytes() {
        let byte = byte?;
        len = if matches!(byte, b'\n' | b'\r') { 0 } else { len + 1 };
        let fault = match byte {
            0 => {
                "it has a zero byte: save the list as UTF-8 or ASCII, not UTF-16, with a name in each line"
            }
            _ if len > MAX_LINE => "it is longer than the limit of 65,536 bytes",
            _ => {
                number += usize::from(byte == b'\n');
                text.push(byte);
                continue;
            }
        };
        return Err(io::Error::other(format!("line {number}: {fault}")));
    }
    Ok(text)
}

/// A name may hold a CR, so one ends a line only in a list whose lines all end so.
fn lines(text: &[u8]) -> Vec<OsString> {
    let has_feeds =
        text.trim_ascii_end().contains(&b'\n') || !text.trim_ascii_end().contains(&b'\r');
    let is_end = |byte: &u8| *byte == b'\n' || *byte == b'\r' && !has_feeds;
    let lines =
        text.split_inclusive(is_end).map(|line| line.strip_prefix(b"\xef\xbb\xbf").unwrap_or(line));
    let lines = lines.filter(|line| !line.trim_ascii().is_empty());
    let has_returns = lines.clone().all(|line| !line.ends_with(b"\n") || line.ends_with(b"\r\n"));
    let name = |line: &[u8]| {
        let line = line.strip_suffix(b"\n").unwrap_or(line);
        let line = if has_returns { line.strip_suffix(b"\r").unwrap_or(line) } else { line };
        OsString::from_vec(line.to_vec())
    };
    lines.map(name).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_return_ends_a_line_only_where_all_lines_have_one() {
        for (text, names) in [
            ("a\r\n\r\nb\r\nc", &["a", "b", "c"][..]),
            ("a\rb\r", &["a", "b"]),
            ("a\rb\n", &["a", "b"]),
            ("a\r\n", &["a"]),
            ("a\r\nb\n", &["a\r", "b"]),
            ("a\nb\rc\nd\r", &["a", "b\rc", "d\r"]),
        ] {
            assert_eq!(lines(text.as_bytes()), names, "{text:?}");
        }
    }
}
