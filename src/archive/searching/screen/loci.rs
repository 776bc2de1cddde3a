//! The loci of a region, each with the gene that fits it best.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use hashbrown::HashMap;

use super::alignment::{Alignment, MATCH, MISMATCH, align};
use super::candidates::{Candidate, candidates};
use super::genes::{Thresholds, normalise};
use super::regions::share_most;
use super::windows::WindowIndex;
use crate::archive::strand;

/// The most candidates of about one length that are aligned at one place.
const MOST_RIVALS: usize = 8;

/// A candidate is aligned only if its estimate has this share of the score of a hit at the thresholds.
const LEAST_PROMISE: f64 = 0.15;

/// The diagonals that are tried on each side of a candidate's. If more than that of the gene's end is left over, as many as that
/// end has letters are tried, up to the second number.
const MARGINS: [i64; 2] = [31, 255];

/// The regions whose loci are remembered take at most about this number of bytes.
const REMEMBERED_BYTES: usize = 64 << 20;

/// A gene at a place of a region or a record.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Locus {
    pub gene: usize,
    pub is_reverse: bool,
    /// Whether all the gene stands there exactly.
    pub is_exact: bool,
    /// Its range of the text counts on the forward strand.
    pub alignment: Alignment,
}

impl Locus {
    /// What makes one locus better than another.
    fn rank(&self) -> (bool, i32, Reverse<usize>) {
        (self.is_exact, self.alignment.score, Reverse(self.gene))
    }

    /// This locus as it lies on the other strand of a text of `len` letters.
    fn turned(mut self, len: u64) -> Self {
        (self.is_reverse, self.alignment.of_text) =
            (!self.is_reverse, turned(&self.alignment.of_text, len));
        self
    }
}

fn turned(letters: &Range<u64>, len: u64) -> Range<u64> {
    len - letters.end..len - letters.start
}

/// Things at ranges of a text, among which those at the place of another are found quickly.
struct Placed<T> {
    /// The things by their starts, and then by the order of their coming.
    things: BTreeMap<(u64, usize), (u64, T)>,
    longest: u64,
}

impl<T> Placed<T> {
    fn new() -> Self {
        Placed { things: BTreeMap::new(), longest: 0 }
    }

    fn add(&mut self, letters: &Range<u64>, thing: T) {
        self.longest = self.longest.max(letters.end - letters.start);
        self.things.insert((letters.start, self.things.len()), (letters.end, thing));
    }

    /// The things that share over half of the shorter with `letters`.
    fn at(&self, letters: &Range<u64>) -> impl Iterator<Item = &T> {
        let near =
            self.things.range((letters.start.saturating_sub(self.longest), 0)..(letters.end, 0));
        near.filter(|&(&(start, _), &(end, _))| share_most(&(start..end), letters))
            .map(|(_, (_, thing))| thing)
    }
}

/// Returns the best of `loci` at each place, in the order of their starts.
pub fn best_of_each(mut loci: Vec<Locus>) -> Vec<Locus> {
    loci.sort_by_key(|locus| {
        (Reverse(locus.rank()), locus.alignment.of_text.start, locus.is_reverse)
    });
    let mut chosen = Placed::new();
    loci.retain(|Locus { alignment, .. }| {
        let is_free = chosen.at(&alignment.of_text).next().is_none();
        is_free.then(|| chosen.add(&alignment.of_text, ())).is_some()
    });
    loci.sort_by_key(|locus| (locus.alignment.of_text.start, locus.gene, locus.is_reverse));
    loci
}

/// The loci of the distinct regions so far, by their letters on the strand that sorts first.
#[derive(Default)]
struct Remembered {
    loci: HashMap<Vec<u8>, Arc<[Locus]>>,
    bytes: usize,
}

/// Finds the loci of regions, on any number of threads.
pub struct LocusFinder {
    pub genes: Vec<Vec<u8>>,
    pub index: WindowIndex,
    thresholds: Thresholds,
    remembered: Mutex<Remembered>,
}

impl LocusFinder {
    pub fn new(genes: Vec<Vec<u8>>, index: WindowIndex, thresholds: Thresholds) -> Self {
        LocusFinder { genes, index, thresholds, remembered: Mutex::default() }
    }

    /// Returns the loci in the letters of `region`.
    pub fn loci_in(&self, mut region: Vec<u8>) -> Vec<Locus> {
        normalise(&mut region);
        let (mut other, len) = (region.clone(), region.len() as u64);
        strand::turn(&mut other);
        let is_turned = other < region;
        let (first, second) = if is_turned { (other, region) } else { (region, other) };
        let remembered = || self.remembered.lock().unwrap_or_else(PoisonError::into_inner);
        let known = remembered().loci.get(&first).cloned();
        let loci = known.unwrap_or_else(|| {
            let loci: Arc<[Locus]> = self.find([&first, &second]).into();
            let (mut remembered, bytes) = (remembered(), first.len() + size_of_val(&*loci) + 100);
            if remembered.bytes + bytes > REMEMBERED_BYTES {
                *remembered = Remembered::default();
            }
            remembered.bytes += bytes;
            remembered.loci.insert(first, Arc::clone(&loci));
            loci
        });
        loci.iter()
            .cloned()
            .map(|locus| if is_turned { locus.turned(len) } else { locus })
            .collect()
    }

    fn find(&self, strands: [&[u8]; 2]) -> Vec<Locus> {
        let ([identity, coverage], len) = (self.thresholds.sought(), strands[0].len() as u64);
        let score_per_letter =
            coverage * (identity * f64::from(MATCH + MISMATCH) - f64::from(MISMATCH));
        let (mut loci, mut ranks, mut tried) = (Vec::new(), Placed::new(), Placed::<usize>::new());
        for candidate in candidates(&self.index, &self.genes, strands) {
            let Candidate { gene, is_reverse, is_exact, estimate, potential, .. } = candidate;
            let letters = if is_reverse {
                turned(&candidate.letters, len)
            } else {
                candidate.letters.clone()
            };
            let gene_len = self.genes[gene].len();
            let is_rival = |other: &&usize| other.abs_diff(gene_len) <= gene_len / 32;
            if f64::from(estimate) < LEAST_PROMISE * score_per_letter * gene_len as f64
                || ranks.at(&letters).any(|rank| *rank >= (is_exact, potential, Reverse(gene)))
                || !is_exact && tried.at(&letters).filter(is_rival).count() >= MOST_RIVALS
            {
                continue;
            }
            tried.add(&letters, gene_len);
            let alignment = self.aligned(&candidate, strands[usize::from(is_reverse)]);
            if self.passes(&alignment, gene_len) {
                let is_exact = alignment.score == MATCH * gene_len as i32;
                let locus = Locus { gene, is_reverse: false, is_exact, alignment };
                let locus = if is_reverse { locus.turned(len) } else { locus };
                ranks.add(&locus.alignment.of_text, locus.rank());
                loci.push(locus);
            }
        }
        best_of_each(loci)
    }

    /// Aligns `candidate` with `text`, which is its strand of the region.
    fn aligned(&self, candidate: &Candidate, text: &[u8]) -> Alignment {
        let (gene, [lowest, highest]) = (&self.genes[candidate.gene], candidate.diagonals);
        let len = gene.len() as u64;
        if candidate.is_exact {
            let of_text = candidate.letters.start..candidate.letters.start + len;
            return Alignment {
                score: MATCH * len as i32,
                of_gene: 0..len,
                of_text,
                columns: len,
                matches: len,
                gaps: 0,
            };
        }
        let within = |margin: i64| align(gene, text, [lowest - margin, highest + margin]);
        let narrow @ Alignment { of_gene, of_text, .. } = &within(MARGINS[0]);
        let after = (len - of_gene.end).min(text.len() as u64 - of_text.end);
        let left_over = of_gene.start.min(of_text.start).max(after) as i64;
        let may_pass =
            2.0 * (of_gene.end - of_gene.start) as f64 >= self.thresholds.sought()[1] * len as f64;
        if left_over > MARGINS[0] && may_pass {
            within(left_over.min(MARGINS[1]))
        } else {
            narrow.clone()
        }
    }

    /// Whether an `alignment` of a gene of `gene_len` letters reaches the thresholds.
    fn passes(&self, alignment: &Alignment, gene_len: usize) -> bool {
        let reaches =
            |part: u64, whole: u64, least: f64| 100.0 * part as f64 / whole as f64 >= least;
        reaches(alignment.matches, alignment.columns, self.thresholds.identity)
            && reaches(
                alignment.of_gene.end - alignment.of_gene.start,
                gene_len as u64,
                self.thresholds.coverage,
            )
    }
}
