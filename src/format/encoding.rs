//! Text in the encodings that people save it in, as UTF-8.
//!
//! UTF-16 with a byte-order mark is converted. Other wide text is refused, since only a mark tells it
//! for certain. Anything else passes as it is, binary data too.

use std::io::{self, BufRead, Read};

use super::Scanner;
use crate::error::{Advice, Cause, Error, Result};

/// The encoding that the start of a text shows.
#[derive(Clone, Copy)]
enum Encoding {
    Narrow,
    /// UTF-16, with the function that reads one unit.
    Utf16(fn([u8; 2]) -> u16),
}

/// Reads text in UTF-8, whatever encoding it was saved in.
struct Utf8Reader<'a> {
    scanner: Scanner<'a>,
    encoding: Option<Encoding>,
    /// Converted text, and the part of it that has been read.
    converted: String,
    taken: usize,
}

/// The text of a stream in UTF-8, any mark included.
pub fn as_utf8<'a>(scanner: Scanner<'a>) -> Scanner<'a> {
    Scanner::new(Utf8Reader { scanner, encoding: None, converted: String::new(), taken: 0 })
}

impl Encoding {
    fn of(start: &[u8]) -> Result<Self> {
        let (found, encoding) = match start {
            [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => ("is UTF-32", "UTF-32"),
            [0xff, 0xfe, ..] => return Ok(Encoding::Utf16(u16::from_le_bytes)),
            [0xfe, 0xff, ..] => return Ok(Encoding::Utf16(u16::from_be_bytes)),
            [1..=127, 0, 1..=127, 0, ..] => {
                ("looks like UTF-16 without a byte-order mark", "UTF-16LE")
            }
            [0, 1..=127, 0, 1..=127, ..] => {
                ("looks like UTF-16 without a byte-order mark", "UTF-16BE")
            }
            _ => return Ok(Encoding::Narrow),
        };
        let error = Error::from(Cause::WrongFormat { expected: "text that can be read", found });
        Err(error.at(0).advise(Advice::Recode(encoding)))
    }
}

impl Utf8Reader<'_> {
    /// Converts what is buffered, but for half a pair at its end.
    fn convert(&mut self, unit: fn([u8; 2]) -> u16) -> Result<()> {
        const PAIR_BYTES: usize = 4;
        self.converted.clear();
        self.taken = 0;
        let bytes = self.scanner.peek(PAIR_BYTES)?;
        let units = bytes.as_chunks().0.iter().map(|&bytes| unit(bytes));
        self.converted.extend(char::decode_utf16(units).map_while(Result::ok));
        if self.converted.is_empty() && !bytes.is_empty() {
            let error = Error::malformed("the UTF-16 text has half a character");
            return Err(error
                .at(self.scanner.offset())
                .hint("is it cut short, or joined with other text?"));
        }
        self.scanner.consume(2 * self.converted.encode_utf16().count());
        Ok(())
    }

    fn encoding(&mut self) -> Result<Encoding> {
        match self.encoding {
            Some(encoding) => Ok(encoding),
            None => Ok(*self.encoding.insert(Encoding::of(self.scanner.peek(4)?)?)),
        }
    }
}

impl Read for Utf8Reader<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let Encoding::Utf16(unit) = self.encoding().map_err(Error::into_io)? else {
            return self.scanner.read(into);
        };
        if self.taken == self.converted.len() {
            self.convert(unit).map_err(Error::into_io)?;
        }
        (&self.converted.as_bytes()[self.taken..]).read(into).inspect(|read| self.taken += read)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pair_may_be_split_between_reads_but_not_cut() {
        let text = "\u{feff}a\u{1F9EC}\u{e9}\n";
        let wide: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let read = |first: &[u8], second: &[u8]| {
            io::read_to_string(as_utf8(Scanner::new(first.chain(second))))
        };
        for at in 0..wide.len() {
            assert_eq!(read(&wide[..at], &wide[at..]).unwrap(), text);
        }
        assert!([5, 6, 7, 9].iter().all(|&len| read(&wide[..len], b"").is_err()));
    }
}
