//! The members of a zip archive, by the directory at its end. The crate `rawzip` reads that.

use std::fs::File;
use std::io::{BufReader, Read};
use std::rc::Rc;

use deflate64::Deflate64Decoder;
use flate2::CrcReader;
use flate2::bufread::DeflateDecoder;
use rawzip::{
    FileReader, RECOMMENDED_BUFFER_SIZE, RangeReader, ReaderAt, ZipArchive,
    ZipArchiveEntryWayfinder, ZipLocator,
};

use super::Container;
use super::members::{Content, Members, StoredMember};
use super::zip_names::name_of;
use crate::error::{Advice, Cause, Error, Result, shown};
use crate::format::Scanner;
use crate::format::packing::Unpacking;
use crate::support::adapters;

/// The numbers of the methods of compression.
const STORED: u16 = 0;
const DEFLATED: u16 = 8;
const DEFLATED_64: u16 = 9;
const LZMA: u16 = 14;
/// bzip2, zstd and xz.
const MARKED_BY_THEMSELVES: [u16; 3] = [12, 93, 95];

type Bytes = Rc<dyn ReaderAt>;

/// A member as the directory has it.
struct Listed {
    name: Vec<u8>,
    is_link: bool,
    is_directory: bool,
    method: u16,
    crc: u32,
    place: ZipArchiveEntryWayfinder,
}

/// The reader of a zip archive.
pub struct ZipMembers<'a> {
    archive: ZipArchive<Bytes>,
    listed: std::vec::IntoIter<Listed>,
    /// Hears of the stored bytes of each member.
    count: &'a dyn Fn(u64),
}

fn bad(error: impl std::fmt::Display) -> Error {
    Error::malformed(format!("the zip archive is cut short or damaged: {error}"))
}

impl<'a> ZipMembers<'a> {
    pub fn of_file(file: File, count: &'a dyn Fn(u64)) -> Result<Self> {
        let len = file.metadata().map_err(Error::read)?.len();
        Self::new(Rc::new(FileReader::from(file)), len, count)
    }

    /// The members of an archive that is held in memory, as a stream must be, since the directory comes last.
    pub fn of_bytes(bytes: Rc<Vec<u8>>) -> Result<Self> {
        let len = bytes.len() as u64;
        Self::new(bytes, len, &|_| {})
    }

    fn new(bytes: Bytes, len: u64, count: &'a dyn Fn(u64)) -> Result<Self> {
        let mut start = [0; 8];
        bytes.read_at(&mut start, 0).map_err(Error::read)?;
        let mut buffer = vec![0; RECOMMENDED_BUFFER_SIZE];
        let archive = ZipLocator::new()
            .locate_in_reader(bytes, &mut buffer, len)
            .map_err(|(_, error)| bad(error))?;
        let (mut entries, mut listed, mut first) =
            (archive.entries(&mut buffer), Vec::new(), archive.directory_offset());
        while let Some(entry) = entries.next_entry().map_err(bad)? {
            let (name, method) = (name_of(&entry), entry.compression_method());
            let refusal = |why: String| {
                Error::malformed(format!("'{}' {why}", shown(&name))).advise(Advice::Unbox("unzip"))
            };
            if entry.flags().is_encrypted() {
                return Err(refusal("is encrypted".into()));
            }
            if !matches!(method.as_u16(), STORED | DEFLATED | DEFLATED_64)
                && (method.as_u16() != LZMA || cfg!(not(feature = "xz")))
                && !MARKED_BY_THEMSELVES.contains(&method.as_u16())
            {
                return Err(refusal(format!(
                    "is packed by the method {method}, which cannot be read"
                )));
            }
            first = first.min(entry.local_header_offset());
            let (is_link, is_directory) = (entry.mode().is_symlink(), name.ends_with(b"/"));
            listed.push(Listed {
                name,
                is_link,
                is_directory,
                method: method.as_u16(),
                crc: entry.crc32(),
                place: entry.wayfinder(),
            });
        }
        // What is left of a cut archive may end with another that was one of its members.
        let expected_first = match start {
            [b'P', b'K', 3 | 5, ..] => 0,
            _ if Container::of(&start).is_some() => 4,
            // A program that unpacks the archive stands before it.
            _ => first,
        };
        if first > expected_first || listed.len() as u16 != archive.entries_hint() as u16 {
            return Err(bad("its directory does not list all that it has"));
        }
        Ok(ZipMembers { archive, listed: listed.into_iter(), count })
    }

    pub fn is_empty(&self) -> bool {
        self.listed.len() == 0
    }

    fn reader(&self, &Listed { method, crc, place, .. }: &Listed) -> Result<Box<dyn Read + 'a>> {
        let (start, end) = self.archive.get_entry(place).map_err(bad)?.compressed_data_range();
        (self.count)(end - start);
        let stored = RangeReader::new(Rc::clone(self.archive.get_ref()), start..end);
        let reader: Box<dyn Read> = match method {
            STORED => Box::new(stored),
            DEFLATED => Box::new(DeflateDecoder::new(BufReader::new(stored))),
            DEFLATED_64 => Box::new(Deflate64Decoder::new(stored)),
            #[cfg(feature = "xz")]
            LZMA => Box::new(lzma(Scanner::new(stored), place.uncompressed_size_hint())?),
            _ => Unpacking::Any.apply(Scanner::new(stored))?.0,
        };
        // The member must have its CRC-32, and its length modulo 2^32.
        let expected = (crc, place.uncompressed_size_hint() as u32);
        let mut reader = CrcReader::new(reader);
        Ok(Box::new(adapters::reader(move |into| match reader.read(into)? {
            0 if (reader.crc().sum(), reader.crc().amount()) != expected => {
                Err(Error::from(Cause::Checksum("this member of the zip archive")).into_io())
            }
            read => Ok(read),
        })))
    }
}

/// The `len` bytes of a member in LZMA, before which zip has a version and the coder's settings.
#[cfg(feature = "xz")]
fn lzma(mut stored: Scanner, len: u64) -> Result<impl Read> {
    let [_, _, _, _, settings, window @ ..] =
        stored.array::<9>("inside a member of the zip archive")?;
    lzma_rust2::LzmaReader::new_with_props(stored, len, settings, u32::from_le_bytes(window), None)
        .map_err(bad)
}

impl<'a> Members<'a> for ZipMembers<'a> {
    fn next_member(&mut self) -> Result<Option<StoredMember<'a>>> {
        let Some(listed) = self.listed.next() else { return Ok(None) };
        let content = match listed {
            Listed { is_link: true, .. } => Content::SymbolicLink,
            Listed { is_directory: true, .. } => Content::Directory,
            _ => Content::File(self.reader(&listed)?),
        };
        Ok(Some(StoredMember { name: listed.name, content }))
    }
}
