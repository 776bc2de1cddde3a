//! A reference and the edits of each haplotype, to phrases and a catalogue.

use std::ops::Range;
use std::sync::Arc;

use hashbrown::HashMap;

use super::bridge::{BridgeInputs, Bridges};
use super::calls::Calls;
use super::contigs::Contig;
use super::edit::Edit;
use super::genome::Stretch;
use super::haplotype::{Coverage, Haplotype};
use super::samples::Sample;
use crate::archive::names::{file_name, record_prefix};
use crate::engine::reference::Reference;
use crate::engine::rlz::Greedy;
use crate::error::{Error, Result, shown};
use crate::format::catalogue::{Columns, Entry, FastaBuilder, Line, NameTable};
use crate::phrase::Phrase;
use crate::support::pool::Pool;

/// The phrases that are handed on at a time.
const BATCH: usize = 1 << 14;

/// The letters in a line of FASTA, as bcftools has them.
const LINE_WIDTH: u64 = 60;

const REFERENCE_FILE: &[u8] = b"reference.fa";

/// A contig or a region, as a record of the text's reference.
struct Located {
    name: Vec<u8>,
    bases: Range<u64>,
    /// The numbers of its edits.
    edits: Range<usize>,
    /// The numbers that the edits had as the panel was read, when regions shared them: first of those that start before this
    /// stretch and reach into it, and then of those that start in it.
    leading: Vec<usize>,
    collected: Range<usize>,
}

/// A reference, its edits, and the samples that carry them.
pub struct Population {
    pub reference: Arc<Reference>,
    /// In the order of the text, and so of their edits.
    contigs: Vec<Located>,
    samples: Vec<Sample>,
    edits: Vec<Edit>,
    pool: Vec<u8>,
}

/// Returns the part of the rising `numbers` that lies in `range`.
fn among<'a>(numbers: &'a [usize], range: &Range<usize>) -> &'a [usize] {
    let [first, end] =
        [range.start, range.end].map(|bound| numbers.partition_point(|&number| number < bound));
    &numbers[first..end]
}

impl Population {
    /// A population without samples. Each stretch gets its part of the edits that touch it.
    pub(crate) fn new(
        stretches: Vec<(Vec<u8>, Stretch)>,
        contigs: &[Contig],
        collected: &[Edit],
        pool: Vec<u8>,
    ) -> Self {
        let of_contigs: HashMap<_, _> =
            contigs.iter().map(|contig| (&contig.name, &contig.edits)).collect();
        let mut reference = Vec::with_capacity(
            stretches.iter().map(|(_, stretch)| stretch.letters.len() + 1).sum(),
        );
        let (mut edits, mut located) = (Vec::new(), Vec::new());
        for (contig, stretch) in stretches {
            let all = of_contigs.get(&contig).map_or(0..0, |&edits| edits.clone());
            let first = all.start
                + collected[all.clone()].partition_point(|edit| edit.start() < stretch.span.start);
            let end =
                first + collected[first..all.end].partition_point(|edit| stretch.has(edit.start()));
            let leading: Vec<_> = (all.start..first)
                .filter(|&number| collected[number].reaches_over(stretch.span.start))
                .collect();
            let edits_before = edits.len();
            let numbers = leading.iter().copied().chain(first..end);
            edits.extend(numbers.map(|number| collected[number].within(&stretch.span)));
            let start = reference.len() as u64;
            reference.extend(stretch.letters);
            located.push(Located {
                name: stretch.name,
                bases: start..reference.len() as u64,
                edits: edits_before..edits.len(),
                leading,
                collected: first..end,
            });
            reference.push(b'\n');
        }
        let reference = Arc::new(Reference::new(reference));
        Population { reference, contigs: located, samples: Vec::new(), edits, pool }
    }

    /// Adds a sample, with those of the edits that it carries that are applied. The others are counted.
    pub(crate) fn add(&mut self, mut sample: Sample, calls: &mut Calls) {
        for haplotype in &mut sample.haplotypes {
            let carried = std::mem::take::<Haplotype>(haplotype).into_edits();
            for Located { edits, leading, collected, .. } in &self.contigs {
                let mut coverage = Coverage::default();
                let from_before = (0..leading.len())
                    .filter(|&index| carried.binary_search(&leading[index]).is_ok());
                let own = among(&carried, collected)
                    .iter()
                    .map(|number| leading.len() + number - collected.start);
                (from_before.chain(own).map(|index| edits.start + index))
                    .filter(|&number| coverage.admits(&self.edits[number], calls))
                    .for_each(|number| haplotype.push(number));
            }
        }
        self.samples.push(sample);
    }

    /// Checks that each haplotype's file can have its name in an archive.
    pub fn check_names(&self) -> Result<()> {
        let clash = |name: &[u8]| {
            Error::duplicate(name, format!("two samples would have the file '{}'", shown(name)))
        };
        let mut names = NameTable::default();
        self.samples.iter().try_for_each(|sample| names.insert(&file_name(&sample.name, 1), clash))
    }

    /// Hands on the phrases of all haplotypes, which are greedy but for a few, and returns their catalogue.
    /// `greedy` is the index of the reference.
    pub fn emit(
        mut self,
        greedy: &Greedy,
        take: &mut dyn FnMut(&[Phrase]) -> Result<()>,
    ) -> Result<Columns> {
        let bridges = self.take_bridges(greedy)?;
        let Population { contigs, samples, .. } = self;
        let mut files = SpelledFiles::default();
        files.push(
            REFERENCE_FILE,
            b"",
            contigs.iter().map(|contig| (contig, contig.bases.end - contig.bases.start)),
        );
        let mut phrases = Vec::new();
        for mut sample in samples {
            for (number, haplotype) in (1..).zip(std::mem::take(&mut sample.haplotypes)) {
                let edits = haplotype.into_edits();
                let spelled = contigs
                    .iter()
                    .map(|contig| (contig, contig.spell(&edits, &bridges, &mut phrases)));
                files.push(
                    &file_name(&sample.name, number),
                    &record_prefix(&sample.name, number),
                    spelled,
                );
                phrases.chunks(BATCH).try_for_each(&mut *take)?;
                phrases.clear();
            }
        }
        Ok(files.columns)
    }

    /// Gives up the edits for their bridges.
    fn take_bridges(&mut self, greedy: &Greedy) -> Result<Bridges> {
        let edits = std::mem::take(&mut self.edits);
        let sources = BridgeInputs { reference: self.reference.bytes(), greedy, pool: &self.pool };
        Pool::new(greedy.threads)?.run(|| {
            let mut bridges = Bridges::default();
            for contig in &self.contigs {
                bridges.extend(&edits[contig.edits.clone()], &contig.bases, &sources);
            }
            bridges
        })
    }
}

impl Located {
    /// Appends the `phrases` of this stretch under those `edits` that lie in it, and its newline. Returns the count of its
    /// letters.
    fn spell(&self, edits: &[usize], bridges: &Bridges, phrases: &mut Vec<Phrase>) -> u64 {
        let before = phrases.len();
        bridges.spell(self.bases.start..self.bases.end + 1, among(edits, &self.edits), phrases);
        phrases[before..].iter().map(|phrase| phrase.length()).sum::<u64>() - 1
    }
}

/// A catalogue of FASTA files that never were.
#[derive(Default)]
struct SpelledFiles {
    columns: Columns,
    text_bytes: u64,
}

impl SpelledFiles {
    /// Adds the file `name`. Each of its `records` is a contig and a count of letters, and is called by `prefix` and the
    /// contig's name.
    fn push<'a>(
        &mut self,
        name: &[u8],
        prefix: &[u8],
        records: impl Iterator<Item = (&'a Located, u64)>,
    ) {
        let start = self.text_bytes;
        let mut fasta = FastaBuilder::default();
        for (contig, letters) in records {
            fasta.begin_record(&[b">", prefix, &contig.name].concat());
            let rest = letters % LINE_WIDTH;
            for (count, letters) in
                [(1, 0), (letters / LINE_WIDTH, LINE_WIDTH), (rest.min(1), rest)]
            {
                fasta.put_lines(Line { count, letters, after: b"\n" });
            }
            fasta.end_record();
            self.text_bytes += letters + 1;
        }
        let entry = Entry { name, start, shift: 0, checksum: None, body: fasta.body() };
        self.columns.push(entry, self.text_bytes - start);
    }
}
