//! A record's lines as its length and a *shape*, which is mostly that of the record before.

use super::layout::{Line, lines, put_bytes, put_line, take_bytes, take_line, take_number};
use crate::error::{Error, Result};
use crate::format::varint;

/// What the column of shapes has for a record.
const SAME: u64 = 0;
const NEW: u64 = 1;
const LISTED: u64 = 2;

/// Lines of one width, of which only the last may be shorter.
#[derive(Clone, Copy)]
pub struct Shape<'a> {
    /// 0 for a single line.
    width: u64,
    /// What follows the header and each line but the last, and what follows that.
    end: &'a [u8],
    last_end: &'a [u8],
}

impl<'a> Shape<'a> {
    pub const FIRST: Self = Shape { width: 0, end: b"\n", last_end: b"\n" };

    /// Puts the lines of a record with this length.
    #[inline(always)]
    fn lay_out(self, length: u64, out: &mut Vec<u8>) {
        let Shape { width, end, last_end } = self;
        let count = length.saturating_sub(1).checked_div(width).unwrap_or(0);
        let rest = length - count * width;
        let is_full = rest == width && length > 0 && last_end == end;
        put_line(out, Line { count: 1, letters: 0, after: end });
        put_line(out, Line { count: count + u64::from(is_full), letters: width, after: end });
        put_line(
            out,
            Line { count: (rest > 0 && !is_full).into(), letters: rest, after: last_end },
        );
        out.push(0);
    }

    fn fits(self, length: u64, listed: &[u8]) -> bool {
        let mut laid_out = Vec::new();
        self.lay_out(length, &mut laid_out);
        laid_out == listed
    }

    /// Adds the checked lines of a record to the column of shapes. Returns what the column of lengths gets.
    pub fn put(&mut self, listed: &'a [u8], out: &mut Vec<u8>) -> u64 {
        let length = lines(listed).map(|line| line.count * line.letters).sum();
        if self.fits(length, listed) {
            varint::put(out, SAME);
            return length;
        }
        let end_of = |line: Option<Line<'a>>| line.map_or(&[][..], |line| line.after);
        let width = lines(listed).nth(1).map(|line| line.letters).filter(|&width| width < length);
        let own = Shape {
            width: width.unwrap_or(0),
            end: end_of(lines(listed).next()),
            last_end: end_of(lines(listed).last()),
        };
        if !own.fits(length, listed) {
            varint::put(out, LISTED);
            out.extend_from_slice(listed);
            return 0;
        }
        [NEW, own.width].into_iter().for_each(|number| varint::put(out, number));
        [own.end, own.last_end].into_iter().for_each(|bytes| put_bytes(out, bytes));
        *self = own;
        length
    }

    /// Takes a record off the column of shapes, and puts its lines.
    pub fn take(&mut self, bytes: &mut &'a [u8], length: u64, out: &mut Vec<u8>) -> Result<()> {
        match take_number(bytes)? {
            SAME => {}
            NEW => {
                let width = take_number(bytes)?;
                *self = Shape { width, end: take_bytes(bytes)?, last_end: take_bytes(bytes)? };
            }
            LISTED => {
                let whole = *bytes;
                while take_line(bytes)?.is_some() {}
                out.extend_from_slice(&whole[..whole.len() - bytes.len()]);
                return Ok(());
            }
            _ => return Err(Error::malformed("a record has an unknown shape")),
        }
        self.lay_out(length, out);
        Ok(())
    }
}
