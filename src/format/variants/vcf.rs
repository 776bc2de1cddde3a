//! The text format.

use super::header::{self, FIXED_COLUMNS};
use super::site::{Call, RecordPlace, Site, Visitor, has_spans, is_block};
use super::spans::Spans;
use crate::error::{Advice, Cause, Error, Result, shown};
use crate::format::Scanner;
use crate::format::lines::{self, LineEnd};
use crate::format::sniff::{self, Expected};

/// The longest line, in bytes.
const MAX_LINE: usize = 1 << 30;

/// Four calls as nearly all are.
const USUAL_CALLS: u128 = u128::from_le_bytes(*b"0|0\t0|0\t0|0\t0|0\t");
const USUAL_CALL_BYTES: usize = 4;

pub fn read(scanner: &mut Scanner, visitor: &mut impl Visitor) -> Result<()> {
    lines::skip_byte_order_mark(scanner)?;
    let start = scanner.peek(sniff::START_BYTES)?;
    if !start.trim_ascii_start().starts_with(b"#") {
        return Err(sniff::wrong_format(start, Expected::Panel));
    }
    let mut reader = VcfReader::default();
    while !scanner.at_end()? {
        reader.number += 1;
        reader.read_line(scanner, visitor).map_err(|error| error.on_line(reader.number))?;
    }
    match reader.samples {
        Some(_) => Ok(()),
        None => Err(scanner.truncated("before the #CHROM line").on_line(reader.number)),
    }
}

/// Reads the lines of VCF.
#[derive(Default)]
struct VcfReader {
    line: Vec<u8>,
    number: u64,
    /// The count of samples, once the header has ended.
    samples: Option<usize>,
    spans: Spans,
    call: Call,
    /// The ploidy of the last sample in the latest record.
    last_ploidy: usize,
}

impl VcfReader {
    fn read_line(&mut self, scanner: &mut Scanner, visitor: &mut impl Visitor) -> Result<()> {
        let end = lines::read_line(scanner, &mut self.line, MAX_LINE)?;
        self.line.truncate(self.line.trim_ascii_end().len());
        let line = self.line.trim_ascii_start();
        match (line.first(), self.samples) {
            (None, _) => Ok(()),
            (Some(_), None) if line.starts_with(header::LAST_LINE) => {
                let names = header::sample_names(line)?;
                self.samples = Some(names.len());
                visitor.samples(names)
            }
            (Some(b'#'), None) => {
                self.spans.prefers_length |= header::states_version_4_4(line);
                Ok(())
            }
            (Some(_), None) => Err(Error::malformed("a record comes before the #CHROM line")),
            (Some(b'#'), Some(_)) => {
                Err(Error::malformed("a header line comes after the #CHROM line")
                    .hint("were two files joined?")
                    .advise(Advice::ConcatenatePanels))
            }
            (Some(_), Some(samples)) => {
                self.read_record(samples, end == LineEnd::EndOfStream, visitor)
            }
        }
    }

    /// A line that `may_be_cut` has no end.
    fn read_record(
        &mut self,
        samples: usize,
        may_be_cut: bool,
        visitor: &mut impl Visitor,
    ) -> Result<()> {
        // So every column ends with a tab.
        self.line.push(b'\t');
        let line = self.line.trim_ascii_start();
        let ends: Vec<_> = memchr::memchr_iter(b'\t', line).take(FIXED_COLUMNS).collect();
        let fault = |fault: &str| match (&ends[..], may_be_cut) {
            (_, true) => Error::from(Cause::Truncated("inside its last record"))
                .hint(&format!("{}: {fault}", name(line))),
            ([_], _) => Error::malformed("the columns of a record are not separated by tabs"),
            _ => Error::malformed(format!("{}: {fault}", name(line))),
        };
        let miscounted = || {
            let found = memchr::memchr_iter(b'\t', line).count();
            fault(&format!(
                "it has {found} columns, and the header has {}",
                FIXED_COLUMNS + samples
            ))
        };
        let &[
            contig_end,
            position_end,
            id_end,
            reference_end,
            alternatives_end,
            _,
            filter_end,
            info_end,
            format_end,
        ] = &ends[..]
        else {
            return Err(miscounted());
        };
        let calls = &line[format_end + 1..];
        if calls.is_empty() {
            return Err(miscounted());
        }
        let field = |name: &[u8]| {
            line[info_end + 1..format_end].split(|&byte| byte == b':').position(|key| key == name)
        };
        let key = field(b"GT");
        let position = str::from_utf8(&line[contig_end + 1..position_end])
            .ok()
            .and_then(|text| text.parse().ok());
        let alternatives = match &line[reference_end + 1..alternatives_end] {
            b"." => Vec::new(),
            alleles => alleles.split(|&byte| byte == b',').collect(),
        };
        self.spans.clear();
        if has_spans(&alternatives) {
            for field in line[filter_end + 1..info_end].split(|&byte| byte == b';') {
                if let Some(lengths) = field.strip_prefix(b"SVLEN=") {
                    self.spans.read_lengths(lengths);
                } else if field.strip_prefix(b"END=").is_some_and(|end| !self.spans.read_end(end)) {
                    return Err(fault("END is not a number"));
                }
            }
            if alternatives.iter().any(|allele| is_block(allele))
                && let Some(key) = field(b"LEN")
            {
                let length = |column: &[u8]| {
                    Spans::written_length(column.split(|&byte| byte == b':').nth(key)?)
                };
                let columns = calls.split(|&byte| byte == b'\t').take(samples);
                self.spans.block_lengths.extend(columns.map(length));
            }
        }
        visitor.site(&Site {
            place: RecordPlace::Line(self.number),
            contig: &line[..contig_end],
            position: position.ok_or_else(|| fault("POS is not a number"))?,
            reference: &line[id_end + 1..reference_end],
            alternatives: &alternatives,
            spans: &self.spans,
            has_genotypes: key.is_some(),
        })?;

        let Some(key) = key else { return Ok(()) };
        let mut columns = SampleColumns { rest: calls, passed: 0, last_ploidy: 0 };
        while let Some(column) = columns.next_unusual(key).filter(|_| columns.passed <= samples) {
            let genotype = column.split(|&byte| byte == b':').nth(key).unwrap_or(b".");
            if !parse_genotype(genotype, &mut self.call)? {
                let genotype = shown(&genotype[..genotype.len().min(32)]);
                return Err(fault(&format!(
                    "'{genotype}' in column {} is not a genotype",
                    FIXED_COLUMNS + columns.passed
                )));
            }
            columns.last_ploidy = self.call.alleles().len();
            visitor.call(columns.passed - 1, &self.call)?;
        }
        if columns.passed != samples {
            return Err(miscounted());
        }
        if may_be_cut && columns.last_ploidy < self.last_ploidy {
            return Err(fault("its last call has lost an allele"));
        }
        self.last_ploidy = columns.last_ploidy;
        Ok(())
    }
}

/// What errors call a record.
fn name(line: &[u8]) -> String {
    let start = line[..line.len().min(64)].split(|&byte| byte == b'\t');
    format!("the record at {}", start.take(2).map(shown).collect::<Vec<_>>().join(":"))
}

/// The columns of the samples, each with a tab after it.
struct SampleColumns<'a> {
    rest: &'a [u8],
    passed: usize,
    last_ploidy: usize,
}

impl<'a> SampleColumns<'a> {
    /// The next column, after any that are sure to have `0|0` in the field `key`.
    #[inline]
    fn next_unusual(&mut self, key: usize) -> Option<&'a [u8]> {
        while key == 0
            && let Some(&bytes) = self.rest.first_chunk()
        {
            let same_bytes =
                (u128::from_le_bytes(bytes) ^ USUAL_CALLS).trailing_zeros() as usize / 8;
            // A constant step lets the next comparison start before this one has ended.
            if same_bytes < bytes.len() {
                self.pass_usual(same_bytes / USUAL_CALL_BYTES);
                break;
            }
            self.pass_usual(bytes.len() / USUAL_CALL_BYTES);
        }
        let (column, rest) = self.rest.split_at(self.rest.iter().position(|&byte| byte == b'\t')?);
        self.rest = &rest[1..];
        self.passed += 1;
        Some(column)
    }

    #[inline]
    fn pass_usual(&mut self, calls: usize) {
        self.rest = &self.rest[calls * USUAL_CALL_BYTES..];
        self.passed += calls;
        self.last_ploidy = 2;
    }
}

/// Says whether the text is a genotype.
#[inline]
fn parse_genotype(text: &[u8], call: &mut Call) -> Result<bool> {
    call.clear();
    // VCF 4.4 may mark the first allele too.
    call.is_unphased = text.starts_with(b"/");
    let mut rest = if let [b'|' | b'/', rest @ ..] = text { rest } else { text };
    loop {
        let digits = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
        let number = |number: u32, digit: &u8| {
            number.saturating_mul(10).saturating_add((digit - b'0').into())
        };
        match rest {
            [b'.', ..] => call.push(None)?,
            _ if digits == 0 => return Ok(false),
            _ => call.push(Some(rest[..digits].iter().fold(0, number)))?,
        }
        match &rest[digits.max(1)..] {
            [] => return Ok(true),
            [separator @ (b'|' | b'/'), later @ ..] => {
                call.is_unphased |= *separator == b'/';
                rest = later;
            }
            _ => return Ok(false),
        }
    }
}
