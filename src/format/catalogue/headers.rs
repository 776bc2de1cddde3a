//! Headers as edits of the header before, from which most differ only in a number or two.

use std::ops::Range;

use super::bundle::{NumberReader, NumberWriter, take_until};
use super::layout::take_number;
use crate::error::{Error, Result};
use crate::format::varint;

/// The numbers of a header have columns by their order, and all from the last column on share that.
const NUMBER_COLUMNS: usize = 3;

/// The columns of edits, of words, and of numbers.
pub const COLUMNS: usize = 2 + 2 * NUMBER_COLUMNS;

/// The most digits that always fit in a number. A longer run of them is several numbers.
const MOST_DIGITS: usize = 18;

/// The index of the column of words, from which all bytes of the headers but their digits come.
pub const WORDS: usize = 1;

/// For each byte, whether it is in the set.
pub type ByteSet = [bool; 256];

/// What follows the bytes that an edit keeps of the old header.
#[derive(Clone, Copy)]
enum Action {
    /// The rest of the old header, and the end.
    KeepRest,
    /// A word, and the end.
    ReplaceRest,
    /// A word in place of some bytes.
    Replace,
    /// In place of the old number: that and 1, the record's length, or what the next number makes of it.
    Count,
    Length,
    Add,
    Subtract,
    Set,
}

use Action::*;

const ACTIONS: [Action; 8] = [KeepRest, ReplaceRest, Replace, Count, Length, Add, Subtract, Set];

/// The digits that some bytes start with, and their value.
#[inline(always)]
fn leading_number(bytes: &[u8]) -> (&[u8], u64) {
    let (mut len, mut value) = (0, 0);
    while let Some(digit @ b'0'..=b'9') = bytes.get(len).filter(|_| len < MOST_DIGITS) {
        (len, value) = (len + 1, 10 * value + u64::from(digit - b'0'));
    }
    (&bytes[..len], value)
}

/// The fewest digits of the number that replaces some digits.
fn least_width(old_digits: &[u8]) -> usize {
    if old_digits.starts_with(b"0") { old_digits.len() } else { 1 }
}

/// A number, or all up to the next.
fn leading_token(bytes: &[u8]) -> &[u8] {
    match leading_number(bytes).0 {
        [] => &bytes[..bytes.iter().position(u8::is_ascii_digit).unwrap_or(bytes.len())],
        digits => digits,
    }
}

/// Codes headers into columns of edits, words and numbers.
#[derive(Default)]
pub struct HeaderWriter {
    edits: Vec<u8>,
    words: Vec<u8>,
    numbers: [NumberWriter; NUMBER_COLUMNS],
}

impl HeaderWriter {
    fn edit(&mut self, kept: usize, action: Action) {
        varint::put(&mut self.edits, (kept * ACTIONS.len()) as u64 + action as u64);
    }

    fn word(&mut self, word: &[u8]) {
        self.words.extend_from_slice(word);
        self.words.push(b'\n');
    }

    /// Adds a header without regard to the one before.
    pub fn put_whole(&mut self, header: &[u8]) {
        self.edit(0, ReplaceRest);
        self.word(header);
    }

    /// Adds the header of a record with this length, token by token against the one before.
    pub fn put_edited(&mut self, mut old: &[u8], mut new: &[u8], length: u64) {
        let (mut kept, mut column) = (0, 0);
        while old != new {
            if old.is_empty() || new.is_empty() {
                self.edit(kept, ReplaceRest);
                return self.word(new);
            }
            let (was, is) = (leading_token(old), leading_token(new));
            (old, new) = (&old[was.len()..], &new[is.len()..]);
            if was == is {
                kept += was.len();
                continue;
            }
            let ((old_digits, from), (digits, to)) = (leading_number(was), leading_number(is));
            let width = least_width(was).max(to.max(1).ilog10() as usize + 1);
            if old_digits.is_empty() || digits.len() != width {
                let shared = was.iter().zip(is).take_while(|(a, b)| a == b).count();
                self.edit(std::mem::take(&mut kept) + shared, Replace);
                varint::put(&mut self.edits, (was.len() - shared) as u64);
                self.word(&is[shared..]);
                continue;
            }
            let (action, number) = match from.abs_diff(to) {
                _ if to == length => (Length, None),
                1 if to > from => (Count, None),
                step if step > to / 4 => (Set, Some(to)),
                step => (if to > from { Add } else { Subtract }, Some(step)),
            };
            self.edit(std::mem::take(&mut kept), action);
            number.into_iter().for_each(|number| self.numbers[column].put(number));
            column = (column + 1).min(NUMBER_COLUMNS - 1);
        }
        self.edit(0, KeepRest);
    }

    pub fn columns(&self) -> impl Iterator<Item = &Vec<u8>> {
        [&self.edits, &self.words].into_iter().chain(self.numbers.iter().flat_map(|both| &both.0))
    }
}

/// Decodes the headers that a [`HeaderWriter`] has coded.
pub struct HeaderReader<'a> {
    edits: &'a [u8],
    words: &'a [u8],
    numbers: [NumberReader<'a>; NUMBER_COLUMNS],
    /// Where the latest header stands in the output.
    latest: Range<usize>,
}

impl<'a> HeaderReader<'a> {
    pub fn new([edits, words, numbers @ ..]: &'a [Vec<u8>; COLUMNS]) -> Self {
        let numbers = std::array::from_fn(|index| NumberReader::new(&numbers.as_chunks().0[index]));
        HeaderReader { edits, words, numbers, latest: 0..0 }
    }

    /// Appends the next header, and an LF, to those before. Its record has this length.
    pub fn take(&mut self, length: u64, out: &mut Vec<u8>) -> Result<()> {
        let (mut old, start, mut column) = (self.latest.clone(), out.len(), 0);
        let pass = |old: &mut Range<usize>, bytes: u64| match bytes <= old.len() as u64 {
            true => {
                Ok(std::mem::replace(old, old.start + bytes as usize..old.end).start..old.start)
            }
            false => Err(Error::malformed("an edit goes past the end of a header")),
        };
        loop {
            let edit = take_number(&mut self.edits)?;
            out.extend_from_within(pass(&mut old, edit / ACTIONS.len() as u64)?);
            let action = ACTIONS[edit as usize % ACTIONS.len()];
            let (digits, from) = leading_number(&out[old.clone()]);
            let to = match action {
                KeepRest => break out.extend_from_within(old),
                ReplaceRest => break out.extend_from_slice(take_until(&mut self.words, b'\n')?),
                Replace => {
                    pass(&mut old, take_number(&mut self.edits)?)?;
                    out.extend_from_slice(take_until(&mut self.words, b'\n')?);
                    continue;
                }
                _ if digits.is_empty() => None,
                Count => Some(from + 1),
                Length => Some(length),
                Add => from.checked_add(self.numbers[column].take()?),
                Subtract => from.checked_sub(self.numbers[column].take()?),
                Set => Some(self.numbers[column].take()?),
            };
            let to = to.ok_or_else(|| Error::malformed("an edit of a header gives no number"))?;
            old.start += digits.len();
            put_decimal(to, least_width(digits), out);
            column = (column + 1).min(NUMBER_COLUMNS - 1);
        }
        self.latest = start..out.len();
        out.push(b'\n');
        Ok(())
    }

    pub fn is_at_end(&self) -> bool {
        self.edits.is_empty()
            && self.words.is_empty()
            && self.numbers.iter().all(NumberReader::is_at_end)
    }
}

#[inline(always)]
fn put_decimal(mut number: u64, least_width: usize, out: &mut Vec<u8>) {
    let mut digits = [b'0'; 20];
    let mut start = digits.len();
    while number > 0 {
        start -= 1;
        digits[start] += (number % 10) as u8;
        number /= 10;
    }
    out.extend_from_slice(&digits[start.min(digits.len() - least_width)..]);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_headers_come_back() {
        const PARTS: [&str; 12] =
            ["0", "00", "1", "9", "99", "100", "7", "_", " len=", "x", "\r", "99999999999999999"];
        crate::oracle::for_seeds(500, |rng| {
            let (mut parts, mut writer) = (Vec::new(), HeaderWriter::default());
            let (mut old, mut all) = (String::new(), String::new());
            for _ in 0..30 {
                let start = rng.usize(..=parts.len());
                let replaced = start..parts.len().min(start + rng.usize(..3));
                let count = rng.usize(..4);
                parts.splice(replaced, (0..count).map(|_| PARTS[rng.usize(..PARTS.len())]));
                let new = parts.concat();
                writer.put_edited(old.as_bytes(), new.as_bytes(), 7);
                all = all + &new + "\n";
                old = new;
            }
            let columns: Vec<_> = writer.columns().cloned().collect();
            let (mut reader, mut back) =
                (HeaderReader::new(columns[..].try_into().unwrap()), vec![]);
            (0..30).for_each(|_| reader.take(7, &mut back).unwrap());
            assert!(reader.is_at_end());
            assert_eq!(String::from_utf8(back).unwrap(), all);
        });
    }
}
