//! Feeds the text of kept files whose archives have the new one's reference, and any other files between them.

use std::io::{self, Read};
use std::ops::Range;
use std::ptr;

use super::feed::ArchiveFeed;
use super::packer::Packer;
use super::selection::KeptFile;
use crate::archive::intake::door::Door;
use crate::archive::intake::incoming::Incoming;
use crate::archive::intake::text_maker::TextMaker;
use crate::archive::reading::archive::Archive;
use crate::archive::reading::rehearsal::Rehearsal;
use crate::engine::rlz::{Greedy, Translation};
use crate::error::{Error, Result};
use crate::format::catalogue::Entry;
use crate::support::pool::Pool;

/// A file of the new archive.
pub(crate) enum Part<'a, 'f> {
    Kept(KeptFile<'a>),
    New(Incoming<'f>),
}

impl<'a, 'f> Part<'a, 'f> {
    pub fn into_new(self) -> Option<Incoming<'f>> {
        if let Part::New(file) = self { Some(file) } else { None }
    }
}

/// How the text of an archive's kept files is had.
enum Tap {
    /// From the RLZ parse of all its text.
    Phrases(Box<dyn Translation>),
    /// It is so little that reading and parsing it costs less.
    Bytes,
}

pub(crate) struct Splicer<'a, 'f> {
    packer: &'a Packer<'a>,
    feed: ArchiveFeed<'f>,
    greedy: Greedy,
    /// The kept files of each archive.
    sharers: &'a [&'a [KeptFile<'a>]],
    /// The archive that text is being taken from, and the range that is yet to be taken.
    tap: Option<(&'a Archive, Tap)>,
    waiting: Range<u64>,
    /// Hears of the bytes of the files that are done, and those that wait.
    count: &'a dyn Fn(u64),
    waiting_bytes: u64,
}

/// A range of an archive's text.
struct TextPart<'a>(&'a Archive, Range<u64>);

impl Read for TextPart<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let TextPart(archive, range) = self;
        let len = into.len().min((range.end - range.start) as usize);
        archive.named(archive.text.read(range.start, &mut into[..len])).map_err(Error::into_io)?;
        range.start += len as u64;
        Ok(len)
    }
}

/// The text of a file after the reference.
fn own_text(file: &KeptFile) -> Range<u64> {
    let [_, after] = file.archive.listing.0.locate(file.entry(), 0..file.entry().text_bytes);
    after
}

impl<'a, 'f> Splicer<'a, 'f> {
    pub fn new(
        packer: &'a Packer,
        feed: ArchiveFeed<'f>,
        greedy: Greedy,
        sharers: &'a [&'a [KeptFile<'a>]],
        count: &'a dyn Fn(u64),
    ) -> Self {
        Splicer { packer, feed, greedy, sharers, tap: None, waiting: 0..0, count, waiting_bytes: 0 }
    }

    pub fn run(mut self, parts: Vec<Part<'a, '_>>, door: &Door) -> Result<ArchiveFeed<'f>> {
        self.keep_phrases(&parts)?;
        let mut parts = parts.into_iter().peekable();
        while parts.peek().is_some() {
            while let Some(Part::Kept(file)) = parts.next_if(|part| matches!(part, Part::Kept(_))) {
                self.keep(&file)?;
            }
            self.flush()?;
            let new = std::iter::from_fn(|| {
                parts.next_if(|part| matches!(part, Part::New(_)))?.into_new()
            });
            let maker = TextMaker::new(
                door.open(new.collect()),
                self.feed.text_bytes(),
                std::mem::take(&mut self.feed.catalogue),
            );
            self.packer.encode(maker, &self.greedy, &mut self.feed)?;
        }
        Ok(self.feed)
    }

    /// Takes over the first archive's LZ77 phrases, as far as the new text starts as the old one does.
    fn keep_phrases(&mut self, parts: &[Part]) -> Result<()> {
        let first = self.sharers[0][0].archive;
        let mut shared = first.ending.header.reference_bytes;
        for part in parts {
            match part {
                Part::Kept(file) if own_text(file).is_empty() => {}
                Part::Kept(file)
                    if ptr::eq(file.archive, first) && own_text(file).start == shared =>
                {
                    shared = own_text(file).end
                }
                _ => break,
            }
        }
        self.feed.known = Some(first.phrases_before(shared)?.into_settled(shared));
        Ok(())
    }

    /// Enters a file in the catalogue. Its text waits, since that of the next may continue it.
    fn keep(&mut self, file: &KeptFile<'a>) -> Result<()> {
        let text = own_text(file);
        if !self.tap.as_ref().is_some_and(|(archive, _)| ptr::eq(*archive, file.archive)) {
            self.flush()?;
            self.tap = None;
            self.tap = Some((file.archive, self.open(file.archive)?));
        }
        if !text.is_empty() && text.start != self.waiting.end {
            self.flush()?;
            self.waiting = text.start..text.start;
        }
        let position = self.feed.text_bytes() + (self.waiting.end - self.waiting.start);
        let (entry, text_bytes) =
            (file.archive.listing.0.entry(file.entry()), file.entry().text_bytes);
        let (start, shift) = match text.end - text.start {
            own if own == text_bytes => (position, 0),
            0 => (entry.start, 0),
            _ => (entry.start, position - file.archive.ending.header.reference_bytes),
        };
        self.feed.catalogue.push(Entry { name: &file.name, start, shift, ..entry }, text_bytes);
        self.waiting.end += text.end - text.start;
        self.waiting_bytes = self.waiting_bytes.saturating_add(file.entry().bytes);
        Ok(())
    }

    /// Gets ready to take text from an archive, and checks it.
    fn open(&self, archive: &'a Archive) -> Result<Tap> {
        let files = self
            .sharers
            .iter()
            .find(|files| ptr::eq(files[0].archive, archive))
            .expect("it shares the reference");
        let bytes =
            files.iter().fold(0, |bytes: u64, file| bytes.saturating_add(file.entry().text_bytes));
        let phrases = archive.summary().lz77_phrases.unwrap_or(0);
        if bytes > phrases.saturating_mul(self.packer.tuning.encoder.reparsed_bytes_per_phrase) {
            let stream = (&archive.phrases_before(u64::MAX)?, &*archive.ending);
            return self
                .packer
                .as_rlz(&self.greedy)
                .translate(stream, &self.greedy.reference, None)
                .map(Tap::Phrases);
        }
        KeptFile::prepare(files, self.packer.report())?;
        let rehearsal =
            Rehearsal::new(archive.restorer(), files.iter().map(KeptFile::entry), &|_, _| {})?;
        archive.named(Pool::new(self.greedy.threads)?.run(|| rehearsal.run())?).map(|()| Tap::Bytes)
    }

    /// Feeds the text that waits.
    fn flush(&mut self) -> Result<()> {
        let (range, mut bytes) =
            (std::mem::replace(&mut self.waiting, 0..0), std::mem::take(&mut self.waiting_bytes));
        match &self.tap {
            Some((archive, Tap::Bytes)) if !range.is_empty() => {
                self.feed.text(&mut TextPart(archive, range), &self.greedy)?
            }
            Some((_, Tap::Phrases(parse))) if !range.is_empty() => {
                let mut is_first = true;
                parse.read(range, &mut |mut phrases| {
                    let done = bytes.min(phrases.iter().map(|phrase| phrase.length()).sum());
                    bytes -= done;
                    (self.count)(done);
                    // The first phrase may have been cut.
                    if std::mem::take(&mut is_first)
                        && let Some(first) = phrases.split_off(..1)
                    {
                        self.feed.phrases(first)?;
                        self.feed.end_run();
                    }
                    self.feed.phrases(phrases)
                })?;
                self.feed.end_run();
            }
            _ => {}
        }
        (self.count)(bytes);
        Ok(())
    }
}
