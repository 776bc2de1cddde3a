//! What the files and the records of a panel's haplotypes are called.

use super::escapes::escaped;
use crate::format::suffix::fasta_stem;

/// A name as `SAMPLE#HAPLOTYPE`, taken apart.
pub fn split(name: &[u8]) -> Option<(&[u8], u64)> {
    let mark = memchr::memrchr(b'#', name)?;
    let number =
        str::from_utf8(&name[mark + 1..]).ok().filter(|number| !number.starts_with('+'))?;
    Some((&name[..mark], number.parse().ok()?))
}

/// The sample and the haplotype of a file that is called like one's.
pub fn of_file(name: &[u8]) -> Option<(&[u8], u64)> {
    split(fasta_stem(name)?)
}

/// A sample's name as it stands in those of its files.
pub fn in_file_name(sample: &[u8]) -> Vec<u8> {
    escaped(sample, b"/")
}

/// Haplotypes count from 1.
#[cfg(feature = "vcf")]
pub fn file_name(sample: &[u8], haplotype: usize) -> Vec<u8> {
    [in_file_name(sample), format!("#{haplotype}.fa").into_bytes()].concat()
}

/// What stands before the name of a contig or a region.
#[cfg(feature = "vcf")]
pub fn record_prefix(sample: &[u8], haplotype: usize) -> Vec<u8> {
    [escaped(sample, b""), format!("#{haplotype}#").into_bytes()].concat()
}
