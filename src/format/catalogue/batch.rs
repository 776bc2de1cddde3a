//! The records of a section, in *batches*. Each is coded by itself, so a file with very many records needs little scratch space.

use super::bundle::{
    NumberReader, NumberWriter, disagree, not_as_it_says, put_column, take_columns,
    take_some_columns,
};
use super::columns::Columns;
use super::entry::FastaBody;
use super::headers::{self, ByteSet, HeaderReader, HeaderWriter};
use super::layout::take_case_run;
use super::shapes::Shape;
use crate::error::Result;
use crate::format::varint;

const RECORDS: usize = 1 << 14;

/// The columns of a batch before those of its headers. The first four have its strands, its shapes and its lengths.
const LAYOUT_COLUMNS: usize = 8;
const COLUMNS: usize = LAYOUT_COLUMNS + headers::COLUMNS;

/// The batches from one trial of both styles of headers to the next. The shorter style serves until then.
const BATCHES_PER_TRIAL: usize = 16;

/// How the headers of a batch are written.
#[derive(Clone, Copy)]
enum HeaderStyle {
    Whole,
    Edited,
}

pub fn pack(body: FastaBody) -> Result<Vec<u8>> {
    let (mut records, mut out, mut style) = (body.records(), Vec::new(), HeaderStyle::Edited);
    for number in 0..body.strands.len().div_ceil(RECORDS) {
        let batch: Vec<_> = records.by_ref().take(RECORDS).collect();
        let lengths = put_layout(&batch, &mut out)?;
        let styles = match number % BATCHES_PER_TRIAL {
            0 => vec![HeaderStyle::Whole, HeaderStyle::Edited],
            _ => vec![style],
        };
        let mut shortest = Vec::new();
        for tried in styles {
            let bytes = headers_in(tried, &batch, &lengths)?;
            if shortest.is_empty() || bytes.len() < shortest.len() {
                (style, shortest) = (tried, bytes);
            }
        }
        out.extend(shortest);
    }
    Ok(out)
}

/// Appends all columns but those of the headers, and returns the records' entries of lengths.
fn put_layout(batch: &[FastaBody], out: &mut Vec<u8>) -> Result<Vec<u64>> {
    let strands: Vec<_> = batch.iter().map(|record| record.strands[0]).collect();
    let (mut shape, mut shapes) = (Shape::FIRST, Vec::new());
    let entries: Vec<_> = batch.iter().map(|record| shape.put(record.lines, &mut shapes)).collect();
    let [mut lengths, mut runs, mut gaps] = [(); 3].map(|()| NumberWriter::default());
    for (&FastaBody { mut cases, .. }, &length) in batch.iter().zip(&entries) {
        lengths.put(length);
        while let Some([gap, run]) = take_case_run(&mut cases)? {
            runs.put(run);
            gaps.put(gap);
        }
        runs.put(0);
    }
    let of_numbers = [&lengths, &runs, &gaps].into_iter().flat_map(|both| &both.0);
    let mut columns = [&strands, &shapes].into_iter().chain(of_numbers);
    columns.try_for_each(|column| put_column(column, out)).map(|()| entries)
}

fn headers_in(style: HeaderStyle, batch: &[FastaBody], lengths: &[u64]) -> Result<Vec<u8>> {
    let (mut writer, mut old, mut bytes) = (HeaderWriter::default(), &[][..], Vec::new());
    for (record, &length) in batch.iter().zip(lengths) {
        let header = &record.headers[..record.headers.len() - 1];
        match style {
            HeaderStyle::Whole => writer.put_whole(header),
            HeaderStyle::Edited => writer.put_edited(old, header, length),
        }
        old = header;
    }
    writer.columns().try_for_each(|column| put_column(column, &mut bytes)).map(|()| bytes)
}

/// Takes a batch off `bytes`, and appends its headers to `out` as long as that has no more than `most_bytes`. It appends none unless
/// the bytes that they are made of pass the test `suffices`.
pub fn unpack_headers(
    bytes: &mut &[u8],
    most_bytes: u64,
    suffices: &dyn Fn(&ByteSet) -> bool,
    out: &mut Vec<u8>,
) -> Result<()> {
    const WORDS: usize = LAYOUT_COLUMNS + headers::WORDS;
    let mut again = *bytes;
    let words = &take_some_columns::<COLUMNS>(bytes, |index| index == WORDS)?[WORDS];
    let mut used: ByteSet = std::array::from_fn(|byte| (byte as u8).is_ascii_digit());
    words.iter().for_each(|&byte| used[usize::from(byte)] = true);
    if !suffices(&used) {
        return Ok(());
    }
    let is_needed = |index| matches!(index, 0 | 2 | 3 | LAYOUT_COLUMNS..);
    let [strands, _, rest @ ..] = take_some_columns::<COLUMNS>(&mut again, is_needed)?;
    let [_, _, _, _, _, _, of_headers @ ..] = &rest;
    let (mut lengths, mut headers) =
        (NumberReader::new(&rest.as_chunks().0[0]), HeaderReader::new(of_headers));
    strands.iter().try_for_each(|_| {
        headers.take(lengths.take()?, out)?;
        if out.len() as u64 > most_bytes { Err(not_as_it_says()) } else { Ok(()) }
    })
}

/// Takes a batch off `bytes` and appends its records to `columns`, as long as all records have no more than `most_bytes`.
pub fn unpack(bytes: &mut &[u8], most_bytes: u64, columns: &mut Columns) -> Result<()> {
    let [strands, shapes, rest @ ..] = take_columns::<COLUMNS>(bytes)?;
    let [mut lengths, mut runs, mut gaps] =
        std::array::from_fn(|index| NumberReader::new(&rest.as_chunks().0[index]));
    let [_, _, _, _, _, _, of_headers @ ..] = &rest;
    let (mut headers, mut shape, mut shapes) =
        (HeaderReader::new(of_headers), Shape::FIRST, &shapes[..]);
    for &strand in &strands {
        columns.strands.push(strand);
        let length = lengths.take()?;
        headers.take(length, &mut columns.headers)?;
        shape.take(&mut shapes, length, &mut columns.lines)?;
        while let run @ 1.. = runs.take()? {
            varint::put(&mut columns.cases, run);
            varint::put(&mut columns.cases, gaps.take()?);
        }
        columns.cases.push(0);
        if columns.cut().record_bytes() > most_bytes {
            return Err(not_as_it_says());
        }
    }
    let numbers_end = [lengths, runs, gaps].iter().all(NumberReader::is_at_end);
    match shapes.is_empty() && numbers_end && headers.is_at_end() {
        true => Ok(()),
        false => Err(disagree()),
    }
}
