//! Turns the records of a panel into the edits of each haplotype, as they are read.

use hashbrown::HashSet;

use super::calls::Calls;
use super::contigs::{Claim, Contig, Sequences};
use super::edit::{Edit, EditKind, is_sequence};
use super::population::Population;
use super::samples::{self, Sample};
use crate::error::{Error, Result, shown};
use crate::format::Scanner;
use crate::format::variants::{Call, Site, Visitor};

const UNSORTED: &str = "sort the panel with `bcftools sort`";

#[derive(Default)]
pub struct Collector {
    wanted: Option<Vec<Vec<u8>>>,
    /// The sample in each column, if it is wanted; and those columns in the order of the output.
    samples: Vec<Option<Sample>>,
    order: Vec<usize>,
    contigs: Vec<Contig>,
    contig_names: HashSet<Vec<u8>>,
    edits: Vec<Edit>,
    /// The letters of all alleles.
    pool: Vec<u8>,
    /// The number of the latest site's first edit.
    first_edit: usize,
    records_with_genotypes: u64,
    calls: Calls,
}

impl Collector {
    /// A collector of these samples, or of all.
    pub fn new(wanted: Option<Vec<Vec<u8>>>) -> Self {
        Collector { wanted, ..Self::default() }
    }

    /// Adds to an error of the panel's reader how far that has come.
    pub fn explain(&self, error: Error) -> Error {
        let last = self
            .contigs
            .last()
            .and_then(|contig| Some((shown(&contig.name), contig.claims.last()?.position)));
        let last = last.map_or("no record was read".into(), |(name, position)| {
            format!("the last record read is at {name}:{position}")
        });
        error.hint_if_cut(&format!("{last}; was a download or a copy broken off?"))
    }

    /// Checks that the panel, which has ended, has given haplotypes.
    pub fn check_complete(&self) -> Result<()> {
        match self.calls.records {
            0 => {
                Err(Error::malformed("the panel has no records")
                    .hint("did a filter remove them all?"))
            }
            _ if self.records_with_genotypes == 0 => {
                Err(Error::malformed("the panel has no genotypes: no record has GT in its FORMAT"))
            }
            _ => Ok(()),
        }
    }

    /// Reads the records that the panel needs from lines that are headers and sequences in turn.
    pub fn read_reference(&mut self, lines: &mut Scanner) -> Result<Sequences> {
        Sequences::read(lines, &mut self.contigs)
    }

    /// The population, if the panel agrees with the reference.
    pub fn finish(mut self, reference: Sequences) -> Result<(Population, Calls)> {
        self.contigs.iter().try_for_each(|contig| contig.check(&reference, &self.pool))?;
        let mut samples: Vec<_> =
            self.order.iter().filter_map(|&column| self.samples[column].take()).collect();
        for sample in &mut samples {
            let alleles = sample.finish(self.records_with_genotypes);
            let haplotypes = sample.haplotypes.len() as u64;
            self.calls.haplotypes += haplotypes;
            self.calls.missing += haplotypes * self.calls.records - alleles;
        }
        Ok((
            Population::new(reference.text, self.contigs, samples, self.edits, self.pool),
            self.calls,
        ))
    }

    /// Checks that a site comes in order, and starts its contig if it is the first there.
    fn enter_contig(&mut self, site: &Site) -> Result<()> {
        let unsorted =
            |fault: String| Err(Site::fault(site.contig, site.position, &fault).hint(UNSORTED));
        match self.contigs.last() {
            Some(contig) if contig.name == site.contig => match contig.claims.last() {
                Some(claim) if claim.position > site.position => unsorted(format!(
                    "the records are not sorted: it comes after position {}",
                    claim.position
                )),
                _ => Ok(()),
            },
            Some(contig) if self.contig_names.contains(site.contig) => unsorted(format!(
                "the records are not sorted: its contig comes again after '{}'",
                shown(&contig.name)
            )),
            _ => {
                let edits = self.edits.len()..self.edits.len();
                self.contig_names.insert(site.contig.to_vec());
                self.contigs.push(Contig {
                    name: site.contig.to_vec(),
                    claims: Vec::new(),
                    edits,
                    bases: None,
                });
                for sample in self.samples.iter_mut().flatten() {
                    sample.haplotypes.iter_mut().for_each(|haplotype| haplotype.start_contig());
                }
                Ok(())
            }
        }
    }

    #[cold]
    fn no_such_allele(&self, sample: usize, allele: u32) -> Error {
        let contig = self.contigs.last().expect("a site has come");
        let position = contig.claims.last().map_or(0, |claim| claim.position);
        let name =
            self.samples[sample].as_ref().map(|sample| shown(&sample.name)).unwrap_or_default();
        let alternatives = self.edits.len() - self.first_edit;
        Site::fault(
            &contig.name,
            position,
            &format!("'{name}' has allele {allele}, but ALT lists {alternatives}"),
        )
    }
}

impl Visitor for Collector {
    fn samples(&mut self, mut names: Vec<Vec<u8>>) -> Result<()> {
        if names.is_empty() {
            return Err(Error::malformed(
                "the panel has no genotypes: its header names no samples",
            )
            .hint("is it a list of sites only?"));
        }
        self.order = samples::choose(&names, self.wanted.as_deref())?;
        self.samples.resize_with(names.len(), || None);
        for &column in &self.order {
            self.samples[column] =
                Some(Sample { name: std::mem::take(&mut names[column]), ..Sample::default() });
        }
        Ok(())
    }

    fn site(&mut self, site: &Site) -> Result<()> {
        let fault = |fault: &str| Err(Site::fault(site.contig, site.position, fault));
        if !is_sequence(site.reference) {
            return fault("REF is not a sequence of letters");
        }
        if site.position.max(site.end.unwrap_or(0)) > crate::phrase::MAX_TEXT_BYTES {
            return fault("it lies past the limit of 2^60");
        }
        self.enter_contig(site)?;
        self.first_edit = self.edits.len();
        let mut end = site.position - 1 + site.reference.len() as u64;
        for allele in site.alternatives {
            let edit = Edit::new(site, allele.as_bytes(), &mut self.pool)?;
            if edit.kind == EditKind::Deletion {
                end = end.max(edit.replaced.end);
            }
            self.edits.push(edit);
        }
        let letters = self.pool.len()..self.pool.len() + site.reference.len();
        self.pool.extend_from_slice(site.reference);
        let contig = self.contigs.last_mut().expect("it has been entered");
        contig.claims.push(Claim { place: site.place, position: site.position, letters, end });
        contig.edits.end = self.edits.len();
        self.calls.records += 1;
        self.records_with_genotypes += u64::from(site.has_genotypes);
        Ok(())
    }

    #[inline]
    fn call(&mut self, column: usize, call: &Call) -> Result<()> {
        let Some(sample) = &mut self.samples[column] else { return Ok(()) };
        let alleles = call.alleles();
        sample.calls += 1;
        sample.alleles += alleles.iter().flatten().count() as u64;
        sample.widen(alleles.len());
        self.calls.unphased += u64::from(call.is_unphased && alleles.iter().any(Option::is_some));
        for (haplotype, &allele) in sample.haplotypes.iter_mut().zip(alleles) {
            let Some(allele @ 1..) = allele else { continue };
            let number = self.first_edit + allele as usize - 1;
            let Some(edit) = self.edits.get(number) else {
                return Err(self.no_such_allele(column, allele));
            };
            haplotype.apply(number, edit, &mut self.calls);
        }
        Ok(())
    }
}
