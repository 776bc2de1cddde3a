//! `encode`: text, FASTA or a panel of variants to greedy RLZ.

use std::path::PathBuf;
use std::sync::Arc;

use clap::{ArgGroup, ValueEnum};
use rlz2lz77::{Control, Encoder, Input, RlzFormat};

use crate::cli::failure::Failure;
use crate::cli::inputs::InputFiles;
use crate::cli::output::{Content, OutputArgs};
use crate::cli::panel::{PanelArgs, PanelInput};
use crate::cli::report::{Measure, Report};
use crate::cli::size::parse_size;
use crate::cli::system::memory;
use crate::cli::threads::ThreadArgs;
use crate::cli::watch::Watch;

const USAGE: &str = "rlz2lz77 encode [OPTIONS] (-r FILE | --reference-length N | --fasta) [TEXT]...
       rlz2lz77 encode [OPTIONS] --vcf PANEL -r REFERENCE";

const EXAMPLES: &str = "\
Examples:
  printf 'abaabaababxab' | rlz2lz77 encode --reference-length 5 --to ascii
  printf '>a\\nGATTACA\\n>b\\ngattaga\\n' | rlz2lz77 encode --fasta | rlz2lz77 --to tsv";

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum RlzOutput {
    /// This program's own format; the only one that holds the reference
    Native,
    /// rlztools: two 32-bit integers
    #[value(name = "32x2")]
    Pairs32,
    /// rlztools: two 64-bit integers
    #[value(name = "64x2")]
    Pairs64,
    /// rlztools: two LEB128 integers
    Vbyte,
    /// rlztools: lines of position and length
    Ascii,
}

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, override_usage = USAGE)]
#[command(group = ArgGroup::new("source").args(["reference", "reference_length", "fasta"]).required(true).multiple(true))]
pub struct EncodeArgs {
    /// Files, which are one text in this order [default: stdin]
    #[arg(value_name = "TEXT")]
    inputs: Vec<PathBuf>,

    /// The reference
    #[arg(short, long, value_name = "FILE")]
    reference: Option<PathBuf>,

    /// Take the first N bytes of the text as the reference
    #[arg(long, value_name = "N", value_parser = parse_size, conflicts_with_all = ["reference", "vcf"])]
    reference_length: Option<u64>,

    /// Read the text and the reference as FASTA. Headers are dropped, and each record becomes its
    /// sequence in upper case and one newline. Without -r, the first record is the reference.
    /// Without --fasta, every byte is kept
    #[arg(long)]
    fasta: bool,

    /// Keep the case of FASTA sequences
    #[arg(long, requires = "fasta", conflicts_with = "vcf")]
    keep_case: bool,

    /// Take the text and the reference as they are, without unpacking
    #[arg(long)]
    raw: bool,

    /// The format of the output
    #[arg(long, value_enum, value_name = "FORMAT", default_value = "native")]
    to: RlzOutput,

    #[command(flatten)]
    output: OutputArgs,

    #[command(flatten)]
    threads: ThreadArgs,

    #[command(flatten)]
    panel: PanelArgs,
}

/// What `encode` has been given to parse.
enum EncodeInput<'a> {
    Text(Input<'a>),
    Panel(PanelInput<'a>),
}

pub fn run(args: &EncodeArgs, report: Arc<Report>) -> Result<(), Failure> {
    let mut files = InputFiles::new(&report);
    let source = match args.panel.open(&args.inputs, args.reference.as_deref(), &mut files)? {
        Some(panel) => EncodeInput::Panel(panel),
        None => {
            EncodeInput::Text(files.input(&args.inputs, args.reference.as_deref())?.raw(args.raw))
        }
    };
    let content = if args.to == RlzOutput::Ascii { Content::Text } else { Content::Binary };
    let output = args.output.open(content, &files)?;
    let format = match args.to {
        RlzOutput::Native => RlzFormat::Native,
        RlzOutput::Pairs32 => RlzFormat::Pairs32,
        RlzOutput::Pairs64 => RlzFormat::Pairs64,
        RlzOutput::Vbyte => RlzFormat::Vbyte,
        RlzOutput::Ascii => RlzFormat::Ascii,
    };
    let mut encoder = Encoder::new()
        .format(format)
        .gzip(args.output.gzip)
        .fasta(args.fasta)
        .keep_case(args.keep_case);
    if let Some(length) = args.reference_length {
        encoder = encoder.reference_length(length);
    }

    output.displace(&report);
    memory::await_reference();
    let watch = Watch::new(&report, None);
    let control = Control::new().progress(move |progress| watch.show(progress));
    let mut writer = output.writer();
    let summary = match source {
        EncodeInput::Panel(panel) => {
            let panel = panel.read(&report)?;
            control.run(|| encoder.run_panel(panel, &mut writer))?
        }
        EncodeInput::Text(input) => {
            report.stage("encode", Measure::Input);
            control.run(|| encoder.run(input, &mut writer))?
        }
    };
    let written = writer.bytes;
    output.commit()?;
    report.finish(summary, Some(written));
    Ok(())
}
