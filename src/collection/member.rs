//! One file on its way into an archive.

use std::cell::RefCell;
use std::io::{self, Read};
use std::rc::Rc;

use crc32fast::Hasher;

use super::records::Records;
use crate::error::{Error, Result, shown};
use crate::format::Scanner;
use crate::format::catalogue::{Body, Columns, Entry};
use crate::format::packing::Unpacking;

/// The bytes of a plain file that are read at a time.
const PART_BYTES: u64 = 1 << 18;

/// A record is held whole, to be turned, up to this many letters.
const MOST_HELD: usize = 1 << 29;

/// The name without the suffix of a compressor.
pub fn unpacked_name(name: &[u8]) -> Vec<u8> {
    let suffixes = [
        (".gz", ""),
        (".bgz", ""),
        (".xz", ""),
        (".zst", ""),
        (".bz2", ""),
        (".tgz", ".tar"),
        (".txz", ".tar"),
        (".tbz2", ".tar"),
    ];
    let renamed = |(suffix, other): (&str, &str)| {
        let stem = name.strip_suffix(suffix.as_bytes())?;
        let last = stem.rsplit(|&byte| byte == b'/').next()?;
        (!matches!(last, b"" | b"." | b"..")).then(|| [stem, other.as_bytes()].concat())
    };
    suffixes.into_iter().find_map(renamed).unwrap_or_else(|| name.to_vec())
}

/// A reader that adds what passes to a checksum.
struct Summed<R> {
    reader: R,
    crc: Rc<RefCell<Hasher>>,
}

impl<R: Read> Read for Summed<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.reader.read(into).inspect(|&read| self.crc.borrow_mut().update(&into[..read]))
    }
}

/// What a part of a file's text is.
#[derive(Clone, Copy)]
pub enum TextPart {
    /// All of the record with this number, and a newline.
    Record(usize),
    Other,
}

pub struct Member<'a> {
    given_name: String,
    name: Vec<u8>,
    scanner: Scanner<'a>,
    crc: Rc<RefCell<Hasher>>,
    records: Option<Records>,
    text_bytes: u64,
}

impl<'a> Member<'a> {
    pub fn open(name: &[u8], reader: impl Read + 'a, unpacking: Unpacking) -> Result<Self> {
        let given_name = shown(name);
        let named = |error: Error| error.in_input(&given_name);
        let (reader, codec) = unpacking.apply(Scanner::new(reader)).map_err(named)?;
        let name = codec.map_or_else(|| name.to_vec(), |_| unpacked_name(name));
        let crc = Rc::new(RefCell::new(Hasher::new()));
        let mut scanner = Scanner::new(Summed { reader, crc: Rc::clone(&crc) });
        let records = Records::new(&mut scanner).map_err(named)?;
        Ok(Member { given_name, name, scanner, crc, records, text_bytes: 0 })
    }

    /// Appends the next part of the file's text, unless that has ended.
    pub fn read(&mut self, text: &mut Vec<u8>) -> Result<Option<TextPart>> {
        let before = text.len();
        let part = self.read_part(text).map_err(|error| error.in_input(&self.given_name))?;
        self.text_bytes += (text.len() - before) as u64;
        Ok(part)
    }

    fn read_part(&mut self, text: &mut Vec<u8>) -> Result<Option<TextPart>> {
        let Some(records) = &mut self.records else {
            return Ok((self.scanner.append_to(text, PART_BYTES)? > 0).then_some(TextPart::Other));
        };
        let is_first = !records.is_in_record();
        if is_first && self.scanner.at_end()? {
            return Ok(None);
        }
        let has_ended = records.read(
            &mut self.scanner,
            text,
            if is_first { MOST_HELD } else { PART_BYTES as usize },
        )?;
        text.extend(has_ended.then_some(b'\n'));
        Ok(Some(if is_first && has_ended {
            TextPart::Record(records.strands.len() - 1)
        } else {
            TextPart::Other
        }))
    }

    pub fn mark_turned(&mut self, record: usize) {
        self.records.as_mut().expect("only FASTA has records").strands[record] = 1;
    }

    /// Enters the file, whose text starts at `start`, in a catalogue. Returns the end of its text.
    pub fn enter(self, start: u64, columns: &mut Columns) -> u64 {
        let body = self
            .records
            .as_ref()
            .map_or(Body::Plain(self.text_bytes), |records| Body::Fasta(records.body()));
        let checksum = Some(self.crc.take().finalize());
        columns.push(Entry { name: &self.name, start, shift: 0, checksum, body }, self.text_bytes);
        start + self.text_bytes
    }
}
