//! Rows of names and numbers, as TSV or JSON.
//!
//! Names come from outside, so neither form lets a control character through.

use std::fmt::Write;

use rlz2lz77::files::trimmed;

/// One field of a row of output.
pub enum Cell<'a> {
    Name(&'a [u8]),
    Number(u64),
    Flag(bool),
}

/// A column as it was meant. R, PowerShell and spreadsheets put columns in quotes.
pub fn unquoted(column: &[u8]) -> &[u8] {
    if let [b'"', inner @ .., b'"'] = trimmed(column) { inner } else { trimmed(column) }
}

/// Whether a character could end a line, command a terminal, or turn the text around it.
fn is_unsafe(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Appends a field of TSV. The escapes are those that `printf %b` undoes.
pub fn put_escaped(name: &[u8], text: &mut Vec<u8>) {
    if name.iter().fold(true, |all, byte| all & matches!(byte, b' '..=b'~') & (*byte != b'\\')) {
        return text.extend_from_slice(name);
    }
    for chunk in name.utf8_chunks() {
        for character in chunk.valid().chars() {
            let mut buffer = [0; 4];
            let bytes = character.encode_utf8(&mut buffer).as_bytes();
            match character == '\\' || is_unsafe(character) {
                true => text.extend(bytes.escape_ascii()),
                false => text.extend_from_slice(bytes),
            }
        }
        text.extend(chunk.invalid().escape_ascii());
    }
}

pub fn put_number(number: u64, text: &mut Vec<u8>) {
    text.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}

/// Appends a line of TSV.
pub fn put_line<'a>(cells: impl IntoIterator<Item = Cell<'a>>, text: &mut Vec<u8>) {
    for cell in cells {
        match cell {
            Cell::Name(name) => put_escaped(name, text),
            Cell::Number(number) => put_number(number, text),
            Cell::Flag(flag) => put_number(flag.into(), text),
        }
        text.push(b'\t');
    }
    text.pop();
    text.push(b'\n');
}

/// Appends an object of JSON. A byte that is not UTF-8 becomes U+FFFD.
pub fn put_object<'a>(
    fields: impl IntoIterator<Item = (&'static str, Cell<'a>)>,
    json: &mut Vec<u8>,
) {
    let mut text = String::new();
    for (key, cell) in fields {
        let _ = write!(text, "{}\"{key}\":", if text.is_empty() { '{' } else { ',' });
        match cell {
            Cell::Number(number) => _ = write!(text, "{number}"),
            Cell::Flag(flag) => _ = write!(text, "{flag}"),
            Cell::Name(name) => {
                text.push('"');
                for character in String::from_utf8_lossy(name).chars() {
                    match character {
                        '"' | '\\' => text.extend(['\\', character]),
                        _ if is_unsafe(character) => {
                            _ = write!(text, "\\u{:04x}", u32::from(character))
                        }
                        _ => text.push(character),
                    }
                }
                text.push('"');
            }
        }
    }
    json.extend(text.bytes().chain([b'}']));
}
