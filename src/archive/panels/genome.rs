//! The reference of a panel, of which only the contigs or regions that are needed are kept.
//!
//! It is read as early as it can be, so that a wrong one shows at once: before the panel if the options
//! say what is needed, and in step with it if a record that was passed over can be read again.

use std::io::BufRead;
use std::ops::Range;

use hashbrown::HashMap;

use crate::archive::names::{TypedRegion, record_name};
use crate::error::{Error, NameFault, Result, shown};
use crate::format::Scanner;

/// How many of the reference's names a hint lists.
const MOST_LISTED: usize = 3;

/// A contig or a region, of which each haplotype gets a record.
pub struct Stretch {
    pub name: Vec<u8>,
    /// Its place among the others.
    pub order: usize,
    /// Its bases in the contig, and their letters in upper case.
    pub span: Range<u64>,
    pub letters: Vec<u8>,
    pub contig_bases: u64,
}

impl Stretch {
    /// Whether a record whose POS is at `base` belongs to this stretch. A telomere's POS is past the contig's end.
    pub fn has(&self, base: u64) -> bool {
        self.span.start <= base && (base < self.span.end || self.span.end == self.contig_bases)
    }
}

/// The name of a record, and its letters if they were wanted.
type PassedRecord = (Vec<u8>, Option<Vec<u8>>);

/// Opens the reference from its start, as lines that are headers and sequences in turn.
pub type Reopen<'a> = Box<dyn Fn() -> Result<Scanner<'a>> + 'a>;

/// The reference of a panel while it is read, and the stretches of it that are kept.
pub struct Genome<'a> {
    name: String,
    lines: Scanner<'a>,
    reopen: Option<Reopen<'a>>,
    /// The place of each name so far, and whether it has come again.
    seen: HashMap<Vec<u8>, (usize, bool)>,
    has_ended: bool,
    /// The stretches that are kept, by the names of their contigs.
    stretches: HashMap<Vec<u8>, Vec<Stretch>>,
}

/// A chromosome's name without the conventions of UCSC and Ensembl.
pub fn plain_name(name: &[u8]) -> Vec<u8> {
    match name.to_ascii_uppercase().as_slice() {
        b"MT" | b"CHRMT" => b"M".to_vec(),
        [b'C', b'H', b'R', rest @ ..] | rest => rest.to_vec(),
    }
}

impl<'a> Genome<'a> {
    /// Starts to read `lines`, which messages call `name`. A reference that is no FASTA is refused here.
    pub fn new(name: String, mut lines: Scanner<'a>, reopen: Option<Reopen<'a>>) -> Result<Self> {
        let has_ended = lines.at_end()?;
        Ok(Genome {
            name,
            lines,
            reopen,
            seen: HashMap::new(),
            has_ended,
            stretches: HashMap::new(),
        })
    }

    pub fn stretches_of(&self, contig: &[u8]) -> &[Stretch] {
        self.stretches.get(contig).map_or(&[], Vec::as_slice)
    }

    pub fn kept_contigs(&self) -> impl Iterator<Item = &[u8]> {
        self.stretches.keys().map(Vec::as_slice)
    }

    /// Whether it is certain that no record is called `contig`.
    pub fn lacks(&self, contig: &[u8]) -> bool {
        self.has_ended && !self.seen.contains_key(contig)
    }

    fn next_record(&mut self, wanted: impl Fn(&[u8]) -> bool) -> Result<Option<PassedRecord>> {
        let (mut header, mut letters) = (Vec::new(), Vec::new());
        if self.lines.read_until(b'\n', &mut header).map_err(Error::read)? == 0 {
            self.has_ended = true;
            return Ok(None);
        }
        let (name, order) = (record_name(&header).to_vec(), self.seen.len());
        if !self.has_ended {
            self.seen
                .entry_ref(&name[..])
                .and_modify(|(_, again)| *again = true)
                .or_insert((order, false));
        }
        if !wanted(&name) {
            return self.lines.skip_until(b'\n').map(|_| Some((name, None))).map_err(Error::read);
        }
        self.lines.read_until(b'\n', &mut letters).map_err(Error::read)?;
        letters.pop();
        letters.make_ascii_uppercase();
        Ok(Some((name, Some(letters))))
    }

    fn keep_whole(&mut self, name: Vec<u8>, letters: Vec<u8>) {
        let order = self.seen.get(&name).map_or(usize::MAX, |seen| seen.0);
        let bases = letters.len() as u64;
        let stretch =
            Stretch { name: name.clone(), order, span: 0..bases, letters, contig_bases: bases };
        self.stretches.insert(name, vec![stretch]);
    }

    /// Reads to the end, and keeps the contigs that are `wanted`.
    pub fn read_contigs(&mut self, wanted: impl Fn(&[u8]) -> bool) -> Result<()> {
        while let Some((name, letters)) = self.next_record(&wanted)? {
            letters.into_iter().for_each(|letters| self.keep_whole(name.clone(), letters));
        }
        self.check_distinct()
    }

    /// Reads on to a contig that the panel has come to, if what lies between can be read again.
    pub fn advance_to(&mut self, contig: &[u8]) -> Result<()> {
        while self.reopen.is_some() && !self.has_ended && !self.seen.contains_key(contig) {
            if let Some((name, Some(letters))) = self.next_record(|name| name == contig)? {
                self.keep_whole(name, letters);
            }
        }
        Ok(())
    }

    /// Reads all that is left, and again from the start for any `wanted` contig that was passed over.
    pub fn complete(&mut self, wanted: impl Fn(&[u8]) -> bool) -> Result<()> {
        self.read_contigs(&wanted)?;
        let is_missing = |name: &Vec<u8>| wanted(name) && !self.stretches.contains_key(name);
        let missing: hashbrown::HashSet<_> =
            self.seen.keys().filter(|name| is_missing(name)).cloned().collect();
        if let Some(reopen) = self.reopen.as_ref().filter(|_| !missing.is_empty()) {
            self.lines = reopen()?;
            self.read_contigs(|name| missing.contains(name))?;
        }
        Ok(())
    }

    fn check_distinct(&self) -> Result<()> {
        match self
            .kept_contigs()
            .filter(|name| self.seen.get(*name).is_some_and(|seen| seen.1))
            .min()
        {
            Some(name) => {
                let message = format!("two records are called '{}'", shown(name));
                Err(Error::duplicate(name, message).in_input(&self.name))
            }
            None => Ok(()),
        }
    }

    /// Reads to the end, and keeps some regions. A contig whose whole name is typed wins over other readings.
    pub fn read_regions(&mut self, regions: &[Vec<u8>], warn: &dyn Fn(&str)) -> Result<()> {
        let mut readings: HashMap<&[u8], Vec<(usize, Option<TypedRegion>)>> = HashMap::new();
        for (order, typed) in regions.iter().enumerate() {
            let whole = readings.entry(typed).or_default();
            if whole.iter().any(|(_, part)| part.is_none()) {
                return Err(Error::duplicate(
                    typed,
                    format!("the region '{}' is asked for twice", shown(typed)),
                ));
            }
            whole.push((order, None));
            if let Some(part) = TypedRegion::parse(typed) {
                readings.entry(part.name).or_default().push((order, Some(part)));
            }
        }
        let mut found: Vec<_> = regions.iter().map(|_| None).collect();
        while let Some((name, letters)) = self.next_record(|name| readings.contains_key(name))? {
            let Some(letters) = letters else { continue };
            for (order, part) in &readings[&name[..]] {
                if part.is_none() || found[*order].is_none() {
                    let wanted = part.as_ref().map_or(Ok(0..u64::MAX), TypedRegion::letters);
                    let cut = |wanted| (cut(&regions[*order], *order, &letters, &wanted), wanted);
                    found[*order] = Some((name.clone(), wanted.map(cut)));
                }
            }
        }
        for (typed, found) in regions.iter().zip(found) {
            let (contig, found) = found.ok_or_else(|| self.unknown_region(typed))?;
            let (stretch, wanted) = found?;
            let (typed, bases) = (shown(typed), stretch.contig_bases);
            if wanted.start >= bases.max(1) {
                let message =
                    format!("the region '{typed}' starts after its contig's {bases} bases");
                return Err(Error::malformed(message).in_input(&self.name));
            }
            if wanted.end > bases && wanted.end < u64::MAX {
                warn(&format!("{typed}: the region goes past the end of its contig"));
            }
            self.stretches.entry(contig).or_default().push(stretch);
        }
        self.check_distinct()
    }

    fn unknown_region(&self, typed: &[u8]) -> Error {
        let name = TypedRegion::parse(typed).map_or(typed, |part| part.name);
        let nearest = self.other_spelling(name).map(<[u8]>::to_vec).into_iter().collect();
        let message = format!("the reference has no record '{}'", shown(name));
        let hint = self
            .other_spelling(name)
            .map_or_else(|| self.first_names(), |name| format!("it has '{}'", shown(name)));
        Error::name(NameFault::Unknown { name: name.to_vec(), nearest }, message)
            .hint(&hint)
            .in_input(&self.name)
    }

    /// The name that a contig has here by another convention.
    pub fn other_spelling(&self, contig: &[u8]) -> Option<&[u8]> {
        let plain = plain_name(contig);
        self.seen.keys().map(Vec::as_slice).filter(|name| plain_name(name) == plain).min()
    }

    /// Returns a hint that lists the first names of the reference's records.
    pub fn first_names(&self) -> String {
        let mut first: Vec<_> = self.seen.iter().filter(|(_, seen)| seen.0 < MOST_LISTED).collect();
        first.sort_by_key(|(_, seen)| seen.0);
        let names: Vec<_> =
            first.into_iter().map(|(name, _)| format!("'{}'", shown(name))).collect();
        if names.is_empty() {
            "it is empty".into()
        } else {
            format!("its names include {}", names.join(", "))
        }
    }

    /// Counts the reference's records that are not kept.
    pub fn left_out(&self) -> usize {
        self.seen.len().saturating_sub(self.stretches.len())
    }

    /// Returns each kept stretch with the name of its contig, in order.
    pub fn into_stretches(self) -> Vec<(Vec<u8>, Stretch)> {
        let with_contig = |(contig, stretches): (Vec<u8>, Vec<_>)| {
            stretches.into_iter().map(move |stretch| (contig.clone(), stretch))
        };
        let mut stretches: Vec<(_, Stretch)> =
            self.stretches.into_iter().flat_map(with_contig).collect();
        stretches.sort_by_key(|(_, stretch)| stretch.order);
        stretches
    }
}

/// As much of a region as a contig has.
fn cut(name: &[u8], order: usize, contig: &[u8], wanted: &Range<u64>) -> Stretch {
    let contig_bases = contig.len() as u64;
    let span = wanted.start.min(contig_bases)..wanted.end.min(contig_bases);
    let letters = contig[span.start as usize..span.end as usize].to_vec();
    Stretch { name: name.to_vec(), order, span, letters, contig_bases }
}
