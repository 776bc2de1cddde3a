//! The default command: RLZ to LZ77.

use std::path::PathBuf;
use std::sync::Arc;

use clap::ValueEnum;
use rlz2lz77::{Converter, Lz77Format, PhraseKind};

use crate::cli::failure::Failure;
use crate::cli::inputs::{InputFiles, ParseArgs};
use crate::cli::output::{Content, OutputArgs};
use crate::cli::report::{Measure, Report};
use crate::cli::threads::EngineArgs;
use crate::cli::watch::Watch;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum ConvertOutput {
    /// This program's own format: compact, with checksums
    Native,
    /// Lines of length, source and byte, or of source and length
    Tsv,
    /// Pairs of 64-bit integers
    #[value(name = "64x2")]
    Pairs64,
    /// Pairs of 40-bit integers
    #[value(name = "40x2")]
    Pairs40,
    /// Triples as xxsds/DYNAMIC writes them
    Dynamic,
    /// Not LZ77, but a native RLZ stream of the same text and reference
    Rlz,
}

#[derive(Clone, Copy, ValueEnum)]
enum Phrases {
    /// A match and the byte after it
    Triples,
    /// A match, or a new byte
    Pairs,
}

#[derive(clap::Args)]
pub struct ConvertArgs {
    /// RLZ parses or native LZ77 streams, which are one text in this order [default: stdin]
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    #[command(flatten)]
    parse: ParseArgs,

    /// The format of the output
    #[arg(long, value_enum, value_name = "FORMAT", default_value = "native")]
    to: ConvertOutput,

    /// The kind of phrase [default: what --to implies, that of a first LZ77 input, or triples]
    #[arg(long, value_enum, value_name = "KIND")]
    phrases: Option<Phrases>,

    /// Give a stream without a catalogue the smaller code that archives have, which is format version 4
    #[arg(long)]
    best: bool,

    #[command(flatten)]
    engine: EngineArgs,

    #[command(flatten)]
    output: OutputArgs,
}

pub fn run(args: &ConvertArgs, report: Arc<Report>) -> Result<(), Failure> {
    let mut files = InputFiles::new(&report);
    let input = args.parse.open(&args.inputs, &mut files)?;
    let content = if args.to == ConvertOutput::Tsv { Content::Text } else { Content::Binary };
    let output = args.output.open(content, &files)?;
    let watch = Watch::new(&report, Some(&output).filter(|_| args.to != ConvertOutput::Rlz));
    let progress = |progress| watch.show(progress);
    let mut converter = Converter::new()
        .best(args.best)
        .no_fingerprints(args.engine.no_fingerprints)
        .gzip(args.output.gzip)
        .progress(&progress)
        .format(match args.to {
            ConvertOutput::Native => Lz77Format::Native,
            ConvertOutput::Tsv => Lz77Format::Tsv,
            ConvertOutput::Pairs64 => Lz77Format::Pairs64,
            ConvertOutput::Pairs40 => Lz77Format::Pairs40,
            ConvertOutput::Dynamic => Lz77Format::Dynamic,
            ConvertOutput::Rlz => Lz77Format::Rlz,
        });
    converter = match args.phrases {
        Some(Phrases::Triples) => converter.phrases(PhraseKind::Triples),
        Some(Phrases::Pairs) => converter.phrases(PhraseKind::Pairs),
        None => converter,
    };

    report.stage("read", Measure::Input);
    let mut writer = output.writer();
    let summary = converter.run(input, &mut writer)?;
    let written = writer.bytes;
    output.commit()?;
    report.finish(summary, Some(written));
    Ok(())
}
