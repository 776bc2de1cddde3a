//! The `rlz2lz77` command: a shell over the library.

mod cli;

#[global_allocator]
static ALLOCATOR: cli::system::memory::Bounded = cli::system::memory::Bounded;

fn main() -> std::process::ExitCode {
    cli::run()
}
