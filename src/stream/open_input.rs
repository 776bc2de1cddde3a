//! An [`Input`] that holds parses, opened far enough to see what it is.

use std::sync::Arc;

use super::input::{Input, Opened, Stream, Warn};
use super::lz77_reader::{Checks, Lz77Stream};
use crate::engine::reference::Reference;
use crate::error::{Cause, Result};
use crate::format::packing::Unpacking;
use crate::format::sniff::{self, Expected};
use crate::format::{RlzFormat, lz77, magic};
use crate::phrase::PhraseKind;

/// An input whose separate reference has been read, and whose first stream is open.
pub struct OpenInput<'a> {
    pub(super) first: Opened<'a>,
    pub(super) more: Vec<Stream<'a>>,
    pub(super) reference: Option<Arc<Reference>>,
    pub(super) format: RlzFormat,
    pub(super) unpacking: Unpacking,
    pub warn: Warn<'a>,
}

impl<'a> OpenInput<'a> {
    pub fn open(input: Input<'a>) -> Result<Self> {
        let unpacking = input.parse_unpacking();
        let of_reference = input.bytes_unpacking();
        let Input { first, more, reference, format, warn, .. } = input;
        if reference.is_none() && format != RlzFormat::Native {
            return Err(Cause::Usage("a headerless format needs its reference").into());
        }
        let read = |stream: Stream| {
            stream.open(of_reference)?.read_all().map(Reference::new).map(Arc::new)
        };
        Ok(OpenInput {
            reference: reference.map(read).transpose()?,
            first: first.open(unpacking)?,
            more,
            format,
            unpacking,
            warn,
        })
    }

    /// The kind of phrase that the first stream has, if it is native LZ77.
    pub fn first_kind(&mut self) -> Result<Option<PhraseKind>> {
        if !self.first.with(lz77::is_ahead)? {
            return Ok(None);
        }
        self.first.with(lz77::peek_kind)
    }

    fn is_one_native_stream(&self) -> bool {
        self.format == RlzFormat::Native && self.more.is_empty() && self.reference.is_none()
    }

    /// Whether this is a native LZ77 stream and nothing else, which some operations have a faster way for.
    pub fn is_lz77(&mut self) -> Result<bool> {
        Ok(self.first.with(lz77::is_ahead)? && self.is_one_native_stream())
    }

    /// Whether this is a native LZ77 stream with a catalogue, and nothing else.
    pub fn is_archive(&mut self) -> Result<bool> {
        Ok(self.is_lz77()? && self.first.with(lz77::peek_has_catalogue)?)
    }

    /// The only stream, which must be an archive.
    pub fn into_archive(self) -> Result<Lz77Stream<'a>> {
        self.into_searchable()?.require_catalogue()
    }

    /// The only stream, which is an archive as a rule, but may be any LZ77.
    pub fn into_searchable(mut self) -> Result<Lz77Stream<'a>> {
        self.first.with(|scanner| match scanner.peek(sniff::MOST_BYTES)? {
            start @ [_, ..] if magic::LZ77.iter().zip(start).all(|(a, b)| a == b) => Ok(()),
            start => Err(sniff::wrong_format(start, Expected::Archive)),
        })?;
        self.into_lz77(Checks::Catalogue)
    }

    /// The only stream, which is to be read as LZ77.
    pub fn into_lz77(self, checks: Checks) -> Result<Lz77Stream<'a>> {
        if !self.is_one_native_stream() {
            return Err(Cause::Usage(
                "an LZ77 stream stands alone: it takes no reference and no other inputs",
            )
            .into());
        }
        Lz77Stream::new(self.first, checks)
    }
}
