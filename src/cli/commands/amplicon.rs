//! `amplicon`: the stretch between two primers, from every record that has one.

use std::ffi::OsString;
use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use rlz2lz77::{Amplicon, Archive, Extractor, PrimerPair};

use crate::cli::archives::Archives;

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
    /// An archive, a directory of archives, or - for stdin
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

impl AmpliconArgs {
    fn print(&self, amplicons: &[Amplicon], output: &mut dyn Write) -> io::Result<()> {
        if !self.bed {
            let items: Vec<_> = amplicons.iter().map(Amplicon::item).collect();
            return Extractor::new().with_file(true).run(&items, output).map_err(io::Error::other);
        }
        let mut lines = Lines::new("", output);
        for Amplicon { record, letters, strand, mismatches, .. } in amplicons {
            lines.bed(&record.qualified_name(), letters.clone(), (b".", *mismatches), *strand)?;
        }
        lines.flush()
    }
}

pub fn run(args: &AmpliconArgs, report: Report) -> Result<(), Failure> {
    let mut files = InputFiles::new(&report);
    let archives = Archives::at(Some(&args.archive), &mut files)?;
    let pairs = [PrimerPair::new("", args.forward.as_bytes(), args.reverse.as_bytes())];
    let output = args.output.open(Content::Text, &files)?;
    let collection = archives.read(&report, Archive::new)?;

    report.stage("search", Measure::Share);
    let progress = |progress| show_search(&report, progress);
    let locator = args.matching.locator(&progress);
    let searched = collection.files()?;
    let mut has_product = vec![false; searched.len()];
    output.write_text(&report, |writer| {
        Ok(locator.amplicons_in(&collection, &pairs, args.max_length, |amplicons| {
            amplicons.iter().for_each(|amplicon| has_product[amplicon.file_index] = true);
            args.print(amplicons, writer)
        })?)
    })?;
    report.finish(collection.summary()?, None);
    let all = searched.iter().filter(|file| file.is_fasta).count();
    let without = all - has_product.iter().filter(|&&has| has).count();
    report::note(&format!("{without} of {all} files without a product"));
    Ok(())
}
