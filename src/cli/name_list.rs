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
    lines(BufReader::new(reader)).map_err(Failure::of(name))
}

fn lines(reader: impl BufRead) -> io::Result<Vec<OsString>> {
    let mut names = Vec::new();
    let mut line = Vec::new();
    let mut number = 1;
    for byte in reader.bytes().chain([Ok(b'\n')]) {
        let fault = match byte? {
            end @ (b'\n' | b'\r') => {
                let name = line.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&line);
                names.extend(
                    (!name.trim_ascii().is_empty()).then(|| OsString::from_vec(name.to_vec())),
                );
                line.clear();
                number += usize::from(end == b'\n');
                continue;
            }
            0 => {
                "it has a zero byte: save the list as UTF-8 or ASCII, not UTF-16, with a name in each line"
            }
            _ if line.len() == MAX_LINE => "it is longer than the limit of 65,536 bytes",
            byte => {
                line.push(byte);
                continue;
            }
        };
        return Err(io::Error::other(format!("line {number}: {fault}")));
    }
    Ok(names)
}
