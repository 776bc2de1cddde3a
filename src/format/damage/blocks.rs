//! The phrases that are left of a damaged stream, each block in its place in the text.
//!
//! The blocks before the first loss count from the start of the text. A later one gets its place from the directory, or, if
//! no loss follows it, from the end of the text. An RLZ stream is read as LZ77 pairs, in which its reference is literals.

use std::ops::Range;

use super::frames::{DamagedStream, FoundFrame, StreamFormat};
use crate::error::Result;
use crate::format::frame::{CATALOGUE, END, StoredCatalogue};
use crate::format::lz77::block::StoredBlock;
use crate::format::lz77::{BlockStart, Header, StoredTables, tags};
use crate::format::rlz::native::{PHRASES, REFERENCE};
use crate::format::rlz::rlztools::take_vbyte;
use crate::format::varint;
use crate::phrase::{MAX_TEXT_BYTES, Phrase, PhraseKind, Triple};
use crate::support::control;

/// The blocks after a gap whose spans are held against the directory, to find their place.
const MATCHED_BLOCKS: usize = 16;

/// How sure it is that a stretch of the text has the phrases that were written.
#[derive(Clone, Copy, PartialEq)]
pub enum Certainty {
    Sure,
    /// The phrases or their place rest on a mending that nothing has confirmed.
    Likely,
    Lost,
}

/// A frame that holds phrases or a part of a reference.
struct Block<'a> {
    frame: &'a FoundFrame,
    tables: Option<StoredTables>,
    follows_gap: bool,
    is_mended: bool,
    /// The length of its text, unless it cannot be decoded.
    span: Option<u64>,
}

/// What is left of the parse and the catalogue of a stream.
pub struct Remains<'a> {
    stream: &'a DamagedStream,
    blocks: Vec<Block<'a>>,
    /// The whole text in order: each stretch, and the index of its block if that is left.
    stretches: Vec<(Range<u64>, Option<usize>)>,
    /// The position from which no block is sure of its place.
    doubtful_from: u64,
    pub kind: PhraseKind,
    pub reference_bytes: u64,
    /// The length of the whole text, and its checksum, if the stream still tells them.
    pub text_bytes: Option<u64>,
    pub checksum: Option<u64>,
    pub catalogue: Option<StoredCatalogue>,
}

/// The `N` numbers of 64 bits that `payload` consists of, if it does.
fn numbers<const N: usize>(payload: &[u8]) -> Option<[u64; N]> {
    let (words, []) = payload.as_chunks() else { return None };
    <[[u8; 8]; N]>::try_from(words).ok().map(|words| words.map(u64::from_le_bytes))
}

impl<'a> Remains<'a> {
    /// Reads the frames of `stream`, whose bytes have been mended.
    pub fn new(stream: &'a DamagedStream) -> Result<Self> {
        let mut remains = Remains {
            stream,
            blocks: blocks_of(stream),
            stretches: Vec::new(),
            doubtful_from: u64::MAX,
            kind: PhraseKind::Pairs,
            reference_bytes: 0,
            text_bytes: None,
            checksum: None,
            catalogue: None,
        };
        let directory = remains.gathered(tags::DIRECTORY).and_then(|(_, bytes)| {
            let mut rest = &bytes[..];
            std::iter::from_fn(|| {
                (!rest.is_empty()).then(|| varint::take(&mut rest).ok().filter(|&span| span > 0))
            })
            .collect::<Option<Vec<_>>>()
        });
        let listed_bytes =
            directory.iter().flatten().fold(0, |sum: u64, &span| sum.saturating_add(span));
        match stream.format {
            StreamFormat::Lz77 => {
                remains.read_header(Some(listed_bytes).filter(|&bytes| bytes > 0))
            }
            StreamFormat::Rlz => remains.read_totals(),
        }
        remains
            .text_bytes
            .take_if(|&mut bytes| bytes > MAX_TEXT_BYTES || bytes < remains.reference_bytes);
        let mut phrases = Vec::new();
        for index in 0..remains.blocks.len() {
            control::check()?;
            remains.blocks[index].span = remains.decode(index, MAX_TEXT_BYTES, &mut phrases);
        }
        match directory.filter(|_| remains.text_bytes == Some(listed_bytes)) {
            Some(directory) => remains.place_by(&directory),
            None => remains.place_from_both_ends(),
        }
        let catalogue = remains.gathered(CATALOGUE);
        remains.catalogue = catalogue.map(|(offset, bytes)| StoredCatalogue {
            bytes,
            offset,
            version: stream.version,
        });
        Ok(remains)
    }

    /// The offset and the payloads of the frames with `tag`, if there are any and none is lost between them.
    fn gathered(&self, tag: u8) -> Option<(u64, Vec<u8>)> {
        let frames: Vec<_> = self.stream.frames.iter().filter(|frame| frame.tag == tag).collect();
        let bytes = frames.iter().flat_map(|frame| self.stream.payload(frame)).copied().collect();
        let (first, others) = frames.split_first()?;
        others.iter().all(|frame| !frame.follows_gap).then_some((first.payload.start as u64, bytes))
    }

    /// Takes the sizes from the header of an LZ77 stream. If that is lost, they are guessed with the help of the directory, which
    /// has `listed_bytes` of text, and then only the checksums of the files can confirm any text.
    fn read_header(&mut self, listed_bytes: Option<u64>) {
        const OFFSET_OF_REFERENCE_BYTES: usize = 22;
        let first = self
            .stream
            .frames
            .first()
            .filter(|frame| frame.tag == tags::HEADER && !frame.follows_gap);
        if let Some([fields, reference_bytes, text_bytes, checksum]) =
            first.and_then(|frame| numbers(self.stream.payload(frame)))
        {
            self.kind = if fields as u8 == 2 { PhraseKind::Pairs } else { PhraseKind::Triples };
            (self.reference_bytes, self.text_bytes, self.checksum) =
                (reference_bytes, Some(text_bytes), Some(checksum));
            return;
        }
        let mut tried = 0..self.blocks.len().min(MATCHED_BLOCKS);
        self.kind = PhraseKind::Triples;
        if !tried.any(|index| self.decode(index, MAX_TEXT_BYTES, &mut Vec::new()).is_some()) {
            self.kind = PhraseKind::Pairs;
        }
        let stated =
            self.stream.bytes.get(OFFSET_OF_REFERENCE_BYTES..).and_then(<[u8]>::first_chunk);
        self.reference_bytes =
            stated.map_or(0, |&bytes| u64::from_le_bytes(bytes)).min(listed_bytes.unwrap_or(0));
        (self.text_bytes, self.doubtful_from) = (listed_bytes, 0);
    }

    /// Takes the sizes of an RLZ stream from its end frame or, if that is lost, the reference's from its frames.
    fn read_totals(&mut self) {
        let last = self.stream.frames.last().filter(|frame| frame.tag == END);
        let of_reference = self
            .blocks
            .iter()
            .take_while(|block| block.frame.tag == REFERENCE && !block.follows_gap);
        (self.reference_bytes, self.text_bytes) =
            match last.and_then(|frame| numbers(self.stream.payload(frame))) {
                Some([reference_bytes, text_bytes, _]) => (reference_bytes, Some(text_bytes)),
                None => (of_reference.map(|block| block.frame.payload.len() as u64).sum(), None),
            };
    }

    /// Replaces `phrases` with those of the block with `index`, and returns its span, unless it cannot start at `position`.
    fn decode(&self, index: usize, position: u64, phrases: &mut Vec<Triple>) -> Option<u64> {
        let Block { frame, tables, .. } = &self.blocks[index];
        let mut payload = self.stream.payload(frame);
        let literal = |byte| Triple { length: 0, source: 0, byte };
        phrases.clear();
        match (self.stream.format, frame.tag) {
            (StreamFormat::Lz77, _) => {
                let header = Header {
                    kind: self.kind,
                    reference_bytes: 0,
                    text_bytes: position + MAX_TEXT_BYTES,
                    checksum: 0,
                };
                header
                    .decode_block(
                        BlockStart { phrases: 0, position },
                        StoredBlock { payload, tables: tables.as_ref() },
                        phrases,
                    )
                    .ok()?;
            }
            (StreamFormat::Rlz, REFERENCE) => phrases.extend(payload.iter().copied().map(literal)),
            (StreamFormat::Rlz, _) => {
                while !payload.is_empty() {
                    phrases.push(match take_vbyte(&mut payload).ok()? {
                        Phrase::Literal(byte) => literal(byte),
                        Phrase::Copy { source, length } => {
                            source
                                .checked_add(length)
                                .filter(|&end| end <= self.reference_bytes.min(position))?;
                            Triple { length, source, byte: 0 }
                        }
                    });
                }
            }
        }
        let span = phrases
            .iter()
            .fold(0, |span: u64, &phrase| span.saturating_add(self.kind.span(phrase)));
        Some(span).filter(|span| (1..=MAX_TEXT_BYTES).contains(span))
    }

    /// Whether no frame is lost after the last block, which is then the last of the text.
    fn has_last_block(&self) -> bool {
        let last = self.blocks.last().map_or(0, |block| block.frame.end());
        let next = self
            .stream
            .frames
            .iter()
            .find(|frame| frame.payload.start > last && frame.tag != tags::HEADER);
        next.is_some_and(|frame| {
            !frame.follows_gap && [tags::DIRECTORY, CATALOGUE, END].contains(&frame.tag)
        })
    }

    /// Appends `span` bytes to the text, which `block` has if it is left.
    fn push(&mut self, span: u64, block: Option<usize>) {
        let start = self.len();
        self.stretches.extend(Some((start..start + span, block)).filter(|_| span > 0));
    }

    /// Places the blocks by the span of each block that the stream had.
    fn place_by(&mut self, directory: &[u64]) {
        let (mut placed, mut next, mut first) = (vec![None; directory.len()], 0, 0);
        for run in self.blocks.chunk_by(|_, block| !block.follows_gap) {
            let fits = |&start: &usize| {
                let mut pairs = run.iter().zip(&directory[start..]).take(MATCHED_BLOCKS);
                pairs.all(|(block, &listed)| {
                    block.is_mended || block.span.is_none_or(|span| span == listed)
                })
            };
            let last_start = directory.len().checked_sub(run.len()).filter(|&start| start >= next);
            let start = match run[0].follows_gap {
                false => Some(0),
                true if first + run.len() == self.blocks.len() && self.has_last_block() => {
                    last_start
                }
                true => last_start.and_then(|last_start| {
                    let mut starts = (next..=last_start).filter(fits);
                    starts.next().filter(|_| starts.next().is_none())
                }),
            };
            for (place, index) in start
                .into_iter()
                .flat_map(|start| (start..directory.len()).zip(first..first + run.len()))
            {
                placed[place] =
                    Some(index).filter(|_| self.blocks[index].span == Some(directory[place]));
                next = place + 1;
            }
            first += run.len();
        }
        directory.iter().zip(placed).for_each(|(&span, block)| self.push(span, block));
    }

    /// Places the blocks before the first loss from the start of the text, and those after the last from its end.
    fn place_from_both_ends(&mut self) {
        let (count, most) = (self.blocks.len(), self.text_bytes.unwrap_or(MAX_TEXT_BYTES));
        let (mut first, mut tail, mut tail_bytes) = (0, Vec::new(), 0);
        while let Some(block) = self.blocks.get(first).filter(|block| !block.follows_gap)
            && let Some(span) = block.span.filter(|span| self.len() + span <= most)
        {
            self.doubtful_from =
                self.doubtful_from.min(if block.is_mended { self.len() } else { u64::MAX });
            self.push(span, Some(first));
            first += 1;
        }
        if self.stream.format == StreamFormat::Rlz && first == count && self.has_last_block() {
            self.text_bytes.get_or_insert(self.len());
        }
        let Some(text_bytes) = self.text_bytes else { return };
        for index in (if self.has_last_block() { first } else { count }..count).rev() {
            let block = &self.blocks[index];
            let Some(span) = block.span.filter(|span| self.len() + tail_bytes + span <= text_bytes)
            else {
                break;
            };
            self.doubtful_from =
                self.doubtful_from.min(if block.is_mended { self.len() } else { u64::MAX });
            tail.push((span, index));
            tail_bytes += span;
            if block.follows_gap {
                break;
            }
        }
        self.push(text_bytes - tail_bytes - self.len(), None);
        tail.into_iter().rev().for_each(|(span, index)| self.push(span, Some(index)));
    }

    /// The length of the text that has been placed.
    fn len(&self) -> u64 {
        self.stretches.last().map_or(0, |(text, _)| text.end)
    }

    /// Hands `take` each stretch of the text in order, how sure it is, and its phrases unless it is lost.
    pub fn for_stretches(
        &self,
        mut take: impl FnMut(Range<u64>, Certainty, &[Triple]) -> Result<()>,
    ) -> Result<()> {
        let mut phrases = Vec::new();
        self.stretches.iter().try_for_each(|(text, block)| {
            control::check()?;
            let span = Some(text.end - text.start);
            match block.filter(|&index| self.decode(index, text.start, &mut phrases) == span) {
                None => take(text.clone(), Certainty::Lost, &[]),
                Some(index) if self.blocks[index].is_mended || text.start >= self.doubtful_from => {
                    take(text.clone(), Certainty::Likely, &phrases)
                }
                Some(_) => take(text.clone(), Certainty::Sure, &phrases),
            }
        })
    }
}

/// The blocks of `stream` in order, each with the latest tables before it.
fn blocks_of(stream: &DamagedStream) -> Vec<Block<'_>> {
    let (mut blocks, mut tables, mut follows_gap, mut has_mended_tables) =
        (Vec::new(), None, false, false);
    for frame in &stream.frames {
        follows_gap |= frame.follows_gap;
        let is_mended = !frame.mendings.is_empty();
        let (tables, is_mended) = match (stream.format, frame.tag) {
            (StreamFormat::Lz77, tags::TABLES) => {
                tables = Some(StoredTables::new(
                    stream.payload(frame),
                    frame.payload.start as u64,
                    tables.take(),
                ));
                has_mended_tables = is_mended;
                continue;
            }
            (StreamFormat::Lz77, tags::COMPACT_BLOCK) if tables.is_none() => {
                follows_gap = true;
                continue;
            }
            (StreamFormat::Lz77, tags::COMPACT_BLOCK) => {
                (tables.clone(), is_mended || has_mended_tables)
            }
            (StreamFormat::Lz77, tags::RICE_BLOCK) | (StreamFormat::Rlz, REFERENCE | PHRASES) => {
                (None, is_mended)
            }
            _ => continue,
        };
        blocks.push(Block {
            frame,
            tables,
            follows_gap: std::mem::take(&mut follows_gap),
            is_mended,
            span: None,
        });
    }
    blocks
}
