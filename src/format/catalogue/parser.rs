//! Checks the columns of a catalogue against each other, and finds where each file and each record stands in them.

use std::ops::Range;

use super::bundle::{cut_short, disagree, not_as_it_says, take_until};
use super::columns::{Columns, HAS_ANNOTATIONS, HAS_CHECKSUM, IS_FASTA};
use super::layout::{take_bytes, take_case_run, take_line, take_number};
use super::names::NameTable;
use super::sections::Section;
use crate::error::{Error, Result, shown};
use crate::phrase::MAX_TEXT_BYTES;

/// Where a file stands in the columns, and in the text.
#[derive(Default)]
pub struct FileEntry {
    pub(super) name: Range<usize>,
    pub(super) start: u64,
    pub(super) shift: u64,
    pub checksum: Option<u32>,
    /// For FASTA, where its preamble is in the column of files.
    pub(super) preamble: Option<Range<usize>>,
    /// The plain text before its records.
    pub annotation_bytes: u64,
    pub records: Range<usize>,
    pub text_bytes: u64,
    /// The file's own length.
    pub bytes: u64,
}

impl FileEntry {
    /// The bytes at its start that are stored as they are: its annotations, or all unless it is FASTA.
    pub fn plain_bytes(&self) -> u64 {
        if self.records.is_empty() { self.text_bytes } else { self.annotation_bytes }
    }
}

/// Where a record stands in the columns, and in the text of its file.
#[derive(Clone, Copy, Default)]
pub struct RecordEntry {
    /// Where its parts start in their columns.
    pub(super) header: usize,
    pub(super) lines: usize,
    pub(super) cases: usize,
    /// Where its sequence starts in the text of its file, and how long it is.
    pub start: u64,
    pub letters: u64,
}

/// The runs of lower case of a record from one [`CaseMark`] to the next.
const RUNS_PER_MARK: usize = 32;

/// Where a run of lower case starts in its column, and the letter at which the run before it ends.
#[derive(Clone, Copy)]
pub(super) struct CaseMark {
    pub(super) offset: usize,
    pub(super) letter: u64,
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
    most_flags: u64,
    records: Vec<RecordEntry>,
    case_marks: Vec<CaseMark>,
    taken: NameTable,
}

impl ColumnParser<'_> {
    /// The next file, given the end of the text of the one before.
    fn file(&mut self, end: u64, has_records: bool) -> Result<FileEntry> {
        let name_start = self.columns.names.len() - self.names.len();
        let name = take_until(&mut self.names, 0)?;
        self.taken.insert(name, |name| {
            Error::malformed(format!("two entries have the name '{}'", shown(name)))
        })?;
        let flags = take_number(&mut self.files)?;
        if flags > self.most_flags || flags & (IS_FASTA | HAS_ANNOTATIONS) == HAS_ANNOTATIONS {
            return Err(Error::malformed("a file has unknown flags"));
        }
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
            annotation_bytes: 0,
            records,
            text_bytes: count,
            bytes: count,
        };
        if flags & IS_FASTA != 0 {
            let preamble = take_bytes(&mut self.files)?.len();
            let end = self.columns.files.len() - self.files.len();
            let annotation_bytes =
                if flags & HAS_ANNOTATIONS != 0 { take_number(&mut self.files)? } else { 0 };
            if annotation_bytes > 0 && count == 0 {
                return Err(Error::malformed("a file has annotations and no records"));
            }
            file = FileEntry {
                preamble: Some(end - preamble..end),
                annotation_bytes,
                text_bytes: annotation_bytes,
                bytes: sum(annotation_bytes, 1, preamble as u64)?,
                ..file
            };
            (0..if has_records { count } else { 0 }).try_for_each(|_| self.record(&mut file))?;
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

/// The entries of the files, those of the records with one more for the ends of the columns, and the marks.
type Entries = (Vec<FileEntry>, Vec<RecordEntry>, Vec<CaseMark>);

/// Checks `columns` and returns their entries. There are no `sections` before version 4. The files of a section that has been
/// left out have no text.
pub(super) fn parse(
    columns: &Columns,
    sections: Option<&[Section]>,
    reference_bytes: u64,
    text_bytes: u64,
) -> Result<Entries> {
    let Columns { names, files, checksums, headers, strands, lines, cases, .. } = columns;
    let mut parser = ColumnParser {
        columns,
        names,
        files,
        checksums,
        headers,
        lines,
        cases,
        most_flags: IS_FASTA + HAS_CHECKSUM + u64::from(sections.is_some()) * HAS_ANNOTATIONS,
        records: Vec::new(),
        case_marks: Vec::new(),
        taken: NameTable::default(),
    };
    let (mut files, mut end, mut unread) = (Vec::new(), 0, sections.unwrap_or_default());
    while !parser.names.is_empty() {
        let section = sections.map(|_| unread.first().ok_or_else(disagree)).transpose()?;
        let has_records = section.is_none_or(|section| section.records.is_some());
        let mut file = parser.file(end, has_records)?;
        if !has_records {
            file = FileEntry { start: 0, shift: 0, text_bytes: 0, annotation_bytes: 0, ..file };
        }
        end = sum(file.start, 1, file.text_bytes)?;
        if sum(end, u64::from(end > reference_bytes), file.shift)? > text_bytes
            || file.shift > text_bytes
        {
            let name = shown(&names[file.name]);
            return Err(Error::malformed(format!("'{name}' ends after the text")));
        }
        files.push(file);
        if let Some(section) = section.filter(|section| section.files.end == files.len()) {
            let records = Some(parser.records.len() - files[section.files.start].records.start);
            if has_records && (end, records) != (section.text_end, section.records) {
                return Err(not_as_it_says());
            }
            (end, unread) = (section.text_end, &unread[1..]);
        }
    }
    let rests = [parser.files, parser.checksums, parser.headers, parser.lines, parser.cases];
    if rests.iter().any(|rest| !rest.is_empty())
        || !unread.is_empty()
        || strands.len() != parser.records.len()
        || strands.iter().any(|&strand| strand > 1)
    {
        return Err(disagree());
    }
    parser.records.push(parser.next_record(0));
    Ok((files, parser.records, parser.case_marks))
}
