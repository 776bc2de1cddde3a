//! `decode`: either kind of parse back to the text.

use std::ops::Bound;
use std::path::PathBuf;
use std::sync::Arc;

use rlz2lz77::{Control, Decoder};

use crate::cli::failure::Failure;
use crate::cli::inputs::{InputFiles, ParseArgs};
use crate::cli::output::{Content, OutputArgs};
use crate::cli::report::{Measure, Report};
use crate::cli::size::parse_size;
use crate::cli::system::memory;
use crate::cli::watch::show_reading;

const EXAMPLES: &str = "\
Examples:
  printf 'abaabaababxab' | rlz2lz77 encode --reference-length 5 > demo.rlz
  rlz2lz77 decode demo.rlz --range 5..11
  rlz2lz77 demo.rlz | rlz2lz77 decode --skip-reference

Only if the phrases of an LZ77 stream do not fit in memory does its text go through
the file of -o, or a file in TMPDIR.";

const BUFFER_BYTES: u64 = 2 << 20;

type Range = (Bound<u64>, Bound<u64>);

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct DecodeArgs {
    /// RLZ parses or native LZ77 streams, which are one text in this order [default: stdin]
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    #[command(flatten)]
    parse: ParseArgs,

    /// Leave out the reference; --range then counts from its end
    #[arg(long)]
    skip_reference: bool,

    /// Write only the bytes from A, counted from 0, up to but not including B; either may be left out
    #[arg(long, value_name = "A..B", value_parser = parse_range)]
    range: Option<Range>,

    #[command(flatten)]
    output: OutputArgs,
}

fn parse_range(text: &str) -> Result<Range, String> {
    let (start, end) = text.split_once("..").ok_or("expected A..B")?;
    let bound = |text: &str, bound: fn(u64) -> Bound<u64>| match text {
        "" => Ok(Bound::Unbounded),
        _ => parse_size(text).map(bound),
    };
    Ok((bound(start, Bound::Included)?, bound(end, Bound::Excluded)?))
}

pub fn run(args: &DecodeArgs, report: Arc<Report>) -> Result<(), Failure> {
    let mut files = InputFiles::new(&report);
    let input = args.parse.open(&args.inputs, &mut files)?;
    let output = args.output.open(Content::Text, &files)?;
    output.widen_pipe();
    // The decoder may take twice its memory, and its buffers come on top.
    let decoder = Decoder::new().memory(memory::heap_bound().saturating_sub(BUFFER_BYTES) / 2);
    let decoder = decoder.skip_reference(args.skip_reference).gzip(args.output.gzip);
    let decoder = decoder.range(args.range.unwrap_or((Bound::Unbounded, Bound::Unbounded)));

    output.displace(&report);
    report.stage("decode", Measure::Input);
    let shown = Arc::clone(&report);
    let control = Control::new().progress(move |progress| show_reading(&shown, progress));
    let summary = control.run(|| match output.is_file() {
        true => decoder.run_to_file(input, &output.file),
        false => decoder.run(input, output.writer()),
    })?;
    output.commit()?;
    report.finish(summary, None);
    Ok(())
}
