//! Turns the records of a panel into the edits that each haplotype carries, as they are read.

use hashbrown::HashSet;

use super::calls::Calls;
use super::choices::Choices;
use super::contigs::{Claim, Contig};
use super::edit::{Edit, EditKind, is_sequence, is_symbolic};
use super::genome::{Genome, plain_name};
use super::population::Population;
use super::present::PresentSite;
use super::samples::{self, CallShape, Sample};
use crate::error::{Advice, Error, Result, shown};
use crate::format::variants::{Call, Site, Visitor};
use crate::phrase::MAX_TEXT_BYTES;

/// Gathers the edits of each haplotype from the sites of a panel.
pub struct Collector<'a> {
    choices: &'a Choices,
    genome: Genome<'a>,
    /// The sample in each column, if it is wanted; and those columns in the order of the output.
    samples: Vec<Option<Sample>>,
    order: Vec<usize>,
    /// The call in each column, if those that are missing are to be written.
    shapes: Vec<CallShape>,
    contigs: Vec<Contig>,
    contig_names: HashSet<Vec<u8>>,
    edits: Vec<Edit>,
    /// The letter for a missing call, if there is one, and then the letters of all alleles.
    pool: Vec<u8>,
    site: PresentSite,
    /// The records with genotypes: in all, and among those that are taken.
    genotyped: u64,
    genotyped_and_taken: u64,
    calls: Calls,
}

impl<'a> Collector<'a> {
    /// Reads the reference first, if the choices say what is needed of it.
    pub fn new(choices: &'a Choices, mut genome: Genome<'a>, warn: &dyn Fn(&str)) -> Result<Self> {
        if !choices.regions.is_empty() {
            genome.read_regions(&choices.regions, warn)?;
        } else if choices.all_contigs {
            genome.read_contigs(|_| true)?;
        }
        Ok(Collector {
            choices,
            genome,
            samples: Vec::new(),
            order: Vec::new(),
            shapes: Vec::new(),
            contigs: Vec::new(),
            contig_names: HashSet::new(),
            edits: Vec::new(),
            pool: Vec::from_iter(choices.missing),
            site: PresentSite::default(),
            genotyped: 0,
            genotyped_and_taken: 0,
            calls: Calls { missing_as: choices.missing, ..Calls::default() },
        })
    }

    fn has_regions(&self) -> bool {
        !self.choices.regions.is_empty()
    }

    /// Adds to an `error` of the panel's reader how far the reading has come.
    pub fn explain(&self, error: Error) -> Error {
        let last = self.contigs.last().map_or("no record was read".into(), |contig| {
            format!("the last record read is at {}:{}", shown(&contig.name), contig.last_position)
        });
        error.hint_if_cut(&format!("{last}; was a download or a copy broken off?"))
    }

    /// The population, if the panel, which has ended, has given haplotypes and agrees with the reference.
    pub fn finish(mut self, warn: &dyn Fn(&str)) -> Result<(Population, Calls)> {
        if self.contigs.is_empty() {
            return Err(
                Error::malformed("the panel has no records").hint("did a filter remove them all?")
            );
        }
        if self.genotyped == 0 {
            return Err(Error::malformed(
                "the panel has no genotypes: no record has GT in its FORMAT",
            ));
        }
        self.end_site();
        if self.has_regions() {
            if let Some(name) =
                self.genome.kept_contigs().filter(|name| !self.contig_names.contains(*name)).min()
            {
                warn(&format!(
                    "the panel has no record on '{}', so all its haplotypes have the reference there",
                    shown(name)
                ));
            }
        } else {
            self.genome.complete(|name| self.contig_names.contains(name))?;
            for contig in &mut self.contigs {
                match self.genome.stretches_of(&contig.name) {
                    [] => return Err(contig.absent(&self.genome)),
                    stretches => contig.check(stretches)?,
                }
            }
            self.calls.contigs_left_out = self.genome.left_out() as u64;
        }
        let mut samples: Vec<_> =
            self.order.iter().filter_map(|&column| self.samples[column].take()).collect();
        for sample in &mut samples {
            let alleles = sample.finish(self.genotyped, self.genotyped_and_taken);
            let haplotypes = sample.haplotypes.len() as u64;
            self.calls.haplotypes += haplotypes;
            self.calls.missing += haplotypes * self.calls.records - alleles;
        }
        let mut population =
            Population::new(self.genome.into_stretches(), &self.contigs, &self.edits, self.pool);
        samples.into_iter().for_each(|sample| population.add(sample, &mut self.calls));
        Ok((population, self.calls))
    }

    /// Checks that a site comes in order, and starts its contig if it is the first there.
    fn enter_contig(&mut self, site: &Site) -> Result<()> {
        let unsorted = |why: String| {
            let fault = format!("the records are not sorted: {why}");
            Err(Site::fault(site.contig, site.position, &fault).advise(Advice::SortPanel))
        };
        match self.contigs.last_mut() {
            Some(contig) if contig.name == site.contig => {
                if contig.last_position > site.position {
                    return unsorted(format!("it comes after position {}", contig.last_position));
                }
                contig.last_position = site.position;
                Ok(())
            }
            Some(contig) if self.contig_names.contains(site.contig) => {
                unsorted(format!("its contig comes again after '{}'", shown(&contig.name)))
            }
            _ => self.begin_contig(site),
        }
    }

    fn begin_contig(&mut self, site: &Site) -> Result<()> {
        let contig = Contig {
            name: site.contig.to_vec(),
            first: (site.place, site.position),
            last_position: site.position,
            claims: Vec::new(),
            claimed: Vec::new(),
            edits: self.edits.len()..self.edits.len(),
        };
        self.genome.advance_to(site.contig)?;
        // Beside regions, a contig that the reference lacks matters only if it is meant to be theirs.
        let is_wanted = || {
            let plain = plain_name(site.contig);
            !self.has_regions() || self.genome.kept_contigs().any(|name| plain_name(name) == plain)
        };
        if self.genome.lacks(site.contig) && is_wanted() {
            return Err(contig.absent(&self.genome));
        }
        self.contig_names.insert(site.contig.to_vec());
        self.contigs.push(contig);
        Ok(())
    }

    /// Makes the edits of a site, and returns what it says of the reference.
    fn add_edits(&mut self, site: &Site) -> Result<Claim> {
        let is_symbolic_only = !site.alternatives.is_empty()
            && site.alternatives.iter().all(|allele| is_symbolic(allele));
        let is_any_base = site.reference.eq_ignore_ascii_case(b"N")
            && site.alternatives.iter().any(|allele| is_symbolic(allele));
        let may_be_telomere = is_symbolic_only && site.reference.len() == 1;
        if site.position == 0 && !may_be_telomere {
            return Err(Site::fault(
                site.contig,
                0,
                "POS counts from 1, except at a telomere with symbolic alleles",
            ));
        }
        let letters = if is_any_base || site.position == 0 { 0 } else { site.reference.len() };
        let mut end = (site.position + site.reference.len() as u64 - 1)
            .saturating_sub(may_be_telomere.into());
        for number in 0..site.alternatives.len() {
            let edit = Edit::new(site, number, &mut self.pool)?;
            if edit.kind == EditKind::Deletion {
                end = end.max(edit.replaced.end);
            }
            self.edits.push(edit);
        }
        Ok(Claim { place: site.place, position: site.position, letters, end })
    }

    /// Writes the missing calls of the latest site, now that its longest call is known.
    fn end_site(&mut self) {
        if std::mem::take(&mut self.site.marks_missing) {
            let widest = self.shapes.iter().map(|shape| shape.len).max().unwrap_or(1);
            for (column, (sample, shape)) in
                self.samples.iter_mut().zip(&mut self.shapes).enumerate()
            {
                let shape = std::mem::replace(shape, CallShape::USUAL);
                if let Some(sample) = sample.as_mut().filter(|_| shape.lacks_alleles(widest)) {
                    sample.mark_missing(
                        shape,
                        widest,
                        self.site.missing_edit(column, &mut self.edits),
                    );
                }
            }
        }
        if let Some(contig) = self.contigs.last_mut() {
            contig.edits.end = self.edits.len();
        }
    }

    #[cold]
    fn no_such_allele(&self, column: usize, allele: u32) -> Error {
        let (contig, position) =
            self.contigs.last().map_or((&[][..], 0), |contig| (&contig.name, contig.last_position));
        let name =
            self.samples[column].as_ref().map(|sample| shown(&sample.name)).unwrap_or_default();
        let alternatives = self.site.alternatives;
        Site::fault(
            contig,
            position,
            &format!("'{name}' has allele {allele}, but ALT lists {alternatives}"),
        )
    }
}

impl Visitor for Collector<'_> {
    fn samples(&mut self, mut names: Vec<Vec<u8>>) -> Result<()> {
        if names.is_empty() {
            return Err(Error::malformed(
                "the panel has no genotypes: its header names no samples",
            )
            .hint("is it a list of sites only?"));
        }
        self.order = samples::choose(&names, self.choices.samples.as_ref())?;
        self.samples.resize_with(names.len(), || None);
        self.shapes.resize(names.len(), CallShape::USUAL);
        for &column in &self.order {
            self.samples[column] = Some(Sample::new(std::mem::take(&mut names[column])));
        }
        Ok(())
    }

    fn site(&mut self, site: &Site) -> Result<()> {
        let fault = |fault: &str| Err(Site::fault(site.contig, site.position, fault));
        if !is_sequence(site.reference) {
            return fault("REF is not a sequence of letters");
        }
        if site.position > MAX_TEXT_BYTES {
            return fault("it lies past the limit of 2^60");
        }
        self.end_site();
        self.enter_contig(site)?;
        let start = site.position.saturating_sub(1);
        let stretches = self.genome.stretches_of(site.contig);
        self.site = PresentSite::new(site, self.edits.len());
        let inside = start + 1..self.site.reach(site);
        let reaches_in = stretches.iter().any(|stretch| inside.contains(&stretch.span.start));
        let is_taken =
            !self.has_regions() || reaches_in || stretches.iter().any(|stretch| stretch.has(start));
        self.calls.records_before_regions += u64::from(reaches_in);
        self.site.is_taken = is_taken;
        self.site.marks_missing =
            is_taken && self.choices.missing.is_some() && site.has_genotypes && site.position > 0;
        self.genotyped += u64::from(site.has_genotypes);
        if !is_taken {
            return Ok(());
        }
        self.calls.records += 1;
        self.genotyped_and_taken += u64::from(site.has_genotypes);
        let claim = self.add_edits(site)?;
        let Some(contig) = self.contigs.last_mut() else { return Ok(()) };
        contig.claimed.extend_from_slice(&site.reference[..claim.letters]);
        contig.claims.push(claim);
        match self.genome.stretches_of(site.contig) {
            [] => Ok(()),
            stretches => contig.check(stretches),
        }
    }

    #[inline]
    fn call(&mut self, column: usize, call: &Call) -> Result<()> {
        let alleles = call.alleles();
        if self.site.marks_missing {
            self.shapes[column] = CallShape::of(alleles);
        }
        let Some(sample) = &mut self.samples[column] else { return Ok(()) };
        sample.count(alleles, self.site.is_taken);
        if !self.site.is_taken {
            return Ok(());
        }
        self.calls.unphased += u64::from(call.is_unphased && alleles.iter().any(Option::is_some));
        for (haplotype, &allele) in sample.haplotypes.iter_mut().zip(alleles) {
            match allele {
                None | Some(0) => {}
                Some(allele) if allele as usize <= self.site.alternatives => {
                    haplotype.push(self.site.called_edit(
                        column,
                        allele as usize - 1,
                        &mut self.edits,
                    ));
                }
                Some(_) if self.site.alternatives == 0 => self.calls.without_alternative += 1,
                Some(allele) => return Err(self.no_such_allele(column, allele)),
            }
        }
        Ok(())
    }
}
