//! Finds each file of some [`Paths`] in an archive, and compares the two on all threads.

use std::fs::File;
use std::io::{self, BufRead, Seek};
use std::os::unix::ffi::OsStrExt;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use hashbrown::HashMap;

use super::paths::{ChosenFile, Paths};
use crate::archive::changing::Settings;
use crate::archive::intake::{Incoming, Source, Unwrapping, possible_prefixes};
use crate::archive::names::{Printing, Target};
use crate::archive::reading::Archive;
use crate::disk::InputFile;
use crate::error::{Cause, Error, Result, shown_path};
use crate::format::Scanner;
use crate::format::suffix::unpacked_name;
use crate::progress::Progress;
use crate::support::pool::{Pool, thread_count};
use crate::support::{adapters, loops};

/// What shows that a file is the same as its copy in the archive.
#[derive(Clone, Copy, PartialEq)]
pub enum Proof {
    /// Its size and its CRC-32, or its bytes if the archive has no CRC-32 of it.
    Checksum,
    Bytes,
}

/// How one file stands to the archive.
pub struct SurveyedFile {
    /// The name under which it is handed to the packer, which may take off the suffix of a compressor.
    pub given_name: Vec<u8>,
    /// The name that it has or would have in the archive.
    pub name: Vec<u8>,
    /// The index of its copy in the archive, if there is one.
    pub place: Option<usize>,
    /// Whether the copy has the same content. The error is one in reading the file.
    pub is_same: Result<bool>,
}

/// The comparison of the files of some paths with one or more archives.
pub struct Survey<'a> {
    paths: &'a Paths,
    settings: &'a Settings<'a>,
    /// For each file, the name under which it is handed to the packer.
    pub given_names: Vec<Vec<u8>>,
    /// For each path that was added, what the archives have before the names of its files.
    pub prefixes: Vec<Vec<u8>>,
    /// The bytes of the files that have been read, and those of all.
    done: AtomicU64,
    bytes: u64,
}

/// A number for each name of a file that an archive has.
pub type Places<'a> = HashMap<&'a [u8], usize>;

/// The index of each file of `archive`, by its name.
pub fn places_in(archive: Option<&Archive>) -> Places<'_> {
    archive.into_iter().flat_map(|archive| archive.listing.catalogue.names()).zip(0..).collect()
}

/// The entry of `places` for a file that is handed to the packer as `given_name`, which may get unpacked.
pub fn place_of<'a>(given_name: &[u8], places: &Places<'a>) -> Option<(&'a [u8], usize)> {
    let unpacked = || places.get_key_value(&unpacked_name(given_name)?.1[..]);
    places.get_key_value(given_name).or_else(unpacked).map(|(&name, &place)| (name, place))
}

impl<'a> Survey<'a> {
    /// Names the files of `paths` as the archives with these `places` do. It first copies each pipe to a temporary file, so that
    /// it can be read again.
    pub fn new(paths: &'a mut Paths, places: &Places, settings: &'a Settings) -> Result<Self> {
        let names = paths.distinct_names(settings.unwrapping)?;
        paths.warn_of_left_out(settings);
        let bytes = paths.files.iter_mut().map(hold).sum::<Result<u64>>()?;
        let prefixes = prefixes(paths, &names, places);
        let given_name =
            |(file, name): (&ChosenFile, Vec<u8>)| [&prefixes[file.root][..], &name].concat();
        let given_names = paths.files.iter().zip(names).map(given_name).collect();
        let survey =
            Survey { paths, settings, given_names, prefixes, done: AtomicU64::new(0), bytes };
        survey.count(0);
        Ok(survey)
    }

    /// Reports that `more` bytes of the files have been read.
    fn count(&self, more: u64) {
        let done = self.done.fetch_add(more, Relaxed) + more;
        self.settings.report()(Progress::ReadingFiles { done, bytes: Some(self.bytes.max(done)) })
    }

    /// Compares the files with the indexes `files` with their copies in `archive`, or with nothing, on all threads.
    pub fn compare(
        &self,
        files: &[usize],
        archive: Option<&Archive>,
        proof: Proof,
    ) -> Result<Vec<SurveyedFile>> {
        let (places, unwrapping) = (places_in(archive), self.settings.unwrapping);
        let comparer =
            Comparer { archive, places, proof, unwrapping, count: &|more| self.count(more) };
        let compare = |&file: &usize| {
            comparer.compare(&self.paths.files[file], self.given_names[file].clone())
        };
        let pool = Pool::new(thread_count(self.settings.threads))?;
        pool.run(|| loops::map(files.iter(), compare))?.into_iter().collect()
    }
}

/// Makes `file` one that can be read twice, and returns its length.
fn hold(file: &mut ChosenFile) -> Result<u64> {
    let mut copy = || {
        let mut pipe = match (file.open.take(), std::fs::metadata(&file.path)) {
            (Some(open), _) => InputFile::opened(open)?,
            (None, metadata) => match metadata? {
                regular if regular.is_file() => return Ok(regular.len()),
                _ => InputFile::at(file.path.clone()),
            },
        };
        io::copy(&mut pipe, file.open.insert(tempfile::tempfile()?))
    };
    copy().map_err(Error::of_file(&file.path))
}

/// For each root of `paths`, the prefix with which the archive has the most of the `names` of its files. So a folder that was
/// packed as `/data/asm` is found again from inside `/data/asm`.
fn prefixes(paths: &Paths, names: &[Vec<u8>], places: &Places) -> Vec<Vec<u8>> {
    let mut of_roots = vec![Vec::new(); paths.roots.len()];
    paths.files.iter().zip(names).for_each(|(file, name)| of_roots[file.root].push((file, name)));
    let best = |files: Vec<(&ChosenFile, &Vec<u8>)>| {
        let &(first, name) =
            files.first().filter(|(file, _)| file.open.is_none() && !places.is_empty())?;

        let found = |prefix: &[u8]| {
            files
                .iter()
                .filter(|(_, name)| place_of(&[prefix, name].concat(), places).is_some())
                .count()
        };
        let scored =
            possible_prefixes(&first.path, name).into_iter().map(|prefix| (found(&prefix), prefix));
        scored
            .rev()
            .filter(|(found, _)| *found > 0)
            .max_by_key(|(found, _)| *found)
            .map(|(_, prefix)| prefix)
    };
    of_roots.into_iter().map(|files| best(files).unwrap_or_default()).collect()
}

/// What the threads of a survey share.
struct Comparer<'a> {
    archive: Option<&'a Archive>,
    places: Places<'a>,
    proof: Proof,
    unwrapping: Unwrapping,
    /// Hears of the bytes that have been read from the files.
    count: &'a (dyn Fn(u64) + Sync),
}

impl Comparer<'_> {
    /// Compares `file`, which is handed to the packer as `given_name`, with its copy. An error is one of the archive.
    fn compare(&self, file: &ChosenFile, given_name: Vec<u8>) -> Result<SurveyedFile> {
        // A packed file that the archive holds as it is stays so.
        let raw =
            self.unwrapping.raw || file.open.is_none() && self.places.contains_key(&given_name[..]);
        let label = shown_path(&file.path);
        let open = || {
            let (reader, source) = match &file.open {
                Some(held) => {
                    (rewound(held).and_then(InputFile::opened).map_err(Error::read)?, Source::Pipe)
                }
                None => (InputFile::at(file.path.clone()), Source::Reader),
            };
            let reader =
                Box::new(adapters::inspect(reader, |read| (self.count)(read.len() as u64)));
            Incoming { name: given_name.clone(), label: label.clone(), reader, source }
                .unwrap(Unwrapping { raw, members: false })
        };
        let (name, mut content) = match open() {
            Ok(file) => (file.name, Ok(file.scanner)),
            Err(error) => (given_name.clone(), Err(error)),
        };
        let place = self.places.get(&name[..]).copied();
        let is_same = match (self.archive.zip(place), &mut content) {
            (Some((archive, place)), Ok(content)) => self.has_content(archive, place, content)?,
            _ => content.map(|_| false),
        };
        Ok(SurveyedFile {
            given_name,
            name,
            place,
            is_same: is_same.map_err(|error| error.in_input(&label)),
        })
    }

    /// Whether the file with the index `place` in `archive` has `content`. The outer error is one of the archive.
    fn has_content(
        &self,
        archive: &Archive,
        place: usize,
        content: &mut Scanner,
    ) -> Result<Result<bool>> {
        let entry = &archive.listing.catalogue.files()[place];
        if let Some(checksum) = entry.checksum.filter(|_| self.proof == Proof::Checksum) {
            return Ok(size_and_checksum(content).map(|sums| sums == (entry.bytes, checksum)));
        }
        let mut verdict = Ok(true);
        let mut comparison = adapters::writer(|bytes| {
            verdict = take_if_equal(content, bytes);
            if matches!(verdict, Ok(true)) { Ok(()) } else { Err(io::ErrorKind::Other.into()) }
        });
        let written = archive.item(Target::File(place)).print(Printing::default(), &mut comparison);
        drop(comparison);
        match written {
            Err(error) if !matches!(error.cause(), Cause::Write(_)) => Err(error),
            _ => Ok(verdict.and_then(|is_equal| Ok(is_equal && content.at_end()?))),
        }
    }
}

/// Another handle of the temporary `file`, which is set to its start.
pub fn rewound(mut file: &File) -> io::Result<File> {
    file.rewind().and_then(|()| file.try_clone())
}

/// Reads all of `content`, and returns its length and its CRC-32.
fn size_and_checksum(content: &mut Scanner) -> Result<(u64, u32)> {
    let mut crc = crc32fast::Hasher::new();
    while let bytes @ [_, ..] = content.peek(1)? {
        crc.update(bytes);
        let len = bytes.len();
        content.consume(len);
    }
    Ok((content.offset(), crc.finalize()))
}

/// Reads as much of `content` as `expected` is long, and returns whether the two are equal.
fn take_if_equal(content: &mut Scanner, mut expected: &[u8]) -> Result<bool> {
    while !expected.is_empty() {
        let found = content.peek(1)?;
        let len = found.len().min(expected.len());
        if len == 0 || found[..len] != expected[..len] {
            return Ok(false);
        }
        content.consume(len);
        expected = &expected[len..];
    }
    Ok(true)
}

impl SurveyedFile {
    pub fn path_in_archive(&self) -> std::path::PathBuf {
        std::ffi::OsStr::from_bytes(&self.name).into()
    }
}
