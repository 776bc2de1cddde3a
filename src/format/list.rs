//! A file with an entry in each line, as editors and spreadsheets save it.

use std::io::Read;

use super::Scanner;
use super::encoding::as_utf8;
use super::lines::{too_long, without_mark};
use super::packing::Unpacking;
use crate::error::{Error, Result};

/// The longest line, in bytes.
const MAX_LINE: usize = 1 << 16;

/// The text of a list, in UTF-8 if it was UTF-16, and unpacked.
#[derive(Debug)]
pub struct List {
    /// What errors call the list.
    name: String,
    text: Vec<u8>,
}

impl List {
    /// Reads a whole list, unless it shows that it is none.
    ///
    /// # Errors
    ///
    /// If reading fails, or a line is too long or has a zero byte.
    pub fn read(name: &str, reader: impl Read) -> Result<Self> {
        let unpacked = Unpacking::Any.apply(Scanner::new(reader));
        let list = unpacked
            .and_then(|(reader, _)| Self::of_text(name, as_utf8(Scanner::new(reader)), MAX_LINE));
        list.map_err(|error| error.in_input(name))
    }

    /// Reads text in UTF-8 whose lines have at most `longest` bytes.
    pub(crate) fn of_text(name: &str, mut scanner: Scanner, longest: usize) -> Result<Self> {
        let (mut text, mut number, mut len) = (Vec::new(), 1, 0);
        while let read @ 1.. = scanner.append_to(&mut text, MAX_LINE as u64)? {
            for &byte in &text[text.len() - read as usize..] {
                len = if matches!(byte, b'\n' | b'\r') { 0 } else { len + 1 };
                if byte == 0 {
                    let error = Error::malformed("it has a zero byte").on_line(number);
                    return Err(
                        error.hint("save the list as plain text, with an entry in each line")
                    );
                }
                if len > longest {
                    return Err(too_long(longest).on_line(number));
                }
                number += u64::from(byte == b'\n');
            }
        }
        Ok(List { name: name.to_owned(), text })
    }

    pub(crate) fn text(&self) -> &[u8] {
        &self.text
    }

    /// Puts the list's name on an error in it.
    pub(crate) fn blame(&self, error: Error) -> Error {
        error.in_input(&self.name)
    }

    /// Whether its lines end with LF, perhaps after CR, and not with CR alone.
    pub(crate) fn has_feeds(&self) -> bool {
        let content = self.text.trim_ascii_end();
        content.contains(&b'\n') || !content.contains(&b'\r')
    }

    /// The lines that are not blank and their numbers, without their ends or any byte-order mark. A name
    /// may hold a CR, so one ends a line only in a list whose lines all end so.
    pub fn lines(&self) -> impl Iterator<Item = (u64, &[u8])> {
        let has_feeds = self.has_feeds();
        let is_end = move |byte: &u8| *byte == b'\n' || *byte == b'\r' && !has_feeds;
        let lines = (1..).zip(self.text.split_inclusive(is_end).map(without_mark));
        let lines = lines.filter(|(_, line)| !line.trim_ascii().is_empty());
        let has_returns = !has_feeds
            || lines.clone().all(|(_, line)| !line.ends_with(b"\n") || line.ends_with(b"\r\n"));
        lines.map(move |(number, line)| {
            let line = line.strip_suffix(b"\n").unwrap_or(line);
            (number, if has_returns { line.strip_suffix(b"\r").unwrap_or(line) } else { line })
        })
    }
}

/// An entry without the blanks around it, those beyond ASCII too.
pub fn trimmed(entry: &[u8]) -> &[u8] {
    str::from_utf8(entry).map_or(entry.trim_ascii(), |entry| entry.trim().as_bytes())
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
            let list = List::read("list", text.as_bytes()).unwrap();
            assert!(
                list.lines().map(|(_, line)| line).eq(names.iter().map(|name| name.as_bytes())),
                "{text:?}"
            );
        }
    }
}
