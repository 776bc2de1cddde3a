//! Items of an archive to one output, or its files to a directory.

use std::borrow::Cow;
use std::cell::Cell;
use std::ffi::OsStr;
use std::fs::{File, Metadata};
use std::io::{BufWriter, Write};
use std::num::NonZeroUsize;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use hashbrown::{HashMap, HashSet};

use super::wanted::{Afterwards, Wanted};
use crate::archive::collection::{Address, Collection};
use crate::archive::names::{Printing, Target};
use crate::archive::reading::{Archive, Item};
use crate::disk::{Stamp, Tree, check_space};
use crate::error::{Advice, Cause, Error, Result, shown};
use crate::format::catalogue::NameTable;
use crate::format::packing::BgzfWriter;
use crate::progress::{Observer, Progress};
use crate::stream::input::Warn;
use crate::support::debug::debug_by_fields;
use crate::support::pool::{Pool, thread_count};
use crate::support::{adapters, control};

/// No deflate stream is shorter than its content by more than this factor.
const BEST_DEFLATE_RATIO: u64 = 1032;

/// The output that is gathered for one write, in bytes.
const BUFFER_BYTES: usize = 1 << 16;

/// Writes the [`Item`]s of archives, with all the guards of the program's `extract`.
///
/// A whole file is checked against its checksum. If all files of an archive are taken and one has no
/// checksum, as with a VCF, that of the text is checked first.
///
/// ```
/// use rlz2lz77::{Archive, Extractor, Packer};
///
/// let mut packed = Vec::new();
/// Packer::new().run([("d/a.fa", &b">a\nGATT"[..]), ("b.fa", b">b\nACA\n")], &mut packed)?;
/// let archive = Archive::new(&packed[..])?;
/// let files: Vec<_> = archive.files().collect();
///
/// let mut fasta = Vec::new();
/// Extractor::new().run(&files, &mut fasta)?;
/// assert_eq!(fasta, b">a\nGATT\n>b\nACA\n");
///
/// let directory = tempfile::tempdir()?;
/// Extractor::new().restore(&files, &directory)?;
/// assert_eq!(std::fs::read(directory.path().join("d/a.fa"))?, b">a\nGATT");
/// assert!(Extractor::new().restore(&files, &directory).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Extractor<'a> {
    gzip: bool,
    gzip_files: bool,
    flank: u64,
    threads: Option<NonZeroUsize>,
    width: Option<u64>,
    with_file: bool,
    force: bool,
    spared: Vec<Stamp>,
    progress: Option<Observer<'a>>,
    warn: Option<Warn<'a>>,
}

/// A file that is to be restored to a directory.
struct RestoredFile {
    name: PathBuf,
    bytes: u64,
    /// For each archive that has a part of it, the archive's number and the index of that part among all that is wanted.
    pieces: Vec<(usize, usize)>,
}

impl<'a> Extractor<'a> {
    /// An extractor that replaces nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether to write the one output as BGZF: gzip that samtools can index.
    pub fn gzip(self, gzip: bool) -> Self {
        Extractor { gzip, ..self }
    }

    /// Whether each file that is restored to a directory is written as BGZF, with `.gz` after its name.
    pub fn gzip_files(self, gzip_files: bool) -> Self {
        Extractor { gzip_files, ..self }
    }

    /// Widens each region by a count of `letters` on both sides, as far as its record goes. Its header has the wider range.
    pub fn flank(self, letters: u64) -> Self {
        Extractor { flank: letters, ..self }
    }

    /// Sets how many threads compress, up to 1,024. The output is the same for any.
    pub fn threads(self, threads: NonZeroUsize) -> Self {
        Extractor { threads: Some(threads), ..self }
    }

    /// Sets the letters in a line of all FASTA on the one output. With 0, each record has one line.
    pub fn width(self, letters: u64) -> Self {
        Extractor { width: Some(letters), ..self }
    }

    /// Whether each record and region on the one output is headed `RECORD@FILE`. A blank or a control character in that
    /// becomes `%` and two hexadecimal digits, which [`Archive::find`] reads too.
    pub fn with_file(self, with_file: bool) -> Self {
        Extractor { with_file, ..self }
    }

    /// Whether files in a directory may be replaced.
    pub fn force(self, force: bool) -> Self {
        Extractor { force, ..self }
    }

    /// Names a `file` that is not replaced even with [`Extractor::force`]: the archive's own. Each call adds one.
    pub fn spare(mut self, file: &Metadata) -> Self {
        self.spared.push(Stamp::of(file));
        self
    }

    /// Sets a function that is called as an archive is loaded, and as bytes are written.
    pub fn progress(self, progress: &'a (dyn Fn(Progress) + Sync)) -> Self {
        Extractor { progress: Some(progress), ..self }
    }

    /// Sets a function that hears if all files are taken, and the archive has text that is in none.
    pub fn on_warning(self, warn: &'a (dyn Fn(&str) + Sync)) -> Self {
        Extractor { warn: Some(warn), ..self }
    }

    /// Writes items one after another, with a line end before FASTA that would not start a line.
    ///
    /// # Errors
    ///
    /// If writing fails or a checksum does not match. Some may have been written by then.
    pub fn run(&self, items: &[Item], mut output: impl Write) -> Result<()> {
        let wanted = Wanted::Items(items.into());
        self.write_all(&wanted, self.bytes_of(&wanted)?, &mut output)
    }

    /// Like [`Extractor::run`], for `addresses` in a `collection`, which has an example.
    ///
    /// # Errors
    ///
    /// As for [`Extractor::run`]. An archive that cannot be opened is an error before anything is written.
    pub fn run_in(
        &self,
        collection: &Collection,
        addresses: &[Address],
        mut output: impl Write,
    ) -> Result<()> {
        let wanted = Wanted::Addresses(collection, addresses.into());
        self.write_all(&wanted, self.bytes_of(&wanted)?, &mut output)
    }

    /// Like [`Extractor::run`], but refuses at once what the file system has no room for.
    ///
    /// # Errors
    ///
    /// As for [`Extractor::run`].
    pub fn run_to_file(&self, items: &[Item], output: &File) -> Result<()> {
        self.write_to_file(&Wanted::Items(items.into()), output)
    }

    /// Like [`Extractor::run_to_file`], for `addresses` in a `collection`.
    ///
    /// # Errors
    ///
    /// As for [`Extractor::run_in`].
    pub fn run_to_file_in(
        &self,
        collection: &Collection,
        addresses: &[Address],
        output: &File,
    ) -> Result<()> {
        self.write_to_file(&Wanted::Addresses(collection, addresses.into()), output)
    }

    /// Restores whole files below a directory, each under its name only once it is complete.
    ///
    /// # Errors
    ///
    /// Before any is written: if an item is no file as it stood, a name is too long, stands twice or leads through a symbolic link,
    /// a file is in the way, a directory cannot be written to, or there is no room. Then as for
    /// [`Extractor::run`].
    pub fn restore(&self, items: &[Item], directory: impl AsRef<Path>) -> Result<()> {
        self.restore_all(&Wanted::Items(items.into()), directory.as_ref())
    }

    /// Like [`Extractor::restore`], for `addresses` in a `collection`. A file of a panel gets its chromosomes from all archives.
    ///
    /// # Errors
    ///
    /// As for [`Extractor::restore`].
    pub fn restore_in(
        &self,
        collection: &Collection,
        addresses: &[Address],
        directory: impl AsRef<Path>,
    ) -> Result<()> {
        self.restore_all(&Wanted::Addresses(collection, addresses.into()), directory.as_ref())
    }

    fn write_to_file(&self, wanted: &Wanted, mut output: &File) -> Result<()> {
        let bytes = self.bytes_of(wanted)?;
        if output.metadata().is_ok_and(|metadata| metadata.is_file()) {
            check_space(output, bytes / if self.gzip { BEST_DEFLATE_RATIO } else { 1 })?;
        }
        self.write_all(wanted, bytes, &mut output)
    }

    /// Has `write` write to `output`, as BGZF if `gzip` is set.
    fn buffered(
        &self,
        gzip: bool,
        output: &mut dyn Write,
        write: &mut dyn FnMut(&mut dyn Write) -> Result<()>,
    ) -> Result<()> {
        if gzip {
            let mut writer = BgzfWriter::new(output, Pool::new(thread_count(self.threads))?);
            write(&mut writer)?;
            return writer.finish().map_err(Error::write);
        }
        let mut writer = BufWriter::with_capacity(BUFFER_BYTES, output);
        write(&mut writer)?;
        writer.flush().map_err(Error::write)
    }

    /// Writes all that is `wanted`, which has about `bytes` bytes.
    fn write_all(&self, wanted: &Wanted, bytes: u64, output: &mut dyn Write) -> Result<()> {
        let (last, mut meter) = (Cell::new(b'\n'), self.meter(bytes));
        self.buffered(self.gzip, output, &mut |output| {
            let mut writer = adapters::writer(|bytes| {
                last.set(bytes[bytes.len() - 1]);
                output.write_all(bytes).map(|()| meter(bytes.len() as u64))
            });
            wanted.for_runs(Afterwards::Released, &mut |_, items| {
                let items = self.widened(items);
                self.prepare(&items)?;
                items.iter().try_for_each(|item| {
                    if item.archive.restorer().is_fasta(&item.target)
                        && !matches!(last.get(), b'\n' | b'\r')
                    {
                        writer.write_all(b"\n").map_err(Error::write)?;
                    }
                    item.print(self.printing(item), &mut writer)
                })
            })
        })
    }

    /// The files that restoring all that is `wanted` gives, each once.
    fn files_of(&self, wanted: &Wanted) -> Result<Vec<RestoredFile>> {
        let (mut files, mut numbers, mut index) = (Vec::<RestoredFile>::new(), HashMap::new(), 0);
        let only_files = || {
            Error::from(Cause::Usage("only whole files can be restored to a directory"))
                .advise(Advice::WriteToOneOutput)
        };
        wanted.for_runs(Afterwards::Released, &mut |archive, items| {
            for item in items {
                let listed = item
                    .file()
                    .filter(|_| self.printing(item).is_verbatim())
                    .ok_or_else(only_files)?;
                let number = *numbers.entry(listed.name.to_owned()).or_insert_with_key(|name| {
                    files.push(RestoredFile { name: name.clone(), bytes: 0, pieces: Vec::new() });
                    files.len() - 1
                });
                let file = &mut files[number];
                if file.pieces.iter().all(|&(other, _)| other != archive) {
                    file.pieces.push((archive, index));
                    file.bytes = file.bytes.saturating_add(listed.bytes);
                }
                index += 1;
            }
            Ok(())
        })?;
        Ok(files)
    }

    fn restore_all(&self, wanted: &Wanted, directory: &Path) -> Result<()> {
        let files = self.files_of(wanted)?;
        let (mut tree, mut names) =
            (Tree::new(directory, self.force, &self.spared), NameTable::default());
        let (mut whole, mut joined) = (Vec::new(), Vec::new());
        for file in &files {
            let name = file.name.as_os_str().as_bytes();
            if file.pieces.len() > 1 {
                wanted.refuse_shared(name)?;
            }
            let (suffix, ratio) =
                if self.gzip_files { (".gz", BEST_DEFLATE_RATIO) } else { ("", 1) };
            let name = &[name, suffix.as_bytes()].concat();
            names.insert(name, |name| {
                Error::duplicate(
                    name,
                    format!("'{}' would be both a file and a directory", shown(name)),
                )
            })?;
            let planned =
                (&file.pieces, tree.plan(OsStr::from_bytes(name).as_ref(), file.bytes / ratio)?);
            if file.pieces.len() > 1 { joined.push(planned) } else { whole.push(planned) }
        }
        tree.check_space()?;
        let mut meter =
            self.meter(files.iter().map(|file| file.bytes).fold(0, u64::saturating_add));
        let mut write = |item: &Item, output: &mut dyn Write| {
            item.write(adapters::writer(|bytes| {
                output.write_all(bytes).map(|()| meter(bytes.len() as u64))
            }))
        };

        let of_whole = wanted.select(whole.iter().map(|(pieces, _)| pieces[0].1));
        let mut whole = whole.into_iter();
        of_whole.for_runs(Afterwards::Released, &mut |_, items| {
            self.prepare(items)?;
            items.iter().zip(&mut whole).try_for_each(|(item, (_, planned))| {
                planned.write(|mut file| {
                    self.buffered(self.gzip_files, &mut file, &mut |output| write(item, output))
                })
            })
        })?;

        let mut by_archive: Vec<_> = joined.iter().flat_map(|(pieces, _)| *pieces).collect();
        by_archive.sort_unstable();
        (wanted.select(by_archive.into_iter().map(|piece| piece.1)))
            .for_runs(Afterwards::Kept, &mut |_, items| self.prepare(items))?;
        joined.into_iter().try_for_each(|(pieces, planned)| {
            let pieces = wanted.select(pieces.iter().map(|piece| piece.1));
            planned.write(|mut file| {
                self.buffered(self.gzip_files, &mut file, &mut |output| {
                    pieces.for_runs(Afterwards::Kept, &mut |_, items| write(&items[0], output))
                })
            })
        })
    }

    /// Returns `items`, with any flanks around their regions.
    fn widened<'i, 'r>(&self, items: &'i [Item<'r>]) -> Cow<'i, [Item<'r>]> {
        match self.flank {
            0 => items.into(),
            flank => items.iter().map(|item| item.clone().widened(flank)).collect(),
        }
    }

    fn printing(&self, item: &Item) -> Printing {
        Printing { reversed: item.reversed, width: self.width, with_file: self.with_file }
    }

    /// The bytes that all that is `wanted` has, or somewhat fewer.
    fn bytes_of(&self, wanted: &Wanted) -> Result<u64> {
        let of_item =
            |item: &Item| item.archive.restorer().bytes(&item.target, self.printing(item));
        let mut bytes = 0;
        wanted.for_runs(Afterwards::Released, &mut |_, items| {
            bytes = self.widened(items).iter().map(of_item).fold(bytes, u64::saturating_add);
            Ok(())
        })?;
        Ok(bytes)
    }

    /// Returns a function that reports progress through `bytes` bytes, and is called with the length of each write.
    fn meter(&self, bytes: u64) -> impl FnMut(u64) + use<'a> {
        let (report, mut done) = (self.progress.unwrap_or(&control::report), 0);
        move |written| {
            done += written;
            report(Progress::Restoring { done: bytes.min(done), bytes });
        }
    }

    /// Loads as much of one archive as pays for reading its `items`. If all its files are taken, it also checks what their
    /// checksums cannot show.
    fn prepare(&self, items: &[Item]) -> Result<()> {
        let progress = self.progress.unwrap_or(&control::report);
        let report = &|done, work| progress(Progress::Loading { done, work });
        let archive @ Archive { text, facts, .. } = items[0].archive;
        archive.restorer().expect(items.iter().map(|item| &item.target), report)?;
        let catalogue = archive.restorer().catalogue;
        let file =
            |item: &Item| if let Target::File(file) = item.target { Some(file) } else { None };
        if items.iter().filter_map(file).collect::<HashSet<_>>().len() < catalogue.files().len() {
            return Ok(());
        }
        if catalogue.files().iter().any(|file| file.checksum.is_none())
            || items.iter().any(|item| !self.printing(item).is_verbatim())
        {
            archive.check_text(progress)?;
        }
        if let Some((warn, gap)) =
            self.warn.zip(catalogue.first_gap(catalogue.files().iter(), text.len()))
        {
            let name = &facts.name;
            warn(&format!(
                "{name}: some of its text is in no file; decode gives it with --range {gap:?}"
            ));
        }
        Ok(())
    }
}

debug_by_fields!(Extractor<'_>: gzip, force);
