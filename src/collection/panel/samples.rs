//! The samples of a panel: which are chosen, how many haplotypes each has, and what those are called.

use hashbrown::HashMap;

use super::haplotype::Haplotype;
use crate::error::{Error, NameFault, Result, shown};

/// The alleles in a call that a reader may leave out.
const USUAL_PLOIDY: usize = 2;

#[derive(Default)]
pub struct Sample {
    pub name: Vec<u8>,
    pub haplotypes: Vec<Haplotype>,
    /// The calls that it has been given, and their alleles.
    pub calls: u64,
    pub alleles: u64,
}

impl Sample {
    #[inline]
    pub fn widen(&mut self, ploidy: usize) {
        if self.haplotypes.len() < ploidy {
            self.haplotypes.resize_with(ploidy, Haplotype::default);
        }
    }

    /// Gives it a haplotype for each allele of its longest call. Returns how many alleles it has been given,
    /// if so many records had genotypes.
    pub fn finish(&mut self, records: u64) -> u64 {
        let left_out = records - self.calls;
        self.widen(if left_out > 0 { USUAL_PLOIDY } else { 1 });
        self.alleles + left_out * USUAL_PLOIDY as u64
    }
}

/// The columns of the wanted samples in their order, or else of all.
pub fn choose(names: &[Vec<u8>], wanted: Option<&[Vec<u8>]>) -> Result<Vec<usize>> {
    let mut columns = HashMap::new();
    for (column, name) in names.iter().enumerate() {
        if name.is_empty() {
            return Err(Error::malformed(format!("sample {} has no name", column + 1)));
        }
        if columns.insert(name, Some(column)).is_some() {
            return Err(Error::duplicate(
                name,
                format!("the panel has two samples called '{}'", shown(name)),
            ));
        }
    }
    let mut take = |name: &Vec<u8>| match columns.get_mut(name).map(Option::take) {
        Some(Some(column)) => Ok(column),
        Some(None) => {
            Err(Error::duplicate(name, format!("the sample '{}' is asked for twice", shown(name))))
        }
        None => Err(Error::name(
            NameFault::Unknown { name: name.clone(), nearest: Vec::new() },
            format!("the panel has no sample '{}'", shown(name)),
        )
        .hint(&format!("its first is '{}'", shown(&names[0])))),
    };
    wanted.unwrap_or(names).iter().map(&mut take).collect()
}

/// A name with `%` and two hexadecimal digits for each blank, control character or byte of `more`.
pub fn escaped(name: &[u8], more: &[u8]) -> Vec<u8> {
    let escape = |&byte: &u8| match byte <= b' ' || more.contains(&byte) {
        true => format!("%{byte:02X}").into_bytes(),
        false => vec![byte],
    };
    name.iter().flat_map(escape).collect()
}
