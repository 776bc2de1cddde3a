//! What is searched for.

use std::io::{BufRead, Read};

use crate::archive::names::record_name;
use crate::error::{Error, Result};
use crate::format::encoding::as_utf8;
use crate::format::lines::without_mark;
use crate::format::list::{List, trimmed};
use crate::format::packing::Unpacking;
use crate::format::sequence::fasta::Fasta;
use crate::format::{Scanner, table};

/// The start of a file of patterns, by which it is taken for FASTA or not.
const JUDGED_BYTES: usize = 1 << 12;

/// A string to search for, and what its hits call it. [`Locator`](crate::Locator) has an example.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pattern {
    name: Option<Box<[u8]>>,
    letters: Box<[u8]>,
}

impl Pattern {
    /// A pattern that is its own name.
    pub fn new(letters: impl Into<Vec<u8>>) -> Self {
        Pattern { name: None, letters: letters.into().into() }
    }

    /// A pattern with a name, which others may have too.
    pub fn named(name: impl Into<Vec<u8>>, letters: impl Into<Vec<u8>>) -> Self {
        Pattern { name: Some(name.into().into()), ..Pattern::new(letters) }
    }

    /// Its name, or else its letters.
    pub fn name(&self) -> &[u8] {
        self.name.as_ref().unwrap_or(&self.letters)
    }

    /// Its letters, as they were given.
    pub fn letters(&self) -> &[u8] {
        &self.letters
    }

    /// Reads FASTA, whose patterns are named by the first words of their headers; or a table with a column of sequences, and
    /// perhaps one of names; or else a pattern from each line that is not blank, without the blanks around it. Each may be
    /// packed, or in UTF-16. Errors call the reader by `name`.
    ///
    /// # Errors
    ///
    /// If reading fails, the text is none of those, or several columns of a table could be the sequences.
    pub fn read_all(name: &str, reader: impl Read) -> Result<Vec<Self>> {
        PatternFile::read(name, reader)
            .and_then(PatternFile::into_patterns)
            .map_err(|error| error.in_input(name))
    }

    /// A pattern that is its own name if `name` is empty.
    fn perhaps_named(name: &[u8], letters: Vec<u8>) -> Self {
        if name.is_empty() { Pattern::new(letters) } else { Pattern::named(name, letters) }
    }
}

/// A file of patterns that has been read.
pub enum PatternFile {
    Fasta(Vec<Pattern>),
    /// A table, or a pattern in each line.
    List(List),
}

impl PatternFile {
    /// Reads all of `reader`, which may be packed or in UTF-16, and which errors call by `name`.
    pub fn read(name: &str, reader: impl Read) -> Result<Self> {
        let mut scanner = as_utf8(Scanner::new(Unpacking::Any.apply(Scanner::new(reader))?.0));
        let lines = scanner.peek(JUDGED_BYTES)?.split(|byte| matches!(byte, b'\n' | b'\r'));
        let mut marks = lines.filter_map(|line| without_mark(line).trim_ascii_start().first());
        if marks.find(|&&mark| mark != b';') != Some(&b'>') {
            return List::of_text(name, scanner, usize::MAX).map(PatternFile::List);
        }
        let mut lines = Scanner::new(Fasta::with_headers(scanner)).split(b'\n');
        let mut patterns = Vec::new();
        while let Some(header) = lines.next().transpose().map_err(Error::read)? {
            let letters = lines.next().transpose().map_err(Error::read)?.unwrap_or_default();
            patterns.push(Pattern::perhaps_named(record_name(&header), letters));
        }
        Ok(PatternFile::Fasta(patterns))
    }

    pub fn into_patterns(self) -> Result<Vec<Pattern>> {
        let list = match self {
            PatternFile::Fasta(patterns) => return Ok(patterns),
            PatternFile::List(list) => list,
        };
        if let Some(rows) = table::sequences(&list)? {
            let pattern = |table::NamedSequences { name, letters: [letters] }| {
                Pattern::perhaps_named(&name, letters)
            };
            return Ok(rows.into_iter().map(pattern).collect());
        }
        let lines = list.lines().map(|(_, line)| trimmed(line)).filter(|line| !line.is_empty());
        Ok(lines.map(Pattern::new).collect())
    }
}
