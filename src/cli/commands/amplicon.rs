//! `amplicon`: the stretch between two primers, from every record that has one.

use std::ffi::OsString;
use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use rlz2lz77::{Amplicon, Archive, Extractor, PrimerPair};

use crate::cli::archives::Archives;

use crate::cli::count_table::CountTable;
use crate::cli::failure::Failure;
use crate::cli::inputs::InputFiles;
use crate::cli::output::{Content, OutputArgs};
use crate::cli::report::{self, Measure, Report};
use crate::cli::searching::{Lines, MatchingArgs, NO_NAME, show_search};

const EXAMPLES: &str = "\
Examples:
  printf '>one\\nTTGACCAAAACGGATT\\n>two\\nTCCGTGGTCA\\n' > a.fa; rlz2lz77 pack a.fa > demo.lz77
  rlz2lz77 amplicon demo.lz77 -F GACC -R TCCG 2> note
  printf 'first\\tGACC\\tTCCG\\nsecond\\tTTGA\\tAATC\\n' > pairs.tsv
  rlz2lz77 amplicon demo.lz77 --primer-file pairs.tsv --summary 2> note

Both primers are given from 5' to 3', as they are ordered, and may have IUPAC codes. A product
reaches from a hit of F to the nearest hit of R's reverse complement after it, includes both, and
reads from F.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct AmpliconArgs {
    /// An archive, a directory of archives, or - for stdin
    archive: PathBuf,

    /// The forward primer
    #[arg(
        short = 'F',
        long,
        value_name = "SEQ",
        requires = "reverse",
        required_unless_present = "primer_file"
    )]
    forward: Option<OsString>,

    /// The reverse primer
    #[arg(short = 'R', long, value_name = "SEQ", requires = "forward")]
    reverse: Option<OsString>,

    /// Take named pairs from FILE: a table of name, forward and reverse, or primers whose names have _LEFT and _RIGHT
    #[arg(long, value_name = "FILE", conflicts_with_all = ["forward", "reverse"])]
    primer_file: Option<PathBuf>,

    /// The most letters in a product, its primers included
    #[arg(long, value_name = "N", default_value_t = 10_000)]
    max_length: u64,

    #[command(flatten)]
    matching: MatchingArgs,

    /// Print BED6, which extract --bed reads, and not FASTA
    #[arg(long)]
    bed: bool,

    /// Print a row for every file, with its count of products of each pair
    #[arg(long, conflicts_with = "bed")]
    summary: bool,

    #[command(flatten)]
    output: OutputArgs,
}

/// The name of `pair`, or `other` if it has none.
fn name_or<'a>(pair: &'a PrimerPair, other: &'a [u8]) -> &'a [u8] {
    if pair.name().is_empty() { other } else { pair.name() }
}

impl AmpliconArgs {
    fn pairs(&self, files: &mut InputFiles) -> Result<Vec<PrimerPair>, Failure> {
        let Some(path) = &self.primer_file else {
            let [forward, reverse] = [&self.forward, &self.reverse]
                .map(|primer| primer.as_deref().unwrap_or_default().as_bytes());
            return Ok(vec![PrimerPair::new("", forward, reverse)]);
        };
        let (name, reader) = files.reader(path)?;
        match PrimerPair::read_all(&name, reader)? {
            pairs if pairs.is_empty() => {
                Err(Failure::BadInput(format!("{name}: it has no primers")))
            }
            pairs => Ok(pairs),
        }
    }

    fn print(
        &self,
        amplicons: &[Amplicon],
        pairs: &[PrimerPair],
        output: &mut dyn Write,
    ) -> io::Result<()> {
        if !self.bed {
            let items: Vec<_> = amplicons
                .iter()
                .map(|amplicon| amplicon.item().labelled(pairs[amplicon.pair].name()))
                .collect();
            return Extractor::new().with_file(true).run(&items, output).map_err(io::Error::other);
        }
        let mut lines = Lines::new("", output);
        for Amplicon { record, letters, strand, mismatches, pair, .. } in amplicons {
            let name = name_or(&pairs[*pair], NO_NAME);
            lines.bed(&record.qualified_name(), letters.clone(), (name, *mismatches), *strand)?;
        }
        lines.flush()
    }
}

pub fn run(args: &AmpliconArgs, report: Report) -> Result<(), Failure> {
    let mut files = InputFiles::new(&report);
    let archives = Archives::at(Some(&args.archive), &mut files)?;
    let pairs = args.pairs(&mut files)?;
    let output = args.output.open(Content::Text, &files)?;
    let collection = archives.read(&report, Archive::new)?;

    report.stage("search", Measure::Share);
    let progress = |progress| show_search(&report, progress);
    let locator = args.matching.locator(&progress);
    let searched = collection.files()?;
    let mut has_product = vec![false; searched.len()];
    let mut search = |take: &mut dyn FnMut(&[Amplicon]) -> io::Result<()>| {
        locator.amplicons_in(&collection, &pairs, args.max_length, |amplicons| {
            amplicons.iter().for_each(|amplicon| has_product[amplicon.file_index] = true);
            take(amplicons)
        })
    };
    output.write_text(&report, |writer| {
        if !args.summary {
            return Ok(search(&mut |amplicons| args.print(amplicons, &pairs, writer))?);
        }
        let names: Vec<_> = pairs.iter().map(|pair| name_or(pair, b"products")).collect();
        let mut table = CountTable::new(&searched, &names, writer);
        search(&mut |amplicons| {
            amplicons
                .iter()
                .try_for_each(|amplicon| table.add(amplicon.file_index, amplicon.pair, 1))
        })?;
        table.finish().map_err(Failure::of_output)
    })?;
    report.finish(collection.summary()?, None);
    let all = searched.iter().filter(|file| file.is_fasta).count();
    let without = all - has_product.iter().filter(|&&has| has).count();
    report::note(&format!("{without} of {all} files without a product"));
    Ok(())
}
