//! The text of kept files whose archive has the result's reference. Such a file keeps its entry in the catalogue, and only
//! moves to another place in the text.

use std::io::Read;
use std::ops::Range;

use super::feed::ArchiveFeed;
use super::plan::PlannedFile;
use crate::archive::reading::{Archive, RestoreCheck};
use crate::engine::rlz::Translation;
use crate::error::{Error, Result};
use crate::format::catalogue::{Entry, FileEntry};
use crate::support::adapters;
use crate::support::pool::Pool;

/// The text of one old archive, which has been checked and is ready to be fed.
pub struct KeptText {
    /// The archive's index in the plan.
    pub index: usize,
    archive: Archive,
    /// The RLZ parse of all its text. There is none if so little is kept that reading and parsing that costs less.
    as_rlz: Option<Box<dyn Translation>>,
}

/// A reader of `range` of the text of `archive`.
fn text_reader(archive: &Archive, mut range: Range<u64>) -> impl Read {
    adapters::reader(move |into| {
        let len = into.len().min((range.end - range.start) as usize);
        archive.named(archive.text.read(range.start, &mut into[..len])).map_err(Error::into_io)?;
        range.start += len as u64;
        Ok(len)
    })
}

/// The part of the text of `file` that lies after the reference of its `archive`.
fn own_text(archive: &Archive, file: &FileEntry) -> Range<u64> {
    let [_, after] = archive.listing.catalogue.locate(file, 0..file.text_bytes);
    after
}

/// For how many bytes the text of `files` starts as that of the archive `old` does, which has this `index` and their reference.
pub fn unchanged_bytes(index: usize, old: &Archive, files: &[PlannedFile]) -> u64 {
    let mut end = old.facts.header.reference_bytes;
    for kept in files.iter().map_while(PlannedFile::kept).take_while(|kept| kept.archive == index) {
        match own_text(old, &old.listing.catalogue.files()[kept.file]) {
            text if text.is_empty() => {}
            text if text.start == end => end = text.end,
            _ => break,
        }
    }
    end
}

impl KeptText {
    /// Gets ready to feed the `files` of `archive`, which has this `index` in the plan.
    pub fn open(
        index: usize,
        archive: &Archive,
        files: &[usize],
        feed: &ArchiveFeed,
    ) -> Result<Self> {
        let (archive, translator) = (archive.unloaded(), feed.as_rlz());
        let entries = || files.iter().map(|&file| &archive.listing.catalogue.files()[file]);
        let bytes = entries().map(|file| file.text_bytes).fold(0, u64::saturating_add);
        let phrases = archive.summary().lz77_phrases.unwrap_or(0);
        if bytes > phrases.saturating_mul(translator.tuning.encoder.reparsed_bytes_per_phrase) {
            let stream = (&archive.phrases_before(u64::MAX)?, &*archive.facts);
            let as_rlz = Some(translator.translate(stream, &feed.greedy.reference, None)?);
            return Ok(KeptText { index, archive, as_rlz });
        }
        archive.prepare_files(files, translator.report)?;
        let check = RestoreCheck::new(archive.restorer(), entries(), &|_, _| {})?;
        archive.named(Pool::new(translator.threads)?.run(|| check.run())?)?;
        Ok(KeptText { index, archive, as_rlz: None })
    }

    /// Enters `files` in the catalogue, and feeds their text. `count` hears of their bytes as they are done.
    pub fn feed(
        &self,
        files: &[PlannedFile],
        feed: &mut ArchiveFeed,
        count: &dyn Fn(u64),
    ) -> Result<()> {
        let (catalogue, mut position) = (&self.archive.listing.catalogue, feed.text_bytes());
        // The ranges of the old text, each as long as can be, and the bytes of the files in each.
        let mut ranges: Vec<(Range<u64>, u64)> = Vec::new();
        for (name, kept) in files.iter().filter_map(|file| Some((&file.name, file.kept()?))) {
            let file = &catalogue.files()[kept.file];
            let (text, entry) = (own_text(&self.archive, file), catalogue.entry(file));
            let (start, shift) = match text.end - text.start {
                own if own == file.text_bytes => (position, 0),
                0 => (entry.start, 0),
                _ => (entry.start, position - self.archive.facts.header.reference_bytes),
            };
            feed.catalogue.push(Entry { name, start, shift, ..entry }, file.text_bytes);
            position += text.end - text.start;
            match ranges.last_mut() {
                Some((last, bytes)) if text.is_empty() || last.end == text.start => {
                    (last.end, *bytes) =
                        (last.end + text.end - text.start, bytes.saturating_add(file.bytes));
                }
                _ => ranges.push((text, file.bytes)),
            }
        }
        ranges.into_iter().try_for_each(|(range, bytes)| self.feed_range(range, bytes, feed, count))
    }

    /// Feeds a `range` of the text, which stands for `bytes` of files.
    fn feed_range(
        &self,
        range: Range<u64>,
        mut bytes: u64,
        feed: &mut ArchiveFeed,
        count: &dyn Fn(u64),
    ) -> Result<()> {
        match &self.as_rlz {
            _ if range.is_empty() => {}
            None => feed.text(&mut text_reader(&self.archive, range))?,
            Some(parse) => {
                let mut is_first = true;
                parse.read(range, &mut |mut phrases| {
                    let done = bytes.min(phrases.iter().map(|phrase| phrase.length()).sum());
                    bytes -= done;
                    count(done);
                    // The first phrase may have been cut, and is then no longer greedy.
                    if std::mem::take(&mut is_first)
                        && let Some(first) = phrases.split_off(..1)
                    {
                        feed.phrases(first)?;
                        feed.end_run();
                    }
                    feed.phrases(phrases)
                })?;
                feed.end_run();
            }
        }
        count(bytes);
        Ok(())
    }
}
