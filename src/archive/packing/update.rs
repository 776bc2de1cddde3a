//! Brings an archive in step with some files: what would change, and the plan that changes it.

use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::paths::Paths;
use super::survey::{Proof, Survey, SurveyedFile, places_in, rewound};
use crate::archive::changing::{
    FileOrigin, Materials, Packed, Plan, PlannedFile, Settings, Start, carry_out,
};
use crate::archive::intake::Source;
use crate::archive::reading::Archive;
use crate::error::{Advice, Cause, Error, Result, shown};
use crate::format::catalogue::NameTable;
use crate::format::suffix::unpacked_name;
use crate::support::debug::debug_by_fields;

/// What an [`Update`] does to a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Change {
    /// The archive did not have the file, which goes after those that it has.
    Added,
    /// The file's content differs, and the new one takes the place of the old.
    Replaced,
    /// The file is gone from its directory, and is pruned.
    Dropped,
}

impl Change {
    /// The word `added`, `replaced` or `dropped`.
    pub fn as_str(self) -> &'static str {
        match self {
            Change::Added => "added",
            Change::Replaced => "replaced",
            Change::Dropped => "dropped",
        }
    }
}

/// What an update does with the files of the archive that are gone from the directories which it is given.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum GoneFiles {
    #[default]
    Kept,
    Dropped,
}

/// The changes that would make an archive hold some files as they are now. [`Packer::update`](crate::Packer::update) finds
/// them, and has an example.
pub struct Update<'a> {
    settings: Settings<'a>,
    old: Option<Archive>,
    /// The files that are to be read, and for each whether it stays as it is, even if it is packed.
    inputs: Paths,
    stays_packed: Vec<bool>,
    files: Vec<PlannedFile>,
    changes: Vec<(Change, PathBuf)>,
}

impl<'a> Update<'a> {
    /// Compares `paths` with the archive `old`, if there is one yet.
    pub(super) fn new(
        old: Option<&Archive>,
        mut paths: Paths,
        gone: GoneFiles,
        settings: Settings<'a>,
    ) -> Result<Self> {
        if settings.unwrapping.members {
            return Err(Cause::Usage(
                "members cannot update an archive, since their names are not known in time",
            )
            .into());
        }
        if gone == GoneFiles::Dropped {
            refuse_empty_directories(&paths, &settings)?;
        }
        let old = old.map(Archive::whole).transpose()?;
        let all: Vec<_> = (0..paths.files.len()).collect();
        let survey = Survey::new(&mut paths, &places_in(old), &settings)?;
        let (surveyed, prefixes) = (survey.compare(&all, old, Proof::Checksum)?, survey.prefixes);
        let mut files = old.map_or_else(Vec::new, |old| PlannedFile::all_of(0, &old.outline()));
        let is_gone = match gone {
            GoneFiles::Dropped => gone_files(&files, &paths, &prefixes, &surveyed),
            GoneFiles::Kept => vec![false; files.len()],
        };
        let mut names: Vec<_> = files
            .iter()
            .zip(&is_gone)
            .filter(|(_, is_gone)| !**is_gone)
            .map(|(file, _)| file.name.clone())
            .collect();
        let (mut changes, mut stays_packed, mut is_replaced) =
            (Vec::new(), Vec::new(), vec![false; files.len()]);
        for (chosen, surveyed) in std::mem::take(&mut paths.files).into_iter().zip(surveyed) {
            let name = surveyed.path_in_archive();
            // Two paths must not stand for one file of the archive.
            let is_taken = surveyed
                .place
                .is_some_and(|place| std::mem::replace(&mut is_replaced[place], true));
            names.extend(
                Some(surveyed.name.clone()).filter(|_| is_taken || surveyed.place.is_none()),
            );
            if surveyed.is_same? {
                continue;
            }
            chosen
                .open
                .iter()
                .try_for_each(|held| rewound(held).map(drop))
                .map_err(Error::of_file(&chosen.path))?;
            let is_packed = chosen.open.is_none() && unpacked_name(&surveyed.name).is_some();
            stays_packed.push(is_packed && surveyed.name == surveyed.given_name);
            let file = PlannedFile {
                name: surveyed.given_name,
                origin: FileOrigin::Input(paths.files.len()),
            };
            paths.files.push(chosen);
            changes.push((surveyed.place.map_or(Change::Added, |_| Change::Replaced), name));
            match surveyed.place {
                Some(place) => files[place] = file,
                None => files.push(file),
            }
        }
        refuse_clashes(&names)?;
        let mut is_gone = is_gone.into_iter();
        let dropped = files.extract_if(.., |_| is_gone.next() == Some(true));
        changes.extend(
            dropped.map(|file| (Change::Dropped, std::ffi::OsStr::from_bytes(&file.name).into())),
        );
        paths.left_out.clear();
        Ok(Update {
            settings,
            old: old.map(Archive::unloaded),
            inputs: paths,
            stays_packed,
            files,
            changes,
        })
    }

    /// Each change, with the file's name in the archive: first those of the given files in their order, and then the drops.
    pub fn changes(&self) -> impl ExactSizeIterator<Item = (Change, &Path)> {
        self.changes.iter().map(|(change, name)| (*change, name.as_path()))
    }

    /// Writes the new archive. If there are no changes, it has the same files as the old one, and need not be written.
    ///
    /// # Errors
    ///
    /// As for [`Packer::run_paths`](crate::Packer::run_paths), and if the old archive is damaged.
    pub fn write(self, mut output: impl Write) -> Result<Packed> {
        let Update { settings, old, inputs, stays_packed, files, changes } = self;
        let Some(old) = old else { return inputs.pack(&settings, &mut output) };
        let mut plan = Plan::of_files(&[old.outline()], files);
        if changes.iter().all(|(change, _)| *change == Change::Added) {
            // As in an append, text that is in no file stays.
            (plan.start, plan.warnings) = (Start::TextOf(0), Vec::new());
        }
        inputs.lend(&settings, |mut inputs, check| {
            for (input, _) in
                inputs.iter_mut().zip(stays_packed).filter(|(_, stays_packed)| *stays_packed)
            {
                input.source = Source::Archive;
            }
            carry_out(
                &plan,
                Materials { archives: vec![old], inputs, old_stream: None },
                &settings,
                check,
                &mut output,
            )
        })
    }
}

debug_by_fields!(Update<'_>: changes);

/// Refuses to prune by a directory of `paths` that has no files, and warns if there is no directory to prune by.
fn refuse_empty_directories(paths: &Paths, settings: &Settings) -> Result<()> {
    let mut has_files = vec![false; paths.roots.len()];
    paths.files.iter().for_each(|file| has_files[file.root] = true);
    for (root, has_files) in paths.roots.iter().zip(has_files) {
        if let Some(directory) = root.directory.as_ref().filter(|_| !has_files) {
            let fault =
                "it has no files, as when its disk is not mounted, so nothing is pruned or changed";
            return Err(Error::of_file(directory)(io::Error::other(fault)));
        }
    }
    if paths.roots.iter().all(|root| root.directory.is_none()) {
        settings.warn("nothing is pruned, since only the files below a directory can be, and none has been named", None);
    }
    Ok(())
}

/// For each of the archive's `files`, whether it is named as one below a directory of `paths`, and is no longer there. One behind
/// a link that is broken or was not followed is not gone.
fn gone_files(
    files: &[PlannedFile],
    paths: &Paths,
    prefixes: &[Vec<u8>],
    surveyed: &[SurveyedFile],
) -> Vec<bool> {
    let path_of = |name: &[u8]| PathBuf::from(std::ffi::OsStr::from_bytes(name));
    let (mut directories, mut links) = (Vec::new(), Vec::new());
    for (root, prefix) in paths.roots.iter().zip(prefixes) {
        let Some(directory) = &root.directory else { continue };
        let name = path_of(prefix).join(&root.name);
        for link in paths.left_out.iter().filter(|left_out| left_out.path.is_symlink()) {
            let Ok(below) = link.path.strip_prefix(directory) else { continue };
            let link = name.join(below);
            links
                .extend(unpacked_name(link.as_os_str().as_bytes()).map(|(_, name)| path_of(&name)));
            links.push(link);
        }
        directories.push(name);
    }
    let [directories, links] = [directories, links].map(hashbrown::HashSet::<PathBuf>::from_iter);
    let is_below = |file: &PlannedFile| {
        let name = path_of(&file.name);
        name.ancestors().any(|above| directories.contains(above))
            && !name.ancestors().any(|above| links.contains(above))
    };
    let mut is_gone: Vec<_> = files.iter().map(is_below).collect();
    surveyed.iter().filter_map(|file| file.place).for_each(|place| is_gone[place] = false);
    is_gone
}

/// Refuses `names` that cannot all stand in one archive, as when a file has become a directory.
fn refuse_clashes(names: &[Vec<u8>]) -> Result<()> {
    let clash = |name: &[u8]| {
        Error::duplicate(name, format!("the archive would have the name '{}' twice", shown(name)))
            .advise(Advice::DropOldFile)
    };
    let mut table = NameTable::default();
    names.iter().try_for_each(|name| table.insert(name, clash))
}
