//! `verify`: proof that an LZ77 stream holds the text of an RLZ parse.

use std::path::PathBuf;
use std::slice;

use crate::cli::failure::Failure;
use crate::cli::inputs::{Files, ParseArgs};
use crate::cli::report::{Measure, Report};

const EXAMPLES: &str = "\
Examples:
  printf 'abaabaababxab' | rlz2lz77 encode --reference-length 5 > demo.rlz
  rlz2lz77 demo.rlz > demo.lz77
  rlz2lz77 verify demo.lz77 demo.rlz && echo the same text

Prints nothing and exits 0 if the texts are the same. If not, names the first phrase that is wrong.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A native LZ77 stream, or - for stdin
    lz77: PathBuf,

    /// RLZ parses, which are one text in this order
    #[arg(required = true)]
    rlz: Vec<PathBuf>,

    #[command(flatten)]
    parse: ParseArgs,
}

pub fn run(args: &Args, report: Report) -> Result<(), Failure> {
    let mut files = Files::new(&report);
    let rlz = args.parse.open(&args.rlz, &mut files)?;
    let lz77 = files.input(slice::from_ref(&args.lz77), None)?.raw(args.parse.raw);
    report.stage("verify", Measure::Input);
    report.finish(rlz2lz77::verify(lz77, rlz)?, None);
    Ok(())
}
