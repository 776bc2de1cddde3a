//! A catalogue that has been read and checked, with an entry for each file and each record.

use std::ops::Range;

use super::columns::{Columns, HAS_CHECKSUM, IS_FASTA};
use super::entry::{Body, Entry, FastaBody, PlacedEntry};
use super::layout::{case_runs, lines, take_bytes, take_case_run, take_line, take_number};
use super::names::NameTable;
use crate::error::{Error, Result, shown};
use crate::format::frame::StoredCatalogue;
use crate::phrase::MAX_TEXT_BYTES;

pub struct FileEntry {
    name: Range<usize>,
    start: u64,
    shift: u64,
    pub checksum: Option<u32>,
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

/// One in so many runs of lower case of a record has a [`CaseMark`].
const RUNS_PER_MARK: usize = 32;

/// Where a run of lower case starts in its column, and the letter at which the run before it ends.
#[derive(Clone, Copy)]
struct CaseMark {
    offset: usize,
    letter: u64,
}

pub struct Catalogue {
    columns: Columns,
    files: Vec<FileEntry>,
    /// With one more for the ends of the columns.
    records: Vec<RecordEntry>,
    case_marks: Vec<CaseMark>,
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
    case_marks: Vec<CaseMark>,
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
        let (mut cased, mut runs) = (0, 0);
        while let Some([before, len]) = take_case_run(&mut self.cases)? {
            cased = sum(sum(cased, 1, before)?, 1, len)?;
            runs += 1;
            if runs % RUNS_PER_MARK == 0 {
                let offset = self.columns.cases.len() - self.cases.len();
                self.case_marks.push(CaseMark { offset, letter: cased });
            }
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

    /// One without files.
    pub fn empty() -> Self {
        let records = vec![RecordEntry::default()];
        Catalogue {
            columns: Columns::default(),
            files: Vec::new(),
            records,
            case_marks: Vec::new(),
            reference_bytes: 0,
        }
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
            case_marks: Vec::new(),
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
        let ColumnParser { mut records, case_marks, .. } = parser;
        records.push(last);
        Ok(Catalogue { columns, files, records, case_marks, reference_bytes })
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

    /// The number of the file that holds a record.
    pub fn file_number_of(&self, record: usize) -> usize {
        self.files.partition_point(|file| file.records.end <= record)
    }

    pub fn file_of(&self, record: usize) -> &FileEntry {
        &self.files[self.file_number_of(record)]
    }

    /// Whether the text has the reverse complement of a record.
    pub fn is_turned(&self, record: usize) -> bool {
        self.columns.strands[record] == 1
    }

    /// The bytes of a record in its file.
    pub fn record_bytes(&self, record: usize) -> u64 {
        let lines = lines(self.body(record..record + 1).lines);
        let sequence: u64 =
            lines.map(|line| line.count * (line.letters + line.after.len() as u64)).sum();
        self.header(record).len() as u64 + sequence
    }

    /// The runs of lower case of a record, without most of those that end before a letter.
    pub fn lower_case_from(&self, record: usize, letter: u64) -> impl Iterator<Item = Range<u64>> {
        let [first, end] = [record, record + 1].map(|record| self.records[record].cases);
        let [from, to] =
            [first, end].map(|offset| self.case_marks.partition_point(|mark| mark.offset < offset));
        let marks = &self.case_marks[from..to];
        let before = &marks[..marks.partition_point(|mark| mark.letter <= letter)];
        let mark = before.last().copied().unwrap_or(CaseMark { offset: first, letter: 0 });
        case_runs(&self.columns.cases[mark.offset..end], mark.letter)
    }

    /// The first part of a text of this length that none of some files has.
    pub fn first_gap<'a>(
        &self,
        files: impl Iterator<Item = &'a FileEntry>,
        text_bytes: u64,
    ) -> Option<Range<u64>> {
        let parts = files.flat_map(|file| self.locate(file, 0..file.text_bytes));
        let mut parts: Vec<_> =
            parts.filter(|part| !part.is_empty() && part.start < text_bytes).collect();
        parts.sort_unstable_by_key(|part| part.start);
        let mut covered = 0;
        for part in parts {
            if part.start > covered {
                return Some(covered..part.start);
            }
            covered = covered.max(part.end);
        }
        (covered < text_bytes).then_some(covered..text_bytes)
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

    /// The entry of a file, if the text after the reference has moved on by `shift` bytes.
    pub fn placed_entry(&self, file: &FileEntry, shift: u64) -> PlacedEntry<'_> {
        let [within, after] = self.locate(file, 0..file.text_bytes);
        PlacedEntry {
            entry: Entry { shift: file.shift + shift, ..self.entry(file) },
            text_bytes: file.text_bytes,
            parts: [within, after.start + shift..after.end + shift],
        }
    }

    /// Where a range of a file's text lies in the whole text: its parts in the reference and after it.
    pub fn locate(&self, file: &FileEntry, range: Range<u64>) -> [Range<u64>; 2] {
        let [start, end] = [range.start, range.end].map(|offset| file.start + offset);
        let middle = self.reference_bytes.clamp(start, end);
        [start..middle, middle + file.shift..end + file.shift]
    }
}
