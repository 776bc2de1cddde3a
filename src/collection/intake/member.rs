//! One file on its way into an archive.

use std::cell::RefCell;
use std::io::{self, Read};
use std::rc::Rc;

use crc32fast::Hasher;

use super::records::{FastaStart, Records};
use crate::collection::names::suffix::unpacked_name;
use crate::error::{Error, Result};
use crate::format::catalogue::{Body, Columns, Entry, FastaBuilder};
use crate::format::packing::{Codec, Unpacking};
use crate::format::{Scanner, sniff};

/// The bytes of a plain file that are read at a time.
const PART_BYTES: u64 = 1 << 18;

/// A record is held whole, to be turned, up to this many letters.
const MOST_HELD: usize = 1 << 29;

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

/// A file that has not been read yet.
pub struct Incoming<'a> {
    /// Its name in the archive, unless it is unpacked; and what errors call it.
    pub name: Vec<u8>,
    pub label: String,
    pub reader: Box<dyn Read + 'a>,
    /// Whether its name says nothing of its content.
    pub is_pipe: bool,
}

/// What has become of a file's compression.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wrapping {
    Kept,
    Unpacked,
    /// It is kept for want of a suffix, though there is FASTA inside.
    KeptAroundFasta(Codec),
}

/// What a file is that is stored as plain bytes, though more could be made of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Structure {
    /// VCF or BCF.
    Panel,
    /// A native RLZ or LZ77 stream.
    Stream,
}

impl Structure {
    fn of(start: &[u8]) -> Option<Self> {
        match start {
            _ if sniff::is_variants(start) => Some(Structure::Panel),
            _ if sniff::is_native(start) => Some(Structure::Stream),
            _ => None,
        }
    }
}

enum Content<'a> {
    Plain(Scanner<'a>),
    Fasta(Box<Records<'a>>),
}

pub struct Member<'a> {
    pub label: String,
    pub wrapping: Wrapping,
    pub structure: Option<Structure>,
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
    /// Unless it is to stay `raw`, a file is unpacked if its suffix and its content agree, and a pipe
    /// by its content alone.
    pub fn open(
        Incoming { mut name, label, reader, is_pipe }: Incoming<'a>,
        raw: bool,
    ) -> Result<Self> {
        let named = |error: Error| error.in_input(&label);
        let mut scanner = Scanner::new(reader);
        let codec = Codec::of(scanner.peek(Codec::MARK_BYTES).map_err(named)?).filter(|_| !raw);
        let unpacked = unpacked_name(&name);
        let (mut unpacking, mut wrapping) = (Unpacking::Nothing, Wrapping::Kept);
        let mut hidden = Vec::new();
        if let Some(codec) = codec {
            if is_pipe || unpacked.as_ref().is_some_and(|(claimed, _)| *claimed == codec) {
                unpacking = Unpacking::Any;
            } else {
                hidden = unpacked_start(&mut scanner).map_err(named)?;
                wrapping =
                    FastaStart::of(&hidden).map_or(wrapping, |_| Wrapping::KeptAroundFasta(codec));
            }
        }
        let (reader, undone) = unpacking.apply(scanner).map_err(named)?;
        if undone.is_some() {
            wrapping = Wrapping::Unpacked;
            name = unpacked.map_or(name, |(_, name)| name);
        }
        let crc = Rc::new(RefCell::new(Hasher::new()));
        let mut scanner = Scanner::new(Summed { reader, crc: Rc::clone(&crc) });
        let structure = Structure::of(&hidden)
            .or(Structure::of(scanner.peek(sniff::MOST_BYTES).map_err(named)?));
        let content = match FastaStart::ahead(&mut scanner).map_err(named)? {
            Some(start) => Content::Fasta(Box::new(Records::new(scanner, start))),
            None => Content::Plain(scanner),
        };
        Ok(Member { label, wrapping, structure, name, content, crc, text_bytes: 0 })
    }

    /// Appends the next part of the file's text, unless that has ended.
    pub fn read(&mut self, text: &mut Vec<u8>) -> Result<Option<TextPart>> {
        let before = text.len();
        let part = self.read_part(text).map_err(|error| error.in_input(&self.label))?;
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

/// The start of a packed stream's content, as far as it shows in what can be peeked at.
fn unpacked_start(scanner: &mut Scanner) -> Result<Vec<u8>> {
    const PEEKED_BYTES: usize = 1 << 16;
    const JUDGED_BYTES: u64 = 1 << 10;
    let mut start = Vec::new();
    if let Ok((reader, _)) = Unpacking::Any.apply(Scanner::new(scanner.peek(PEEKED_BYTES)?)) {
        // Its end is missing, so an error says nothing.
        let _ = reader.take(JUDGED_BYTES).read_to_end(&mut start);
    }
    Ok(start)
}

impl ClosedMember {
    pub fn is_fasta(&self) -> bool {
        self.fasta.is_some()
    }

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
