//! The binary format, version 2.

use byteorder::{ByteOrder, LittleEndian};
use hashbrown::HashMap;

use super::header::{self, KeyNumbers};
use super::site::{Call, RecordPlace, Site, Visitor, has_spans, is_block};
use super::spans::Spans;
use super::typed::{TypedValues, take_field, take_values};
use crate::error::{Error, Result};
use crate::format::Scanner;

pub const MAGIC: &[u8] = b"BCF";

/// The bytes of a site before its first typed value.
const FIXED_BYTES: usize = 24;

/// The first htslib that says of a call's first allele whether it is phased.
const FIRST_MARKING_HTSLIB: (u32, u32) = (1, 22);

/// What the header of BCF says of the records that follow.
struct BcfHeader {
    contigs: HashMap<usize, Vec<u8>>,
    /// The numbers of GT, END, SVLEN and LEN.
    keys: [Option<usize>; 4],
    samples: usize,
    /// Whether the bit for the phase counts in a call's first allele too, as it does from VCF 4.4 on.
    marks_first_allele: bool,
}

pub fn read(scanner: &mut Scanner, visitor: &mut impl Visitor) -> Result<()> {
    let mut spans = Spans::default();
    let header = read_header(scanner, &mut spans, visitor).map_err(|error| error.at(0))?;
    let mut reader = BcfReader { header, site: Vec::new(), fields: Vec::new(), spans };
    while !scanner.at_end()? {
        let offset = scanner.offset();
        reader.read_record(scanner, visitor).map_err(|error| error.at(offset))?;
    }
    Ok(())
}

fn append(scanner: &mut Scanner, bytes: &mut Vec<u8>, len: u32, place: &'static str) -> Result<()> {
    match scanner.append_to(bytes, len.into())? == u64::from(len) {
        true => Ok(()),
        false => Err(scanner.truncated(place)),
    }
}

fn read_header(
    scanner: &mut Scanner,
    spans: &mut Spans,
    visitor: &mut impl Visitor,
) -> Result<BcfHeader> {
    const PLACE: &str = "inside the header";
    let [_, _, _, 2, _, len @ ..] = scanner.array::<9>(PLACE)? else {
        return Err(Error::malformed("only version 2 of BCF can be read"));
    };
    let mut text = Vec::new();
    append(scanner, &mut text, u32::from_le_bytes(len), PLACE)?;
    let mut contigs = KeyNumbers::default();
    let mut keys = KeyNumbers::default();
    keys.enter(b"<ID=PASS>");
    let (mut is_version_4_4, mut last_writer) = (false, FIRST_MARKING_HTSLIB);
    for line in text.split(|byte| matches!(byte, b'\n' | 0)) {
        match line.split_at(memchr::memchr(b'=', line).unwrap_or(0)) {
            (b"##contig", definition) => contigs.enter(definition),
            (b"##FILTER" | b"##INFO" | b"##FORMAT", definition) => keys.enter(definition),
            _ if line.starts_with(header::LAST_LINE) => {
                let names = header::sample_names(line)?;
                let samples = names.len();
                visitor.samples(names)?;
                let contigs =
                    contigs.numbers.iter().map(|(name, &number)| (number, name.to_vec())).collect();
                spans.prefers_length = is_version_4_4;
                return Ok(BcfHeader {
                    contigs,
                    keys: ["GT", "END", "SVLEN", "LEN"]
                        .map(|key| keys.numbers.get(key.as_bytes()).copied()),
                    samples,
                    marks_first_allele: is_version_4_4 && last_writer >= FIRST_MARKING_HTSLIB,
                });
            }
            _ => {
                is_version_4_4 |= header::states_version_4_4(line);
                last_writer = header::htslib_version(line).unwrap_or(last_writer);
            }
        }
    }
    Err(Error::malformed("the header has no #CHROM line"))
}

/// Reads the records of BCF.
struct BcfReader {
    header: BcfHeader,
    /// The two parts of the present record.
    site: Vec<u8>,
    fields: Vec<u8>,
    spans: Spans,
}

fn damaged() -> Error {
    Error::malformed("a BCF record is damaged")
}

impl BcfReader {
    fn read_record(&mut self, scanner: &mut Scanner, visitor: &mut impl Visitor) -> Result<()> {
        const PLACE: &str = "inside a record";
        let place = RecordPlace::Byte(scanner.offset());
        let BcfReader { header, site, fields, spans } = self;
        let lengths = scanner.array::<8>(PLACE)?;
        site.clear();
        fields.clear();
        append(scanner, site, LittleEndian::read_u32(&lengths), PLACE)?;
        append(scanner, fields, LittleEndian::read_u32(&lengths[4..]), PLACE)?;
        if site.len() < FIXED_BYTES
            || LittleEndian::read_u24(&site[20..]) as usize != header.samples
        {
            return Err(damaged());
        }
        let [genotype_key, .., block_key] = header.keys;
        let genotypes = find_field(fields, genotype_key, header.samples)?;
        let contig = header.contigs.get(&(LittleEndian::read_u32(site) as usize));
        let contig =
            contig.ok_or_else(|| Error::malformed("a record's contig is not in the header"))?;
        let position = u64::from(LittleEndian::read_u32(&site[4..]).wrapping_add(1));
        let [infos, alleles] = [16, 18].map(|offset| LittleEndian::read_u16(&site[offset..]));

        // The ID comes before the alleles, and FILTER after them.
        let mut rest = &site[FIXED_BYTES..];
        let strings = (0..=alleles).map(|_| take_values(&mut rest, 1).map(|values| values.text()));
        let strings = strings.collect::<Option<Vec<_>>>().ok_or_else(damaged)?;
        let [_, reference, alternatives @ ..] = &strings[..] else { return Err(damaged()) };
        spans.clear();
        if has_spans(alternatives) {
            take_values(&mut rest, 1).ok_or_else(damaged)?;
            for _ in 0..infos {
                let (key, values) = take_field(&mut rest, 1).ok_or_else(damaged)?;
                if !read_span(Some(key), &values, header, spans) {
                    return Err(Site::fault(contig, position, "END is not a number"));
                }
            }
            // A writer may have left the length of a deletion to the record's own field.
            let length = u64::from(LittleEndian::read_u32(&site[8..]));
            if spans.end.is_none()
                && spans.lengths.is_empty()
                && alternatives.iter().all(|allele| allele.starts_with(b"<DEL"))
            {
                spans.end = (position + length).checked_sub(1);
            }
            if alternatives.iter().any(|allele| is_block(allele))
                && let Some(lengths) = find_field(fields, block_key, header.samples)?
            {
                spans.block_lengths.extend(lengths.of_each_sample().map(|values| {
                    match values.is_text() {
                        true => Spans::written_length(values.text()),
                        false => Spans::length(values.numbers().next()??),
                    }
                }));
            }
        }
        let has_genotypes = genotypes.is_some();
        visitor.site(&Site {
            place,
            contig,
            position,
            reference,
            alternatives,
            spans,
            has_genotypes,
        })?;
        genotypes
            .map_or(Ok(()), |genotypes| visit_calls(&genotypes, header.marks_first_allele, visitor))
    }
}

/// Takes note of a field of INFO if it is END or SVLEN, of any type. Says whether it is sound.
fn read_span(
    key: Option<usize>,
    values: &TypedValues,
    header: &BcfHeader,
    spans: &mut Spans,
) -> bool {
    let [_, end_key, length_key, _] = header.keys;
    if key == end_key && values.is_text() {
        return spans.read_end(values.text());
    } else if key == end_key {
        let end = values.numbers().next().flatten();
        spans.end = end.map(|end| end as u64);
        return end.is_none_or(|end| end >= 0.0);
    } else if key == length_key && values.is_text() {
        spans.read_lengths(values.text());
    } else if key == length_key {
        spans.lengths.extend(values.numbers().map(|value| Spans::length(value?)));
    }
    true
}

/// The values of all samples in the field of FORMAT with this key.
fn find_field(
    mut fields: &[u8],
    wanted: Option<usize>,
    samples: usize,
) -> Result<Option<TypedValues<'_>>> {
    while !fields.is_empty() {
        let (key, values) = take_field(&mut fields, samples).ok_or_else(damaged)?;
        if Some(key) == wanted && !values.bytes.is_empty() {
            return Ok(Some(values));
        }
    }
    Ok(None)
}

fn visit_calls(
    &TypedValues { bytes, count, width, .. }: &TypedValues,
    marks_first_allele: bool,
    visitor: &mut impl Visitor,
) -> Result<()> {
    /// `0|0`, with both alleles marked as phased.
    const USUAL_CALL: [u8; 2] = [3, 3];
    let mut call = Call::default();
    let implied = u8::from(!marks_first_allele);
    let is_usual = |bytes: &[u8]| matches!(*bytes, [first, second] if width == 1 && [first | implied, second] == USUAL_CALL);
    let samples = bytes.chunks_exact(count * width).enumerate();
    samples.filter(|(_, bytes)| !is_usual(bytes)).try_for_each(|(sample, bytes)| {
        decode_call(bytes, width, &mut call)?;
        call.is_unphased |= (bytes[0] | implied) & 1 == 0;
        visitor.call(sample, &call)
    })
}

/// A value is twice one more than the allele's number, and 1 if it is phased with the one before.
#[inline]
fn decode_call(bytes: &[u8], width: usize, call: &mut Call) -> Result<()> {
    let missing = -1 << (8 * width - 1);
    let end_of_call = missing + 1;
    call.clear();
    for (index, value) in bytes.chunks_exact(width).enumerate() {
        let value = match LittleEndian::read_int(value, width) {
            // Version 2.1 pads a short call with the missing value.
            value if value == missing || value == end_of_call => {
                if index > 0 {
                    break;
                } else {
                    0
                }
            }
            value => u32::try_from(value).map_err(|_| damaged())?,
        };
        call.is_unphased |= index > 0 && value & 1 == 0;
        call.push((value >> 1).checked_sub(1))?;
    }
    Ok(())
}
