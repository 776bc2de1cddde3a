//! The names and sizes in an archive.

use std::ffi::OsStr;
use std::fmt;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use crate::archive::names::{record_name, record_title};
use crate::error::Result;
use crate::format::catalogue::Catalogue;
use crate::stream::input::Input;
use crate::stream::open_input::OpenInput;

/// What an archive holds. Its names come from outside, and may hold any bytes.
pub struct Listing {
    pub(crate) catalogue: Catalogue,
}

/// A file of an archive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ListedFile<'a> {
    /// A relative path without `.` or `..`.
    pub name: &'a Path,
    /// The file's length.
    pub bytes: u64,
    /// The count of its records, which is 0 unless it is FASTA.
    pub records: u64,
    /// The bytes at its start that are kept as plain text: all of a file that is not FASTA, and the annotations of GFF3.
    pub plain_bytes: u64,
    /// Whether any of its text is a part of the reference.
    pub in_reference: bool,
}

/// A FASTA record of an archive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ListedRecord<'a> {
    /// The first word of its header.
    pub name: &'a [u8],
    /// Its whole header, without the `>` and the line end.
    pub header: &'a [u8],
    /// The length of its sequence.
    pub length: u64,
    /// The name of its file.
    pub file: &'a Path,
}

impl Listing {
    /// Reads an archive and checks its frames, without decoding its phrases.
    ///
    /// # Errors
    ///
    /// If reading fails, or the input is damaged or is not a native LZ77 stream with a catalogue.
    pub fn new<'a>(archive: impl Into<Input<'a>>) -> Result<Self> {
        let stream = OpenInput::open(archive.into())?.into_archive()?;
        stream.skip_phrases()?.take_catalogue().map(|catalogue| Listing { catalogue })
    }

    pub(crate) fn path(&self, file: usize) -> &Path {
        Path::new(OsStr::from_bytes(self.catalogue.name(&self.catalogue.files()[file])))
    }

    pub(crate) fn file(&self, index: usize) -> ListedFile<'_> {
        let file = &self.catalogue.files()[index];
        let [within, _] = self.catalogue.locate(file, 0..file.text_bytes);
        ListedFile {
            name: self.path(index),
            bytes: file.bytes,
            records: file.records.len() as u64,
            plain_bytes: file.plain_bytes(),
            in_reference: !within.is_empty(),
        }
    }

    /// The files, in order.
    pub fn files(&self) -> impl Iterator<Item = ListedFile<'_>> {
        (0..self.catalogue.files().len()).map(|index| self.file(index))
    }

    /// The records of all files, in order.
    pub fn records(&self) -> impl Iterator<Item = ListedRecord<'_>> {
        self.catalogue.files().iter().enumerate().flat_map(move |(index, file)| {
            file.records.clone().map(move |record| ListedRecord {
                name: record_name(self.catalogue.header(record)),
                header: record_title(self.catalogue.header(record)),
                length: self.catalogue.records()[record].letters,
                file: self.path(index),
            })
        })
    }
}

impl fmt::Debug for Listing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.files()).finish()
    }
}
