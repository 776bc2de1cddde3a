//! Runs rlz2lz77 beside a suffix-array baseline, and prints time, peak memory and ratios.
//!
//! Everything large happens in a child process, since a child's peak memory starts at its parent's.

mod baseline;
mod measure;
mod parse;
mod population;
mod simulate;
mod suites;

use std::io::{self, BufWriter};
use std::path::PathBuf;

use anyhow::Result;
use clap::{Parser, Subcommand, ValueEnum};

#[derive(Clone, Copy, ValueEnum)]
enum Suite {
    /// Conversion beside the baseline and the floor
    Convert,
    /// Throughput of encode and decode
    Codec,
    /// Awkward inputs at 30 MB and 300 MB of text
    Cliffs,
    /// 100 GB of text, and a 250 MB reference, generated into the pipe
    Scale,
}

/// Benchmarks rlz2lz77 on simulated inputs, or on the parses that are named
#[derive(Parser)]
#[command(name = "scripts/bench", args_conflicts_with_subcommands = true)]
struct Cli {
    /// NAME.64x2 or NAME.64x2.zst, each with NAME.ref or NAME.ref.gz beside it
    parses: Vec<PathBuf>,

    /// What to measure; the last two always simulate their inputs
    #[arg(long, value_enum, default_value = "convert")]
    suite: Suite,

    /// Runs of each command, of which the median counts
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u16).range(1..))]
    runs: u16,

    #[command(subcommand)]
    child: Option<Child>,
}

#[derive(Subcommand)]
enum Child {
    /// Write the LZ77 pairs of a 64x2 parse from the suffix array of its text
    Baseline { reference: PathBuf, parse: PathBuf },
    /// Print the seconds that libsais takes on the reference and on one integer for each phrase
    Floor { reference: PathBuf, parse: PathBuf },
    /// Write a simulated reference to a file, and then a 64x2 parse to stdout
    Simulate {
        input: simulate::Kind,
        megabytes: usize,
        #[arg(long)]
        reference: PathBuf,
    },
}

fn main() -> Result<()> {
    let cli = Cli::parse();
    let stdout = || BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match cli.child {
        Some(Child::Baseline { reference, parse }) => baseline::run(&reference, &parse, stdout()),
        Some(Child::Floor { reference, parse }) => baseline::floor(&reference, &parse),
        Some(Child::Simulate { input, megabytes, reference }) => {
            simulate::run(input, megabytes * 1_000_000, &reference, stdout())
        }
        None => {
            let bench = suites::Bench::new(cli.runs.into())?;
            match cli.suite {
                Suite::Convert => bench.convert(&cli.parses),
                Suite::Codec => bench.codec(&cli.parses),
                Suite::Cliffs => bench.cliffs(),
                Suite::Scale => bench.scale(),
            }
        }
    }
}
