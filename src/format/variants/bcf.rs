//! The binary format, version 2.

use std::io;

use byteorder::{ByteOrder, LittleEndian};
use hashbrown::HashMap;
use noodles_bcf::Record;
use noodles_vcf::variant::record::AlternateBases;

use super::header::{self, KeyNumbers};
use super::site::{Call, RecordPlace, Site, Visitor};
use crate::error::{Error, Result};
use crate::format::Scanner;

pub const MAGIC: &[u8] = b"BCF";

/// The bytes of a site before its first typed value.
const FIXED_BYTES: usize = 24;

/// noodles reads a type's length by recursion, as deep as bytes from 0xF0 on follow each other. So many
/// can only be in INFO, which is not needed.
const LONGEST_TYPE: usize = 32;

/// `0|0` in bytes.
const USUAL_CALL: &[u8] = &[2, 3];

struct BcfHeader {
    contigs: HashMap<usize, Vec<u8>>,
    genotype_key: Option<usize>,
    samples: usize,
}

pub fn read(scanner: &mut Scanner, visitor: &mut impl Visitor) -> Result<()> {
    let header = read_header(scanner, visitor).map_err(|error| error.at(0))?;
    let mut reader =
        BcfReader { header, site: Vec::new(), fields: Vec::new(), record: Record::default() };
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

fn read_header(scanner: &mut Scanner, visitor: &mut impl Visitor) -> Result<BcfHeader> {
    const PLACE: &str = "inside the header";
    let [_, _, _, 2, _, len @ ..] = scanner.array::<9>(PLACE)? else {
        return Err(Error::malformed("only version 2 of BCF can be read"));
    };
    let mut text = Vec::new();
    append(scanner, &mut text, u32::from_le_bytes(len), PLACE)?;
    let mut contigs = KeyNumbers::default();
    let mut keys = KeyNumbers::default();
    keys.enter(b"<ID=PASS>");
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
                return Ok(BcfHeader {
                    contigs,
                    genotype_key: keys.numbers.get(&b"GT"[..]).copied(),
                    samples,
                });
            }
            _ => {}
        }
    }
    Err(Error::malformed("the header has no #CHROM line"))
}

struct BcfReader {
    header: BcfHeader,
    /// The two parts of the present record.
    site: Vec<u8>,
    fields: Vec<u8>,
    record: Record,
}

fn damaged() -> Error {
    Error::malformed("a BCF record is damaged")
}

impl BcfReader {
    fn read_record(&mut self, scanner: &mut Scanner, visitor: &mut impl Visitor) -> Result<()> {
        const PLACE: &str = "inside a record";
        let place = RecordPlace::Byte(scanner.offset());
        let BcfReader { header, site, fields, record } = self;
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
        let span = LittleEndian::read_u32(&site[8..]);
        let genotypes = find_genotypes(fields, header)?;

        parse_site(site, record).map_err(|_| damaged())?;
        let contig =
            record.reference_sequence_id().ok().and_then(|number| header.contigs.get(&number));
        let contig =
            contig.ok_or_else(|| Error::malformed("a record's contig is not in the header"))?;
        let position = record.variant_start().and_then(Result::ok);
        let position = position
            .ok_or_else(|| Site::fault(contig, 0, "POS is not a number from 1 on"))?
            .get() as u64;
        let reference = record.reference_bases();
        let alternatives = record.alternate_bases();
        visitor.site(&Site {
            place,
            contig,
            position,
            reference: reference.as_ref(),
            alternatives: &alternatives
                .iter()
                .collect::<io::Result<Vec<_>>>()
                .map_err(|_| damaged())?,
            end: Some(position + u64::from(span) - 1),
            has_genotypes: genotypes.is_some(),
        })?;
        genotypes.map_or(Ok(()), |genotypes| genotypes.visit(visitor))
    }
}

fn parse_site(site: &[u8], record: &mut Record) -> io::Result<()> {
    let is_long = |bytes: &[u8]| bytes.iter().all(|&byte| byte >= 0xf0);
    let site = &site
        [..site.windows(LONGEST_TYPE).position(is_long).unwrap_or(site.len()).max(FIXED_BYTES)];
    let lengths = (site.len() as u64).to_le_bytes();
    noodles_bcf::io::Reader::from(io::Read::chain(&lengths[..], site)).read_record(record).map(drop)
}

/// The values of one FORMAT field: `count` for each sample, of `width` bytes each.
struct Values<'a> {
    bytes: &'a [u8],
    count: usize,
    width: usize,
}

/// The width of the type in the low bits of a byte.
fn width_of(descriptor: u8) -> Option<usize> {
    match descriptor & 0xf {
        0 => Some(0),
        1 | 7 => Some(1),
        2 => Some(2),
        3 | 5 => Some(4),
        _ => None,
    }
}

/// Takes one typed integer that is not negative.
fn take_number(bytes: &mut &[u8]) -> Option<usize> {
    let &descriptor @ 0x11..=0x13 = bytes.split_off_first()? else { return None };
    let number = bytes.split_off(..width_of(descriptor)?)?;
    LittleEndian::read_int(number, number.len()).try_into().ok()
}

/// Takes a field and its key.
fn take_field<'a>(bytes: &mut &'a [u8], samples: usize) -> Option<(usize, Values<'a>)> {
    let key = take_number(bytes)?;
    let descriptor = *bytes.split_off_first()?;
    let count = if descriptor >> 4 == 15 { take_number(bytes)? } else { (descriptor >> 4).into() };
    let width = width_of(descriptor)?;
    Some((key, Values { bytes: bytes.split_off(..samples * count * width)?, count, width }))
}

fn find_genotypes<'a>(mut fields: &'a [u8], header: &BcfHeader) -> Result<Option<Values<'a>>> {
    while !fields.is_empty() {
        let (key, values) = take_field(&mut fields, header.samples).ok_or_else(damaged)?;
        if Some(key) == header.genotype_key && !values.bytes.is_empty() {
            return Ok(Some(values));
        }
    }
    Ok(None)
}

impl Values<'_> {
    fn visit(&self, visitor: &mut impl Visitor) -> Result<()> {
        let mut call = Call::default();
        let is_usual = |bytes: &[u8]| self.width == 1 && bytes == USUAL_CALL;
        let samples = self.bytes.chunks_exact(self.count * self.width).enumerate();
        samples.filter(|(_, bytes)| !is_usual(bytes)).try_for_each(|(sample, bytes)| {
            self.decode(bytes, &mut call)?;
            visitor.call(sample, &call)
        })
    }

    /// A value is twice one more than the allele's number, and 1 if it is phased with the one before.
    #[inline]
    fn decode(&self, bytes: &[u8], call: &mut Call) -> Result<()> {
        let missing = -1 << (8 * self.width - 1);
        let end_of_call = missing + 1;
        call.clear();
        let values =
            bytes.chunks_exact(self.width).map(|value| LittleEndian::read_int(value, self.width));
        for (index, value) in values.take_while(|&value| value != end_of_call).enumerate() {
            let value =
                if value == missing { 0 } else { u32::try_from(value).map_err(|_| damaged())? };
            call.is_unphased |= index > 0 && value & 1 == 0;
            call.push((value >> 1).checked_sub(1))?;
        }
        Ok(())
    }
}
