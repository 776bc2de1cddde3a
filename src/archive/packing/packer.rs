//! The builder by which users make and change archives. Each of its operations makes a plan, and has that carried out.

use std::io::{Read, Write};
use std::num::NonZeroUsize;
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;

use super::paths::Paths;
use crate::archive::changing::{
    Materials, Packed, Plan, Selection, Settings, Start, by_content, carry_out,
};
use crate::archive::intake::{Incoming, ReferenceChoice, Source, Structure};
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
        Ok(self.pack(named_readers(files), None, &|| Ok(()), &mut output)?.summary)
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
        let choice = paths.has_reference.then_some(ReferenceChoice::FirstFile);
        paths.lend(&self.settings, |inputs, check| self.pack(inputs, choice, check, &mut output))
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

    /// Packs `inputs` into a new archive. `chosen` is the reference among several, if the user has named one.
    fn pack(
        &self,
        inputs: Vec<Incoming>,
        chosen: Option<ReferenceChoice>,
        check_inputs: &dyn Fn() -> Result<()>,
        output: &mut dyn Write,
    ) -> Result<Packed> {
        let unwrapping = self.settings.unwrapping;
        let choice = match inputs.len() == 1 && !unwrapping.members {
            true => ReferenceChoice::StartOfFile,
            false => chosen.unwrap_or(ReferenceChoice::FirstFiles),
        };
        let plan = Plan::pack(Start::NewReference(choice), &inputs, unwrapping)?;
        carry_out(
            &plan,
            Materials { inputs, ..Materials::default() },
            &self.settings,
            check_inputs,
            output,
        )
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
