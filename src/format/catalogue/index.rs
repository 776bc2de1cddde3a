//! A catalogue that has been read and checked, with an entry for each file and each record.

use std::ops::Range;

use super::columns::Columns;
use super::entry::{Body, Entry, FastaBody, PlacedEntry};
use super::layout::{case_runs, lines};
use super::parser::{self, CaseMark, FileEntry, RecordEntry};
use super::sections;
use crate::error::{Cause, Error, Result};
use crate::format::frame::{StoredCatalogue, Version};
use crate::support::control;

/// The checked columns of a catalogue, and where each file and record stands in them.
pub struct Catalogue {
    columns: Columns,
    files: Vec<FileEntry>,
    /// The entry of each record, and one more for the ends of the columns.
    records: Vec<RecordEntry>,
    case_marks: Vec<CaseMark>,
    reference_bytes: u64,
}

/// Words an `error` in the catalogue that is `stored`.
pub(super) fn bad_catalogue(stored: &StoredCatalogue, error: Error) -> Error {
    match error.cause() {
        Cause::Resources(_) | Cause::Cancelled => error,
        _ => Error::malformed(format!("bad catalogue: {error}")).at(stored.offset),
    }
}

/// About the memory of a catalogue with these `columns` and this count of `files`, and of the indexes of its names.
fn memory_with(columns: &Columns, files: usize) -> u64 {
    const BYTES_PER_INDEXED_NAME: usize = 32;
    let files = files * (size_of::<FileEntry>() + BYTES_PER_INDEXED_NAME);
    let records = columns.strands.len() * (size_of::<RecordEntry>() + BYTES_PER_INDEXED_NAME);
    (columns.names.len() + columns.files.len() + files + records) as u64
        + columns.cut().record_bytes()
}

impl Catalogue {
    /// About the bytes that it takes.
    pub fn memory(&self) -> u64 {
        memory_with(&self.columns, self.files.len())
    }

    /// Reads the catalogue of a stream with these sizes.
    pub fn new(stored: &StoredCatalogue, reference_bytes: u64, text_bytes: u64) -> Result<Self> {
        Self::of_files(stored, [reference_bytes, text_bytes], &|_| true)
    }

    /// Like [`Catalogue::new`], but where no file of a range is `wanted`, those files may be left with nothing but their names.
    /// No record with `@` in its header is left out.
    pub fn of_files(
        stored: &StoredCatalogue,
        [reference_bytes, text_bytes]: [u64; 2],
        wanted: &dyn Fn(&Range<usize>) -> bool,
    ) -> Result<Self> {
        let read = || {
            let (columns, sections) = match stored.version {
                Version::Compact => sections::decode(&stored.bytes, wanted)
                    .map(|(columns, sections)| (columns, Some(sections)))?,
                _ => (Columns::decode(&stored.bytes)?, None),
            };
            let files = memchr::memchr_iter(0, &columns.names).count();
            control::memory_after(memory_with(&columns, files), "the catalogue")?;
            let (files, records, case_marks) =
                parser::parse(&columns, sections.as_deref(), reference_bytes, text_bytes)?;
            Ok(Catalogue { columns, files, records, case_marks, reference_bytes })
        };
        read().map_err(|error| bad_catalogue(stored, error))
    }

    /// The columns of a catalogue that has `files` of this one, each under the name that is given with it.
    pub fn columns_of<'a>(
        &'a self,
        files: impl Iterator<Item = (&'a [u8], &'a FileEntry)>,
    ) -> Columns {
        let mut columns = Columns::default();
        files.for_each(|(name, file)| {
            columns.push(Entry { name, ..self.entry(file) }, file.text_bytes)
        });
        columns
    }

    /// The names of the files, in order.
    pub fn names(&self) -> impl Iterator<Item = &[u8]> + Clone {
        self.files.iter().map(|file| self.name(file))
    }

    /// Returns a catalogue without files.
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

    /// Adds a file that has only a `name`, the bytes of its annotations, and the headers that are added after it. A catalogue of such
    /// files serves to look names up, and for nothing else.
    pub fn push_name(&mut self, name: &[u8], annotation_bytes: u64) {
        let (start, records) = (self.columns.names.len(), self.records().len());
        self.columns.names.extend_from_slice(name);
        self.files.push(FileEntry {
            name: start..start + name.len(),
            annotation_bytes,
            records: records..records,
            ..FileEntry::default()
        });
    }

    /// Adds a record with this `header` to the file of the latest [`Catalogue::push_name`].
    pub fn push_header(&mut self, header: &[u8]) {
        self.columns.headers.extend(header.iter().chain(b"\n"));
        self.records
            .push(RecordEntry { header: self.columns.headers.len(), ..RecordEntry::default() });
        self.files.last_mut().expect("a file has been added").records.end += 1;
    }

    /// This catalogue with the memory of its records freed. Its files then have none.
    pub fn without_records(mut self) -> Self {
        self.files.iter_mut().for_each(|file| file.records = 0..0);
        let Columns { names, files, .. } = self.columns;
        Catalogue {
            columns: Columns { names, files, ..Columns::default() },
            files: self.files,
            ..Self::empty()
        }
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

    /// Returns the first part of a text of `text_bytes` bytes that none of `files` has.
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
            annotation_bytes: 0,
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
                annotation_bytes: file.annotation_bytes,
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
