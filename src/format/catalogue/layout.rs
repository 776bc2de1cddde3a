//! How a record's sequence stood in its file: its lines, and its runs of lower case.

use crate::error::{Error, Result};
use crate::format::varint;

/// `letters` letters of the sequence and then the bytes `after`, `count` times over.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub count: u64,
    pub letters: u64,
    pub after: &'a [u8],
}

#[inline(always)]
pub(super) fn take_number(bytes: &mut &[u8]) -> Result<u64> {
    varint::take(bytes).map_err(|_| Error::malformed("a number is cut short or too long"))
}

/// Takes a length, and that many bytes.
#[inline(always)]
pub(super) fn take_bytes<'a>(bytes: &mut &'a [u8]) -> Result<&'a [u8]> {
    let len = take_number(bytes)?;
    bytes.split_off(..len as usize).ok_or_else(|| Error::malformed("a string is cut short"))
}

#[inline(always)]
pub(super) fn put_bytes(out: &mut Vec<u8>, bytes: &[u8]) {
    varint::put(out, bytes.len() as u64);
    match *bytes {
        [line_end] => out.push(line_end),
        _ => out.extend_from_slice(bytes),
    }
}

/// The next line of a record, or none at its end.
#[inline(always)]
pub(super) fn take_line<'a>(bytes: &mut &'a [u8]) -> Result<Option<Line<'a>>> {
    let count @ 1.. = take_number(bytes)? else { return Ok(None) };
    let line = Line { count, letters: take_number(bytes)?, after: take_bytes(bytes)? };
    if line.letters == 0 && line.after.is_empty() {
        return Err(Error::malformed("a line has no bytes"));
    }
    Ok(Some(line))
}

/// The lines of the record that these checked bytes start with.
pub fn lines(mut bytes: &[u8]) -> impl Iterator<Item = Line<'_>> {
    std::iter::from_fn(move || take_line(&mut bytes).ok()?)
}

/// Appends an entry of lines, unless it stands for no bytes.
#[inline(always)]
pub(super) fn put_line(out: &mut Vec<u8>, Line { count, letters, after }: Line) {
    if count > 0 && (letters > 0 || !after.is_empty()) {
        varint::put(out, count);
        varint::put(out, letters);
        put_bytes(out, after);
    }
}

/// Collects the lines of records, and writes equal neighbours as one.
#[derive(Default)]
pub struct LineWriter {
    pub bytes: Vec<u8>,
    count: u64,
    letters: u64,
    after: Vec<u8>,
}

impl LineWriter {
    #[inline]
    pub fn put(&mut self, Line { count, letters, after }: Line) {
        if count == 0 || letters == 0 && after.is_empty() {
            return;
        }
        if letters != self.letters || !after.iter().eq(&self.after) {
            self.flush();
            self.letters = letters;
            after.clone_into(&mut self.after);
        }
        self.count += count;
    }

    fn flush(&mut self) {
        let count = std::mem::take(&mut self.count);
        put_line(&mut self.bytes, Line { count, letters: self.letters, after: &self.after });
    }

    pub fn end_record(&mut self) {
        self.flush();
        self.bytes.push(0);
    }
}

/// The next run of lower case: the letters before it and its length; or none at the record's end.
#[inline(always)]
pub(super) fn take_case_run(bytes: &mut &[u8]) -> Result<Option<[u64; 2]>> {
    let len @ 1.. = take_number(bytes)? else { return Ok(None) };
    Ok(Some([take_number(bytes)?, len]))
}

/// The runs of lower case in these checked bytes up to the end of their record, given the end of the
/// run before.
pub(super) fn case_runs(
    mut bytes: &[u8],
    mut end: u64,
) -> impl Iterator<Item = std::ops::Range<u64>> {
    std::iter::from_fn(move || {
        let [before, len] = take_case_run(&mut bytes).ok()??;
        end += before + len;
        Some(end - len..end)
    })
}

/// Appends all the runs of a record, which must be in order and not empty.
pub fn put_case_runs(out: &mut Vec<u8>, runs: impl Iterator<Item = std::ops::Range<u64>>) {
    let mut end = 0;
    for run in runs {
        varint::put(out, run.end - run.start);
        varint::put(out, run.start - end);
        end = run.end;
    }
    out.push(0);
}
