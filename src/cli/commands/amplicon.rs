//! `amplicon`: the stretch between two primers, from every record that has one.

use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::slice;

use rlz2lz77::{Amplicon, Archive, Extractor};

use crate::cli::failure::Failure;
use crate::cli::inputs::InputFiles;
use crate::cli::output::{Content, OutputArgs};
use crate::cli::report::{self, Measure, Report};
use crate::cli::searching::{Lines, MatchingArgs, show_search};

const EXAMPLES: &str = "\
Examples:
  printf '>one\\nTTGACCAAAACGGATT\\n>two\\nTCCGTGGTCA\\n' > a.fa; rlz2lz77 pack a.fa > demo.lz77
  rlz2lz77 amplicon demo.lz77 -F GACC -R TCCG 2> summary

Both primers are given from 5' to 3', as they are ordered, and may have IUPAC codes. A product reaches
from a hit of F to the nearest hit of R's reverse complement after it, includes both, and reads from F.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct AmpliconArgs {
    /// An archive, or - for stdin
    archive: PathBuf,

    /// The forward primer
    #[arg(short = 'F', long, value_name = "SEQ")]
    forward: OsString,

    /// The reverse primer
    #[arg(short = 'R', long, value_name = "SEQ")]
    reverse: OsString,

    /// The most letters in a product, its primers included
    #[arg(long, value_name = "N", default_value_t = 10_000)]
    max_length: u64,

    #[command(flatten)]
    matching: MatchingArgs,

    /// Print BED6, which extract --bed reads, and not FASTA
    #[arg(long)]
    bed: bool,

    #[command(flatten)]
    output: OutputArgs,
}

pub fn run(args: &AmpliconArgs, report: Report) -> Result<(), Failure> {
    let mut files = InputFiles::new(&report);
    let input = files.input(slice::from_ref(&args.archive), None)?;
    let output = args.output.open(Content::Text, &files)?;
    report.stage("read", Measure::Input);
    let archive = Archive::new(input)?;

    report.stage("search", Measure::Share);
    let progress = |progress| show_search(&report, progress);
    let locator = args.matching.locator(&progress);
    let amplicons = locator.amplicons(
        &archive,
        args.forward.as_bytes(),
        args.reverse.as_bytes(),
        args.max_length,
    )?;
    output.write_text(&report, |writer| {
        if !args.bed {
            let items: Vec<_> = amplicons.iter().map(Amplicon::item).collect();
            return Ok(Extractor::new().with_file(true).progress(&progress).run(&items, writer)?);
        }
        let mut lines = Lines::new("", writer);
        let mut line = |Amplicon { record, letters, strand, mismatches, .. }: &Amplicon| {
            lines.bed(&record.qualified_name(), letters.clone(), (b".", *mismatches), *strand)
        };
        amplicons
            .iter()
            .try_for_each(&mut line)
            .and_then(|()| lines.flush())
            .map_err(Failure::of_output)
    })?;
    report.finish(archive.summary(), None);
    let all = archive.listing().files().filter(|file| file.records > 0).count();
    let without = all - amplicons.chunk_by(|a, b| a.file == b.file).count();
    report::note(&format!("{without} of {all} files without a product"));
    Ok(())
}
