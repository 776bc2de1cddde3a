//! What both formats tell of a record.

use super::spans::Spans;
use crate::error::{Error, Result, shown};

/// The most alleles in one call.
const MAX_PLOIDY: usize = 16;

/// Where a record stands in its file.
#[derive(Clone, Copy)]
pub enum RecordPlace {
    Line(u64),
    Byte(u64),
}

impl RecordPlace {
    pub fn on(self, error: Error) -> Error {
        match self {
            RecordPlace::Line(line) => error.on_line(line),
            RecordPlace::Byte(offset) => error.at(offset),
        }
    }
}

/// One record of a panel, without its calls.
pub struct Site<'a> {
    pub place: RecordPlace,
    pub contig: &'a [u8],
    /// POS, which counts from 1. A telomere is 0, or one past the end.
    pub position: u64,
    pub reference: &'a [u8],
    pub alternatives: &'a [&'a [u8]],
    /// Read only if an allele is symbolic, or there is none but REF.
    pub spans: &'a Spans,
    pub has_genotypes: bool,
}

impl Site<'_> {
    /// An error in the record at this position of a contig.
    pub fn fault(contig: &[u8], position: u64, fault: &str) -> Error {
        Error::malformed(format!("the record at {}:{position}: {fault}", shown(contig)))
    }
}

/// Whether a record with these alleles needs its [`Spans`].
pub(super) fn has_spans(alternatives: &[&[u8]]) -> bool {
    alternatives.is_empty() || alternatives.iter().any(|allele| allele.starts_with(b"<"))
}

/// Whether an allele says that the reference holds over a block of bases.
pub fn is_block(allele: &[u8]) -> bool {
    allele == b"<*>" || allele.eq_ignore_ascii_case(b"<NON_REF>")
}

/// The genotype of one sample at one site.
#[derive(Default)]
pub struct Call {
    alleles: [Option<u32>; MAX_PLOIDY],
    ploidy: usize,
    pub is_unphased: bool,
}

impl Call {
    /// For each haplotype, 0 for REF or the number of an ALT, unless it is missing.
    #[inline]
    pub fn alleles(&self) -> &[Option<u32>] {
        &self.alleles[..self.ploidy]
    }

    #[inline]
    pub(super) fn clear(&mut self) {
        self.ploidy = 0;
        self.is_unphased = false;
    }

    #[inline]
    pub(super) fn push(&mut self, allele: Option<u32>) -> Result<()> {
        let too_many =
            || Error::malformed(format!("a call has more than the limit of {MAX_PLOIDY} alleles"));
        *self.alleles.get_mut(self.ploidy).ok_or_else(too_many)? = allele;
        self.ploidy += 1;
        Ok(())
    }
}

/// Takes what a reader finds. The reader adds the place to its errors.
pub trait Visitor {
    /// The names of the samples, which come first and once.
    fn samples(&mut self, names: Vec<Vec<u8>>) -> Result<()>;

    fn site(&mut self, site: &Site) -> Result<()>;

    /// The call of a sample at the latest site. Those that are `0|0` may be left out.
    fn call(&mut self, sample: usize, call: &Call) -> Result<()>;
}
