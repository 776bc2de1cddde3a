//! Items of an archive to one output, or its files to a directory.

use std::cell::Cell;
use std::fs::{File, Metadata};
use std::io::{BufWriter, Write};
use std::num::NonZeroUsize;
use std::path::Path;

use hashbrown::HashSet;

use super::{Archive, Item};
use crate::archive::names::{Printing, Target};
use crate::disk::{Stamp, Tree, check_space};
use crate::error::{Advice, Cause, Error, Result};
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
    threads: Option<NonZeroUsize>,
    width: Option<u64>,
    with_file: bool,
    force: bool,
    spared: Option<Stamp>,
    progress: Option<Observer<'a>>,
    warn: Option<Warn<'a>>,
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

    /// Names a `file` that is not replaced even with [`Extractor::force`]: the archive's own.
    pub fn spare(self, file: &Metadata) -> Self {
        Extractor { spared: Some(Stamp::of(file)), ..self }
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
        self.prepare(items)?;
        if self.gzip {
            let mut writer = BgzfWriter::new(&mut output, Pool::new(thread_count(self.threads))?);
            self.write(items, &mut writer)?;
            return writer.finish().map_err(Error::write);
        }
        let mut writer = BufWriter::with_capacity(BUFFER_BYTES, &mut output);
        self.write(items, &mut writer)?;
        writer.flush().map_err(Error::write)
    }

    fn write(&self, items: &[Item], output: &mut dyn Write) -> Result<()> {
        let (last, mut meter) = (Cell::new(b'\n'), self.meter(items));
        let mut writer = adapters::writer(|bytes| {
            last.set(bytes[bytes.len() - 1]);
            output.write_all(bytes).map(|()| meter(bytes.len() as u64))
        });
        for item in items {
            if item.archive.restorer().is_fasta(&item.target)
                && !matches!(last.get(), b'\n' | b'\r')
            {
                writer.write_all(b"\n").map_err(Error::write)?;
            }
            item.print(self.printing(item), &mut writer)?;
        }
        Ok(())
    }

    /// Like [`Extractor::run`], but refuses at once what the file system has no room for.
    ///
    /// # Errors
    ///
    /// As for [`Extractor::run`].
    pub fn run_to_file(&self, items: &[Item], output: &File) -> Result<()> {
        if output.metadata().is_ok_and(|metadata| metadata.is_file()) {
            check_space(
                output,
                self.bytes_of(items) / if self.gzip { BEST_DEFLATE_RATIO } else { 1 },
            )?;
        }
        self.run(items, output)
    }

    /// Restores whole files below a directory, each under its name only once it is complete.
    ///
    /// # Errors
    ///
    /// Before any is written: if an item is no file as it stood, a name is too long or leads through a symbolic link,
    /// a file is in the way, a directory cannot be written to, or there is no room. Then as for
    /// [`Extractor::run`].
    pub fn restore(&self, items: &[Item], directory: impl AsRef<Path>) -> Result<()> {
        let mut tree = Tree::new(directory.as_ref(), self.force, self.spared);
        let (mut seen, mut plan) = (HashSet::new(), Vec::new());
        for item in items {
            let only_files = || {
                Error::from(Cause::Usage("only whole files can be restored to a directory"))
                    .advise(Advice::WriteToOneOutput)
            };
            let file =
                item.file().filter(|_| self.printing(item).is_verbatim()).ok_or_else(only_files)?;
            if seen.insert((item.archive.identity(), file.name)) {
                plan.push((item, tree.plan(file.name, file.bytes)?));
            }
        }
        tree.check_space()?;
        self.prepare(items)?;
        let mut meter = self.meter(items);
        plan.into_iter().try_for_each(|(item, planned)| {
            planned.write(|mut file| {
                item.write(adapters::writer(|bytes| {
                    file.write_all(bytes).map(|()| meter(bytes.len() as u64))
                }))
            })
        })
    }

    fn printing(&self, item: &Item) -> Printing {
        Printing { reversed: item.reversed, width: self.width, with_file: self.with_file }
    }

    fn bytes_of(&self, items: &[Item]) -> u64 {
        let bytes = |item: &Item| item.archive.restorer().bytes(&item.target, self.printing(item));
        items.iter().map(bytes).fold(0, u64::saturating_add)
    }

    /// Returns a function that reports progress through `items`, and is called with the length of each write.
    fn meter(&self, items: &[Item]) -> impl FnMut(u64) + use<'a> {
        let (report, bytes, mut done) =
            (self.progress.unwrap_or(&control::report), self.bytes_of(items), 0);
        move |written| {
            done += written;
            report(Progress::Restoring { done: bytes.min(done), bytes });
        }
    }

    /// Loads as much of each archive as pays for reading `items`. If all files of an archive are taken, it also checks what
    /// their checksums cannot show.
    fn prepare(&self, items: &[Item]) -> Result<()> {
        let progress = self.progress.unwrap_or(&control::report);
        let report = &|done, work| progress(Progress::Loading { done, work });
        for items in items.chunk_by(|a, b| a.archive.identity() == b.archive.identity()) {
            let archive @ Archive { text, facts, .. } = items[0].archive;
            archive.restorer().expect(items.iter().map(|item| &item.target), report)?;
            let catalogue = archive.restorer().catalogue;
            let file =
                |item: &Item| if let Target::File(file) = item.target { Some(file) } else { None };
            if items.iter().filter_map(file).collect::<HashSet<_>>().len() < catalogue.files().len()
            {
                continue;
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
        }
        Ok(())
    }
}

debug_by_fields!(Extractor<'_>: gzip, force);
