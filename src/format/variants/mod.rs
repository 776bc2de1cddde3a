//! VCF and BCF, as far as haplotypes need them: positions, alleles and genotypes.
//!
//! Real files break many rules of their headers, so nothing else of them is judged. Genotypes are nearly
//! all of a panel's bytes, and nearly all of them are `0|0`, which both readers pass over in bulk.

mod bcf;
mod header;
mod site;
mod spans;
mod typed;
mod vcf;

pub use site::{Call, RecordPlace, Site, Visitor, is_block};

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
