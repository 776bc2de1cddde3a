//! The `rlz2lz77` command: a shell over the library.

mod cli;

#[global_allocator]
static ALLOCATOR: cli::memory::Bounded = cli::memory::Bounded;

fn main() -> std::process::ExitCode {
    cli::run()
}
