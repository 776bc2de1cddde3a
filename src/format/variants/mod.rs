//! VCF and BCF, as far as haplotypes need them: positions, alleles and genotypes.
//!
//! noodles reads the fixed fields of a record. Genotypes are nearly all of a panel's bytes, and nearly all
//! of them are `0|0`, so they are scanned here.

mod bcf;
mod header;
mod site;
mod vcf;

pub use site::{Call, RecordPlace, Site, Visitor};

use super::Scanner;
use super::encoding::as_utf8;
use crate::error::Result;

/// Reads a panel in either format.
pub fn read(scanner: &mut Scanner, visitor: &mut impl Visitor) -> Result<()> {
    match scanner.peek(bcf::MAGIC.len())?.starts_with(bcf::MAGIC) {
        true => bcf::read(scanner, visitor),
        false => vcf::read(&mut as_utf8(Scanner::new(scanner)), visitor),
    }
}
