//! The table of `--summary`: a row for every file, and a column of counts for each thing that was searched for.

use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;

use rlz2lz77::CollectedFile;

use super::searching::{Lines, NO_NAME};

/// A table whose rows are written as soon as they are complete.
pub struct CountTable<'a> {
    lines: Lines<'a>,
    files: &'a [CollectedFile<'a>],
    /// The index of the file whose row comes next, and its counts so far.
    next: usize,
    counts: Vec<u64>,
}

impl<'a> CountTable<'a> {
    /// Starts a table of `files` that has columns with these `names`.
    pub fn new(files: &'a [CollectedFile], names: &[&[u8]], output: &'a mut dyn Write) -> Self {
        let mut lines = Lines::new("", output);
        lines.header([&b"file"[..]].iter().chain(names).copied());
        CountTable { lines, files, next: 0, counts: vec![0; names.len()] }
    }

    /// Adds `count` to a `column` of the file with the index `file`. The files must come in order.
    pub fn add(&mut self, file: usize, column: usize, count: u64) -> io::Result<()> {
        self.write_before(file).map(|()| self.counts[column] += count)
    }

    fn write_before(&mut self, file: usize) -> io::Result<()> {
        while self.next < file {
            self.lines.escaped(
                self.files.get(self.next).map_or(NO_NAME, |file| file.name.as_os_str().as_bytes()),
            );
            self.counts.iter_mut().for_each(|count| _ = self.lines.number(std::mem::take(count)));
            self.lines.end()?;
            self.next += 1;
        }
        Ok(())
    }

    /// Writes the remaining rows. A stream without a catalogue has one, for its whole text.
    pub fn finish(mut self) -> io::Result<()> {
        self.write_before(self.files.len().max(1)).and_then(|()| self.lines.flush())
    }
}
