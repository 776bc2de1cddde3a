//! The samples of a panel: which are chosen, how many haplotypes each has, and what those are called.

use hashbrown::HashMap;

use super::choices::WantedSamples;
use super::haplotype::Haplotype;
use crate::error::{Cause, Error, NameFault, Result, shown, shown_names};

/// The alleles in a call that a reader may leave out.
const USUAL_PLOIDY: usize = 2;

/// The haplotypes of one sample, and counts of its calls.
#[derive(Default)]
pub struct Sample {
    pub name: Vec<u8>,
    pub haplotypes: Vec<Haplotype>,
    /// What any further haplotype has carried so far, should a later call show that it exists.
    further: Haplotype,
    /// The alleles in the sample's longest call that has any.
    ploidy: usize,
    /// The calls that it has been given.
    calls: u64,
    /// The calls at the records that are taken, and their alleles.
    taken_calls: u64,
    alleles: u64,
}

/// What `bcftools consensus -M` goes by in a call.
#[derive(Clone, Copy)]
pub struct CallShape {
    pub len: usize,
    /// A bit for each allele that is missing.
    missing: u32,
}

impl CallShape {
    pub const USUAL: CallShape = CallShape { len: USUAL_PLOIDY, missing: 0 };

    pub fn of(alleles: &[Option<u32>]) -> Self {
        let missing =
            alleles.iter().rev().fold(0, |bits, allele| bits << 1 | u32::from(allele.is_none()));
        CallShape { len: alleles.len(), missing }
    }

    /// Whether some haplotype has no allele in it, at a record whose longest call has `widest`.
    pub fn lacks_alleles(self, widest: usize) -> bool {
        self.missing != 0 || self.len < widest
    }
}

impl Sample {
    pub fn new(name: Vec<u8>) -> Self {
        Sample { name, ..Sample::default() }
    }

    #[inline]
    fn widen(&mut self, haplotypes: usize) {
        if self.haplotypes.len() < haplotypes {
            self.haplotypes.resize(haplotypes, self.further.clone());
        }
    }

    /// Counts a call, and makes room for its alleles.
    #[inline]
    pub fn count(&mut self, alleles: &[Option<u32>], is_taken: bool) {
        let present = alleles.iter().flatten().count() as u64;
        self.calls += 1;
        if present > 0 {
            self.ploidy = self.ploidy.max(alleles.len());
        }
        if is_taken {
            self.taken_calls += 1;
            self.alleles += present;
            self.widen(alleles.len());
        }
    }

    /// Gives an edit to each haplotype that a call has no allele for, at a record whose longest call has
    /// `widest`. A haplotype beyond that gets it only if the call's first or last place is missing.
    #[inline]
    pub fn mark_missing(
        &mut self,
        CallShape { len, missing }: CallShape,
        widest: usize,
        edit: usize,
    ) {
        self.widen(widest);
        let is_missing = |index: usize| missing >> index & 1 == 1;
        let is_missing_beyond = is_missing(0) || is_missing(widest - 1);
        for (index, haplotype) in self.haplotypes.iter_mut().enumerate() {
            if if index < widest { index >= len || is_missing(index) } else { is_missing_beyond } {
                haplotype.push(edit);
            }
        }
        if is_missing_beyond {
            self.further.push(edit);
        }
    }

    /// Gives the sample a haplotype for each allele of its longest call, and returns how many alleles it has at the records
    /// that are taken. `records` records had genotypes, and `taken_records` of those were taken.
    pub fn finish(&mut self, records: u64, taken_records: u64) -> u64 {
        let ploidy = self.ploidy.max(if records > self.calls { USUAL_PLOIDY } else { 1 });
        self.widen(ploidy);
        self.haplotypes.truncate(ploidy);
        self.alleles + (taken_records - self.taken_calls) * USUAL_PLOIDY as u64
    }
}

/// The columns of the wanted samples in their order, or else of all.
pub fn choose(names: &[Vec<u8>], wanted: Option<&WantedSamples>) -> Result<Vec<usize>> {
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
    let is_known = |name: &[u8]| columns.contains_key(&name.to_vec());
    let wanted: Vec<_> = match wanted {
        None => return Ok((0..names.len()).collect()),
        Some(WantedSamples::Named(names)) => {
            names.iter().map(|name| (None, name.clone())).collect()
        }
        Some(WantedSamples::Listed(list)) => list
            .names(&is_known)?
            .into_iter()
            .map(|listed| (Some(listed.line), listed.name))
            .collect(),
    };
    let unknown: Vec<_> = wanted.iter().filter(|(_, name)| !is_known(name)).collect();
    if let Some((_, first)) = unknown.first() {
        let listed = shown_names(unknown.iter().map(|(line, name)| (*line, &name[..])));
        let fault = NameFault::Unknown { name: first.clone(), nearest: Vec::new() };
        return Err(Error::name(fault, format!("the panel has no sample {listed}"))
            .hint(&format!("its first is '{}'", shown(&names[0]))));
    }
    if wanted.is_empty() {
        return Err(Cause::Name("the list of samples is empty".into()).into());
    }
    let take = |(_, name): &(_, Vec<u8>)| {
        let twice =
            || Error::duplicate(name, format!("the sample '{}' is asked for twice", shown(name)));
        columns.get_mut(name).and_then(Option::take).ok_or_else(twice)
    };
    wanted.iter().map(take).collect()
}
