//! The lines of a BED file: a name, a start from 0 and an end, and perhaps a strand in the sixth column.

use std::ops::Range;

use rlz2lz77::program::trimmed;

pub struct Interval<'a> {
    pub name: &'a [u8],
    pub letters: Range<u64>,
    pub is_reversed: bool,
}

/// Tabs part the columns or, in a line without any, blanks do. R and PowerShell put them in quotes.
fn columns(line: &[u8]) -> Vec<&[u8]> {
    let line = trimmed(line);
    let separator = if line.contains(&b'\t') { b'\t' } else { b' ' };
    let columns = line
        .split(|&byte| byte == separator)
        .filter(|column| separator == b'\t' || !column.is_empty());
    columns
        .map(
            |column| {
                if let [b'"', inner @ .., b'"'] = trimmed(column) { inner } else { trimmed(column) }
            },
        )
        .collect()
}

/// A whole number, which R may write as `1e+05` and pandas as `5.0`.
fn position(column: &[u8]) -> Result<u64, String> {
    /// From here on, a spreadsheet rounds a number to write it with an exponent.
    const ROUNDED: f64 = 1e11;
    let text = String::from_utf8_lossy(column);
    let whole = || {
        text.parse::<f64>()
            .ok()
            .filter(|value| (0.0..ROUNDED).contains(value) && value.fract() == 0.0)
    };
    text.parse()
        .ok()
        .or_else(|| whole().map(|value| value as u64))
        .ok_or_else(|| format!("{text:?} is not a position"))
}

/// The interval of a line, unless that is a header. Names of columns may stand before the first.
pub fn parse(line: &[u8], is_before_first: bool) -> Result<Option<Interval<'_>>, String> {
    let columns = columns(line);
    let has_digits = |index| {
        columns
            .get(index)
            .is_some_and(|column: &&[u8]| column.first().is_some_and(u8::is_ascii_digit))
    };
    let first_word = line.trim_ascii().split(u8::is_ascii_whitespace).next().unwrap_or_default();
    let names_columns = is_before_first
        && columns.len() >= 3
        && columns[1..3].iter().all(|column| !column.iter().any(u8::is_ascii_digit));
    if first_word.starts_with(b"#")
        || names_columns
        || matches!(first_word, b"track" | b"browser") && !has_digits(1)
    {
        return Ok(None);
    }
    let [name, start, end, rest @ ..] = &columns[..] else {
        return Err("expected a name, a start and an end, with tabs between them".into());
    };
    let letters = position(start)?..position(end)?;
    if letters.end < letters.start {
        return Err("the interval ends before it starts".into());
    }
    let is_reversed = match rest.get(2).copied() {
        None | Some(b"" | b"+" | b".") => false,
        Some(b"-") => true,
        Some(other) => {
            return Err(format!(
                "the strand {:?} is not +, - or .",
                String::from_utf8_lossy(other)
            ));
        }
    };
    Ok(Some(Interval { name, letters, is_reversed }))
}
