//! A file that is to be packed, and the compression around it.

use std::cmp::Reverse;
use std::fs::File;
use std::io::{self, Read};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::records::FastaStart;
use crate::disk::staged::directory_of;
use crate::error::{Error, Result};
use crate::format::Scanner;
use crate::format::containers::Container;
use crate::format::packing::{Codec, Unpacking};
use crate::format::suffix::unpacked_name;

/// A file that has not been read yet.
pub struct Incoming<'a> {
    /// Its name in the archive, unless it is unpacked; and what errors call it.
    pub name: Vec<u8>,
    pub label: String,
    pub reader: Box<dyn Read + 'a>,
    pub source: Source<'a>,
}

/// Where a file comes from.
pub enum Source<'a> {
    /// A reader, whose name says whether its content is packed.
    Reader,
    /// A regular file of this many `bytes`, and a function that hears of what is read from it beside the reader.
    File { path: PathBuf, bytes: u64, count: &'a dyn Fn(u64) },
    /// A pipe, whose name says nothing of its content.
    Pipe,
    /// An archive, whose file is passed on as it is.
    Archive,
}

impl Source<'_> {
    /// Whether a file whose content is in `codec` gets unpacked, given the codec that its suffix has `claimed`.
    fn is_unpacked(&self, codec: Codec, claimed: Option<Codec>) -> bool {
        claimed == Some(codec) || matches!(self, Source::Pipe)
    }
}

/// What has become of a file's compression.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wrapping {
    Kept,
    Unpacked,
    /// The compression is kept for want of a suffix, though there is FASTA inside.
    KeptAroundFasta(Codec),
}

/// Which files are unpacked.
#[derive(Clone, Copy, Default)]
pub struct Unwrapping {
    /// Whether all files stay packed, except tar files that are to be taken apart.
    pub raw: bool,
    /// Whether containers are taken apart.
    pub members: bool,
}

/// A file whose content is ready to be read.
pub struct Unwrapped<'a> {
    pub name: Vec<u8>,
    pub label: String,
    pub scanner: Scanner<'a>,
    pub source: Source<'a>,
    pub wrapping: Wrapping,
    /// The first unpacked bytes of a file that stays packed.
    pub hidden: Vec<u8>,
}

/// What an earlier run may have put before `name`, which the file at `path` has now, the likeliest first. That is nothing, or
/// some of the directories right above it: a run that was given `/data/asm` has called `/data/asm/b.fa` by the name `asm/b.fa`.
pub fn possible_prefixes(path: &Path, name: &[u8]) -> Vec<Vec<u8>> {
    let mut runs = vec![Vec::new()];
    let is_own_name = path.strip_prefix(".").unwrap_or(path).as_os_str().as_bytes() == name;
    let resolved = directory_of(path)
        .canonicalize()
        .map(|parent| parent.join(path.file_name().unwrap_or_default()));
    for whole in [std::path::absolute(path), resolved].into_iter().flatten() {
        let above = whole.as_os_str().as_bytes().strip_suffix(name).unwrap_or_default();
        let starts = memchr::memchr_iter(b'/', above).map(|slash| &above[slash + 1..]);
        runs.extend(starts.filter(|run| run.ends_with(b"/")).map(<[u8]>::to_vec));
    }
    runs[usize::from(is_own_name)..].sort_by_key(|run| Reverse(run.len()));
    runs
}

impl<'a> Incoming<'a> {
    /// What an earlier run may have put before the name of this same file, the likeliest first.
    pub fn possible_prefixes(&self) -> Vec<Vec<u8>> {
        match &self.source {
            Source::File { path, .. } => possible_prefixes(path, &self.name),
            _ => vec![Vec::new()],
        }
    }

    /// Returns the name that the file will have in the archive. That takes a look at its first bytes.
    pub fn name_in_archive(&mut self, unwrapping: Unwrapping) -> Result<Vec<u8>> {
        let mut start = Vec::new();
        let mut read =
            |reader: &mut dyn Read| reader.take(Codec::MARK_BYTES as u64).read_to_end(&mut start);
        if let Source::File { path, .. } = &self.source {
            // Its own reader would stay open, and there may be very many.
            File::open(path).and_then(|mut file| read(&mut file)).map_err(Error::of_file(path))?;
        } else {
            read(&mut self.reader).map_err(|error| Error::read(error).in_input(&self.label))?;
            let rest = std::mem::replace(&mut self.reader, Box::new(io::empty()));
            self.reader = Box::new(io::Cursor::new(start.clone()).chain(rest));
        }
        let codec = Codec::of(&start).filter(|_| !unwrapping.raw);
        let unpacked = unpacked_name(&self.name).filter(|(claimed, _)| {
            codec.is_some_and(|codec| self.source.is_unpacked(codec, Some(*claimed)))
        });
        Ok(unpacked.map_or_else(|| self.name.clone(), |(_, name)| name))
    }

    /// A file is unpacked if its suffix and its content agree, and a pipe by its content alone.
    pub fn unwrap(self, Unwrapping { raw, members }: Unwrapping) -> Result<Unwrapped<'a>> {
        let Incoming { mut name, label, reader, source } = self;
        let named = |error: Error| error.in_input(&label);
        let mut scanner = Scanner::new(reader);
        let codec = Codec::of(scanner.peek(Codec::MARK_BYTES).map_err(named)?);
        let (mut wrapping, mut hidden) = (Wrapping::Kept, Vec::new());
        if let Some(codec) =
            codec.filter(|_| (members || !raw) && !matches!(source, Source::Archive))
        {
            let unpacked = unpacked_name(&name);
            let own_name =
                unpacked.as_ref().filter(|(claimed, _)| *claimed == codec).map(|(_, name)| name);
            let mut unpacks = !raw && source.is_unpacked(codec, own_name.and(Some(codec)));
            if !unpacks {
                hidden = unpacked_start(&mut scanner).map_err(named)?;
                let is_tar = Container::of(&hidden) == Some(Container::Tar)
                    || own_name.is_some_and(|name| name.ends_with(b".tar"));
                unpacks = members && is_tar;
            }
            if unpacks {
                scanner = Scanner::new(Unpacking::Any.apply(scanner).map_err(named)?.0);
                (wrapping, name) = (Wrapping::Unpacked, unpacked.map_or(name, |(_, name)| name));
            } else if !raw && FastaStart::of(&hidden).is_some() {
                wrapping = Wrapping::KeptAroundFasta(codec);
            }
        }
        Ok(Unwrapped { name, label, scanner, source, wrapping, hidden })
    }
}

/// The start of a packed stream's content, as far as it shows in what can be peeked at.
fn unpacked_start(scanner: &mut Scanner) -> Result<Vec<u8>> {
    const PEEKED_BYTES: usize = 1 << 16;
    const JUDGED_BYTES: u64 = 1 << 10;
    let mut start = Vec::new();
    if let Ok((reader, _)) = Unpacking::Any.apply(Scanner::new(scanner.peek(PEEKED_BYTES)?)) {
        // Its end is missing, so an error says nothing.
        let _ = reader.take(JUDGED_BYTES).read_to_end(&mut start);
    }
    Ok(start)
}
