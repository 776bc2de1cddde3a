//! One file on its way into an archive.

use std::cell::RefCell;
use std::io::{self, Read};
use std::rc::Rc;

use crc32fast::Hasher;

use super::records::{FastaStart, Records};
use crate::error::{Error, Result, shown};
use crate::format::Scanner;
use crate::format::catalogue::{Body, Columns, Entry, FastaBuilder};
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

enum Content<'a> {
    Plain(Scanner<'a>),
    Fasta(Box<Records<'a>>),
}

pub struct Member<'a> {
    given_name: String,
    name: Vec<u8>,
    content: Content<'a>,
    crc: Rc<RefCell<Hasher>>,
    text_bytes: u64,
}

/// A file that has been read and closed.
pub struct ClosedMember {
    name: Vec<u8>,
    checksum: u32,
    fasta: Option<FastaBuilder>,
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
        let content = match FastaStart::ahead(&mut scanner).map_err(named)? {
            Some(start) => Content::Fasta(Box::new(Records::new(scanner, start))),
            None => Content::Plain(scanner),
        };
        Ok(Member { given_name, name, content, crc, text_bytes: 0 })
    }

    /// Appends the next part of the file's text, unless that has ended.
    pub fn read(&mut self, text: &mut Vec<u8>) -> Result<Option<TextPart>> {
        let before = text.len();
        let part = self.read_part(text).map_err(|error| error.in_input(&self.given_name))?;
        self.text_bytes += (text.len() - before) as u64;
        Ok(part)
    }

    fn read_part(&mut self, text: &mut Vec<u8>) -> Result<Option<TextPart>> {
        let records = match &mut self.content {
            Content::Plain(scanner) => {
                return Ok((scanner.append_to(text, PART_BYTES)? > 0).then_some(TextPart::Other));
            }
            Content::Fasta(records) => records,
        };
        let is_first = !records.is_in_record();
        if is_first && !records.begin()? {
            return Ok(None);
        }
        records.read(text, if is_first { MOST_HELD } else { PART_BYTES as usize })?;
        if records.is_in_record() {
            return Ok(Some(TextPart::Other));
        }
        text.push(b'\n');
        Ok(Some(if is_first { TextPart::Record(records.number()) } else { TextPart::Other }))
    }

    pub fn close(self) -> ClosedMember {
        let fasta = match self.content {
            Content::Plain(_) => None,
            Content::Fasta(records) => Some(records.into_entry()),
        };
        let checksum = self.crc.take().finalize();
        ClosedMember { name: self.name, checksum, fasta, text_bytes: self.text_bytes }
    }
}

impl ClosedMember {
    /// Enters the file in a catalogue, given where its text starts and which of its records are turned
    /// there. Returns the end of its text.
    pub fn enter(mut self, start: u64, turned: &[usize], columns: &mut Columns) -> u64 {
        if let Some(fasta) = &mut self.fasta {
            turned.iter().for_each(|&record| fasta.mark_turned(record));
        }
        let body = self.fasta.as_ref().map_or(Body::Plain(self.text_bytes), FastaBuilder::body);
        let checksum = Some(self.checksum);
        columns.push(Entry { name: &self.name, start, shift: 0, checksum, body }, self.text_bytes);
        start + self.text_bytes
    }
}
