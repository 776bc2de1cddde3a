//! Runs rlz2lz77 beside a suffix-array baseline, and prints time, peak memory and ratios.
//!
//! Everything large happens in a child process, since a child's peak memory starts at its parent's.

mod arrays;
mod baseline;
mod bases;
mod bench;
mod chart;
mod human;
mod measure;
mod mosaics;
mod panel;
mod parse;
mod patterns;
mod population;
mod recipe;
mod runs;
mod simulate;
mod spots;
mod suites;

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::os::fd::AsFd;
use std::path::PathBuf;

use anyhow::Result;
use clap::{Parser, Subcommand, ValueEnum};
use fastrand::Rng;

#[derive(Clone, Copy, ValueEnum)]
enum Suite {
    /// The conversion, beside the baseline
    Convert,
    /// encode, alone and piped into the conversion
    Encode,
    /// Reading LZ77 back; the first input must be a population
    Access,
    /// pack, list and extract; the inputs are FASTA files, directories of them, or archives
    Archive,
    /// Many regions out of an archive. It needs samtools
    Regions,
    /// update, pack --append and repack; the inputs are archives of many files
    Changes,
    /// locate; the inputs are archives of FASTA
    Locate,
    /// screen, beside blastn; the inputs are an archive of bacteria, and FASTA files of genes. It needs BLAST+
    Screen,
    /// Collections in batches of several sizes; the inputs are archives of many files
    Batches,
    /// pack --vcf; the inputs are a FASTA reference and panels on it. It needs bcftools
    Panel,
    /// Simulated awkward inputs, at two sizes, and real amplicons
    Cliffs,
    /// 200 haplotypes of the text of each input, which should be satellite DNA
    Arrays,
    /// The slowest of many seeded texts
    Search,
    /// 100 GB and 1 TB of mosaics of the first input
    Scale,
    /// A simulated human reference and three more people, through every command
    Human,
    /// fetch and records from Python; the inputs are archives of FASTA. It needs the package and pysam
    Python,
    /// pack, beside zstd with a long window. It needs zstd
    Zstd,
}

/// Benchmarks rlz2lz77 on simulated inputs, or on the parses that are named
#[derive(Parser)]
#[command(name = "scripts/bench", args_conflicts_with_subcommands = true)]
struct Cli {
    /// What to measure
    #[arg(long, value_enum, default_value = "convert")]
    suite: Suite,

    #[command(flatten)]
    options: bench::Options,

    #[command(subcommand)]
    child: Option<Child>,
}

#[derive(Subcommand)]
enum Child {
    /// Write the LZ77 pairs of a 64x2 parse from the suffix array of its text
    Baseline { reference: PathBuf, parse: PathBuf },
    /// Write mosaics of the haplotypes of a 64x2 parse, in 64x2
    Mosaics { reference: PathBuf, parse: PathBuf, megabytes: usize },
    /// Write descendants of a satellite array, in 64x2
    Arrays { reference: PathBuf, count: usize, parents: usize },
    /// Write the reference of a seeded text to a file, and then its 64x2 parse to stdout
    Recipe {
        seed: u64,
        megabytes: usize,
        #[arg(long)]
        reference: PathBuf,
    },
    /// Write a simulated human assembly as FASTA. Person 0 is the reference
    Human { megabytes: usize, person: usize },
    /// Check some phrases of a native stream of triples by a direct search of its text
    Spots { lz77: PathBuf, text: PathBuf, count: usize },
    /// Write FASTA with one random record
    Fasta { megabytes: usize },
    /// Write a phased VCF on that record
    Panel { megabytes: usize, samples: usize, sites: usize },
    /// Write patterns that are drawn from an archive
    Patterns { archive: PathBuf, shape: patterns::Shape, count: usize, length: usize },
    /// Write FASTA with COUNT successive versions of one record
    Chain { count: usize },
    /// Write FASTA with COUNT short records
    Records { count: usize },
    /// Write a simulated reference to a file, and then a 64x2 parse to stdout
    Simulate {
        input: simulate::Kind,
        megabytes: usize,
        #[arg(long)]
        reference: PathBuf,
    },
}

fn chromosome(megabytes: usize) -> Vec<u8> {
    bases::dna(megabytes * 1_000_000, &mut Rng::with_seed(1))
}

fn main() -> Result<()> {
    let cli = Cli::parse();
    // The standard library's own writer looks for line ends.
    let file = File::from(io::stdout().as_fd().try_clone_to_owned()?);
    let stdout = || BufWriter::with_capacity(1 << 16, &file);
    match cli.child {
        Some(Child::Baseline { reference, parse }) => baseline::run(&reference, &parse, stdout()),
        Some(Child::Mosaics { reference, parse, megabytes }) => mosaics::write(
            &fs::read(reference)?,
            &parse::read(&parse)?,
            megabytes * 1_000_000,
            stdout(),
        ),
        Some(Child::Simulate { input, megabytes, reference }) => {
            simulate::run(input, megabytes * 1_000_000, &reference, stdout())
        }
        Some(Child::Arrays { reference, count, parents }) => {
            arrays::write(&fs::read(reference)?, count, parents, stdout())
        }
        Some(Child::Recipe { seed, megabytes, reference: path }) => {
            let (reference, text) = recipe::Recipe::new(seed).texts(megabytes * 1_000_000);
            fs::write(path, &reference)?;
            parse::write_greedy(&reference, &text[..], stdout())
        }
        Some(Child::Human { megabytes, person }) => {
            human::write(megabytes * 1_000_000, person, stdout())
        }
        Some(Child::Spots { lz77, text, count }) => spots::check(&lz77, &text, count, stdout()),
        Some(Child::Patterns { archive, shape, count, length }) => {
            patterns::write(&archive, shape, [count, length], stdout())
        }
        Some(Child::Chain { count }) => simulate::chain(count, stdout()),
        Some(Child::Records { count }) => simulate::records(count, stdout()),
        Some(Child::Fasta { megabytes }) => {
            Ok(stdout().write_all(&[b">1\n", &chromosome(megabytes)[..], b"\n"].concat())?)
        }
        Some(Child::Panel { megabytes, samples, sites }) => {
            panel::write(&chromosome(megabytes), samples, sites, &mut Rng::with_seed(2), stdout())
        }
        None => {
            let suite = match cli.suite {
                Suite::Convert => suites::convert::run,
                Suite::Encode => suites::encode::run,
                Suite::Access => suites::access::run,
                Suite::Cliffs => suites::cliffs::run,
                Suite::Arrays => suites::arrays::run,
                Suite::Search => suites::search::run,
                Suite::Archive => suites::archive::run,
                Suite::Regions => suites::regions::run,
                Suite::Locate => suites::locate::run,
                Suite::Screen => suites::screen::run,
                Suite::Batches => suites::batches::run,
                Suite::Changes => suites::changes::run,
                Suite::Panel => suites::panel::run,
                Suite::Human => suites::human::run,
                Suite::Python => suites::python::run,
                Suite::Zstd => suites::zstd::run,
                Suite::Scale => suites::scale::run,
            };
            suite(&bench::Bench::new(cli.options)?)
        }
    }
}
