//! Which files of some archives go into a new one, and under which names.

use std::io::{self, Write};

use hashbrown::HashMap;

use crate::archive::names::misnamed::{ambiguous, full_name, unknown_file};
use crate::archive::names::target::Target;
use crate::archive::reading::archive::Archive;
use crate::engine::text::Checksum;
use crate::error::{Advice, Cause, Error, Result, shown};
use crate::format::catalogue::{FileEntry, NameTable};
use crate::progress::{Observer, Progress};

/// The files that [`Packer::repack`](crate::Packer::repack) keeps, and their new names. That has an example.
///
/// A name is any that [`Archive::find_all`] takes for files, and means those of every archive that has it.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Selection {
    kept: Option<Vec<Vec<u8>>>,
    dropped: Vec<Vec<u8>>,
    renamed: Vec<(Vec<u8>, Vec<u8>)>,
}

/// A file of an archive, and its name in the new one.
#[derive(Clone)]
pub(crate) struct KeptFile<'a> {
    pub archive: &'a Archive,
    pub file: usize,
    pub name: Vec<u8>,
}

impl<'a> KeptFile<'a> {
    pub fn all(archive: &'a Archive) -> impl Iterator<Item = Self> {
        let catalogue = &archive.listing.0;
        (catalogue.files().iter().enumerate()).map(move |(file, entry)| KeptFile {
            archive,
            file,
            name: catalogue.name(entry).to_vec(),
        })
    }

    pub fn entry(&self) -> &'a FileEntry {
        &self.archive.listing.0.files()[self.file]
    }

    pub fn label(&self) -> String {
        format!(
            "'{}' of {}",
            shown(self.archive.listing.0.name(self.entry())),
            self.archive.ending.name
        )
    }

    /// Loads what pays for reading some files of one archive. If any has no checksum of its own, it checks the text.
    pub fn prepare(files: &[Self], report: Observer) -> Result<()> {
        let archive = files[0].archive;
        let targets: Vec<_> = files.iter().map(|file| Target::File(file.file)).collect();
        archive.named(
            archive
                .restorer()
                .expect(&targets, &|done, work| report(Progress::Loading { done, work })),
        )?;
        if files.iter().any(|file| file.entry().checksum.is_none()) {
            archive.check_text(report)
        } else {
            Ok(())
        }
    }

    /// Whether it is the reference of a panel, which was never a file of its own.
    fn is_panel_reference(&self) -> bool {
        let listed = self.archive.listing.file(self.file);
        listed.in_reference && listed.records > 0 && self.entry().checksum.is_none()
    }

    /// Whether another has the same bytes, by their CRC-32 if both have one, and by a checksum of 61 bits.
    fn is_like(&self, other: &KeptFile) -> Result<bool> {
        struct Summed(Checksum);
        impl Write for Summed {
            fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
                self.0.update(bytes);
                Ok(bytes.len())
            }

            fn flush(&mut self) -> io::Result<()> {
                Ok(())
            }
        }
        let sum = |file: &KeptFile| {
            let mut summed = Summed(Checksum::new());
            file.archive.item(Target::File(file.file)).write(&mut summed).map(|()| summed.0.value())
        };
        let [ours, theirs] = [self.entry(), other.entry()];
        Ok(ours.bytes == theirs.bytes
            && ours.checksum.zip(theirs.checksum).is_none_or(|(a, b)| a == b)
            && sum(self)? == sum(other)?)
    }
}

/// The files that a name means in each archive, of which there is one at least.
fn find(archives: &[Archive], name: &[u8]) -> Result<Vec<Vec<usize>>> {
    let files = archives
        .iter()
        .map(|archive| archive.named(archive.finder().files(name)))
        .collect::<Result<Vec<_>>>()?;
    match files.iter().all(Vec::is_empty) {
        true => Err(unknown_file(archives.iter().map(|archive| &archive.listing.0), name)),
        false => Ok(files),
    }
}

impl Selection {
    /// All files, under the names that they have.
    pub fn new() -> Self {
        Self::default()
    }

    /// Keeps only the files that these names mean, and those of earlier calls. A panel of which any is kept keeps its reference too.
    pub fn keep(mut self, names: impl IntoIterator<Item = impl Into<Vec<u8>>>) -> Self {
        self.kept.get_or_insert_default().extend(names.into_iter().map(Into::into));
        self
    }

    /// Leaves out the files that these names mean, even if they are to be kept.
    pub fn drop(mut self, names: impl IntoIterator<Item = impl Into<Vec<u8>>>) -> Self {
        self.dropped.extend(names.into_iter().map(Into::into));
        self
    }

    /// Gives one file, or one directory, a new name in full. All other names mean the files as they were called before.
    pub fn rename(mut self, old: impl Into<Vec<u8>>, new: impl Into<Vec<u8>>) -> Self {
        self.renamed.push((old.into(), new.into()));
        self
    }

    /// The files in their order, each of them once and with a name of its own.
    pub(crate) fn resolve<'a>(&self, archives: &'a [Archive]) -> Result<Vec<KeptFile<'a>>> {
        let mut files: Vec<Vec<_>> = archives
            .iter()
            .map(|archive| KeptFile::all(archive).map(|file| (file, self.kept.is_none())).collect())
            .collect();
        let mark = |files: &mut [Vec<(KeptFile, bool)>], names: &[Vec<u8>], is_kept: bool| {
            names.iter().try_for_each(|name| {
                for (files, meant) in files.iter_mut().zip(find(archives, name)?) {
                    meant.into_iter().for_each(|file| files[file].1 = is_kept);
                }
                Ok::<_, Error>(())
            })
        };
        mark(&mut files, self.kept.as_deref().unwrap_or_default(), true)?;
        for files in files.iter_mut().filter(|files| files.iter().any(|(_, is_kept)| *is_kept)) {
            files.iter_mut().for_each(|(file, is_kept)| *is_kept |= file.is_panel_reference());
        }
        mark(&mut files, &self.dropped, false)?;
        for ((archive, file), name) in self.new_names(archives)? {
            files[archive][file].0.name = name;
        }
        let kept = distinct(
            files.into_iter().flatten().filter_map(|(file, is_kept)| is_kept.then_some(file)),
        )?;
        if kept.is_empty() {
            return Err(Cause::Name("no file would be left in the archive".into()).into());
        }
        Ok(kept)
    }

    /// By the numbers of the archive and the file.
    fn new_names(&self, archives: &[Archive]) -> Result<HashMap<(usize, usize), Vec<u8>>> {
        let mut names = HashMap::new();
        for (old, new) in &self.renamed {
            let new = new.strip_prefix(b"./").unwrap_or(new);
            for (number, (archive, files)) in archives.iter().zip(find(archives, old)?).enumerate()
            {
                let (catalogue, directory) = (&archive.listing.0, archive.finder().directory(old));
                if directory.is_none() && files.len() > 1 {
                    let names =
                        files.into_iter().map(|file| full_name(catalogue, &Target::File(file)));
                    return archive.named(Err(
                        ambiguous(old, names.collect()).hint("rename them one by one")
                    ));
                }
                for file in files {
                    let own = catalogue.name(&catalogue.files()[file]);
                    let name = match directory.as_ref().map(|directory| &own[directory.len()..]) {
                        Some(below) if matches!(new, b"" | b".") => below.to_vec(),
                        Some(below) => {
                            [new.strip_suffix(b"/").unwrap_or(new), b"/", below].concat()
                        }
                        None => new.to_vec(),
                    };
                    if names.insert((number, file), name.clone()).is_some_and(|other| other != name)
                    {
                        return archive.named(Err(Cause::Name(format!(
                            "'{}' is given two new names",
                            shown(own)
                        ))
                        .into()));
                    }
                }
            }
        }
        Ok(names)
    }
}

/// Some files without those that an earlier archive has under the same name with the same content. Any other clash is an error.
fn distinct<'a>(files: impl Iterator<Item = KeptFile<'a>>) -> Result<Vec<KeptFile<'a>>> {
    let (mut kept, mut names) = (Vec::<KeptFile>::new(), NameTable::default());
    for file in files {
        let Some(clash) = names.claim(&file.name, kept.len())? else {
            kept.push(file);
            continue;
        };
        let earlier = &kept[clash.owner];
        let are_namesakes =
            earlier.name == file.name && !std::ptr::eq(earlier.archive, file.archive);
        if !are_namesakes || !file.is_like(earlier)? {
            let (name, differ) =
                (shown(&clash.name), if are_namesakes { ", which differ" } else { "" });
            let message = format!(
                "the archive would have the name '{name}' twice: for {}, and for {}{differ}",
                earlier.label(),
                file.label()
            );
            return Err(Error::duplicate(&clash.name, message).advise(match are_namesakes {
                true => Advice::RenameOrDropFirst,
                false => Advice::RenameOrDrop,
            }));
        }
    }
    Ok(kept)
}
