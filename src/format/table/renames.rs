//! The columns of old and new names in a table.

use super::headings::{NEW, OLD, has_word, split_header};
use super::rows::{Row, Table};
use crate::error::{Error, Result};
use crate::format::list::{List, trimmed};

/// An old and a new name from a [`List`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Renaming {
    /// The number of its line, from 1.
    pub line: u64,
    /// The name that something has.
    pub old: Vec<u8>,
    /// The name that it is to get.
    pub new: Vec<u8>,
}

impl List {
    /// The old and the new name of each row of a table. `is_known` says whether something is called so.
    ///
    /// They are in the columns that a header row calls `old` and `new`, or else in the first two. Further columns, comments
    /// and empty rows are passed over. Blanks may part the names if there are just two in each line.
    ///
    /// # Errors
    ///
    /// If a row lacks one of the names.
    pub fn renamings(&self, is_known: &dyn Fn(&[u8]) -> bool) -> Result<Vec<Renaming>> {
        let are_known = |all: &Vec<Renaming>| all.iter().all(|renaming| is_known(&renaming.old));
        let of_table = renamings_in(&Table::of(self), is_known);
        if of_table.as_ref().is_ok_and(are_known) {
            return of_table;
        }
        let of_lines: Option<Vec<_>> = self.lines().map(two_words).collect();
        match (of_lines, of_table) {
            (Some(of_lines), of_table)
                if of_table.is_err() && !has_separator(self) || are_known(&of_lines) =>
            {
                Ok(of_lines)
            }
            (_, of_table) => of_table.map_err(|error| self.blame(error)),
        }
    }
}

fn has_separator(list: &List) -> bool {
    !Table::is_one_plain_column(list)
}

/// The two names of a line that has just two, with any number of one kind of separator between them.
fn two_words((line, text): (u64, &[u8])) -> Option<Renaming> {
    fn unquoted(word: &[u8]) -> &[u8] {
        if let [b'"', inner @ .., b'"'] = trimmed(word) { inner } else { trimmed(word) }
    }
    let separators: &[u8] = if text.contains(&b'\t') { b"\t" } else { b",; " };
    separators.iter().find_map(|separator| {
        let words = text.split(|byte| byte == separator).map(unquoted);
        match words.filter(|word| !word.is_empty()).collect::<Vec<_>>()[..] {
            [old, new] => Some(Renaming { line, old: old.into(), new: new.into() }),
            _ => None,
        }
    })
}

fn renamings_in(table: &Table, is_known: &dyn Fn(&[u8]) -> bool) -> Result<Vec<Renaming>> {
    let is_data = |row: &Row| row.cells().any(|cell| !cell.is_empty() && is_known(cell));
    let (header, rows) = split_header(&table.rows, is_data);
    let rows: Vec<_> =
        rows.iter().filter(|row| !row.is_comment() || is_known(row.cell(0))).collect();
    let headed = |words| header?.cells().position(|cell| has_word(cell, words));
    // R and pandas put the numbers of the rows first, in a column without a heading.
    let is_filled = |&column: &usize| {
        rows.iter().any(|row| !row.cell(column).is_empty())
            && (column > 0 || header.is_none_or(|header| !header.cell(0).is_empty()))
    };
    let filled: Vec<_> = (0..table.columns).filter(is_filled).take(3).collect();
    let first_but = |other| filled.iter().copied().find(|&column| Some(column) != other);
    let old = headed(OLD).or(first_but(headed(NEW))).unwrap_or(0);
    let after_old = filled.iter().copied().find(|&column| column > old);
    let new = headed(NEW).filter(|&new| new != old).or(after_old).unwrap_or(old + 1);
    let renaming = |row: &&Row| {
        match [row.cell(old), row.cell(new)] {
        [[], _] | [_, []] => Err(Error::malformed(format!(
            "expected an old name in column {} and a new name in column {}, with a tab, a comma or a semicolon between columns",
            old + 1,
            new + 1
        ))
        .on_line(row.line)),
        [old, new] => Ok(Renaming { line: row.line, old: old.into(), new: new.into() }),
    }
    };
    rows.iter().map(renaming).collect()
}
