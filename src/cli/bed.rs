//! The lines of a BED file: a name, a start from 0 and an end, and perhaps a strand in the sixth column.

use std::ops::Range;

use rlz2lz77::files::trimmed;

use super::table::unquoted;

/// One line of a BED file.
pub struct Interval<'a> {
    pub name: &'a [u8],
    pub letters: Range<u64>,
    pub is_reversed: bool,
    /// What the fourth column calls it, or nothing.
    pub label: &'a [u8],
}

/// Returns the columns of `line`, if tabs alone part the first `by_tabs` of them, and any run of blanks and tabs the others.
fn split(line: &[u8], by_tabs: usize) -> Vec<&[u8]> {
    let mut fields = line.split(|&byte| byte == b'\t');
    let mut columns: Vec<_> = fields.by_ref().take(by_tabs).collect();
    columns.extend(
        fields.flat_map(|field| field.split(|&byte| byte == b' ')).filter(|word| !word.is_empty()),
    );
    columns.into_iter().map(unquoted).collect()
}

/// Tabs part the columns, so that a name may be empty or have blanks. But BED also allows any run of blanks and
/// tabs, which is taken where only that gives a start and an end, or only that a strand.
fn columns(line: &[u8]) -> Vec<&[u8]> {
    const UP_TO_NAME: usize = 4;
    let line = trimmed(line);
    let has_interval = |columns: &&Vec<&[u8]>| {
        columns.get(1..3).is_some_and(|ends| ends.iter().all(|end| position(end).is_ok()))
    };
    let has_strand =
        |columns: &&Vec<&[u8]>| matches!(columns.get(5).copied(), Some(b"+" | b"-" | b"." | b"*"));
    let by_tabs = split(line, usize::MAX);
    if has_interval(&&by_tabs) && has_strand(&&by_tabs) {
        return by_tabs;
    }
    let readings = [by_tabs, split(line, UP_TO_NAME), split(line, 0)];
    let mut sound = readings.iter().filter(has_interval);
    let faulty = &readings[if line.contains(&b'\t') { 0 } else { 2 }];
    sound.clone().find(has_strand).or(sound.next()).unwrap_or(faulty).clone()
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

/// The interval of a line, unless that is a header. Names of columns may stand before the first, unless
/// the first of them `is_record`.
pub fn parse(
    line: &[u8],
    is_before_first: bool,
    is_record: impl Fn(&[u8]) -> bool,
) -> Result<Option<Interval<'_>>, String> {
    let columns = columns(line);
    let has_digits = |index| {
        columns
            .get(index)
            .is_some_and(|column: &&[u8]| column.first().is_some_and(u8::is_ascii_digit))
    };
    let first_word = line.trim_ascii().split(u8::is_ascii_whitespace).next().unwrap_or_default();
    let names_columns = is_before_first
        && columns.len() >= 3
        && columns[1..3].iter().all(|column| !column.iter().any(u8::is_ascii_digit))
        && !is_record(columns[0]);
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
        None | Some(b"" | b"+" | b"." | b"*") => false,
        Some(b"-") => true,
        Some(other) => {
            return Err(format!(
                "the strand {:?} is not +, -, . or *",
                String::from_utf8_lossy(other)
            ));
        }
    };
    let label = rest.first().copied().filter(|&label| label != b".").unwrap_or_default();
    Ok(Some(Interval { name, letters, is_reversed, label }))
}
