//! A reference and the edits of each haplotype, to phrases and a catalogue.

use std::ops::Range;
use std::sync::Arc;

use super::bridge::{BridgeInputs, Bridges};
use super::contigs::Contig;
use super::edit::Edit;
use super::samples::{Sample, escaped};
use crate::error::{Error, Result, shown};
use crate::format::catalogue::{Columns, Entry, FastaBuilder, Line, NameTable};
use crate::phrase::Phrase;
use crate::pool::Pool;
use crate::reference::Reference;
use crate::rlz::Greedy;
use crate::tuning::Tuning;

/// The phrases that are handed on at a time.
const BATCH: usize = 1 << 14;

/// The letters in a line of FASTA, as bcftools has them.
const LINE_WIDTH: u64 = 60;

const REFERENCE_FILE: &[u8] = b"reference.fa";

/// A contig that the reference has.
struct Located {
    name: Vec<u8>,
    bases: Range<u64>,
    edits: Range<usize>,
}

pub struct Population {
    pub reference: Arc<Reference>,
    /// In the order of the panel, and so of their edits.
    contigs: Vec<Located>,
    samples: Vec<Sample>,
    edits: Vec<Edit>,
    pool: Vec<u8>,
}

impl Population {
    pub(super) fn new(
        reference: Vec<u8>,
        contigs: Vec<Contig>,
        samples: Vec<Sample>,
        edits: Vec<Edit>,
        pool: Vec<u8>,
    ) -> Self {
        let located =
            |Contig { name, bases, edits, .. }| Some(Located { name, bases: bases?, edits });
        let contigs = contigs.into_iter().filter_map(located).collect();
        Population { reference: Arc::new(Reference::new(reference)), contigs, samples, edits, pool }
    }

    /// Checks that each haplotype's file can have its name in an archive.
    pub fn check_names(&self) -> Result<()> {
        let clash = |name: &[u8]| {
            Error::duplicate(name, format!("two samples would have the file '{}'", shown(name)))
        };
        let mut names = NameTable::default();
        self.samples.iter().try_for_each(|sample| names.insert(&file_name(sample, 1), clash))
    }

    /// Hands on the phrases of all haplotypes, which are greedy but for a few, and returns their catalogue.
    pub fn emit(
        mut self,
        threads: usize,
        take: &mut dyn FnMut(&[Phrase]) -> Result<()>,
    ) -> Result<Columns> {
        let bridges = self.take_bridges(threads)?;
        let Population { mut contigs, samples, .. } = self;
        contigs.sort_by_key(|contig| contig.bases.start);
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
                let prefix =
                    [escaped(&sample.name, b""), format!("#{number}#").into_bytes()].concat();
                files.push(&file_name(&sample, number), &prefix, spelled);
                phrases.chunks(BATCH).try_for_each(&mut *take)?;
                phrases.clear();
            }
        }
        Ok(files.columns)
    }

    /// Gives up the edits for their bridges.
    fn take_bridges(&mut self, threads: usize) -> Result<Bridges> {
        let edits = std::mem::take(&mut self.edits);
        let greedy = Greedy::new(Arc::clone(&self.reference), threads, Tuning::default())?;
        let sources =
            BridgeInputs { reference: self.reference.bytes(), greedy: &greedy, pool: &self.pool };
        Pool::new(threads)?.run(|| {
            let mut bridges = Bridges::default();
            for contig in &self.contigs {
                bridges.extend(&edits[contig.edits.clone()], &contig.bases, &sources);
            }
            bridges
        })
    }
}

impl Located {
    /// Appends its phrases under those of some edits that are its own, and its newline. Returns the count
    /// of its letters.
    fn spell(&self, edits: &[usize], bridges: &Bridges, phrases: &mut Vec<Phrase>) -> u64 {
        let [first, end] = [self.edits.start, self.edits.end]
            .map(|bound| edits.partition_point(|&edit| edit < bound));
        let before = phrases.len();
        bridges.spell(self.bases.start..self.bases.end + 1, &edits[first..end], phrases);
        phrases[before..].iter().map(|phrase| phrase.length()).sum::<u64>() - 1
    }
}

fn file_name(sample: &Sample, haplotype: usize) -> Vec<u8> {
    [escaped(&sample.name, b"/"), format!("#{haplotype}.fa").into_bytes()].concat()
}

/// A catalogue of FASTA files that never were.
#[derive(Default)]
struct SpelledFiles {
    columns: Columns,
    text_bytes: u64,
}

impl SpelledFiles {
    /// Adds a file with a record of so many letters for each contig, whose name gets a prefix.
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
