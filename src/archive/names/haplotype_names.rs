//! What the files and the records of a panel's haplotypes are called.

use hashbrown::HashMap;

use super::escapes::escaped;
use super::target::record_name;
use crate::format::catalogue::Catalogue;
use crate::format::suffix::{fasta_stem, last_part};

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

/// Each file of `catalogue` that is a haplotype of a panel, with the file that is that panel's reference. A file that came
/// straight from a panel has no checksum. One that has been packed anew, in a merge, is known by its name.
pub fn panel_references(catalogue: &Catalogue) -> Vec<(usize, usize)> {
    let (mut references, mut pairs) = (HashMap::new(), Vec::new());
    for (index, file) in
        catalogue.files().iter().enumerate().filter(|(_, file)| !file.records.is_empty())
    {
        let (name, first_record) =
            (catalogue.name(file), record_name(catalogue.header(file.records.start)));
        let mut marks = memchr::memchr_iter(b'#', first_record)
            .filter(|&mark| split(&first_record[..mark]).is_some());
        match marks.find_map(|mark| references.get(&first_record[mark + 1..])) {
            Some(&reference) if file.checksum.is_none() || of_file(name).is_some() => {
                pairs.push((index, reference))
            }
            _ if file.checksum.is_none() || last_part(name) == b"reference.fa" => {
                _ = references.insert(first_record, index)
            }
            _ => {}
        }
    }
    pairs
}

/// A sample's name as it stands in those of its files.
pub fn in_file_name(sample: &[u8]) -> Vec<u8> {
    escaped(sample, b"/")
}

/// Returns the name of the file of one `haplotype` of `sample`. Haplotypes count from 1.
#[cfg(feature = "vcf")]
pub fn file_name(sample: &[u8], haplotype: usize) -> Vec<u8> {
    [in_file_name(sample), format!("#{haplotype}.fa").into_bytes()].concat()
}

/// What stands before the name of a contig or a region.
#[cfg(feature = "vcf")]
pub fn record_prefix(sample: &[u8], haplotype: usize) -> Vec<u8> {
    [escaped(sample, b""), format!("#{haplotype}#").into_bytes()].concat()
}
