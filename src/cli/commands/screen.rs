//! `screen`: the loci at which genes stand, also where they are not identical.

use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use hashbrown::HashMap;
use rlz2lz77::{Archive, Collection, GeneHit, Pattern, Screener};

use crate::cli::advice;
use crate::cli::archives::Archives;
use crate::cli::count_table::CountTable;
use crate::cli::failure::Failure;
use crate::cli::inputs::InputFiles;
use crate::cli::output::{Content, OutputArgs};
use crate::cli::report::{Measure, Report};
use crate::cli::searching::{Lines, hit_memory, show_search, sign};
use crate::cli::threads::ThreadArgs;

const EXAMPLES: &str = "\
Examples:
  (echo '>gene'; seq 37 37 4810 | tr 0-9 ACGTACGTCG) > gene.fa
  sed 's/gene/one/; s/GAT/GAC/g' gene.fa > a.fa; rlz2lz77 pack a.fa > demo.lz77
  rlz2lz77 screen demo.lz77 gene.fa
  rlz2lz77 screen demo.lz77 gene.fa --min-identity 90 --summary
  rlz2lz77 screen demo.lz77 gene.fa --bed | rlz2lz77 extract demo.lz77 --bed - --bed-names

There is a row for each locus, with the gene that fits it best. Positions count from 1 along the
record, and include both ends. It is reliable from 80% identity and 300 aligned letters on, and
from 90% and 120.";

const HEADER: &str = "file\trecord\tgene\tstrand\tstart\tend\tidentity\tcoverage\tgaps\tedge\n";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct ScreenArgs {
    /// An archive, a directory of archives, or - for stdin
    archive: PathBuf,

    /// FASTA of nucleotide sequences, packed or not
    genes: PathBuf,

    /// The least share of an alignment's columns that match, from 70 to 100
    #[arg(long, value_name = "PERCENT", default_value_t = 80.0)]
    min_identity: f64,

    /// The least share of a gene that is aligned
    #[arg(long, value_name = "PERCENT", default_value_t = 80.0)]
    min_coverage: f64,

    /// Print a row for every file, with its count of each gene that any file has
    #[arg(long)]
    summary: bool,

    /// Print BED6, which extract --bed reads
    #[arg(long, conflicts_with = "summary")]
    bed: bool,

    #[command(flatten)]
    threads: ThreadArgs,

    #[command(flatten)]
    output: OutputArgs,
}

/// A percentage with two decimals. Only a whole 100 is shown as that.
fn percentage(value: f64) -> String {
    format!("{:.2}", if value < 100.0 { value.min(99.99) } else { value })
}

/// A screen that is ready to run.
struct Screen<'a> {
    screener: Screener<'a>,
    collection: &'a Collection,
    genes: &'a [Pattern],
}

impl Screen<'_> {
    fn print_rows(&self, output: &mut dyn Write) -> Result<(), Failure> {
        let mut lines = Lines::new(HEADER, output);
        self.screener.run_in(self.collection, self.genes, |hit| {
            lines.escaped(hit.file.as_os_str().as_bytes()).escaped(hit.record.name());
            lines.escaped(self.genes[hit.gene].name()).plain(&[sign(hit.strand)]);
            lines.number(hit.letters.start + 1).number(hit.letters.end);
            lines
                .plain(percentage(hit.identity()).as_bytes())
                .plain(percentage(hit.coverage()).as_bytes());
            lines.number(hit.gaps).plain(if hit.is_at_edge { b"yes" } else { b"no" }).end()
        })?;
        lines.flush().map_err(Failure::of_output)
    }

    /// The score of a line is ten times the identity, since BED has whole numbers up to 1,000 there.
    fn print_bed(&self, output: &mut dyn Write) -> Result<(), Failure> {
        let mut lines = Lines::new("", output);
        self.screener.run_in(self.collection, self.genes, |hit| {
            let name_and_score = (self.genes[hit.gene].name(), (10.0 * hit.identity()) as u32);
            lines.bed(&hit.record.qualified_name(), hit.letters, name_and_score, hit.strand)
        })?;
        lines.flush().map_err(Failure::of_output)
    }

    /// Genes with one name share a column.
    fn print_summary(&self, output: &mut dyn Write) -> Result<(), Failure> {
        let mut hits = Vec::new();
        self.screener.run_in(
            self.collection,
            self.genes,
            |GeneHit { file_index, gene, .. }| {
                hits.push((file_index, gene));
                Ok(())
            },
        )?;
        let mut has_hit = vec![false; self.genes.len()];
        hits.iter().for_each(|&(_, gene)| has_hit[gene] = true);
        let (mut names, mut columns) = (Vec::new(), HashMap::new());
        for (gene, _) in self.genes.iter().zip(has_hit).filter(|(_, has_hit)| *has_hit) {
            columns.entry(gene.name()).or_insert_with(|| {
                names.push(gene.name());
                names.len() - 1
            });
        }
        let files = self.collection.files()?;
        let mut table = CountTable::new(&files, &names, output);
        (hits
            .into_iter()
            .try_for_each(|(file, gene)| table.add(file, columns[self.genes[gene].name()], 1)))
        .and_then(|()| table.finish())
        .map_err(Failure::of_output)
    }
}

pub fn run(args: &ScreenArgs, report: Report) -> Result<(), Failure> {
    let mut files = InputFiles::new(&report);
    let archives = Archives::at(Some(&args.archive), &mut files)?;
    let (name, reader) = files.reader(&args.genes)?;
    let genes = Pattern::read_all(&name, reader)?;
    if genes.is_empty() {
        return Err(Failure::BadInput(format!("{name}: it has no genes")));
    }
    let output = args.output.open(Content::Text, &files)?;
    let collection = archives.read(&report, Archive::new)?;

    report.stage("search", Measure::Share);
    let progress = |progress| show_search(&report, progress);
    let screener = Screener::new()
        .min_identity(args.min_identity)
        .min_coverage(args.min_coverage)
        .hit_memory(hit_memory())
        .on_advice(&advice::warn)
        .progress(&progress);
    let screen = Screen { screener, collection: &collection, genes: &genes };
    output.write_text(&report, |writer| match () {
        _ if args.summary => screen.print_summary(writer),
        _ if args.bed => screen.print_bed(writer),
        _ => screen.print_rows(writer),
    })?;
    report.finish(collection.summary()?, None);
    Ok(())
}
