//! What the commands that search share: the options that say what a hit is, and the lines of BED.

use std::io::{self, Write};
use std::ops::Range;

use rlz2lz77::{Locator, Progress, Strand};

use super::advice;
use super::report::Report;
use super::system::memory;
use super::table::{Cell, put_escaped, put_line, put_number};
use super::threads::ThreadArgs;
use super::watch::show_reading;

/// The text that is gathered for one write, in bytes.
const BATCH: usize = 1 << 16;

/// The longest name of an interval that BED allows.
const BED_NAME_BYTES: usize = 255;

/// What stands for a name that a hit has not got.
pub const NO_NAME: &[u8] = b".";

/// The memory that hits may take: a share of what is left once the archive and the patterns have been read.
pub fn hit_memory() -> u64 {
    memory::heap_left() / 4
}

#[derive(clap::Args)]
pub struct MatchingArgs {
    /// Allow K substitutions, up to 32
    #[arg(short, long, value_name = "K", default_value_t = 0)]
    mismatches: u32,

    /// Read IUPAC codes in patterns, and I as N, as amplicon always does; an N in the text is then a mismatch
    #[arg(short, long)]
    degenerate: bool,

    /// Leave out the other strand
    #[arg(short = 'P', long)]
    only_positive_strand: bool,

    #[command(flatten)]
    threads: ThreadArgs,
}

impl MatchingArgs {
    /// Returns the locator for these options. Call it once the archive and the patterns are in memory, so that the hits get a
    /// share of what is left.
    pub fn locator<'a>(&self, progress: &'a (dyn Fn(Progress) + Sync)) -> Locator<'a> {
        Locator::new()
            .mismatches(self.mismatches)
            .degenerate(self.degenerate)
            .forward_only(self.only_positive_strand)
            .hit_memory(hit_memory())
            .on_advice(&advice::warn)
            .progress(progress)
    }
}

pub fn show_search(report: &Report, progress: Progress) {
    match progress {
        Progress::Searching { done, text_bytes, .. } => {
            report.advance_share("search", done, text_bytes)
        }
        _ => show_reading(report, progress),
    }
}

pub fn sign(strand: Strand) -> u8 {
    if strand == Strand::Forward { b'+' } else { b'-' }
}

/// Lines on their way to an output.
pub struct Lines<'a> {
    text: Vec<u8>,
    output: &'a mut dyn Write,
}

impl<'a> Lines<'a> {
    pub fn new(header: &str, output: &'a mut dyn Write) -> Self {
        Lines { text: header.into(), output }
    }

    /// Adds a line of `names`. It is not written yet, so an error that comes before any row leaves the output empty.
    pub fn header<'n>(&mut self, names: impl Iterator<Item = &'n [u8]>) {
        put_line(names.map(Cell::Name), &mut self.text);
    }

    /// Adds a field that needs no escapes, and a tab.
    pub fn plain(&mut self, field: &[u8]) -> &mut Self {
        self.text.extend_from_slice(field);
        self.text.push(b'\t');
        self
    }

    pub fn escaped(&mut self, field: &[u8]) -> &mut Self {
        put_escaped(field, &mut self.text);
        self.plain(b"")
    }

    pub fn number(&mut self, number: u64) -> &mut Self {
        put_number(number, &mut self.text);
        self.plain(b"")
    }

    /// Ends a line in place of its last tab.
    pub fn end(&mut self) -> io::Result<()> {
        self.text.pop();
        self.text.push(b'\n');
        if self.text.len() >= BATCH { self.flush() } else { Ok(()) }
    }

    /// Adds a line of BED6.
    pub fn bed(
        &mut self,
        record: &[u8],
        letters: Range<u64>,
        (name, score): (&[u8], u32),
        strand: Strand,
    ) -> io::Result<()> {
        self.plain(record).number(letters.start).number(letters.end);
        self.escaped(&name[..name.len().min(BED_NAME_BYTES)])
            .number(score.into())
            .plain(&[sign(strand)])
            .end()
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.output.write_all(&self.text).map(|()| self.text.clear())
    }
}
