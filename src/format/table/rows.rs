//! Splits a list into rows and cells. The crate `csv-core` reads the quoted cells.

use std::borrow::Cow;

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

use crate::format::lines::without_mark;
use crate::format::list::{List, trimmed};

/// What may stand between cells. Of two that fit equally well the earlier counts, since a table with semicolons has
/// commas in its numbers.
const SEPARATORS: [u8; 3] = *b"\t;,";

/// The rows by which the separator is chosen.
const SAMPLE_ROWS: usize = 200;

/// A row that has any text in its cells.
pub struct Row<'a> {
    /// The number of its first line, from 1.
    pub line: u64,
    /// The row as it was saved, without blanks and line ends around it.
    pub text: &'a [u8],
    cells: Vec<Cow<'a, [u8]>>,
}

impl Row<'_> {
    /// The cell in `column` without its quotes and the blanks around it. A column past the row's end is empty.
    pub fn cell(&self, column: usize) -> &[u8] {
        self.cells.get(column).map_or(&[], |cell| cell)
    }

    pub fn cells(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        self.cells.iter().map(|cell| &**cell)
    }

    pub fn is_comment(&self) -> bool {
        self.cell(0).starts_with(b"#")
    }
}

/// The rows of a list, split into cells.
pub struct Table<'a> {
    pub rows: Vec<Row<'a>>,
    pub separator: u8,
    /// The cells in the longest row.
    pub columns: usize,
}

impl<'a> Table<'a> {
    /// Whether a list has no separator and no quote, so that each line is one cell.
    pub fn is_one_plain_column(list: &List) -> bool {
        let text = list.text();
        memchr::memchr3(b'\t', b';', b',', text).is_none() && !text.contains(&b'"')
    }

    pub fn of(list: &'a List) -> Self {
        let (mut text, mut line) = (without_mark(list.text()), 1);
        // Excel takes the separator from such a first line.
        let stated = match text {
            [b's', b'e', b'p', b'=', separator, rest @ ..]
                if matches!(rest, [b'\r' | b'\n', ..]) =>
            {
                let feeds = rest.iter().take(2).position(|&byte| byte == b'\n');
                (text, line) = (&rest[feeds.unwrap_or(0) + 1..], 2);
                Some(*separator)
            }
            _ => None,
        };
        let rows = |separator| Rows {
            rest: text,
            line,
            separator,
            line_end: if list.has_feeds() { b'\n' } else { b'\r' },
            quoted: ReaderBuilder::new().delimiter(separator).build(),
        };
        // How many rows of the sample have its commonest count of several cells: among those that have no stray quote, and all.
        let fit = |&separator: &u8| {
            let sample: Vec<_> = rows(separator).take(SAMPLE_ROWS).collect();
            let is_stray =
                |cell: &Cow<[u8]>| matches!(cell, Cow::Borrowed(plain) if plain.contains(&b'"'));
            [false, true].map(|with_strays| {
                let rows =
                    sample.iter().filter(|row| with_strays || !row.cells.iter().any(is_stray));
                let mut counts: Vec<_> =
                    rows.map(|row| row.cells.len()).filter(|&len| len > 1).collect();
                counts.sort_unstable();
                counts.chunk_by(usize::eq).map(<[usize]>::len).max()
            })
        };
        let best = || SEPARATORS.into_iter().rev().max_by_key(fit).unwrap_or(b'\t');
        let separator = stated.unwrap_or_else(best);
        let rows: Vec<_> = rows(separator).collect();
        let columns = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
        Table { rows, separator, columns }
    }
}

/// Reads the rows of a table, for one separator.
struct Rows<'a> {
    rest: &'a [u8],
    line: u64,
    separator: u8,
    line_end: u8,
    quoted: Reader,
}

impl<'a> Rows<'a> {
    /// The content of the quoted cell that `text` starts with, and its length as it was saved. There is none if the closing
    /// quote is missing, or more than blanks follow it: the quotes are then a part of the cell.
    fn quoted_cell(&mut self, text: &[u8]) -> Option<(Vec<u8>, usize)> {
        let mut len = 1;
        loop {
            len += memchr::memchr(b'"', &text[len..])? + 1;
            if text.get(len) != Some(&b'"') {
                break;
            }
            len += 1;
        }
        let after = self.plain_len(&text[len..]);
        let mut cell = vec![0; len];
        self.quoted.reset();
        let (result, _, written) = self.quoted.read_field(&text[..len], &mut cell);
        cell.truncate(written);
        (result == ReadFieldResult::InputEmpty && trimmed(&text[len..][..after]).is_empty())
            .then(|| (trimmed(&cell).to_vec(), len + after))
    }

    /// The bytes of `text` before the next separator or line end.
    fn plain_len(&self, text: &[u8]) -> usize {
        memchr::memchr2(self.separator, self.line_end, text).unwrap_or(text.len())
    }

    fn take_cell(&mut self) -> Cow<'a, [u8]> {
        let rest = self.rest;
        let blanks =
            rest.iter().take_while(|&&byte| byte == b' ' && byte != self.separator).count();
        let quoted = Some(&rest[blanks..]).filter(|text| text.starts_with(b"\""));
        let (cell, len) = match quoted.and_then(|text| self.quoted_cell(text)) {
            Some((cell, len)) => (Cow::Owned(cell), blanks + len),
            None => (trimmed(&rest[..self.plain_len(rest)]).into(), self.plain_len(rest)),
        };
        self.rest = &rest[len..];
        cell
    }
}

impl<'a> Iterator for Rows<'a> {
    type Item = Row<'a>;

    fn next(&mut self) -> Option<Row<'a>> {
        while !self.rest.is_empty() {
            self.rest = without_mark(self.rest);
            let (start, line) = (self.rest, self.line);
            let mut cells = vec![self.take_cell()];
            while self.rest.split_off_first() == Some(&self.separator) {
                cells.push(self.take_cell());
            }
            let text = &start[..start.len() - self.rest.len()];
            self.line += memchr::memchr_iter(self.line_end, text).count() as u64;
            if cells.iter().any(|cell| !cell.is_empty()) {
                return Some(Row { line, text: trimmed(text), cells });
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_come_back_however_a_spreadsheet_saves_them() {
        crate::oracle::for_seeds(3000, |rng| {
            let (separator, columns) = (SEPARATORS[rng.usize(..3)], rng.usize(2..5));
            let line_end = ["\n", "\r\n"][rng.usize(..2)];
            let (mut text, mut expected) =
                (String::from(["", "\u{feff}"][rng.usize(..2)]), Vec::new());
            for _ in 0..rng.usize(1..6) {
                let mut cell = |_| {
                    let inner = (0..rng.usize(..4))
                        .filter_map(|_| rng.choice("a\",;\t\n é".chars().collect::<Vec<_>>()));
                    format!("x{}y", inner.collect::<String>())
                };
                let row: Vec<_> = (0..columns).map(&mut cell).collect();
                let saved = |cell: &String| match cell.contains(['"', ',', ';', '\t', '\n'])
                    || rng.bool()
                {
                    true => format!("\"{}\"", cell.replace('"', "\"\"")),
                    false => cell.clone(),
                };
                let between = char::from(separator).to_string();
                expected.push((text.matches('\n').count() as u64 + 1, row.clone()));
                text += &(row.iter().map(saved).collect::<Vec<_>>().join(&between) + line_end);
                text += &(between.repeat(columns - 1) + line_end).repeat(rng.usize(..2));
            }
            let list = List::read("table", text.as_bytes()).unwrap();
            let read = |row: &Row| {
                (
                    row.line,
                    row.cells().map(|cell| String::from_utf8(cell.into()).unwrap()).collect(),
                )
            };
            let rows: Vec<(u64, Vec<String>)> = Table::of(&list).rows.iter().map(read).collect();
            assert_eq!(rows, expected, "{text:?}");
        });
    }

    #[test]
    fn a_quote_that_is_not_closed_swallows_no_row() {
        let list = List::read("table", &b"a,\"5 inch\nb, \"x,y\" \nc,\"z\n"[..]).unwrap();
        let rows = Table::of(&list).rows;
        assert!(rows.iter().map(|row| row.cell(1)).eq([&b"\"5 inch"[..], b"x,y", b"\"z"]));
    }
}
