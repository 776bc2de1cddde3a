//! Why the program stops, and with which exit code.

use std::io;
use std::path::PathBuf;

use rlz2lz77::Cause;

const BAD_DATA: u8 = 1;
pub const BAD_USAGE: u8 = 2;
const PARTLY_SAVED: u8 = 3;

/// An error that ends the program.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("{0}")]
    Usage(String),
    #[error("{}: {error}", printable(&.path.to_string_lossy()))]
    File { path: PathBuf, error: io::Error },
    #[error("{list}: line {line}: {fault}")]
    Listed { list: String, line: u64, fault: String },
    #[error("{0}")]
    BadInput(String),
    /// An output has been written, but it has only a part of a damaged input.
    #[error("{0}")]
    PartlySaved(String),
    #[error(transparent)]
    Library(#[from] rlz2lz77::Error),
}

impl Failure {
    /// Turns an I/O error into a failure of the file at `path`.
    pub fn of(path: impl Into<PathBuf>) -> impl FnOnce(io::Error) -> Failure {
        |error| Failure::File { path: path.into(), error }
    }

    pub fn of_output(error: io::Error) -> Failure {
        Failure::Library(Cause::Write(error).into())
    }

    pub fn exit_code(&self) -> u8 {
        match self {
            Failure::Usage(_) => BAD_USAGE,
            Failure::PartlySaved(_) => PARTLY_SAVED,
            Failure::Library(error) if matches!(error.cause(), Cause::Usage(_)) => BAD_USAGE,
            _ => BAD_DATA,
        }
    }
}

/// A name as it can stand in a message: on one line, and with no commands for the terminal.
pub fn printable(name: &str) -> String {
    let escaped = |character: char| match character.is_control() {
        true => character.escape_debug().to_string(),
        false => character.to_string(),
    };
    name.chars().map(escaped).collect()
}
