//! Puts files, records and regions together again from the text and the catalogue, in constant memory.

use std::io::Write;
use std::iter::Peekable;
use std::ops::Range;

use crc32fast::Hasher;

use super::select::{Target, record_name};
use super::strand;
use crate::access::Lz77Text;
use crate::error::{Cause, Error, Result, shown};
use crate::format::catalogue::{Body, Catalogue, FileEntry, case_runs, lines};

/// The bytes that are read from the text, and written, at a time.
const BATCH: usize = 1 << 18;

/// The letters in a line of a region, as samtools has them.
const REGION_WIDTH: u64 = 60;

pub struct Restorer<'a> {
    pub catalogue: &'a Catalogue,
    pub text: &'a Lz77Text,
}

/// Gathers the output, and sums it.
struct Sink<'a> {
    output: &'a mut dyn Write,
    bytes: Vec<u8>,
    crc: Hasher,
}

impl Sink<'_> {
    #[inline]
    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.bytes.extend_from_slice(bytes);
        if self.bytes.len() >= BATCH { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        self.crc.update(&self.bytes);
        self.output.write_all(&self.bytes).map_err(Error::write)?;
        self.bytes.clear();
        Ok(())
    }
}

impl Restorer<'_> {
    pub fn write(&self, target: &Target, output: &mut dyn Write) -> Result<()> {
        let mut sink = Sink { output, bytes: Vec::new(), crc: Hasher::new() };
        match target {
            Target::File(file) => self.file(&self.catalogue.files()[*file], &mut sink)?,
            Target::Record(record) => self.record(*record, &mut sink)?,
            Target::Region { record, letters, typed } => {
                self.region(*record, letters.clone(), typed, &mut sink)?
            }
        }
        sink.flush()
    }

    /// Reads a part of a file's text.
    fn read(&self, file: &FileEntry, start: u64, mut bytes: &mut [u8]) -> Result<()> {
        for part in self.catalogue.locate(file, start..start + bytes.len() as u64) {
            let into =
                bytes.split_off_mut(..(part.end - part.start) as usize).expect("the parts add up");
            if !into.is_empty() {
                self.text.read(part.start, into)?;
            }
        }
        Ok(())
    }

    fn file(&self, file: &FileEntry, sink: &mut Sink) -> Result<()> {
        let entry = self.catalogue.entry(file);
        match entry.body {
            Body::Plain(len) => {
                for start in (0..len).step_by(BATCH) {
                    sink.bytes.resize(BATCH.min((len - start) as usize), 0);
                    self.read(file, start, &mut sink.bytes)?;
                    sink.flush()?;
                }
            }
            Body::Fasta(fasta) => {
                sink.put(fasta.preamble)?;
                file.records.clone().try_for_each(|record| self.record(record, sink))?;
                sink.flush()?;
            }
        }
        if entry.checksum.is_some_and(|checksum| checksum != sink.crc.clone().finalize()) {
            return Err(Error::from(Cause::Checksum("a restored file"))
                .hint(&format!("it is '{}'", shown(entry.name))));
        }
        Ok(())
    }

    fn record(&self, record: usize, sink: &mut Sink) -> Result<()> {
        sink.put(self.catalogue.header(record))?;
        let mut letters = self.letters(record, 0..u64::MAX);
        for line in lines(self.catalogue.body(record..record + 1).lines) {
            for _ in 0..line.count {
                letters.copy(line.letters, sink)?;
                sink.put(line.after)?;
            }
        }
        Ok(())
    }

    fn region(
        &self,
        record: usize,
        wanted: Range<u64>,
        typed: &[u8],
        sink: &mut Sink,
    ) -> Result<()> {
        sink.put(&[b">", record_name(self.catalogue.header(record)), b":", typed, b"\n"].concat())?;
        let mut letters = self.letters(record, wanted);
        let len = letters.unread.end - letters.unread.start;
        for start in (0..len).step_by(REGION_WIDTH as usize) {
            letters.copy(REGION_WIDTH.min(len - start), sink)?;
            sink.put(b"\n")?;
        }
        Ok(())
    }

    /// The part of a range that a record has.
    fn letters(
        &self,
        record: usize,
        wanted: Range<u64>,
    ) -> Letters<'_, impl Iterator<Item = Range<u64>>> {
        let len = self.catalogue.records()[record].letters;
        let lower_case = case_runs(self.catalogue.body(record..record + 1).cases).peekable();
        let unread = wanted.start.min(len)..wanted.end.min(len);
        Letters { restorer: self, record, unread, lower_case, batch: Vec::new(), taken: 0 }
    }
}

/// Letters of a record as its file had them.
struct Letters<'a, I: Iterator> {
    restorer: &'a Restorer<'a>,
    record: usize,
    unread: Range<u64>,
    lower_case: Peekable<I>,
    batch: Vec<u8>,
    taken: usize,
}

impl<I: Iterator<Item = Range<u64>>> Letters<'_, I> {
    /// Writes the next letters, which must exist.
    #[inline]
    fn copy(&mut self, mut count: u64, sink: &mut Sink) -> Result<()> {
        while count > 0 {
            if self.taken == self.batch.len() {
                self.refill()?;
            }
            let step = (self.batch.len() - self.taken).min(count as usize);
            sink.put(&self.batch[self.taken..][..step])?;
            self.taken += step;
            count -= step as u64;
        }
        Ok(())
    }

    fn refill(&mut self) -> Result<()> {
        let catalogue = self.restorer.catalogue;
        let record = catalogue.records()[self.record];
        let start = self.unread.start;
        let end = self.unread.end.min(start + BATCH as u64);
        let is_turned = catalogue.body(self.record..self.record + 1).strands == [1];
        self.batch.resize((end - start) as usize, 0);
        let stored = record.start + if is_turned { record.letters - end } else { start };
        self.restorer.read(catalogue.file_of(self.record), stored, &mut self.batch)?;
        if is_turned {
            strand::turn(&mut self.batch);
        }
        while let Some(run) = self.lower_case.peek().filter(|run| run.start < end) {
            let [from, to] =
                [run.start, run.end].map(|letter| (letter.clamp(start, end) - start) as usize);
            self.batch[from..to].make_ascii_lowercase();
            if self.lower_case.next_if(|run| run.end <= end).is_none() {
                break;
            }
        }
        (self.unread.start, self.taken) = (end, 0);
        Ok(())
    }
}
