//! The top of the clap definition, from which the help, the man page and the completions are made.

use clap::{Parser, Subcommand};

use super::commands::{
    amplicon, convert, decode, encode, extract, info, list, locate, pack, recover, repack, screen,
    update, verify,
};
use super::size::parse_size;

const EXAMPLES: &str = "\
Examples:
  printf 'abaabaababxab' | rlz2lz77 encode --reference-length 5 > demo.rlz
  rlz2lz77 demo.rlz --to tsv
  rlz2lz77 demo.rlz -z > demo.lz77.gz
  rlz2lz77 verify demo.lz77.gz demo.rlz
  rlz2lz77 decode demo.lz77.gz

Exit status: 0 on success, 1 for bad data or I/O, 2 for bad usage, 3 if recover saved only a part.";

/// Turn a relative Lempel-Ziv (RLZ) parse into the exact LZ77 parse, without expanding the text
///
/// With no command, converts. The LZ77 parse covers the reference and the text, and gives each
/// phrase its leftmost source. gzip input is recognised everywhere; xz, zstd and bzip2 around
/// FASTA and native streams.
#[derive(Parser)]
#[command(name = "rlz2lz77", version, after_help = EXAMPLES, max_term_width = 100)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,

    #[command(flatten)]
    pub convert: convert::ConvertArgs,

    /// Show no progress, even on a terminal
    #[arg(short, long, global = true, help_heading = "General")]
    pub quiet: bool,

    /// Print sizes, stage times and peak memory on stderr
    #[arg(long, global = true, help_heading = "General")]
    pub stats: bool,

    /// Fail rather than use more memory, such as 512M or 8G [default: what the process may use]
    #[arg(long, global = true, value_name = "SIZE", value_parser = parse_size, help_heading = "General")]
    pub max_memory: Option<u64>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Convert RLZ to LZ77 (the default)
    Convert(convert::ConvertArgs),
    /// Make an archive of files or a VCF: their exact LZ77 parse, with a catalogue
    Pack(pack::PackArgs),
    /// Make an archive hold some files as they are now: add the new ones, and replace those that have changed
    Update(update::UpdateArgs),
    /// Merge archives, or drop and rename their files; those that share a reference are not expanded
    Repack(repack::RepackArgs),
    /// Print the names and sizes in an archive
    List(list::ListArgs),
    /// Take files, records or regions out of an archive
    Extract(extract::ExtractArgs),
    /// Find patterns in an archive, without expanding it
    Locate(locate::LocateArgs),
    /// Take the stretch between two primers out of every genome of an archive
    Amplicon(amplicon::AmpliconArgs),
    /// Find genes in an archive, also where they are not identical
    Screen(screen::ScreenArgs),
    /// Parse text, FASTA or a VCF into greedy RLZ
    Encode(encode::EncodeArgs),
    /// Write the text of an RLZ or LZ77 parse, reference first
    Decode(decode::DecodeArgs),
    /// Describe a native RLZ or LZ77 stream
    Info(info::InfoArgs),
    /// Confirm that an LZ77 stream is whole and its files can be restored, or that it agrees with another
    Verify(verify::VerifyArgs),
    /// Mend a damaged stream, or save what is left of it
    Recover(recover::RecoverArgs),
    /// Print the man page
    Man,
    /// Print the completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}
