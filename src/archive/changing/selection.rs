//! Which files of some archives go into a new one, and under which names.

use hashbrown::HashMap;

use super::plan::{KeptFile, Plan, PlannedFile};
use crate::archive::names::{Target, ambiguous, full_name, panel_references, unknown_file};
use crate::archive::reading::{Archive, Outline};
use crate::engine::text::Checksum;
use crate::error::{Advice, Cause, Error, Result, shown};
use crate::format::catalogue::NameTable;
use crate::support::adapters::inspector;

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

/// Says whether two files of the same length have the same bytes.
pub(crate) type AreEqual<'a> = &'a mut dyn FnMut(KeptFile, KeptFile) -> Result<bool>;

/// Compares files of `archives` by a checksum of 61 bits. It remembers each sum, and keeps the text of one archive loaded.
pub(crate) fn by_content(archives: &[Archive]) -> impl FnMut(KeptFile, KeptFile) -> Result<bool> {
    let (mut sums, mut loaded) = (HashMap::new(), None::<(usize, Archive)>);
    let mut sum = move |kept: KeptFile| {
        if !sums.contains_key(&kept) {
            loaded.take_if(|(index, _)| *index != kept.archive);
            let (_, archive) =
                loaded.get_or_insert_with(|| (kept.archive, archives[kept.archive].unloaded()));
            let mut checksum = Checksum::new();
            archive
                .item(Target::File(kept.file))
                .write(inspector(|bytes: &[u8]| checksum.update(bytes)))?;
            sums.insert(kept, checksum.value());
        }
        Ok::<_, Error>(sums[&kept])
    };
    move |earlier, later| Ok(sum(earlier)? == sum(later)?)
}

/// The files that `name` means in each of `archives`. It is an error if there is none in any.
fn find(archives: &[Outline], name: &[u8]) -> Result<Vec<Vec<usize>>> {
    let files = |archive: &Outline| {
        archive.finder().files(name).map_err(|error| error.in_input(archive.name))
    };
    let files = archives.iter().map(files).collect::<Result<Vec<_>>>()?;
    match files.iter().all(Vec::is_empty) {
        true => Err(unknown_file(archives.iter().map(|archive| archive.catalogue), name)),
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

    /// The plan that keeps the selected files of `archives` in their order, each of them once and with a name of its own.
    pub(crate) fn plan(&self, archives: &[Outline], are_equal: AreEqual) -> Result<Plan> {
        let all = |archive: &Outline| vec![self.kept.is_none(); archive.catalogue.files().len()];
        let mut is_kept: Vec<_> = archives.iter().map(all).collect();
        let mark = |is_kept: &mut [Vec<bool>], names: &[Vec<u8>], value: bool| {
            names.iter().try_for_each(|name| {
                for (is_kept, meant) in is_kept.iter_mut().zip(find(archives, name)?) {
                    meant.into_iter().for_each(|file| is_kept[file] = value);
                }
                Ok::<_, Error>(())
            })
        };
        if let Some(kept) = &self.kept {
            mark(&mut is_kept, kept, true)?;
            for (archive, is_kept) in archives.iter().zip(&mut is_kept) {
                for (haplotype, reference) in panel_references(archive.catalogue) {
                    is_kept[reference] |= is_kept[haplotype];
                }
            }
        }
        mark(&mut is_kept, &self.dropped, false)?;
        let mut new_names = self.new_names(archives)?;
        let files = archives
            .iter()
            .enumerate()
            .flat_map(|(index, archive)| PlannedFile::all_of(index, archive));
        let files = files.zip(is_kept.concat()).filter(|(_, is_kept)| *is_kept).map(|(file, _)| {
            PlannedFile {
                name: file.kept().and_then(|kept| new_names.remove(&kept)).unwrap_or(file.name),
                ..file
            }
        });
        match distinct(archives, files, are_equal)? {
            files if files.is_empty() => {
                Err(Cause::Name("no file would be left in the archive".into()).into())
            }
            files => Ok(Plan::of_files(archives, files)),
        }
    }

    /// The new name of each file that gets one.
    fn new_names(&self, archives: &[Outline]) -> Result<HashMap<KeptFile, Vec<u8>>> {
        let mut names = HashMap::new();
        for (old, new) in &self.renamed {
            let new = new.strip_prefix(b"./").unwrap_or(new);
            for (number, (archive, files)) in archives.iter().zip(find(archives, old)?).enumerate()
            {
                let (catalogue, directory) = (archive.catalogue, archive.finder().directory(old));
                if directory.is_none() && files.len() > 1 {
                    let names =
                        files.into_iter().map(|file| full_name(catalogue, &Target::File(file)));
                    return Err(ambiguous(old, names.collect())
                        .hint("rename them one by one")
                        .in_input(archive.name));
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
                    let earlier = names.insert(KeptFile { archive: number, file }, name.clone());
                    if earlier.is_some_and(|earlier| earlier != name) {
                        let fault = Cause::Name(format!("'{}' is given two new names", shown(own)));
                        return Err(Error::from(fault).in_input(archive.name));
                    }
                }
            }
        }
        Ok(names)
    }
}

/// The kept `files` without those that an earlier archive has under the same name with the same content. Any other clash is an
/// error.
fn distinct(
    archives: &[Outline],
    files: impl Iterator<Item = PlannedFile>,
    are_equal: AreEqual,
) -> Result<Vec<PlannedFile>> {
    let (mut kept, mut names) = (Vec::<PlannedFile>::new(), NameTable::default());
    for file in files {
        let Some(clash) = names.claim(&file.name, kept.len())? else {
            kept.push(file);
            continue;
        };
        let both =
            [&kept[clash.owner], &file].map(|file| file.kept().expect("a selection has no inputs"));
        let [earlier, later] =
            both.map(|kept| &archives[kept.archive].catalogue.files()[kept.file]);
        let are_namesakes =
            kept[clash.owner].name == file.name && both[0].archive != both[1].archive;
        let may_be_equal = earlier.bytes == later.bytes
            && earlier.checksum.zip(later.checksum).is_none_or(|(a, b)| a == b);
        if !are_namesakes || !may_be_equal || !are_equal(both[0], both[1])? {
            let (name, differ) =
                (shown(&clash.name), if are_namesakes { ", which differ" } else { "" });
            let [earlier, later] = both.map(|kept| archives[kept.archive].label(kept.file));
            let message = format!(
                "the archive would have the name '{name}' twice: for {earlier}, and for {later}{differ}"
            );
            return Err(Error::duplicate(&clash.name, message).advise(match are_namesakes {
                true => Advice::RenameOrDropFirst,
                false => Advice::RenameOrDrop,
            }));
        }
    }
    Ok(kept)
}
