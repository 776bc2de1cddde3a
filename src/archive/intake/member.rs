//! One file on its way into an archive.

use std::cell::RefCell;
use std::io;
use std::rc::Rc;

use crc32fast::Hasher;
use hashbrown::HashMap;

use super::annotations::{is_gff, read_annotations};
use super::incoming::{Unwrapped, Wrapping};
use super::records::{FastaStart, Records};
use crate::error::{Advice, Adviser, Error, Result};
use crate::format::catalogue::{Body, Columns, Entry, FastaBuilder};
use crate::format::containers::Container;
use crate::format::suffix::fasta_stem;
use crate::format::{Scanner, sniff};
use crate::support::adapters::inspect;

/// The bytes of a plain file that are read at a time.
const PART_BYTES: u64 = 1 << 18;

/// The most letters of a record that are held at once so that the record can be turned.
const MOST_HELD: usize = 1 << 29;

/// What a part of a file's text is.
#[derive(Clone, Copy)]
pub enum TextPart {
    /// All of the record with this number, and a newline.
    Record(usize),
    Other,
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

/// How the rest of a file is to be read.
enum Content<'a> {
    Plain(Scanner<'a>),
    /// GFF3, before any sequences.
    Annotations(Scanner<'a>),
    Fasta(Box<Records<'a>>),
    /// A further name for the earlier file with this name.
    #[cfg_attr(not(feature = "containers"), expect(dead_code, reason = "only tar has links"))]
    Link(Vec<u8>),
}

/// An open file whose text is being read into an archive.
pub struct Member<'a> {
    pub label: String,
    pub wrapping: Wrapping,
    pub structure: Option<Structure>,
    name: Vec<u8>,
    content: Content<'a>,
    crc: Rc<RefCell<Hasher>>,
    text_bytes: u64,
    annotation_bytes: u64,
    /// The kind of container that the file is, as long as no FASTA has been seen in it.
    container: Option<Container>,
    pub on_fasta_inside: Option<Adviser<'a>>,
    /// Whether a later member of its container may be a hard link to this file.
    pub may_be_linked: bool,
}

/// A file that has been read and closed.
pub struct ClosedMember {
    pub(super) name: Vec<u8>,
    pub(super) label: String,
    checksum: u32,
    fasta: Option<FastaBuilder>,
    text_bytes: u64,
    link_target: Option<Vec<u8>>,
    may_be_linked: bool,
}

/// A catalogue that closed files are entered in, one after another.
pub struct Entries {
    pub columns: Columns,
    /// Where the text of the next file starts.
    start: u64,
    /// The files that links may lead to, by their names, each with the start of its text.
    targets: HashMap<Vec<u8>, (u64, ClosedMember)>,
}

impl<'a> Member<'a> {
    pub fn open(
        Unwrapped { name, label, scanner: reader, wrapping, hidden, .. }: Unwrapped<'a>,
    ) -> Result<Self> {
        let named = |error: Error| error.in_input(&label);
        let crc = Rc::new(RefCell::new(Hasher::new()));
        let summed = Rc::clone(&crc);
        let mut scanner =
            Scanner::new(inspect(reader, move |bytes| summed.borrow_mut().update(bytes)));
        let structure = Structure::of(&hidden)
            .or(Structure::of(scanner.peek(sniff::MOST_BYTES).map_err(named)?));
        let container = Container::of(scanner.peek(sniff::MOST_BYTES).map_err(named)?);
        let content = match FastaStart::ahead(&mut scanner).map_err(named)? {
            Some(start) => Content::Fasta(Box::new(Records::new(scanner, start))),
            None if is_gff(&mut scanner).map_err(named)? => Content::Annotations(scanner),
            None => Content::Plain(scanner),
        };
        Ok(Member {
            label,
            wrapping,
            structure,
            name,
            content,
            crc,
            text_bytes: 0,
            annotation_bytes: 0,
            container,
            on_fasta_inside: None,
            may_be_linked: false,
        })
    }

    /// A file that has no text of its own, but shares that of the earlier file `target`.
    #[cfg(feature = "containers")]
    pub fn into_link_to(self, target: Vec<u8>) -> Self {
        Member { content: Content::Link(target), ..self }
    }

    /// Appends the next part of the file's text, unless that has ended.
    pub fn read(&mut self, text: &mut Vec<u8>) -> Result<Option<TextPart>> {
        let before = text.len();
        let part = self.read_part(text).map_err(|error| error.in_input(&self.label))?;
        self.text_bytes += (text.len() - before) as u64;
        let is_fasta = |(name, start): (&[u8], &[u8])| {
            fasta_stem(name).is_some() || FastaStart::of(start).is_some()
        };
        if self
            .container
            .take_if(|container| container.glimpses(&text[before..]).into_iter().any(is_fasta))
            .is_some()
        {
            let warning = format!(
                "{}: it holds FASTA, but is stored as one plain file and will hardly compress",
                self.label
            );
            self.on_fasta_inside.inspect(|advise| advise(&warning, Some(Advice::TakeMembers)));
        }
        Ok(part)
    }

    fn read_part(&mut self, text: &mut Vec<u8>) -> Result<Option<TextPart>> {
        let records = match &mut self.content {
            Content::Plain(scanner) => {
                return Ok((scanner.append_to(text, PART_BYTES)? > 0).then_some(TextPart::Other));
            }
            Content::Annotations(scanner) => {
                let before = text.len();
                if !read_annotations(scanner, text)? {
                    let mut scanner = std::mem::replace(scanner, Scanner::new(io::empty()));
                    self.annotation_bytes = self.text_bytes + (text.len() - before) as u64;
                    self.content = match FastaStart::ahead(&mut scanner)? {
                        Some(start) => Content::Fasta(Box::new(Records::new(scanner, start))),
                        None => Content::Plain(scanner),
                    };
                }
                return Ok(Some(TextPart::Other));
            }
            Content::Fasta(records) => records,
            Content::Link(_) => return Ok(None),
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
        let (fasta, link_target) = match self.content {
            Content::Plain(_) | Content::Annotations(_) => (None, None),
            Content::Fasta(records) => {
                (Some(records.into_entry().after_annotations(self.annotation_bytes)), None)
            }
            Content::Link(target) => (None, Some(target)),
        };
        let Member { name, label, text_bytes, may_be_linked, crc, .. } = self;
        ClosedMember {
            name,
            label,
            checksum: crc.take().finalize(),
            fasta,
            text_bytes,
            link_target,
            may_be_linked,
        }
    }
}

impl Entries {
    /// The catalogue goes on from `columns`, and the text from `start`.
    pub fn new(columns: Columns, start: u64) -> Self {
        Entries { columns, start, targets: HashMap::new() }
    }

    pub fn enter(&mut self, mut member: ClosedMember) {
        if let Some(target) = &member.link_target {
            let (shared_start, target) = &self.targets[target];
            return self.columns.push(
                Entry { name: &member.name, ..target.entry(*shared_start) },
                target.text_bytes,
            );
        }
        let start = self.start;
        self.columns.push(member.entry(start), member.text_bytes);
        self.start += member.text_bytes;
        if member.may_be_linked {
            self.targets.insert(std::mem::take(&mut member.name), (start, member));
        }
    }
}

impl ClosedMember {
    pub fn is_fasta(&self) -> bool {
        self.fasta.is_some()
    }

    /// Says that the text has the reverse complements of the records with the numbers `turned`.
    pub fn mark_turned(&mut self, turned: impl Iterator<Item = usize>) {
        turned.for_each(|record| self.fasta.iter_mut().for_each(|fasta| fasta.mark_turned(record)));
    }

    fn entry(&self, start: u64) -> Entry<'_> {
        let body = self.fasta.as_ref().map_or(Body::Plain(self.text_bytes), FastaBuilder::body);
        Entry { name: &self.name, start, shift: 0, checksum: Some(self.checksum), body }
    }
}
