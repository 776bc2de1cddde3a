//! The catalogues of streams that become one text.
//!
//! Where any of them has a catalogue, the text of each that has none becomes a file too, so that no text
//! of an archive is out of reach.

use std::ops::Range;

use hashbrown::HashMap;

use super::columns::Columns;
use super::entry::{Body, Entry, PlacedEntry};
use super::index::Catalogue;
use super::names::NameTable;
use crate::error::{Error, Result, shown};
use crate::format::suffix::{stem, unpacked_name};

/// What each of several streams brings to the catalogue of their joined text.
#[derive(Default)]
pub struct JoinedCatalogue(Vec<Contents>);

/// What one stream brings to a [`JoinedCatalogue`].
enum Contents {
    /// A catalogue, and how far the text after its reference has moved.
    Catalogue(Box<Catalogue>, u64),
    /// What the input is called, and where its text lies.
    Unnamed(String, Range<u64>),
}

/// A name for the text of an input, which `is_free` allows.
fn name_for(input: &str, mut is_free: impl FnMut(&[u8]) -> bool) -> Vec<u8> {
    const LONGEST: usize = 200;
    let last = input.rsplit('/').next().unwrap_or(input);
    let last = &last.as_bytes()[..last.floor_char_boundary(LONGEST)];
    let name = unpacked_name(last).map_or_else(|| last.to_vec(), |(_, name)| name);
    let name = stem(&name, ".lz77").or(stem(&name, ".rlz")).unwrap_or(&name);
    let name = if matches!(name, b"" | b"." | b"..") || name.contains(&0) { b"text" } else { name };
    let mut candidate = name.to_vec();
    for number in 2.. {
        if is_free(&candidate) {
            break;
        }
        candidate = [name, format!(".{number}").as_bytes()].concat();
    }
    candidate
}

impl JoinedCatalogue {
    /// Adds an input that has brought this part of the text, the first of them the reference too.
    pub fn push(
        &mut self,
        input: &str,
        catalogue: Option<Catalogue>,
        text: Range<u64>,
        shift: u64,
    ) {
        self.0.push(match catalogue {
            Some(catalogue) => Contents::Catalogue(Box::new(catalogue), shift),
            None => Contents::Unnamed(input.to_owned(), text),
        });
    }

    pub fn has_catalogue(&self) -> bool {
        self.0.iter().any(|contents| matches!(contents, Contents::Catalogue(..)))
    }

    pub fn has_unnamed_text(&self) -> bool {
        self.0.iter().any(|contents| matches!(contents, Contents::Unnamed(..)))
    }

    /// The files of the catalogues, each with the number of its input. The streams share their
    /// reference, so a file that lies within it counts once.
    fn numbered_files(&self) -> Vec<(usize, PlacedEntry<'_>)> {
        let mut in_reference = HashMap::new();
        let mut files = Vec::new();
        for (input, contents) in self.0.iter().enumerate() {
            let Contents::Catalogue(catalogue, shift) = contents else { continue };
            for file in catalogue.files() {
                let entry = catalogue.entry(file);
                let content = (entry.start, entry.checksum, entry.body);
                let is_within = catalogue.locate(file, 0..file.text_bytes)[1].is_empty();
                if !is_within || in_reference.insert(entry.name, content) != Some(content) {
                    files.push((input, catalogue.placed_entry(file, *shift)));
                }
            }
        }
        files
    }

    pub fn files(&self) -> impl Iterator<Item = PlacedEntry<'_>> {
        self.numbered_files().into_iter().map(|(_, file)| file)
    }

    /// The names in the catalogues.
    pub fn names(&self) -> Result<NameTable> {
        let clash = |name: &[u8]| {
            Error::duplicate(name, format!("two of the archives have the name '{}'", shown(name)))
        };
        let mut names = NameTable::default();
        self.files().try_for_each(|file| names.insert(file.entry.name, clash)).map(|()| names)
    }

    /// One catalogue for all. Text without a name gets one that is not among those `taken`.
    pub fn columns(&self, mut taken: NameTable) -> Columns {
        let mut files = self.numbered_files().into_iter().peekable();
        let mut columns = Columns::default();
        for (input, contents) in self.0.iter().enumerate() {
            while let Some((_, file)) = files.next_if(|(of, _)| *of == input) {
                columns.push(file.entry, file.text_bytes);
            }
            if let Contents::Unnamed(input, text) = contents
                && !text.is_empty()
            {
                let name = name_for(input, |name| matches!(taken.claim(name, ()), Ok(None)));
                let len = text.end - text.start;
                let body = Body::Plain(len);
                columns.push(
                    Entry { name: &name, start: text.start, shift: 0, checksum: None, body },
                    len,
                );
            }
        }
        columns
    }
}
