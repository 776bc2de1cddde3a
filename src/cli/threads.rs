//! The option for the count of threads, which [`super::run`] applies to all that a command does.

use std::num::NonZeroUsize;

#[derive(clap::Args)]
pub struct ThreadArgs {
    /// Threads that do the work; the output is the same for any [default: the available cores]
    #[arg(short, long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
}

/// The options of each command that computes an LZ77 parse.
#[derive(clap::Args)]
pub struct EngineArgs {
    /// Compare directly and never by hashes, so that the parse is certainly the longest and the leftmost
    #[arg(long)]
    pub no_fingerprints: bool,

    #[command(flatten)]
    threads: ThreadArgs,
}
