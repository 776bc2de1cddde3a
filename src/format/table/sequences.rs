//! The column of sequences in a table of primers or other patterns, and the column of their names.

use hashbrown::HashSet;

use super::headings::{NAME, REVERSE, SEQUENCE, has_word, is_heading};
use super::rows::{Row, Table};
use crate::error::{Error, Result};
use crate::format::list::{List, trimmed};

/// Text with fewer bases than this is not taken for a sequence by itself. A column may still be, if all its cells have at least
/// [`SHORTEST_IN_COLUMN`] letters and nothing but codes.
const FEWEST_BASES: usize = 6;
const SHORTEST_IN_COLUMN: usize = 4;

/// The column of the name in BED, counted from 0.
const BED_NAME: usize = 3;

/// The `N` sequences of a row of a table, and their name, which is empty if the table has none.
pub struct NamedSequences<const N: usize> {
    pub name: Vec<u8>,
    pub letters: [Vec<u8>; N],
}

/// A column of sequences, and the index of the first row that has one there.
#[derive(Clone, Copy)]
struct SequenceColumn {
    column: usize,
    first: usize,
}

fn is_code(letter: &u8) -> bool {
    b"ACGTURYSWKMBDHVNI".contains(&letter.to_ascii_uppercase())
}

/// Whether text is likely a sequence of bases, perhaps with codes, or with the marks and labels of an order form.
pub fn is_mostly_bases(text: &[u8]) -> bool {
    let count = |is_wanted: fn(&u8) -> bool| text.iter().filter(|byte| is_wanted(byte)).count();
    let (letters, codes) = (count(u8::is_ascii_alphabetic), count(is_code));
    let bases = count(|letter| b"ACGTUN".contains(&letter.to_ascii_uppercase()));
    let most = if codes == letters { 2 * bases >= letters } else { 4 * bases >= 3 * letters };
    bases >= FEWEST_BASES && most
}

fn is_short_sequence(cell: &[u8]) -> bool {
    cell.len() >= SHORTEST_IN_COLUMN && cell.iter().all(is_code) && !is_heading(cell)
}

/// Whether a cell is a sequence, and not a name that has one in it, such as `bc_ACGTACGT`.
fn is_sequence(cell: &[u8]) -> bool {
    is_mostly_bases(cell) && !cell.iter().any(|byte| b"_.".contains(byte)) && !is_heading(cell)
}

/// The sequences of a table, or none if the list has no column of them and each of its lines is a pattern.
pub fn sequences(list: &List) -> Result<Option<Vec<NamedSequences<1>>>> {
    rows_of(list, "give each sequence a row of its own")
}

/// The forward and the reverse primer of each row of a table, or none if it has fewer than two columns of sequences.
pub fn sequence_pairs(list: &List) -> Result<Option<Vec<NamedSequences<2>>>> {
    rows_of(list, "keep only those of the forward and the reverse primer")
}

/// The rows of a table with `N` columns of sequences, or none if it has fewer. If it has more, the error has the `remedy`.
fn rows_of<const N: usize>(list: &List, remedy: &str) -> Result<Option<Vec<NamedSequences<N>>>> {
    let is_title = |(_, line): (u64, &[u8])| is_heading(trimmed(line)) || line.starts_with(b"#");
    if Table::is_one_plain_column(list) && !list.lines().take(3).any(is_title) {
        return Ok(None);
    }
    let table = Table::of(list);
    let rows: Vec<_> =
        table.rows.iter().filter(|row| !row.is_comment() || row.cells().any(is_heading)).collect();
    let found = columns_of_sequences(&rows, table.columns);
    if let Some([.., one, other]) = found.get(..=N) {
        let fault = format!(
            "columns {} and {} could both be the sequences",
            one.column + 1,
            other.column + 1
        );
        return Err(Error::malformed(fault).on_line(rows[one.first].line).hint(remedy));
    }
    let Ok(found) = <[SequenceColumn; N]>::try_from(found) else { return Ok(None) };
    let mut columns = found.map(|found| found.column);
    let (column, first) = (columns[0], found.iter().map(|found| found.first).min().unwrap_or(0));
    let (before, rows) = rows.split_at(first);
    let header = before.iter().rfind(|row| !row.cell(column).is_empty()).copied();
    // Rows above a header are titles. A row between it and the first sequence lacks its own.
    let lacking = before.iter().filter(|row| {
        !row.is_comment()
            && header.map_or(row.cells().skip(1).any(|cell| !cell.is_empty()), |header| {
                row.line > header.line
            })
    });
    let rows: Vec<_> =
        lacking.chain(rows.iter().filter(|row| !row.is_comment())).copied().collect();
    let names = column_of_names(header, &rows, &columns, table.columns);
    if header.is_some_and(|header| has_word(header.cell(column), REVERSE)) {
        columns.reverse();
    }
    let sequence = |row: &&Row| match columns.iter().find(|&&column| row.cell(column).is_empty()) {
        Some(column) => {
            let fault =
                format!("column {} has the sequences, and is empty in this row", column + 1);
            Err(Error::malformed(fault).on_line(row.line))
        }
        None => Ok(NamedSequences {
            name: names.map_or(&[][..], |names| row.cell(names)).to_vec(),
            letters: columns.map(|column| {
                row.cell(column).iter().copied().filter(|&byte| byte != b' ').collect()
            }),
        }),
    };
    rows.iter().map(sequence).collect::<Result<_>>().map(Some)
}

/// The columns that could have sequences.
fn columns_of_sequences(rows: &[&Row], columns: usize) -> Vec<SequenceColumn> {
    let could_be = |cell: &[u8]| is_sequence(cell) || is_short_sequence(cell);
    let first_in = |column| rows.iter().position(|row| could_be(row.cell(column)));
    // How many rows before its first sequence have text in a column.
    let headings =
        |column, first| rows[..first].iter().filter(|row| !row.cell(column).is_empty()).count();
    let cells = |column, first| {
        rows[first..].iter().map(move |row: &&Row| row.cell(column)).filter(|cell| !cell.is_empty())
    };
    let is_mostly_long = |column, first| {
        let long = cells(column, first).filter(|cell| is_sequence(cell)).count();
        2 * long > cells(column, first).count() && headings(column, first) <= 3
    };
    let is_all_short =
        |column, first| cells(column, first).all(could_be) && headings(column, first) <= 1;
    for fits in [&is_mostly_long as &dyn Fn(usize, usize) -> bool, &is_all_short] {
        let found = (0..columns)
            .filter_map(|column| Some(SequenceColumn { column, first: first_in(column)? }));
        let found: Vec<_> = found.filter(|found| fits(found.column, found.first)).collect();
        if !found.is_empty() {
            return found;
        }
    }
    // Peptides look like any other word, so only a heading tells them.
    let is_headed = |&column: &usize| {
        is_heading(rows[0].cell(column))
            && has_word(rows[0].cell(column), SEQUENCE)
            && cells(column, 1).all(|cell| cell.iter().all(u8::is_ascii_uppercase))
    };
    let headed = (0..columns).filter(|_| rows.len() > 1).find(is_headed);
    headed.map(|column| SequenceColumn { column, first: 1 }).into_iter().collect()
}

/// The column that names the sequences of `sequences`: by its heading, by the layout of BED, or as the first that tells the
/// rows apart.
fn column_of_names(
    header: Option<&Row>,
    rows: &[&Row],
    sequences: &[usize],
    columns: usize,
) -> Option<usize> {
    let is_number = |column| rows.iter().all(|row| row.cell(column).iter().all(u8::is_ascii_digit));
    let is_filled = |&column: &usize| {
        !sequences.contains(&column) && rows.iter().any(|row| !row.cell(column).is_empty())
    };
    let others = || (0..columns).filter(is_filled);
    let is_distinct = |&column: &usize| {
        rows.iter().map(|row| row.cell(column)).collect::<HashSet<_>>().len() == rows.len()
    };
    let headed = |words| {
        others().filter(move |&column| {
            header.is_some_and(|header| has_word(header.cell(column), words))
        })
    };
    let is_bed = sequences[0] > BED_NAME && is_number(1) && is_number(2) && !is_number(BED_NAME);
    let of_words = || others().filter(|&column| !is_number(column));
    (headed(&["name"]).find(is_distinct))
        .or_else(|| headed(&["name"]).next())
        .or_else(|| headed(NAME).find(is_distinct))
        .or(is_bed.then_some(BED_NAME))
        .or_else(|| of_words().find(is_distinct))
        .or_else(|| of_words().next())
        // Numbers after the sequences are lengths or temperatures.
        .or_else(|| others().take_while(|&column| column < sequences[0]).find(is_distinct))
}
