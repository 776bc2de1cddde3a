//! The one loader of native LZ77 streams, which is told how much to check.

use std::sync::Arc;

use super::block_store::{BlockStore, StoredBlocks, changed};
use super::input::{Opened, Stream};
use crate::access::{Allowance, Copying, LazyText, Lz77Text, Sources};
use crate::disk::Backing;
use crate::error::{Advice, Cause, Error, Result};
use crate::format::catalogue::Catalogue;
use crate::format::frame::StoredCatalogue;
use crate::format::lz77::{BlockReader, Header};
use crate::format::packing::Unpacking;
use crate::phrase::Triple;
use crate::progress::Summary;
use crate::support::control;
use crate::tuning::Tuning;

/// A stream of no more phrases is loaded at once, which checks all of it.
const FEW_PHRASES: u64 = 1 << 16;

/// What is checked of a stream. Each level includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Checks {
    /// Its frames, and each phrase that is decoded.
    Frames,
    /// Its catalogue, which is then handed on.
    Catalogue,
}

/// A stream whose header has been read. Its errors carry its name.
pub struct Lz77Stream<'a> {
    stream: Opened<'a>,
    reader: BlockReader,
    checks: Checks,
}

/// What is known of a stream once it has been read to its end.
pub struct StreamFacts {
    pub name: String,
    pub header: Header,
    pub summary: Summary,
    /// Its unpacked bytes.
    pub stream_bytes: u64,
    pub has_catalogue: bool,
    /// Its catalogue: as it is stored if that has not been checked, and else as it has been read.
    pub stored_catalogue: Option<StoredCatalogue>,
    pub catalogue: Option<Catalogue>,
}

impl<'a> Lz77Stream<'a> {
    pub fn new(mut stream: Opened<'a>, checks: Checks) -> Result<Self> {
        Ok(Lz77Stream { reader: stream.with(BlockReader::new)?, stream, checks })
    }

    /// Refuses a stream that has no catalogue, before its phrases are read.
    pub fn require_catalogue(self) -> Result<Self> {
        if self.has_catalogue() { Ok(self) } else { Err(no_archive(&self.stream.name)) }
    }

    /// Leaves the catalogue to the caller.
    pub fn with_stored_catalogue(self) -> Self {
        Lz77Stream { checks: Checks::Frames, ..self }
    }

    pub fn has_catalogue(&self) -> bool {
        self.reader.has_catalogue
    }

    pub fn header(&self) -> Header {
        self.reader.header
    }

    /// Puts the stream's name on an error in its content.
    pub fn blame(&self, error: Error) -> Error {
        error.in_input(&self.stream.name)
    }

    /// Replaces `block` with the next phrases, or returns false at the end of the stream.
    pub fn next_block(&mut self, block: &mut Vec<Triple>) -> Result<bool> {
        self.stream.with(|scanner| self.reader.next_block(scanner, block))
    }

    /// Hands on each of the remaining blocks.
    #[inline]
    pub fn read_blocks(
        mut self,
        mut each: impl FnMut(&[Triple]) -> Result<()>,
    ) -> Result<StreamFacts> {
        let mut block = Vec::new();
        while self.next_block(&mut block)? {
            each(&block).map_err(|error| self.blame(error.at(self.reader.offset())))?;
        }
        self.finish()
    }

    /// Hands on each of the remaining phrases.
    #[inline]
    pub fn read(self, mut each: impl FnMut(Triple) -> Result<()>) -> Result<StreamFacts> {
        self.read_blocks(|block| block.iter().try_for_each(|&phrase| each(phrase)))
    }

    /// Passes over the phrases without decoding them.
    pub fn skip_phrases(mut self) -> Result<StreamFacts> {
        self.stream.with(|scanner| self.reader.skip_blocks(scanner, |_| {}))?;
        self.finish()
    }

    /// Takes the phrases into memory, for random access to the text, and shows each to `visit`.
    pub fn load(
        self,
        mut visit: impl FnMut(Triple) -> Result<()>,
    ) -> Result<(Lz77Text, StreamFacts)> {
        let Header { kind, reference_bytes, .. } = self.header();
        let allowance = Allowance(control::memory_bound());
        let mut sources = Sources::new(Copying::for_reading(reference_bytes, allowance), allowance);
        let facts = self.read_blocks(|mut block| {
            block.iter().try_for_each(|&phrase| visit(phrase))?;
            Ok(sources.extend(kind, &mut block)?)
        })?;
        Ok((Lz77Text::new(sources, Tuning::default()), facts))
    }

    /// Checks all frames, and keeps the blocks for random access to the text.
    pub fn open_text(self) -> Result<(LazyText, StreamFacts)> {
        let (text, facts) = self.open_lazily(u64::MAX)?;
        text.load(if facts.is_small() { text.len() } else { 0 }, &control::report_loading)
            .map(|()| (text, facts))
    }

    /// Like [`Lz77Stream::open_text`], but loads nothing yet, and later no more than `memory` bytes.
    pub fn open_lazily(mut self, memory: u64) -> Result<(LazyText, StreamFacts)> {
        let header = self.header();
        let mut block_store =
            BlockStore::new(self.stream.name.clone(), header, self.stream.backing.clone());
        let listed = self
            .stream
            .with(|scanner| self.reader.skip_blocks(scanner, |block| block_store.push(block)))?;
        let of_blocks = block_store.bytes;
        control::memory_after(
            of_blocks,
            "the blocks, which are held if the stream is packed or a pipe",
        )?;
        let directory = listed.map_or_else(|| block_store.survey(), Ok)?;
        (header.check_covered(directory.end()))
            .map_err(|error| self.blame(error.at(self.reader.offset())))?;
        let parse = Arc::new(StoredBlocks { block_store, directory });
        let facts = self.finish()?;
        let of_catalogue = facts.catalogue.as_ref().map_or(0, Catalogue::memory);
        let left = control::memory_after(of_blocks + of_catalogue, "the stream and its catalogue")?;
        Ok((
            LazyText::new(
                parse,
                header.reference_bytes,
                Allowance(left.min(memory)),
                Tuning::default(),
            ),
            facts,
        ))
    }

    /// The file that the stream can be read from again, if there is one.
    pub fn backing(&self) -> Option<&Backing> {
        self.stream.backing.as_ref()
    }

    /// A stream that has been read, from the start of its file.
    pub fn again(facts: &StreamFacts, file: &Backing) -> Result<Self> {
        let opened = Stream::new(&facts.name, file.after(0)).open(Unpacking::Nothing)?;
        let stream = Self::new(opened, Checks::Frames)?;
        if stream.header() == facts.header { Ok(stream) } else { Err(stream.blame(changed())) }
    }

    /// Ends a stream for which [`Lz77Stream::next_block`] has returned false.
    pub fn finish(self) -> Result<StreamFacts> {
        let Lz77Stream { stream, reader, checks } = self;
        let header = reader.header;
        let catalogue = match &reader.catalogue {
            Some(stored) if checks >= Checks::Catalogue => Some(
                Catalogue::new(stored, header.reference_bytes, header.text_bytes)
                    .map_err(|error| error.in_input(&stream.name))?,
            ),
            _ => None,
        };
        Ok(StreamFacts {
            header,
            summary: Summary::of_lz77(&reader),
            stream_bytes: stream.scanner.offset(),
            has_catalogue: reader.has_catalogue,
            stored_catalogue: reader.catalogue.filter(|_| catalogue.is_none()),
            catalogue,
            name: stream.name,
        })
    }
}

impl StreamFacts {
    /// Whether the stream has few enough phrases that any check of it is quick.
    pub fn is_small(&self) -> bool {
        self.summary.lz77_phrases <= Some(FEW_PHRASES)
    }

    /// The catalogue for an output of the same text, as the present version stores it, if the stream has one.
    pub fn carried_catalogue(&self) -> Result<Option<Vec<u8>>> {
        let encode = |catalogue: &Catalogue| {
            catalogue.columns_of(catalogue.names().zip(catalogue.files())).encode()
        };
        self.catalogue.as_ref().map(encode).transpose()
    }

    /// Compares the stored checksum with that of the text.
    pub fn check(&self, checksum: u64) -> Result<()> {
        self.header.check(checksum).map_err(|error| error.in_input(&self.name))
    }

    /// The catalogue of a stream that must be an archive.
    pub fn take_catalogue(&mut self) -> Result<Catalogue> {
        self.catalogue.take().ok_or_else(|| no_archive(&self.name))
    }
}

fn no_archive(name: &str) -> Error {
    Error::from(Cause::WrongFormat { expected: "an archive", found: "has no catalogue" })
        .at(0)
        .advise(Advice::DecodeAndPack)
        .in_input(name)
}
