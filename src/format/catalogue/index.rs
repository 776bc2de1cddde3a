//! A catalogue that has been read and checked, with an entry for each file and each record.

use std::ops::Range;

use super::columns::{Columns, HAS_CHECKSUM, IS_FASTA};
use super::entry::{Body, Entry, FastaBody};
use super::layout::{take_bytes, take_case_run, take_line, take_number};
use super::names::NameTable;
use crate::error::{Error, Result, shown};
use crate::format::frame::StoredCatalogue;
use crate::phrase::MAX_TEXT_BYTES;

pub struct FileEntry {
    name: Range<usize>,
    start: u64,
    shift: u64,
    checksum: Option<u32>,
    /// For FASTA, where its preamble is in the column of files.
    preamble: Option<Range<usize>>,
    pub records: Range<usize>,
    pub text_bytes: u64,
    /// Its own length.
    pub bytes: u64,
}

#[derive(Clone, Copy, Default)]
pub struct RecordEntry {
    /// Where its parts start in their columns.
    header: usize,
    lines: usize,
    cases: usize,
    /// Where its sequence starts in the text of its file, and how long it is.
    pub start: u64,
    pub letters: u64,
}

pub struct Catalogue {
    columns: Columns,
    files: Vec<FileEntry>,
    /// With one more for the ends of the columns.
    records: Vec<RecordEntry>,
    reference_bytes: u64,
}

fn sum(a: u64, count: u64, b: u64) -> Result<u64> {
    let total = count.checked_mul(b).and_then(|more| a.checked_add(more));
    total
        .filter(|&total| total <= MAX_TEXT_BYTES)
        .ok_or_else(|| Error::malformed("a length is over 2^60"))
}

/// What is left to read of each column.
struct ColumnParser<'a> {
    columns: &'a Columns,
    names: &'a [u8],
    files: &'a [u8],
    checksums: &'a [u8],
    headers: &'a [u8],
    lines: &'a [u8],
    cases: &'a [u8],
    records: Vec<RecordEntry>,
    taken: NameTable,
}

fn cut_short() -> Error {
    Error::malformed("a column is cut short")
}

/// Takes the bytes up to a terminator, and that.
fn take_until<'a>(bytes: &mut &'a [u8], terminator: u8) -> Result<&'a [u8]> {
    let (taken, rest) = bytes.split_at(memchr::memchr(terminator, bytes).ok_or_else(cut_short)?);
    *bytes = &rest[1..];
    Ok(taken)
}

impl ColumnParser<'_> {
    /// The next file, given the end of the text of the one before.
    fn file(&mut self, end: u64) -> Result<FileEntry> {
        let name_start = self.columns.names.len() - self.names.len();
        let name = take_until(&mut self.names, 0)?;
        self.taken.insert(name, |name| {
            Error::malformed(format!("two entries have the name '{}'", shown(name)))
        })?;
        let flags @ ..=3 = take_number(&mut self.files)? else {
            return Err(Error::malformed("a file has unknown flags"));
        };
        let start = end.wrapping_add(take_number(&mut self.files)?);
        let shift = take_number(&mut self.files)?;
        let count = take_number(&mut self.files)?;
        let mut checksum = None;
        if flags & HAS_CHECKSUM != 0 {
            let (bytes, rest) = self.checksums.split_first_chunk().ok_or_else(cut_short)?;
            (checksum, self.checksums) = (Some(u32::from_le_bytes(*bytes)), rest);
        }
        let name = name_start..name_start + name.len();
        let records = self.records.len()..self.records.len();
        let mut file = FileEntry {
            name,
            start,
            shift,
            checksum,
            preamble: None,
            records,
            text_bytes: count,
            bytes: count,
        };
        if flags & IS_FASTA != 0 {
            let preamble = take_bytes(&mut self.files)?.len();
            let end = self.columns.files.len() - self.files.len();
            file = FileEntry {
                preamble: Some(end - preamble..end),
                text_bytes: 0,
                bytes: preamble as u64,
                ..file
            };
            (0..count).try_for_each(|_| self.record(&mut file))?;
        }
        Ok(file)
    }

    fn next_record(&self, start: u64) -> RecordEntry {
        let Columns { headers, lines, cases, .. } = self.columns;
        RecordEntry {
            header: headers.len() - self.headers.len(),
            lines: lines.len() - self.lines.len(),
            cases: cases.len() - self.cases.len(),
            start,
            letters: 0,
        }
    }

    fn record(&mut self, file: &mut FileEntry) -> Result<()> {
        let mut record = self.next_record(file.text_bytes);
        file.bytes = sum(file.bytes, 1, take_until(&mut self.headers, b'\n')?.len() as u64)?;
        while let Some(line) = take_line(&mut self.lines)? {
            record.letters = sum(record.letters, line.count, line.letters)?;
            file.bytes = sum(file.bytes, line.count, line.letters + line.after.len() as u64)?;
        }
        let mut cased = 0;
        while let Some([before, len]) = take_case_run(&mut self.cases)? {
            cased = sum(sum(cased, 1, before)?, 1, len)?;
        }
        if cased > record.letters {
            return Err(Error::malformed("a run of lower case ends after its record"));
        }
        file.text_bytes = sum(file.text_bytes, 1, record.letters + 1)?;
        file.records.end += 1;
        self.records.push(record);
        Ok(())
    }
}

impl Catalogue {
    /// Reads the catalogue of a stream with these sizes.
    pub fn new(stored: &StoredCatalogue, reference_bytes: u64, text_bytes: u64) -> Result<Self> {
        let catalogue = Columns::decode(&stored.bytes)
            .and_then(|columns| Self::index(columns, reference_bytes, text_bytes));
        catalogue
            .map_err(|error| Error::malformed(format!("bad catalogue: {error}")).at(stored.offset))
    }

    fn index(columns: Columns, reference_bytes: u64, text_bytes: u64) -> Result<Self> {
        let Columns { names, files, checksums, headers, strands, lines, cases, .. } = &columns;
        let mut parser = ColumnParser {
            columns: &columns,
            names,
            files,
            checksums,
            headers,
            lines,
            cases,
            records: Vec::new(),
            taken: NameTable::default(),
        };
        let mut files = Vec::new();
        let mut end = 0;
        while !parser.names.is_empty() {
            let file = parser.file(end)?;
            end = sum(file.start, 1, file.text_bytes)?;
            if sum(end, u64::from(end > reference_bytes), file.shift)? > text_bytes
                || file.shift > text_bytes
            {
                return Err(Error::malformed(format!(
                    "'{}' ends after the text",
                    shown(&names[file.name])
                )));
            }
            files.push(file);
        }
        let rests = [parser.files, parser.checksums, parser.headers, parser.lines, parser.cases];
        if rests.iter().any(|rest| !rest.is_empty())
            || strands.len() != parser.records.len()
            || strands.iter().any(|&strand| strand > 1)
        {
            return Err(Error::malformed("its columns do not agree"));
        }
        let last = parser.next_record(0);
        let mut records = parser.records;
        records.push(last);
        Ok(Catalogue { columns, files, records, reference_bytes })
    }

    pub fn files(&self) -> &[FileEntry] {
        &self.files
    }

    pub fn records(&self) -> &[RecordEntry] {
        &self.records[..self.records.len() - 1]
    }

    pub fn name(&self, file: &FileEntry) -> &[u8] {
        &self.columns.names[file.name.clone()]
    }

    /// The file that holds a record.
    pub fn file_of(&self, record: usize) -> &FileEntry {
        &self.files[self.files.partition_point(|file| file.records.end <= record)]
    }

    /// The columns of some records.
    pub fn body(&self, records: Range<usize>) -> FastaBody<'_> {
        let [first, end] = [records.start, records.end].map(|record| self.records[record]);
        FastaBody {
            preamble: &[],
            headers: &self.columns.headers[first.header..end.header],
            strands: &self.columns.strands[records],
            lines: &self.columns.lines[first.lines..end.lines],
            cases: &self.columns.cases[first.cases..end.cases],
        }
    }

    /// The line of a record's header, without its end.
    #[inline]
    pub fn header(&self, record: usize) -> &[u8] {
        &self.columns.headers[self.records[record].header..self.records[record + 1].header - 1]
    }

    pub fn entry(&self, file: &FileEntry) -> Entry<'_> {
        let fasta = |preamble| {
            Body::Fasta(FastaBody {
                preamble: &self.columns.files[preamble],
                ..self.body(file.records.clone())
            })
        };
        let body = file.preamble.clone().map_or(Body::Plain(file.text_bytes), fasta);
        Entry {
            name: self.name(file),
            start: file.start,
            shift: file.shift,
            checksum: file.checksum,
            body,
        }
    }

    /// Where a range of a file's text lies in the whole text: its parts in the reference and after it.
    pub fn locate(&self, file: &FileEntry, range: Range<u64>) -> [Range<u64>; 2] {
        let [start, end] = [range.start, range.end].map(|offset| file.start + offset);
        let middle = self.reference_bytes.clamp(start, end);
        [start..middle, middle + file.shift..end + file.shift]
    }
}
