//! Puts files, records and regions together again from the text and the catalogue, in constant memory.

use std::io::Write;
use std::iter::Peekable;
use std::ops::Range;

use crc32fast::Hasher;

use crate::access::LazyText;
use crate::archive::names::{NO_RECORD, Printing, Target, qualified, record_title, split_header};
use crate::archive::strand;
use crate::error::{Cause, Error, Result, shown};
use crate::format::catalogue::{Body, Catalogue, FileEntry, lines};
use crate::support::control;
use crate::support::meter::Reporter;

/// The bytes that are read from the text, and written, at a time.
const BATCH: usize = 1 << 18;

/// The letters in a line of a region, as samtools 1.16 has them.
const REGION_WIDTH: u64 = 60;

/// The bytes of one read that cost as much as starting a further read, which decodes its blocks anew.
const BYTES_PER_FURTHER_READ: u64 = 1 << 14;

/// A catalogue and its text, from which files, records and regions are written.
pub struct Restorer<'a> {
    pub catalogue: &'a Catalogue,
    pub text: &'a LazyText,
}

/// Gathers the output, and sums it if that is wanted.
struct Sink<'a> {
    output: &'a mut dyn Write,
    bytes: Vec<u8>,
    crc: Option<&'a mut Hasher>,
}

impl<'a> Sink<'a> {
    fn new(output: &'a mut dyn Write, crc: Option<&'a mut Hasher>) -> Self {
        Sink { output, bytes: Vec::new(), crc }
    }

    #[inline]
    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.bytes.extend_from_slice(bytes);
        if self.bytes.len() >= BATCH { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        control::check()?;
        self.crc.iter_mut().for_each(|crc| crc.update(&self.bytes));
        self.output.write_all(&self.bytes).map_err(Error::write)?;
        self.bytes.clear();
        Ok(())
    }
}

impl Restorer<'_> {
    pub fn write(&self, target: &Target, printing: Printing, output: &mut dyn Write) -> Result<()> {
        let records = match *target {
            Target::File(file) => {
                let file = &self.catalogue.files()[file];
                if printing.is_verbatim() || file.records.is_empty() {
                    return self.check(file, self.section(file, self.units(file), output)?);
                }
                file.records.clone()
            }
            Target::Record(record) | Target::Region { record, .. } => record..record + 1,
            Target::Part { file, ref bytes, ref label } => {
                output.write_all(&[b">", &label[..]].concat()).map_err(Error::write)?;
                return self.part(file, bytes.clone(), printing, output);
            }
        };
        let mut sink = Sink::new(output, None);
        for record in records {
            let header = self.catalogue.header(record);
            let (mut name, description) = split_header(header);
            let (mut after, mut letters) =
                (if printing.reversed { b"" } else { description }, 0..u64::MAX);
            match target {
                Target::Region { letters: wanted, name: typed, range, .. } => {
                    // Braces would have to stand around the file too.
                    let has_braces = typed.starts_with(b"{") && !name.starts_with(b"{");
                    name = if printing.with_file && has_braces {
                        &typed[1..typed.len() - 1]
                    } else {
                        typed
                    };
                    (after, letters) = (range, wanted.clone());
                }
                _ if printing.is_verbatim() => {
                    self.record(record, &mut sink)?;
                    continue;
                }
                _ if !printing.reversed && !printing.with_file => {
                    (name, after) = (record_title(header), b"")
                }
                _ => {}
            }
            sink.put(b">")?;
            if let Target::Region { label, .. } = target {
                sink.put(label)?;
            }
            match printing.with_file {
                true => {
                    sink.put(&qualified(name, self.catalogue.name(self.catalogue.file_of(record))))?
                }
                false => sink.put(name)?,
            }
            sink.put(after)?;
            if !matches!(target, Target::Region { .. })
                && !printing.reversed
                && printing.width.is_none()
            {
                self.lines(record, &mut sink)?;
                continue;
            }
            sink.put(if printing.reversed { b"/rc\n" } else { b"\n" })?;
            self.wrap(record, self.clipped(record, letters), printing, &mut sink)?;
        }
        sink.flush()
    }

    /// Writes the rest of a header, these `bytes` of the plain `file` as they are, and a line end.
    fn part(
        &self,
        file: usize,
        bytes: Range<u64>,
        printing: Printing,
        output: &mut dyn Write,
    ) -> Result<()> {
        let file = &self.catalogue.files()[file];
        let name = if printing.with_file {
            qualified(NO_RECORD, self.catalogue.name(file))
        } else {
            NO_RECORD.into()
        };
        let range = format!(":{}-{}\n", bytes.start + 1, bytes.end);
        output.write_all(&[&name[..], range.as_bytes()].concat()).map_err(Error::write)?;
        self.plain(file, bytes, &mut Sink::new(output, None))?;
        output.write_all(b"\n").map_err(Error::write)
    }

    /// The bytes that [`Restorer::write`] gives, or somewhat fewer.
    pub fn bytes(&self, target: &Target, printing: Printing) -> u64 {
        match target {
            Target::File(file) if !printing.is_verbatim() => {
                self.catalogue.files()[*file].text_bytes
            }
            Target::Record(record) if !printing.is_verbatim() => {
                self.catalogue.records()[*record].letters
            }
            Target::File(file) => self.catalogue.files()[*file].bytes,
            Target::Part { bytes, .. } => bytes.end - bytes.start,
            Target::Record(record) => self.catalogue.record_bytes(*record),
            Target::Region { record, letters, .. } => {
                let letters = self.clipped(*record, letters.clone());
                letters.end - letters.start
            }
        }
    }

    /// Tells the text what is about to be read, so that it can load at once what pays.
    pub fn expect<'t>(
        &self,
        targets: impl IntoIterator<Item = &'t Target>,
        report: Reporter,
    ) -> Result<()> {
        let (catalogue, mut bytes, mut end) = (self.catalogue, 0_u64, 0);
        for (index, target) in targets.into_iter().enumerate() {
            let (file, part) = match *target {
                Target::File(file) => {
                    (&catalogue.files()[file], 0..catalogue.files()[file].text_bytes)
                }
                Target::Part { file, ref bytes, .. } => (&catalogue.files()[file], bytes.clone()),
                Target::Record(record) => {
                    (catalogue.file_of(record), self.stored(record, 0..u64::MAX))
                }
                Target::Region { record, ref letters, .. } => {
                    (catalogue.file_of(record), self.stored(record, letters.clone()))
                }
            };
            let least = if index > 0 { BYTES_PER_FURTHER_READ } else { 0 };
            bytes = bytes.saturating_add(least.max(part.end - part.start));
            let parts = catalogue.locate(file, part).into_iter().filter(|part| !part.is_empty());
            end = parts.fold(end, |end, part| end.max(part.end));
        }
        self.text.expect(bytes, end, report)
    }

    /// Whether what is written is FASTA.
    pub fn is_fasta(&self, target: &Target) -> bool {
        !matches!(target, Target::File(file) if self.catalogue.files()[*file].records.is_empty())
    }

    /// Appends the `wanted` letters of `record` to `bytes`. The record must have them.
    pub fn append_letters(
        &self,
        record: usize,
        wanted: Range<u64>,
        bytes: &mut Vec<u8>,
    ) -> Result<()> {
        let mut letters = self.letters(record, wanted);
        while !letters.unread.is_empty() {
            control::check()?;
            letters.refill()?;
            bytes.extend_from_slice(&letters.batch);
        }
        Ok(())
    }

    /// What a file is divided into: its records or, unless it is FASTA, its bytes.
    pub(crate) fn units(&self, file: &FileEntry) -> Range<u64> {
        match self.catalogue.entry(file).body {
            Body::Plain(len) => 0..len,
            Body::Fasta(_) => file.records.start as u64..file.records.end as u64,
        }
    }

    /// Writes the `units` of `file`, which are records or bytes, and returns their CRC-32.
    pub(crate) fn section(
        &self,
        file: &FileEntry,
        units: Range<u64>,
        output: &mut dyn Write,
    ) -> Result<Hasher> {
        let mut crc = Hasher::new();
        let mut sink = Sink::new(output, Some(&mut crc));
        match self.catalogue.entry(file).body {
            Body::Plain(_) => self.plain(file, units, &mut sink)?,
            Body::Fasta(fasta) => {
                if units.start == file.records.start as u64 {
                    self.plain(file, 0..fasta.annotation_bytes, &mut sink)?;
                    sink.put(fasta.preamble)?;
                }
                units.into_iter().try_for_each(|record| self.record(record as usize, &mut sink))?;
                sink.flush()?;
            }
        }
        Ok(crc)
    }

    /// Writes bytes of a file's text as they are, to a sink that is empty.
    fn plain(&self, file: &FileEntry, bytes: Range<u64>, sink: &mut Sink) -> Result<()> {
        bytes.clone().step_by(BATCH).try_for_each(|start| {
            sink.bytes.resize(BATCH.min((bytes.end - start) as usize), 0);
            self.read(file, start, &mut sink.bytes).and_then(|()| sink.flush())
        })
    }

    /// Compares the sum of a whole file with its checksum, if it has one.
    pub(crate) fn check(&self, file: &FileEntry, sum: Hasher) -> Result<()> {
        if file.checksum.is_some_and(|checksum| checksum != sum.finalize()) {
            return Err(Error::from(Cause::Checksum("a restored file"))
                .hint(&format!("it is '{}'", shown(self.catalogue.name(file))))
                .of_damage());
        }
        Ok(())
    }

    /// Fills `bytes` from the offset `start` in the text of `file`.
    pub fn read(&self, file: &FileEntry, start: u64, mut bytes: &mut [u8]) -> Result<()> {
        for part in self.catalogue.locate(file, start..start + bytes.len() as u64) {
            let into =
                bytes.split_off_mut(..(part.end - part.start) as usize).expect("the parts add up");
            if !into.is_empty() {
                self.text.read(part.start, into)?;
            }
        }
        Ok(())
    }

    fn record(&self, record: usize, sink: &mut Sink) -> Result<()> {
        sink.put(self.catalogue.header(record))?;
        self.lines(record, sink)
    }

    /// Writes what followed a record's header, from the end of that line on.
    fn lines(&self, record: usize, sink: &mut Sink) -> Result<()> {
        let mut letters = self.letters(record, 0..u64::MAX);
        for line in lines(self.catalogue.body(record..record + 1).lines) {
            for _ in 0..line.count {
                letters.copy(line.letters, sink)?;
                sink.put(line.after)?;
            }
        }
        Ok(())
    }

    /// Writes the `unread` letters of `record`, which must have them, in lines of one width.
    fn wrap(
        &self,
        record: usize,
        mut unread: Range<u64>,
        printing: Printing,
        sink: &mut Sink,
    ) -> Result<()> {
        let width = match printing.width.unwrap_or(REGION_WIDTH) {
            0 => u64::MAX,
            width => width,
        };
        let mut column = 0;
        while !unread.is_empty() {
            let len = (unread.end - unread.start).min(BATCH as u64);
            let start = if printing.reversed { unread.end - len } else { unread.start };
            unread = if printing.reversed { unread.start..start } else { start + len..unread.end };
            let mut letters = self.letters(record, start..start + len);
            letters.refill()?;
            if printing.reversed {
                strand::turn_for_printing(&mut letters.batch);
            }
            let mut rest = &letters.batch[..];
            while !rest.is_empty() {
                let line;
                (line, rest) = rest.split_at(rest.len().min((width - column) as usize));
                sink.put(line)?;
                column += line.len() as u64;
                if column == width || rest.is_empty() && unread.is_empty() {
                    sink.put(b"\n")?;
                    column = 0;
                }
            }
        }
        Ok(())
    }

    /// Returns the part of the `wanted` letters that `record` has.
    pub fn clipped(&self, record: usize, wanted: Range<u64>) -> Range<u64> {
        let len = self.catalogue.records()[record].letters;
        wanted.start.min(len)..wanted.end.min(len)
    }

    /// Returns where the `wanted` letters of `record` lie in the text of its file.
    fn stored(&self, record: usize, wanted: Range<u64>) -> Range<u64> {
        let (wanted, entry) = (self.clipped(record, wanted), self.catalogue.records()[record]);
        let skipped = if self.catalogue.is_turned(record) {
            entry.letters - wanted.end
        } else {
            wanted.start
        };
        entry.start + skipped..entry.start + skipped + wanted.end.saturating_sub(wanted.start)
    }

    fn letters(
        &self,
        record: usize,
        wanted: Range<u64>,
    ) -> Letters<'_, impl Iterator<Item = Range<u64>>> {
        let unread = self.clipped(record, wanted);
        let lower_case = self.catalogue.lower_case_from(record, unread.start).peekable();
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
    /// Writes the next `count` letters, which must exist.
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
        let (restorer, start) = (self.restorer, self.unread.start);
        let end = self.unread.end.min(start + BATCH as u64);
        self.batch.resize((end - start) as usize, 0);
        let stored = restorer.stored(self.record, start..end).start;
        restorer.read(restorer.catalogue.file_of(self.record), stored, &mut self.batch)?;
        if restorer.catalogue.is_turned(self.record) {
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
