//! The catalogue of version 4: what it says of files, and then *sections*, each with the records of some files.
//!
//! A section can be unpacked without the others, so one file of many is found at the cost of its neighbours.

use std::ops::Range;
use std::thread;

use super::batch;
use super::bundle::{not_as_it_says, put_column, take_columns};
use super::columns::{Columns, Cut, check_size};
use super::entry::FastaBody;
use super::layout::{put_bytes, take_bytes, take_number};
use crate::error::Result;
use crate::format::varint;
use crate::support::pool::thread_count;
use crate::support::{control, threads};

/// The stored bytes of sections that are worth a thread of their own.
const BYTES_PER_THREAD: usize = 1 << 15;

/// The most bytes that are set aside on the word of the sections alone.
const MOST_RESERVED: u64 = 1 << 26;

/// A section, and what it tells of itself without being unpacked.
pub struct Section<'a> {
    pub files: Range<usize>,
    /// The end of the text of its last file.
    pub text_end: u64,
    pub record_bytes: u64,
    has_at_sign: bool,
    /// The section's stored bytes, unless it is left out.
    pub packed: Option<&'a [u8]>,
    /// The count of its records, once it has been unpacked.
    pub records: Option<usize>,
}

/// Whether a name of the form `RECORD@FILE` could also be the name of one of these records.
fn has_at_sign(headers: &[u8]) -> bool {
    memchr::memchr(b'@', headers).is_some()
}

impl Columns {
    /// The catalogue as version 4 stores it.
    pub fn encode(self) -> Result<Vec<u8>> {
        let (columns, mut out) = (self, Vec::new());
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
            let (files, bytes) =
                (end.files - start.files, end.record_bytes() - start.record_bytes());
            for number in [files as u64, end.text, bytes, has_at_sign(body.headers).into()] {
                varint::put(&mut out, number);
            }
            put_bytes(&mut out, &batch::pack(body)?);
            start = end;
        }
        Ok(out)
    }
}

/// Appends the records of a section, unless it is left out.
fn unpack(section: &mut Section, columns: &mut Columns) -> Result<()> {
    let Some(mut bytes) = section.packed else { return Ok(()) };
    let start = columns.cut();
    let end = start.record_bytes() + section.record_bytes;
    while !bytes.is_empty() {
        control::check()?;
        batch::unpack(&mut bytes, end, columns)?;
    }
    if columns.cut().record_bytes() != end
        || has_at_sign(&columns.headers[start.headers..]) != section.has_at_sign
    {
        return Err(not_as_it_says());
    }
    section.records = Some(columns.strands.len() - start.records);
    Ok(())
}

/// Appends the records of `sections` to `columns`. Each of `threads` threads unpacks a share.
fn unpack_all(sections: &mut [Section], threads: usize, columns: &mut Columns) -> Result<()> {
    // Most of the bytes are headers as a rule, and a column that grows by steps gets its pages one by one.
    let unpacked = sections.iter().filter(|section| section.packed.is_some());
    let bytes: u64 = unpacked.map(|section| section.record_bytes).sum();
    columns.headers.reserve(bytes.min(MOST_RESERVED) as usize);
    if threads <= 1 || sections.len() <= 1 {
        return sections.iter_mut().try_for_each(|section| unpack(section, columns));
    }
    let (first, second) = sections.split_at_mut(sections.len().div_ceil(2));
    let mut more = Columns::default();
    thread::scope(|scope| {
        let other =
            threads::spawn(scope, "catalogue", || unpack_all(second, threads / 2, &mut more))?;
        unpack_all(first, threads.div_ceil(2), columns).and(threads::join(other))
    })?;
    columns.each().into_iter().zip(more.each()).for_each(|(column, more)| column.append(more));
    Ok(())
}

/// Returns the sections that `bytes` consist of, after columns of `size` bytes. Those are left out whose files are not `wanted`,
/// unless they have a header with `@`.
pub fn split<'a>(
    mut bytes: &'a [u8],
    mut size: u64,
    wanted: &dyn Fn(&Range<usize>) -> bool,
) -> Result<Vec<Section<'a>>> {
    let mut sections: Vec<Section> = Vec::new();
    while !bytes.is_empty() {
        let mut take = || take_number(&mut bytes);
        let (count @ 1.., text_end, record_bytes, at_sign @ ..=1) =
            (take()?, take()?, take()?, take()?)
        else {
            return Err(not_as_it_says());
        };
        size = check_size([size, record_bytes])?;
        control::memory_after(size, "the catalogue")?;
        let first = sections.last().map_or(0, |section| section.files.end);
        let (files, has_at_sign) = (first..first.saturating_add(count as usize), at_sign == 1);
        let packed = Some(take_bytes(&mut bytes)?).filter(|_| has_at_sign || wanted(&files));
        sections.push(Section {
            files,
            text_end,
            record_bytes,
            has_at_sign,
            packed,
            records: None,
        });
    }
    Ok(sections)
}

/// The columns, with the records of only those sections whose files are `wanted` or that have a header with `@`.
pub fn decode<'a>(
    mut bytes: &'a [u8],
    wanted: &dyn Fn(&Range<usize>) -> bool,
) -> Result<(Columns, Vec<Section<'a>>)> {
    let [names, files, checksums] = take_columns(&mut bytes)?;
    let mut sections = split(bytes, (names.len() + files.len() + checksums.len()) as u64, wanted)?;
    let packed_bytes: usize =
        sections.iter().flat_map(|section| section.packed).map(<[u8]>::len).sum();
    let threads = match packed_bytes / BYTES_PER_THREAD {
        0 | 1 => 1,
        worth => worth.min(thread_count(None)),
    };
    let mut columns = Columns { names, files, checksums, ..Columns::default() };
    unpack_all(&mut sections, threads, &mut columns).map(|()| (columns, sections))
}
