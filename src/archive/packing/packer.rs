//! The builder by which users make and change archives. Each of its operations makes a plan, and has that carried out.

#[cfg(test)]
mod tests;

use std::io::{Read, Write};
use std::num::NonZeroUsize;
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;

use super::audit::{Audit, audit};
use super::paths::Paths;
use super::update::{GoneFiles, Update};
use crate::archive::changing::{
    Materials, Packed, Plan, Selection, Settings, Start, by_content, carry_out, pack_anew,
};
use crate::archive::collection::Collection;
use crate::archive::intake::{Incoming, Source, Structure};
use crate::archive::reading::Archive;
use crate::error::{Advice, Result, shown};
use crate::progress::{Progress, Summary};
use crate::stream::input::Input;
use crate::stream::open_input::OpenInput;
use crate::support::control;
use crate::support::debug::debug_by_fields;
use crate::tuning::Tuning;

/// Makes an archive of files: the exact LZ77 parse of their text, with a catalogue of them.
///
/// The text of a FASTA file is its sequences in upper case, a line each; that of any other file is its
/// bytes. The reference is the first file, and more if that is small; or the start of the only one.
/// [`Archive`](crate::Archive) gives each file back byte for byte.
///
/// ```
/// use rlz2lz77::{Archive, Packer};
///
/// let files = [("a.fa", &b">one\nGATTACA\n"[..]), ("b.fa", b">two\r\ngatt\r\nAGA\r\n")];
/// let mut packed = Vec::new();
/// Packer::new().run(files, &mut packed)?;
///
/// let archive = Archive::new(&packed[..])?;
/// assert_eq!(archive.listing().files().count(), 2);
/// let mut region = Vec::new();
/// archive.find(b"two:3-6")?.write(&mut region)?;
/// assert_eq!(region, b">two:3-6\nttAG\n");
/// # Ok::<(), rlz2lz77::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Packer<'a> {
    settings: Settings<'a>,
    replace: bool,
    gone_files: GoneFiles,
}

/// The files of a call that gives each as its name and a reader.
fn named_readers<'a>(
    files: impl IntoIterator<Item = (impl Into<PathBuf>, impl Read + 'a)>,
) -> Vec<Incoming<'a>> {
    let files = files.into_iter().map(|(name, reader)| {
        let name = name.into().into_os_string().into_vec();
        Incoming { label: shown(&name), name, reader: Box::new(reader), source: Source::Reader }
    });
    files.collect()
}

impl<'a> Packer<'a> {
    /// A packer on all available cores.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether to gzip the output.
    pub fn gzip(mut self, gzip: bool) -> Self {
        self.settings.gzip = gzip;
        self
    }

    /// Whether packed files stay as they are. Otherwise one whose suffix and content agree is stored
    /// unpacked, without that suffix.
    pub fn raw(mut self, raw: bool) -> Self {
        self.settings.unwrapping.raw = raw;
        self
    }

    /// Whether each input that is tar or zip gives its members as files, in their stored order. A zip archive that is no
    /// file of [`Paths`](crate::Paths) is held in memory.
    #[cfg(feature = "containers")]
    pub fn members(mut self, members: bool) -> Self {
        self.settings.unwrapping.members = members;
        self
    }

    /// Whether a file that is appended takes the place of one with its name, of which nothing then stays. The old stream must be
    /// an archive, and no members may be asked for.
    pub fn replace(self, replace: bool) -> Self {
        Packer { replace, ..self }
    }

    /// Whether an [update](Packer::update) also drops the files that are gone from the directories which it is given. A
    /// directory without files is then an error, since that is how a disk looks that is not mounted.
    pub fn prune(self, prune: bool) -> Self {
        Packer { gone_files: if prune { GoneFiles::Dropped } else { GoneFiles::Kept }, ..self }
    }

    /// Whether each record is stored as it is, and not on the strand that matches the reference.
    pub fn keep_strand(mut self, keep_strand: bool) -> Self {
        self.settings.keep_strand = keep_strand;
        self
    }

    /// Whether every comparison is direct, as for [`Converter::no_fingerprints`](crate::Converter::no_fingerprints).
    pub fn no_fingerprints(mut self, no_fingerprints: bool) -> Self {
        self.settings.tuning = Tuning::new(no_fingerprints);
        self
    }

    /// Sets how many threads parse and index, up to 1,024. The output is the same for any.
    pub fn threads(mut self, threads: NonZeroUsize) -> Self {
        self.settings.threads = Some(threads);
        self
    }

    /// Sets a function that the stages call as they advance, each from its own thread.
    pub fn progress(mut self, progress: &'a (dyn Fn(Progress) + Sync)) -> Self {
        self.settings.progress = Some(progress);
        self
    }

    /// Sets a function that hears of what is left out, and of FASTA that stays compressed.
    pub fn on_warning(mut self, warn: &'a (dyn Fn(&str) + Sync)) -> Self {
        self.settings.warn = Some(warn);
        self
    }

    /// Like [`Packer::on_warning`], but the function also gets the way out, if there is one.
    pub fn on_advice(mut self, advise: &'a (dyn Fn(&str, Option<Advice>) + Sync)) -> Self {
        self.settings.advise = Some(advise);
        self
    }

    /// Sets a function that hears the name of each input that is stored as plain bytes, though more could be made of it.
    pub fn on_structure(mut self, hear: &'a (dyn Fn(&str, Structure) + Sync)) -> Self {
        self.settings.on_structure = Some(hear);
        self
    }

    /// Packs files, each given as its name and a reader. The readers are used in order, and dropped when
    /// they end. A name is a relative path without `.` or `..`.
    ///
    /// # Errors
    ///
    /// Before any file is read, if a name is not allowed or is given twice. Then as for
    /// [`Converter::run`](crate::Converter::run).
    pub fn run<'f>(
        &self,
        files: impl IntoIterator<Item = (impl Into<PathBuf>, impl Read + 'f)>,
        mut output: impl Write,
    ) -> Result<Summary> {
        Ok(pack_anew(named_readers(files), None, &self.settings, &|| Ok(()), &mut output)?.summary)
    }

    /// Writes an archive that has the text and the files of a native stream, and then these. It keeps
    /// the kind of phrase. The text of a stream without a catalogue becomes a file, called as the input is.
    ///
    /// # Errors
    ///
    /// As for [`Packer::run`].
    pub fn append<'i, 'f>(
        &self,
        archive: impl Into<Input<'i>>,
        files: impl IntoIterator<Item = (impl Into<PathBuf>, impl Read + 'f)>,
        mut output: impl Write,
    ) -> Result<Summary> {
        Ok(self.add(archive.into(), named_readers(files), &|| Ok(()), &mut output)?.summary)
    }

    /// Packs files and directories. A pipe among them is unpacked if its content is packed, whatever
    /// its name.
    ///
    /// ```
    /// use rlz2lz77::{Listing, Packer, Paths};
    ///
    /// let mut paths = Paths::new();
    /// paths.add("fixtures/golden/v2")?;
    /// paths.set_reference("fixtures/genomes.fa")?;
    /// let mut archive = Vec::new();
    /// let packed = Packer::new().run_paths(paths, &mut archive)?;
    /// assert_eq!((packed.unpacked, packed.left_out), (0, 0));
    /// assert_eq!(Listing::new(&archive[..])?.files().count(), 4);
    /// # Ok::<(), rlz2lz77::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Packer::run`]; and if a file changes before the run has ended.
    pub fn run_paths(&self, paths: Paths, mut output: impl Write) -> Result<Packed> {
        paths.pack(&self.settings, &mut output)
    }

    /// [`Packer::append`] from paths.
    ///
    /// # Errors
    ///
    /// As for [`Packer::run_paths`].
    pub fn append_paths<'i>(
        &self,
        archive: impl Into<Input<'i>>,
        paths: Paths,
        mut output: impl Write,
    ) -> Result<Packed> {
        paths.lend(&self.settings, |inputs, check| {
            self.add(archive.into(), inputs, check, &mut output)
        })
    }

    /// Finds the changes that make `archive` hold the files of `paths` as they are now. Without an archive, all are added to a
    /// new one. Size and CRC-32 decide whether a file has changed. Nothing is written before [`Update::write`].
    ///
    /// ```
    /// use rlz2lz77::{Archive, Change, Packer, Paths};
    ///
    /// let directory = tempfile::tempdir()?;
    /// let paths = || {
    ///     let mut paths = Paths::new();
    ///     paths.add(&directory).map(|()| paths)
    /// };
    /// let (packer, mut old, mut new) = (Packer::new(), Vec::new(), Vec::new());
    /// std::fs::write(directory.path().join("a.fa"), ">a\nGATTACA\n")?;
    /// packer.update(None, paths()?)?.write(&mut old)?;
    ///
    /// std::fs::write(directory.path().join("a.fa"), ">a\nGATTAGA\n")?;
    /// let update = packer.update(Some(&Archive::new(&old[..])?), paths()?)?;
    /// assert!(update.changes().map(|(change, _)| change).eq([Change::Replaced]));
    /// update.write(&mut new)?;
    ///
    /// assert_eq!(packer.audit(&Archive::new(&old[..])?, paths()?)?.shortfalls.len(), 1);
    /// assert!(packer.audit(&Archive::new(&new[..])?, paths()?)?.shortfalls.is_empty());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a file cannot be read, two files would have one name, or members are asked for.
    pub fn update(&self, archive: Option<&Archive>, paths: Paths) -> Result<Update<'a>> {
        Update::new(archive, paths, self.gone_files, self.settings.clone())
    }

    /// Compares each file of `paths`, byte for byte, with its copy in `archive`, under the name that this packer would give it.
    /// It also checks the rest of the archive, as a [`Verifier`](crate::Verifier) does. [`Packer::update`] has an example.
    ///
    /// # Errors
    ///
    /// If the archive is damaged, or two files would have one name. A file that differs or cannot be read is no error.
    pub fn audit(&self, archive: &Archive, paths: Paths) -> Result<Audit> {
        self.audit_in(&archive.clone().into(), paths)
    }

    /// Like [`Packer::audit`], for all archives of a `collection`.
    ///
    /// # Errors
    ///
    /// As for [`Packer::audit`], and if several archives have the name of one of the files.
    pub fn audit_in(&self, collection: &Collection, paths: Paths) -> Result<Audit> {
        audit(collection, paths, &self.settings)
    }

    /// Writes one archive of the files of some others, in order, with the first one's kind of phrase.
    ///
    /// Nothing stays of a file that is dropped. If that was a part of the reference, the rest gets a new one, as when it is
    /// packed. A file that several archives have under one name, with the same content, is kept once.
    ///
    /// ```
    /// use rlz2lz77::{Archive, Listing, Packer, Selection};
    ///
    /// let (mut ours, mut theirs, mut merged) = (Vec::new(), Vec::new(), Vec::new());
    /// Packer::new().run([("a.fa", &b">a\nGATTACA\n"[..]), ("b.fa", b">b\nGATTAGA\n")], &mut ours)?;
    /// Packer::new().run([("c.fa", &b">c\nCATTACA\n"[..])], &mut theirs)?;
    ///
    /// let archives = [Archive::new(&ours[..])?, Archive::new(&theirs[..])?];
    /// let selection = Selection::new().drop(["a"]).rename("c.fa", "theirs/c.fa");
    /// Packer::new().repack(&archives, &selection, &mut merged)?;
    /// let listing = Listing::new(&merged[..])?;
    /// assert!(listing.files().map(|file| file.name).eq(["b.fa", "theirs/c.fa"]));
    /// # Ok::<(), rlz2lz77::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Before any work, if a name means no file, two files would have one name, or none would be left. Then if an
    /// archive is damaged, and as for [`Converter::run`](crate::Converter::run).
    pub fn repack(
        &self,
        archives: &[Archive],
        selection: &Selection,
        mut output: impl Write,
    ) -> Result<Summary> {
        let archives: Vec<_> =
            archives.iter().map(|archive| archive.whole().cloned()).collect::<Result<_>>()?;
        let outlines: Vec<_> = archives.iter().map(Archive::outline).collect();
        let plan = selection.plan(&outlines, &mut by_content(&archives))?;
        let materials = Materials { archives, ..Materials::default() };
        Ok(carry_out(&plan, materials, &self.settings, &|| Ok(()), &mut output)?.summary)
    }

    /// Packs the haplotypes of a panel. The records are called `SAMPLE#HAPLOTYPE#CONTIG`, and their files
    /// `SAMPLE#HAPLOTYPE.fa`, after `reference.fa`.
    ///
    /// # Errors
    ///
    /// As for [`Packer::run`].
    #[cfg(feature = "vcf")]
    pub fn run_panel(
        &self,
        panel: crate::archive::panels::Panel,
        mut output: impl Write,
    ) -> Result<Summary> {
        panel.pack(&self.settings, &mut output)
    }

    /// Adds `inputs` to the stream `old`, or lets them replace its files.
    fn add(
        &self,
        old: Input,
        inputs: Vec<Incoming>,
        check_inputs: &dyn Fn() -> Result<()>,
        output: &mut dyn Write,
    ) -> Result<Packed> {
        let (mut old, unwrapping) = (OpenInput::open(old)?, self.settings.unwrapping);
        let mut materials = Materials { inputs, ..Materials::default() };
        let plan = if self.replace || old.is_archive()? {
            let open = || Archive::open(old.into_archive()?);
            materials.archives.push(control::with_threads(self.settings.threads, open)?.unloaded());
            match (self.replace, materials.archives[0].outline()) {
                (true, old) => Plan::replace(&old, &mut materials.inputs, unwrapping)?,
                (false, old) => Plan::append(&old, &materials.inputs, unwrapping)?,
            }
        } else {
            materials.old_stream = Some(old);
            Plan::pack(Start::OldStream, &materials.inputs, unwrapping)?
        };
        carry_out(&plan, materials, &self.settings, check_inputs, output)
    }
}

debug_by_fields!(Packer<'_>: settings.gzip, settings.unwrapping.raw, settings.threads);
