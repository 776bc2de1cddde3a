//! The column of names in a table.

use super::headings::{NAME, has_word, split_header};
use super::rows::{Row, Table};
use crate::error::{Error, Result, shown_start};
use crate::format::list::{List, trimmed};

/// The rows by which the column of names is chosen.
const SAMPLE_ROWS: usize = 64;

/// A name from a [`List`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ListedName {
    /// The number of its line, from 1.
    pub line: u64,
    /// The name, without quotes.
    pub name: Vec<u8>,
}

impl List {
    /// The names in a list, or in one column of a table. `is_known` says whether something is called so.
    ///
    /// A line that is a known name as it stands stays one. Otherwise the names are in the column with the most known ones,
    /// and a header row, titles above that, comments and empty rows are passed over. Unknown names are returned too.
    ///
    /// ```
    /// use rlz2lz77::files::List;
    ///
    /// let list = List::read("keep.csv", &b"year,isolate\r\n2013,\"a,1\"\r\n,\r\n2016,b\r\n"[..])?;
    /// let names = list.names(&|name| name == b"a,1" || name == b"b")?;
    /// assert!(names.iter().map(|listed| &listed.name[..]).eq([&b"a,1"[..], b"b"]));
    /// # Ok::<(), rlz2lz77::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If several columns have names and no header tells which is meant, or a row lacks its name or is an interval.
    pub fn names(&self, is_known: &dyn Fn(&[u8]) -> bool) -> Result<Vec<ListedName>> {
        let whole = |(line, text): (u64, &[u8])| {
            let name = if trimmed(text) != text && is_known(text) { text } else { trimmed(text) };
            ListedName { line, name: name.to_vec() }
        };
        let lines: Vec<_> =
            self.lines().map(whole).filter(|listed| !listed.name.is_empty()).collect();
        // In one plain column, only a header and comments could be anything but names.
        let is_plain = Table::is_one_plain_column(self);
        let is_doubtful = |(index, listed): &(usize, &ListedName)| {
            !is_plain || *index == 0 || listed.name.starts_with(b"#")
        };
        if lines.iter().enumerate().filter(is_doubtful).all(|(_, listed)| is_known(&listed.name)) {
            return Ok(lines);
        }
        names_in(&Table::of(self), is_known).map_err(|error| self.blame(error))
    }
}

fn names_in(table: &Table, is_known: &dyn Fn(&[u8]) -> bool) -> Result<Vec<ListedName>> {
    let is_name = |cell: &[u8]| !cell.is_empty() && is_known(cell);
    let is_data = |row: &Row| is_known(row.text) || row.cells().any(is_name);
    let (header, rows) = split_header(&table.rows, is_data);
    let rows: Vec<_> = rows.iter().filter(|row| !row.is_comment() || is_data(row)).collect();
    // Without a header, commas part columns only if all rows have as many. Otherwise they are a part of the names.
    let has_columns = header.is_some()
        || table.separator == b'\t'
        || rows.iter().all(|row| row.cells().len() == table.columns);
    let column =
        column_of_names(header, &rows[..rows.len().min(SAMPLE_ROWS)], table.columns, &is_name)?;
    let name_in = |row: &&Row| {
        let is_whole =
            row.cells().len() > 1 && (!has_columns || splits_number(row) || is_known(row.text));
        let name = if is_whole { row.text } else { row.cell(column) };
        let fault = match name {
            [] => format!("column {} has the names, and is empty in this row", column + 1),
            _ if !is_whole && header.is_none() && is_interval(row, column) => {
                format!(
                    "'{}' is followed by a start and an end, as in BED; a list takes names, or regions as NAME:FROM-TO",
                    shown_start(name)
                )
            }
            _ => return Ok(ListedName { line: row.line, name: name.to_vec() }),
        };
        Err(Error::malformed(fault).on_line(row.line))
    };
    let has_intervals = header.is_some_and(|header| {
        has_word(header.cell(column + 1), &["start"])
            && has_word(header.cell(column + 2), &["end", "stop"])
    });
    match header.filter(|_| has_intervals) {
        Some(header) => Err(Error::malformed(
            "the table has intervals, as in BED; a list takes names, or regions as NAME:FROM-TO",
        )
        .on_line(header.line)),
        None => rows.iter().map(name_in).collect(),
    }
}

/// The column that has the most names in the `sample` of rows.
fn column_of_names(
    header: Option<&Row>,
    sample: &[&Row],
    columns: usize,
    is_name: &dyn Fn(&[u8]) -> bool,
) -> Result<usize> {
    let count =
        |column| sample.iter().filter(|row| columns > 1 && is_name(row.cell(column))).count();
    let counts: Vec<_> = (0..columns).map(count).collect();
    let most = counts.iter().copied().max().unwrap_or(0);
    let best: Vec<_> = (0..columns).filter(|&column| counts[column] == most).collect();
    let heading = |column: usize| header.map_or(&[][..], |header| header.cell(column));
    if let Some(&column) = best.iter().find(|&&column| has_word(heading(column), NAME)) {
        return Ok(column);
    }
    // A sample's name beside that of its file says the same twice.
    let says_the_same = |a: &[u8], b: &[u8]| {
        [[a, b], [b, a]].iter().any(|[long, short]| memchr::memmem::find(long, short).is_some())
    };
    let first = best.first().copied().unwrap_or(0);
    let differs = |&&other: &&usize| {
        sample.iter().any(|row| !says_the_same(row.cell(first), row.cell(other)))
    };
    match best.iter().find(differs).filter(|_| most > 0) {
        Some(other) => Err(Error::malformed(format!(
            "columns {} and {} both have names",
            first + 1,
            other + 1
        ))
        .on_line(sample[0].line)
        .hint("keep one of them, or head it 'name'")),
        None => Ok(first),
    }
}

/// Whether a row has been parted at the comma in a region such as `chr1:1,000-2,000`.
fn splits_number(row: &Row) -> bool {
    let after = row.text.strip_prefix(row.cell(0)).unwrap_or_default();
    row.cell(0).contains(&b':')
        && row.cell(0).last().is_some_and(u8::is_ascii_digit)
        && matches!(after, [b',', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9', ..])
}

/// Whether two rising numbers follow the name in `column`, as in BED. A FASTA index has five columns, and is a list of names.
fn is_interval(row: &Row, column: usize) -> bool {
    let number = |column| str::from_utf8(row.cell(column)).ok()?.parse::<u64>().ok();
    let is_index = row.cells().len() == 5
        && number(3).zip(number(4)).is_some_and(|(letters, bytes)| letters < bytes);
    !is_index && number(column + 1).zip(number(column + 2)).is_some_and(|(start, end)| start < end)
}
