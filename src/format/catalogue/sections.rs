//! The catalogue of version 4: what it says of files, and then *sections*, each with the records of some files.
//!
//! A section can be unpacked without the others, so one file of many is found at the cost of its neighbours.

use std::ops::Range;

use super::bundle::{NumberReader, NumberWriter, put_column, take_columns};
use super::columns::{Columns, check_size};
use super::entry::FastaBody;
use super::headers::{self, HeaderReader, HeaderWriter};
use super::layout::{LineWriter, put_bytes, take_bytes, take_case_run, take_number};
use super::shapes::Shape;
use crate::error::{Error, Result};
use crate::format::varint;

/// A section ends with the file that brings it to so many records, or to so many bytes of lines and cases.
const RECORDS: usize = 4096;
const LAYOUT_BYTES: usize = 1 << 17;

/// How much the columns hold up to the end of a file.
#[derive(Clone, Copy, Default)]
pub struct Cut {
    pub files: usize,
    /// The end of that file's text.
    pub text: u64,
    pub records: usize,
    pub headers: usize,
    pub lines: usize,
    pub cases: usize,
}

impl Cut {
    /// Whether a section that starts at another cut is to end here.
    pub fn fills_section(self, start: Cut) -> bool {
        self.records - start.records >= RECORDS
            || (self.lines + self.cases) - (start.lines + start.cases) >= LAYOUT_BYTES
    }

    fn record_bytes(self) -> u64 {
        (self.records + self.headers + self.lines + self.cases) as u64
    }
}

/// What a section tells of itself without being unpacked.
pub struct Section {
    pub files: Range<usize>,
    /// The end of the text of its last file.
    pub text_end: u64,
    /// How many records have been unpacked up to its end, unless it has been left out.
    pub records_end: Option<usize>,
}

/// Whether a name of the form `RECORD@FILE` could also be the name of one of these records.
fn has_at_sign(headers: &[u8]) -> bool {
    memchr::memchr(b'@', headers).is_some()
}

pub fn encode(columns: &Columns) -> Result<Vec<u8>> {
    let mut out = Vec::new();
    let (mut start, last) = (Cut::default(), columns.cut());
    let of_files = [&columns.names, &columns.files, &columns.checksums];
    check_size(of_files.iter().map(|column| column.len() as u64).chain([last.record_bytes()]))?;
    of_files.into_iter().try_for_each(|column| put_column(column, &mut out))?;
    for &end in columns.cuts.iter().chain([&last]) {
        if end.files == start.files {
            break;
        }
        let body = FastaBody {
            headers: &columns.headers[start.headers..end.headers],
            strands: &columns.strands[start.records..end.records],
            lines: &columns.lines[start.lines..end.lines],
            cases: &columns.cases[start.cases..end.cases],
            ..FastaBody::default()
        };
        let (files, bytes) = (end.files - start.files, end.record_bytes() - start.record_bytes());
        for number in [files as u64, end.text, bytes, has_at_sign(body.headers).into()] {
            varint::put(&mut out, number);
        }
        put_bytes(&mut out, &pack(body)?);
        start = end;
    }
    Ok(out)
}

fn pack(body: FastaBody) -> Result<Vec<u8>> {
    let (mut shape, mut shapes, mut old_header) = (Shape::FIRST, Vec::new(), &[][..]);
    let [mut lengths, mut runs, mut gaps] = [(); 3].map(|()| NumberWriter::default());
    let [mut edited, mut whole] = [(); 2].map(|()| HeaderWriter::default());
    for mut record in body.records() {
        let length = shape.put(record.lines, &mut shapes);
        lengths.put(length);
        while let Some([gap, run]) = take_case_run(&mut record.cases)? {
            runs.put(run);
            gaps.put(gap);
        }
        runs.put(0);
        let header = &record.headers[..record.headers.len() - 1];
        edited.put_edited(std::mem::replace(&mut old_header, header), header, length);
        whole.put_whole(header);
    }
    let mut out = Vec::new();
    [body.strands, &shapes].into_iter().try_for_each(|column| put_column(column, &mut out))?;
    let mut of_numbers = [&lengths, &runs, &gaps].into_iter().flat_map(|both| &both.0);
    of_numbers.try_for_each(|column| put_column(column, &mut out))?;
    let [edited, whole] = [edited, whole].map(|headers| {
        let mut bytes = Vec::new();
        headers.columns().try_for_each(|column| put_column(column, &mut bytes)).map(|()| bytes)
    });
    out.extend(std::cmp::min_by_key(whole?, edited?, Vec::len));
    Ok(out)
}

/// Appends the records of a section, which must take the stated bytes.
fn unpack(mut bytes: &[u8], stated_bytes: u64, columns: &mut Columns) -> Result<()> {
    let [strands, shapes, rest @ ..] = take_columns::<{ 8 + headers::COLUMNS }>(&mut bytes)?;
    let [mut lengths, mut runs, mut gaps] =
        std::array::from_fn(|index| NumberReader::new(&rest.as_chunks().0[index]));
    let [_, _, _, _, _, _, of_headers @ ..] = &rest;
    let (mut headers, mut shape, mut shapes) =
        (HeaderReader::new(of_headers), Shape::FIRST, &shapes[..]);
    let mut lines = LineWriter::default();
    let end = columns.cut().record_bytes() + stated_bytes;
    for &strand in &strands {
        columns.strands.push(strand);
        let length = lengths.take()?;
        headers.take(length, &mut columns.headers)?;
        shape.take(&mut shapes, length, &mut lines)?;
        columns.lines.append(&mut lines.bytes);
        while let run @ 1.. = runs.take()? {
            varint::put(&mut columns.cases, run);
            varint::put(&mut columns.cases, gaps.take()?);
        }
        columns.cases.push(0);
        if columns.cut().record_bytes() > end {
            break;
        }
    }
    if columns.cut().record_bytes() != end {
        return Err(Error::malformed("a section does not have its stated size"));
    }
    let numbers_end = [lengths, runs, gaps].iter().all(NumberReader::is_at_end);
    match bytes.is_empty() && shapes.is_empty() && numbers_end && headers.is_at_end() {
        true => Ok(()),
        false => Err(Error::malformed("its columns do not agree")),
    }
}

/// The columns, with the records of only those sections whose files are `wanted` or that have a header with `@`.
pub fn decode(
    mut bytes: &[u8],
    wanted: &dyn Fn(&Range<usize>) -> bool,
) -> Result<(Columns, Vec<Section>)> {
    let [names, files, checksums] = take_columns(&mut bytes)?;
    let mut size = (names.len() + files.len() + checksums.len()) as u64;
    let mut stored = Vec::new();
    while !bytes.is_empty() {
        let mut numbers = [0; 4];
        numbers.iter_mut().try_for_each(|number| take_number(&mut bytes).map(|n| *number = n))?;
        size = check_size([size, numbers[2]])?;
        stored.push((numbers, take_bytes(&mut bytes)?));
    }
    let mut columns = Columns { names, files, checksums, ..Columns::default() };
    let (mut sections, mut first) = (Vec::new(), 0_usize);
    for ([files, text_end, stated_bytes, at_sign], packed) in stored {
        let files = first..first.saturating_add(files as usize);
        let (is_wanted, before) = (at_sign != 0 || wanted(&files), columns.headers.len());
        if is_wanted {
            unpack(packed, stated_bytes, &mut columns)?;
        }
        if files.is_empty() || at_sign != u64::from(has_at_sign(&columns.headers[before..])) {
            return Err(Error::malformed("a section is not as it says"));
        }
        first = files.end;
        let records_end = is_wanted.then_some(columns.strands.len());
        sections.push(Section { files, text_end, records_end });
    }
    Ok((columns, sections))
}
