//! Saves what is sure of a stream that has lost frames: its whole files, or else the start of its text.
//!
//! Each lost stretch gets a stand-in phrase, so that the text keeps its positions and can be read as any other.

use std::ffi::OsStr;
use std::io::Write;
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use super::doubts::DoubtfulText;
use crate::access::{Allowance, Copying, LazyText, Lz77Text, Sources};
use crate::archive::changing::{Materials, Plan, PlannedFile, Settings, Start, carry_out};
use crate::archive::intake::ReferenceChoice;
use crate::archive::reading::{Archive, RestoreCheck, Restorer};
use crate::error::{Error, Result};
use crate::format::catalogue::{Catalogue, FileEntry};
use crate::format::damage::{Certainty, DamagedStream, Remains, StreamFormat};
use crate::format::lz77::count::MAX_PHRASES;
use crate::format::lz77::{BlockWriter, Header};
use crate::format::packing::Outlet;
use crate::phrase::{PhraseKind, Triple};
use crate::progress::Progress;
use crate::stream::phrase_list::PhraseList;
use crate::stream::rlz_writer::{RlzLayout, RlzWriter};
use crate::support::control;
use crate::support::pool::{Pool, thread_count};
use crate::tuning::Tuning;

/// How much of a damaged stream has been written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Saved {
    /// The stream, byte for byte as it was written.
    Stream,
    /// An archive of this many files, which are those that are still whole.
    Files(u64),
    /// A stream without a catalogue, of the start of the text.
    #[non_exhaustive]
    Text {
        /// The bytes of text that it has.
        bytes: u64,
        /// The length of the whole text, if the stream still tells that.
        whole_bytes: Option<u64>,
    },
}

/// The text of a damaged stream, with a stand-in for each lost stretch.
pub struct PatchedText<'a> {
    remains: Remains<'a>,
    format: StreamFormat,
    phrases: PhraseList,
    text: LazyText,
    /// The stretches that have stand-ins, and those that may be wrong for any reason.
    lost: DoubtfulText,
    doubts: DoubtfulText,
    catalogue: Option<Catalogue>,
}

/// Phrases of this `kind` for the lost stretch `text`. They repeat the start of the text, which costs little in any parse.
fn stand_in(kind: PhraseKind, text: &Range<u64>) -> Vec<Triple> {
    let first = Triple { length: 0, source: 0, byte: 0 };
    let rest = (text.end - text.start - 1)
        .checked_sub(1)
        .map(|less| less + u64::from(kind == PhraseKind::Pairs));
    [first].into_iter().chain(rest.map(|length| Triple { length, ..first })).collect()
}

/// The text of `phrases` in memory, within the present bound.
fn load(
    kind: PhraseKind,
    reference_bytes: u64,
    phrases: impl Iterator<Item = Triple>,
) -> Result<LazyText> {
    let allowance = Allowance(control::memory_bound());
    let mut sources = Sources::new(Copying::for_reading(reference_bytes, allowance), allowance);
    for_blocks(phrases, |mut block| Ok(sources.extend(kind, &mut block)?))?;
    Ok(Lz77Text::new(sources, Tuning::default()).into())
}

/// Hands `take` the `phrases` in blocks of the size that a stream has.
fn for_blocks(
    mut phrases: impl Iterator<Item = Triple>,
    mut take: impl FnMut(&[Triple]) -> Result<()>,
) -> Result<()> {
    while let block @ [_, ..] = &phrases.by_ref().take(MAX_PHRASES).collect::<Vec<_>>()[..] {
        take(block)?;
    }
    Ok(())
}

/// Whether `part` of the text has any byte of `file`.
fn has_any_of(part: &DoubtfulText, catalogue: &Catalogue, file: &FileEntry) -> bool {
    catalogue.locate(file, 0..file.text_bytes).iter().any(|range| part.touches(range))
}

/// `result`, or nothing if its error is one of damage.
pub fn unless_damaged<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.is_about_content() => Ok(None),
        result => result.map(Some),
    }
}

impl<'a> PatchedText<'a> {
    /// Reads what is left of `stream`, whose bytes have been mended.
    pub fn new(stream: &'a DamagedStream) -> Result<Self> {
        let remains = Remains::new(stream)?;
        let (kind, mut phrases) = (remains.kind, PhraseList::new(remains.kind));
        let (mut lost, mut doubts) = (DoubtfulText::default(), DoubtfulText::default());
        remains.for_stretches(|text, certainty, block| {
            phrases.extend(block);
            if certainty == Certainty::Lost {
                phrases.extend(&stand_in(kind, &text));
                lost.add(text.clone());
            }
            let mut position = text.start;
            for &phrase in block.iter().filter(|_| certainty == Certainty::Sure) {
                if phrase.length > 0 {
                    doubts.follow(position, phrase);
                }
                position += kind.span(phrase);
            }
            if certainty != Certainty::Sure {
                doubts.add(text);
            }
            Ok(())
        })?;
        let text = load(kind, remains.reference_bytes, phrases.after(0))?;
        // With no phrase lost, the text checksum decides for all of them.
        if let Some(checksum) =
            remains.checksum.filter(|_| lost.start().is_none() && remains.text_bytes.is_some())
        {
            doubts = DoubtfulText::default();
            if text.checksum(&control::report_loading)? != checksum {
                doubts.add(0..u64::MAX);
            }
        }
        let stored = remains.catalogue.as_ref().zip(remains.text_bytes);
        let catalogue = stored.map(|(stored, bytes)| {
            unless_damaged(Catalogue::new(stored, remains.reference_bytes, bytes))
        });
        Ok(PatchedText {
            catalogue: catalogue.transpose()?.flatten(),
            remains,
            format: stream.format,
            phrases,
            text,
            lost,
            doubts,
        })
    }

    /// For each file of the catalogue, whether it matches its CRC-32, or else has no doubtful byte if it has none.
    fn whole_files(&self) -> Result<Vec<bool>> {
        let Some(catalogue) = &self.catalogue else { return Ok(Vec::new()) };
        let report = |done, bytes| control::report(Progress::Restoring { done, bytes });
        let check = RestoreCheck::new(
            Restorer { catalogue, text: &self.text },
            catalogue.files().iter(),
            &report,
        )?;
        let mut outcomes = Pool::new(thread_count(None))?.run(|| check.outcomes())?.into_iter();
        let is_whole = |file: &FileEntry| match file.checksum.and_then(|_| outcomes.next()) {
            Some(outcome) => Ok(unless_damaged(outcome)?.is_some()),
            None => Ok(!has_any_of(&self.doubts, catalogue, file)),
        };
        catalogue.files().iter().map(is_whole).collect()
    }

    /// Whether every file that has a CRC-32 matches it.
    pub fn has_sound_checksums(&self) -> Result<bool> {
        let files = self.catalogue.iter().flat_map(Catalogue::files);
        Ok(files
            .zip(self.whole_files()?)
            .all(|(file, is_whole)| is_whole || file.checksum.is_none()))
    }

    /// Writes all that is sure. Returns how much that is, and the names of the files that are lost.
    pub fn save(self, output: &mut dyn Write) -> Result<(Saved, Vec<PathBuf>)> {
        let is_whole = self.whole_files()?;
        let names = self.catalogue.iter().flat_map(Catalogue::names).zip(&is_whole);
        let lost = names
            .filter(|(_, is_whole)| !**is_whole)
            .map(|(name, _)| OsStr::from_bytes(name).into())
            .collect();
        let saved = if is_whole.contains(&true) {
            self.save_files(&is_whole, output)
        } else {
            self.save_start(output)
        };
        Ok((saved?, lost))
    }

    /// Writes an archive of the files that are whole, by `is_whole`.
    fn save_files(mut self, is_whole: &[bool], output: &mut dyn Write) -> Result<Saved> {
        let catalogue = self.catalogue.take().expect("there are files");
        let mut whole = catalogue.files().iter().zip(is_whole).filter(|(_, is_whole)| **is_whole);
        // Phrases are copied only from an exact parse. That of an RLZ stream is none, and neither is a stand-in that happens to be right.
        let is_exact = self.format == StreamFormat::Lz77
            && self.remains.checksum.is_some()
            && !whole.any(|(file, _)| has_any_of(&self.lost, &catalogue, file));
        let (stored, mut patched) =
            (catalogue.columns_of(catalogue.names().zip(catalogue.files())).encode()?, Vec::new());
        self.write_lz77(&self.text, Some(stored), &mut patched)?;
        drop((self, catalogue));
        let archive = Archive::new(&patched[..])?;
        let files = PlannedFile::all_of(0, &archive.outline()).into_iter().zip(is_whole);
        let mut plan = Plan::of_files(
            &[archive.outline()],
            files.filter_map(|(file, is_whole)| is_whole.then_some(file)).collect(),
        );
        if !is_exact {
            plan.start = Start::NewReference(ReferenceChoice::for_files(plan.files.len()));
        }
        let materials = Materials { archives: vec![archive], ..Materials::default() };
        carry_out(&plan, materials, &Settings::default(), &|| Ok(()), output)
            .map(|_| Saved::Files(plan.files.len() as u64))
    }

    /// Writes the text up to its first doubtful byte, in the format that the stream has.
    fn save_start(self, output: &mut dyn Write) -> Result<Saved> {
        let bytes = self.doubts.start().unwrap_or(self.text.len());
        if bytes == 0 {
            return Err(Error::malformed(
                "nothing can be saved: no file is whole, and the start of the text is lost",
            ));
        }
        let (kind, reference_bytes) = (self.remains.kind, self.remains.reference_bytes.min(bytes));
        if self.format == StreamFormat::Lz77 {
            self.write_lz77(
                &load(kind, reference_bytes, self.phrases.before(bytes))?,
                None,
                output,
            )?;
        } else {
            let reference = self.phrases.start_of_text(reference_bytes)?;
            let mut writer = RlzWriter::new(
                RlzLayout::Native(()),
                &reference,
                false,
                Outlet::new(output, false),
            )?;
            let phrases = self.phrases.before(bytes).skip(reference.len());
            for_blocks(phrases, |block| {
                writer.put(&block.iter().map(|phrase| phrase.pair()).collect::<Vec<_>>())
            })?;
            writer.finish(None)?;
        }
        Ok(Saved::Text { bytes, whole_bytes: self.remains.text_bytes })
    }

    /// Writes the phrases of `text`, which is the patched text or a start of it, as an LZ77 stream with any stored `catalogue`.
    fn write_lz77(
        &self,
        text: &LazyText,
        catalogue: Option<Vec<u8>>,
        output: &mut dyn Write,
    ) -> Result<()> {
        let (text_bytes, checksum) = (text.len(), text.checksum(&control::report_loading)?);
        let header = Header {
            kind: self.remains.kind,
            reference_bytes: self.remains.reference_bytes.min(text_bytes),
            text_bytes,
            checksum,
        };
        let mut bytes = Vec::new();
        let mut writer = BlockWriter::new(header, catalogue, false, &mut bytes);
        for_blocks(self.phrases.before(text_bytes), |block| {
            writer.put(block, &mut bytes);
            output.write_all(&std::mem::take(&mut bytes)).map_err(Error::write)
        })?;
        writer.finish(&mut bytes);
        output.write_all(&bytes).and_then(|()| output.flush()).map_err(Error::write)
    }
}
