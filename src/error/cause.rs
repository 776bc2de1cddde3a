//! The causes of errors, and how names from an input stand in their messages.

use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use crate::phrase::MAX_TEXT_BYTES;

/// Why an operation failed. Phrases are numbered from 1, and bytes from 0.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message shows what the fields are")]
pub enum Cause {
    /// An input could not be read.
    #[error("cannot read: {0}")]
    Read(#[source] io::Error),
    /// The output or a temporary file could not be written.
    #[error("cannot write: {0}")]
    Write(#[source] io::Error),
    /// A file or a directory could not be used, or must not be.
    #[error("{}: {error}", shown_path(path))]
    #[non_exhaustive]
    File {
        path: PathBuf,
        #[source]
        error: io::Error,
    },
    /// The gzip wrapping of an input is cut or damaged.
    #[error("bad gzip data: {0}")]
    Gzip(#[source] io::Error),
    /// The xz, zstd or bzip2 wrapping of an input is cut or damaged.
    #[error("bad {codec} data: {error}")]
    #[non_exhaustive]
    Packing {
        codec: &'static str,
        #[source]
        error: io::Error,
    },
    /// The input ends too soon.
    #[error("the input is cut short: it ends {0}")]
    Truncated(&'static str),
    /// The input is not in the format that was asked for.
    #[error("not {expected}: it {found}")]
    #[non_exhaustive]
    WrongFormat { expected: &'static str, found: &'static str },
    /// A native stream has a version that this release does not know.
    #[error(
        "format version {0} is not supported: this release reads versions 1 to 4 of LZ77, and 1, 2 and 4 of RLZ"
    )]
    Version(u8),
    /// A frame of a native stream, or the decoded text, does not match its checksum.
    #[error("bad checksum: {0} is damaged")]
    Checksum(&'static str),
    /// The input breaks a rule or a limit of its format.
    #[error("{0}")]
    Malformed(String),
    /// An RLZ phrase ends after the reference does.
    #[error(
        "phrase {phrase} is outside the reference: it copies {length} bytes from position \
         {position}, and the reference has {reference_bytes}"
    )]
    #[non_exhaustive]
    OutsideReference { phrase: u64, position: u64, length: u64, reference_bytes: u64 },
    /// The phrases add up to more than 2^60 bytes.
    #[error("the text is longer than the limit of {MAX_TEXT_BYTES} bytes")]
    TextTooLong,
    /// The text ends before a requested reference length or range does.
    #[error("{wanted} bytes were asked for, but the text has only {text_bytes}")]
    #[non_exhaustive]
    TextTooShort { wanted: u64, text_bytes: u64 },
    /// A number does not fit the output format.
    #[error("phrase {phrase}: {value} does not fit the {bits} bits of the output format")]
    #[non_exhaustive]
    TooWide { phrase: u64, value: u64, bits: u32 },
    /// An LZ77 phrase does not describe the text of the RLZ parse.
    #[error("the texts differ: LZ77 phrase {phrase} is wrong at text position {position}")]
    #[non_exhaustive]
    Mismatch { phrase: u64, position: u64 },
    /// Two archives have one text, but not the same files.
    #[error("the files differ: {0}")]
    FilesDiffer(String),
    /// A name means nothing in an archive, or several things; or two inputs have the same.
    /// [`Error::name_fault`](crate::Error::name_fault) tells which.
    #[error("{0}")]
    Name(String),
    /// A pattern cannot be searched for as it is asked.
    #[error("{0}")]
    Pattern(String),
    /// The decoded text cannot fit where it has to go.
    #[error("the text needs at least {needed} bytes of disk space, and {available} are free")]
    #[non_exhaustive]
    NoSpace { needed: u64, available: u64 },
    /// The system refused memory or a thread, or a bound on memory would be passed.
    #[error("out of memory or threads: {0}")]
    Resources(String),
    /// The options contradict each other.
    #[error("{0}")]
    Usage(&'static str),
    /// A stage panicked, or a phrase failed its final check.
    #[error("internal error: {0}")]
    Internal(String),
    /// A [`Control`](crate::Control) has cancelled the call.
    #[error("cancelled")]
    Cancelled,
}

/// What is wrong with a name. Its names are as a user would type them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NameFault {
    /// Nothing has the name.
    #[non_exhaustive]
    Unknown {
        /// The name.
        name: Vec<u8>,
        /// A few names that exist, the nearest first.
        nearest: Vec<Vec<u8>>,
    },
    /// Several things have the name.
    #[non_exhaustive]
    Ambiguous {
        /// The name.
        name: Vec<u8>,
        /// The full name of each thing that has it.
        candidates: Vec<Vec<u8>>,
    },
    /// Two inputs would have the name.
    #[non_exhaustive]
    Duplicate {
        /// The name.
        name: Vec<u8>,
    },
}

impl Cause {
    pub(crate) fn unconfirmed(position: u64) -> Self {
        Cause::Internal(format!(
            "the match found at text position {position} failed its check; if two fingerprints \
             collided, a second run will succeed"
        ))
    }
}

pub fn shown_path(path: &Path) -> String {
    shown(path.as_os_str().as_bytes())
}

/// The first few of some names for a message, each in quotes and with the number of its line if it has one.
#[cfg(feature = "vcf")]
pub fn shown_names<'a>(names: impl ExactSizeIterator<Item = (Option<u64>, &'a [u8])>) -> String {
    const MOST_SHOWN: usize = 20;
    let more = names.len().checked_sub(MOST_SHOWN).filter(|&more| more > 0);
    let shown = names.take(MOST_SHOWN).map(|(line, name)| match line {
        Some(line) => format!("'{}' (line {line})", shown(name)),
        None => format!("'{}'", shown(name)),
    });
    shown.chain(more.map(|more| format!("and {more} more"))).collect::<Vec<_>>().join(", ")
}

/// The start of `bytes`, which may be as long as a gene, as it can stand in a message.
pub fn shown_start(bytes: &[u8]) -> String {
    const SHOWN_BYTES: usize = 64;
    shown(&bytes[..bytes.len().min(SHOWN_BYTES)])
}

/// Bytes from an input as they can stand in a message: UTF-8 as it is, and all else escaped.
pub fn shown(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            match character {
                '\'' | '"' | '\\' => text.push(character),
                _ => text.extend(character.escape_debug()),
            }
        }
        text.extend(chunk.invalid().escape_ascii().map(char::from));
    }
    text
}
