//! The blocks of a native LZ77 stream, kept so that any can be decoded.
//!
//! They stay in their file, or else in memory as they are stored. One that comes from the file is checked again.

use std::borrow::Cow;
use std::io::{self, Read};

use rayon::prelude::*;

use crate::access::StoredParse;
use crate::disk::Backing;
use crate::error::{Error, Result};
use crate::format::frame::PayloadSeal;
use crate::format::lz77::block::StoredBlock;
use crate::format::lz77::{BlockStart, Directory, Header, SkippedBlock, StoredTables, rice};
use crate::phrase::{PhraseKind, Triple};
use crate::support::control::{self, Scope};
use crate::support::pool::{Pool, thread_count};

/// The blocks that are worth a thread of their own.
const BLOCKS_PER_THREAD: usize = 16;

/// What is needed to find, check and decode one block.
struct BlockEntry {
    seal: PayloadSeal,
    phrases_before: u64,
    tables: Option<StoredTables>,
}

/// Where the payloads of the blocks are kept.
enum Payloads {
    InFile(Backing),
    InMemory(Vec<Box<[u8]>>),
}

/// The blocks, without their places in the text.
pub struct BlockStore {
    name: String,
    header: Header,
    blocks: Vec<BlockEntry>,
    payloads: Payloads,
    /// The memory that the blocks take.
    pub bytes: u64,
}

impl BlockStore {
    pub fn new(name: String, header: Header, file: Option<Backing>) -> Self {
        let payloads = file.map_or(Payloads::InMemory(Vec::new()), Payloads::InFile);
        BlockStore { name, header, blocks: Vec::new(), payloads, bytes: 0 }
    }

    fn len(&self) -> usize {
        self.blocks.len()
    }

    /// Adds a block. It keeps none that would take the store past the memory bound, and the caller must refuse the stream then.
    pub fn push(&mut self, SkippedBlock { phrases_before, seal, payload, tables }: SkippedBlock) {
        let is_held = matches!(self.payloads, Payloads::InMemory(_));
        self.bytes += (size_of::<BlockEntry>() + if is_held { payload.len() } else { 0 }) as u64;
        if self.bytes > control::memory_bound() {
            return;
        }
        self.blocks.push(BlockEntry { seal, phrases_before, tables });
        if let Payloads::InMemory(payloads) = &mut self.payloads {
            payloads.push(payload.into());
        }
    }

    /// Hands on a block's payload, and puts its place on any error.
    fn with_payload<T>(&self, block: usize, take: impl FnOnce(&[u8]) -> Result<T>) -> Result<T> {
        control::check()?;
        let seal = self.blocks[block].seal;
        let payload = match &self.payloads {
            Payloads::InMemory(payloads) => Ok(Cow::from(&*payloads[block])),
            Payloads::InFile(file) => read_again(file, seal).map(Cow::from),
        };
        payload
            .and_then(|payload| take(&payload))
            .map_err(|error| error.at(seal.frame_offset()).in_input(&self.name))
    }

    /// Decodes and checks a block that starts at a position, and then hands on its span.
    fn decode(
        &self,
        (block, position): (usize, u64),
        phrases: &mut Vec<Triple>,
        check: impl FnOnce(u64) -> Result<()>,
    ) -> Result<()> {
        let start = BlockStart { phrases: self.blocks[block].phrases_before, position };
        self.with_payload(block, |payload| {
            let stored = StoredBlock { payload, tables: self.blocks[block].tables.as_ref() };
            check(self.header.decode_block(start, stored, phrases)?.position - position)
        })
    }

    /// The span of a block, and the least position at which its sources would lie before their phrases.
    fn measure(&self, block: usize, phrases: &mut Vec<Triple>) -> Result<[u64; 2]> {
        let kind = self.header.kind;
        self.with_payload(block, |payload| rice::decode(kind, payload, phrases))?;
        Ok(phrases.iter().fold([0_u64; 2], |[span, least], phrase| {
            let after_source = phrase.source.saturating_add(u64::from(phrase.length > 0));
            let byte = u64::from(kind.has_byte(phrase.length));
            [
                span.saturating_add(phrase.length).saturating_add(byte),
                least.max(after_source.saturating_sub(span)),
            ]
        }))
    }

    /// The directory that a stream of version 1 or 2 lacks, from a pass over its blocks on all threads. That checks every phrase.
    pub fn survey(&self) -> Result<Directory> {
        let scope = Scope::present();
        let measure =
            |phrases: &mut Vec<Triple>, block| scope.clone().enter(|| self.measure(block, phrases));
        let measures: Vec<_> = match thread_count(None).min(self.len() / BLOCKS_PER_THREAD) {
            0 | 1 => (0..self.len()).map(|block| measure(&mut Vec::new(), block)).collect(),
            threads => Pool::new(threads)?
                .run(|| (0..self.len()).into_par_iter().map_init(Vec::new, measure).collect())?,
        };
        let mut directory = Directory::new();
        for (block, measured) in measures.into_iter().enumerate() {
            let ([span, least], position) = (measured?, directory.end());
            if position < least || span > self.header.text_bytes - position {
                // This names the phrase.
                self.decode((block, position), &mut Vec::new(), |_| Ok(()))?;
            }
            directory.starts.push(position + span);
        }
        Ok(directory)
    }
}

pub fn changed() -> Error {
    Error::read(io::Error::other("the file has changed during the run"))
}

fn read_again(file: &Backing, seal: PayloadSeal) -> Result<Vec<u8>> {
    let mut payload = vec![0; seal.len as usize];
    match file.after(seal.offset).read_exact(&mut payload) {
        Ok(()) => seal.check(&payload).map(|()| payload).map_err(|_| changed()),
        Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Err(changed()),
        Err(error) => Err(Error::read(error)),
    }
}

/// The blocks, and their places in the text.
pub struct StoredBlocks {
    pub block_store: BlockStore,
    pub directory: Directory,
}

impl StoredParse for StoredBlocks {
    fn kind(&self) -> PhraseKind {
        self.block_store.header.kind
    }

    fn starts(&self) -> &[u64] {
        &self.directory.starts
    }

    fn decode(&self, block: usize, phrases: &mut Vec<Triple>) -> Result<()> {
        let place = (block, self.directory.starts[block]);
        self.block_store.decode(place, phrases, |span| self.directory.check(block, span))
    }
}
