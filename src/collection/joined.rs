//! The catalogues of streams that become one text.

use hashbrown::HashMap;

use crate::error::{Error, Result, shown};
use crate::format::catalogue::{Catalogue, Columns, Entry, FileEntry, NameTable};

/// Each catalogue, with how far the text after its reference has moved.
#[derive(Default)]
pub struct Joined(Vec<(Catalogue, u64)>);

impl Joined {
    pub fn push(&mut self, catalogue: Catalogue, shift: u64) {
        self.0.push((catalogue, shift));
    }

    /// The files of all. The streams share their reference, so one that lies within it counts once.
    fn files(&self) -> Vec<(Entry<'_>, &FileEntry)> {
        let mut in_reference = HashMap::new();
        let mut files = Vec::new();
        for (catalogue, shift) in &self.0 {
            for file in catalogue.files() {
                let entry = catalogue.entry(file);
                let content = (entry.start, entry.checksum, entry.body);
                let is_within = catalogue.locate(file, 0..file.text_bytes)[1].is_empty();
                if !is_within || in_reference.insert(entry.name, content) != Some(content) {
                    files.push((Entry { shift: entry.shift + shift, ..entry }, file));
                }
            }
        }
        files
    }

    pub fn names(&self) -> impl Iterator<Item = &[u8]> + Clone {
        self.files().into_iter().map(|(entry, _)| entry.name)
    }

    /// One catalogue for all, unless there were none.
    pub fn columns(&self) -> Result<Option<Columns>> {
        let clash = |name: &[u8]| {
            Error::malformed(format!("two of the archives have the name '{}'", shown(name)))
        };
        let mut names = NameTable::default();
        self.names().try_for_each(|name| names.insert(name, clash))?;
        let mut columns = Columns::default();
        self.files().into_iter().for_each(|(entry, file)| columns.push(entry, file.text_bytes));
        Ok((!self.0.is_empty()).then_some(columns))
    }

    pub fn encode(&self) -> Result<Option<Vec<u8>>> {
        self.columns()?.map(Columns::encode).transpose()
    }
}
