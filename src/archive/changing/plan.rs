//! What a new archive is to hold. A plan is made from catalogues and names alone, so no text is read or parsed for it.

#[cfg(test)]
mod tests;

use hashbrown::HashMap;

use crate::archive::intake::{Incoming, ReferenceChoice, Unwrapping, refuse_clashes};
use crate::archive::reading::Outline;
use crate::error::{Cause, Result, shown};
use crate::format::catalogue::NameTable;
use crate::format::suffix::{last_part, unpacked_name};
use crate::phrase::PhraseKind;

/// The files of a new archive, where each comes from, and what the archive's text starts with.
#[derive(Debug, PartialEq)]
pub struct Plan {
    /// The files of the result, in order. A container stands for its members, whose names show only when it is read.
    pub files: Vec<PlannedFile>,
    pub start: Start,
    pub kind: PhraseKind,
    /// What the user is to be told before the work begins.
    pub warnings: Vec<String>,
}

/// One file of a [`Plan`].
#[derive(Clone, Debug, PartialEq)]
pub struct PlannedFile {
    /// The name in the result. An input that turns out to be packed loses its suffix.
    pub name: Vec<u8>,
    pub origin: FileOrigin,
}

/// Where a file of the result comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FileOrigin {
    Kept(KeptFile),
    /// The input with this index.
    Input(usize),
}

/// A file of an old archive, by the index of the archive and its own index there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct KeptFile {
    pub archive: usize,
    pub file: usize,
}

/// What the text of the result starts with, which includes its reference.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Start {
    /// A reference that is taken from the first files as they are read.
    NewReference(ReferenceChoice),
    /// The reference of the archive with this index.
    ReferenceOf(usize),
    /// All the text of the archive with this index. Its files come first in the plan, and keep their places.
    TextOf(usize),
    /// All the text of an old stream that is no LZ77 archive, such as an RLZ parse. Any catalogue comes only at that stream's
    /// end, so its files are not in the plan. They go before those that are, and the result has the stream's kind of phrase.
    OldStream,
}

impl PlannedFile {
    pub fn kept(&self) -> Option<KeptFile> {
        if let FileOrigin::Kept(kept) = self.origin { Some(kept) } else { None }
    }

    /// Each file of the archive with the index `archive`, under its own name.
    pub fn all_of(archive: usize, outline: &Outline) -> Vec<Self> {
        let file = |(file, name): (usize, &[u8])| PlannedFile {
            name: name.to_vec(),
            origin: FileOrigin::Kept(KeptFile { archive, file }),
        };
        outline.catalogue.names().enumerate().map(file).collect()
    }
}

impl Plan {
    /// Packs `inputs` after `start`, which brings no files that their names could clash with.
    pub fn pack(start: Start, inputs: &[Incoming], unwrapping: Unwrapping) -> Result<Self> {
        refuse_clashes(inputs, NameTable::default(), unwrapping)?;
        let file = |(index, input): (usize, &Incoming)| PlannedFile {
            name: input.name.clone(),
            origin: FileOrigin::Input(index),
        };
        let files = inputs.iter().enumerate().map(file).collect();
        Ok(Plan { files, start, kind: PhraseKind::default(), warnings: Vec::new() })
    }

    /// Keeps all of the archive `old`, and packs `inputs` after it.
    pub fn append(old: &Outline, inputs: &[Incoming], unwrapping: Unwrapping) -> Result<Self> {
        let plan = Plan::pack(Start::TextOf(0), inputs, unwrapping)?;
        refuse_clashes(inputs, NameTable::of(old.catalogue.names())?, unwrapping)?;
        let files = [PlannedFile::all_of(0, old), plan.files].concat();
        Ok(Plan { files, kind: old.header.kind, ..plan })
    }

    /// Like [`Plan::append`], but an input takes the place of the file that came from its path, or else of one with its name.
    /// It gets that file's name.
    pub fn replace(old: &Outline, inputs: &mut [Incoming], unwrapping: Unwrapping) -> Result<Self> {
        if unwrapping.members {
            return Err(Cause::Usage(
                "members cannot replace files, since their names are not known in time",
            )
            .into());
        }
        let mut places: HashMap<_, _> = old.catalogue.names().zip(0..).collect();
        let by_last_part: HashMap<_, _> =
            old.catalogue.names().map(|name| (last_part(name), name)).collect();
        let (mut files, mut warnings) = (PlannedFile::all_of(0, old), Vec::new());
        for (index, input) in inputs.iter_mut().enumerate() {
            // Whether a file loses its suffix shows only in its first bytes, which are not read without need.
            let has_namesake = |name: &[u8]| by_last_part.contains_key(last_part(name));
            let name = match unpacked_name(&input.name) {
                Some((_, name)) if has_namesake(&name) || has_namesake(&input.name) => {
                    input.name_in_archive(unwrapping)?
                }
                _ => input.name.clone(),
            };
            let replaced = input.possible_prefixes().into_iter().find_map(|prefix| {
                Some((places.remove(&[&prefix[..], &name].concat()[..])?, prefix))
            });
            let (place, prefix) = replaced.unzip();
            input.name.splice(..0, prefix.unwrap_or_default());
            let file = PlannedFile { name: input.name.clone(), origin: FileOrigin::Input(index) };
            if let Some(place) = place {
                files[place] = file;
                continue;
            }
            files.push(file);
            warnings.extend(by_last_part.get(last_part(&name)).map(|namesake| {
                let [name, namesake] = [&name[..], namesake].map(shown);
                format!("{}: it replaces nothing, and is added as '{name}', though the archive has '{namesake}'", input.label)
            }));
        }
        refuse_clashes(inputs, NameTable::of(places.into_keys())?, unwrapping)?;
        let plan = Plan::of_files(std::slice::from_ref(old), files);
        Ok(Plan { warnings: [warnings, plan.warnings].concat(), ..plan })
    }

    /// The plan for `files`, whose names are distinct and whose kept ones are in the order of their `archives`. The reference
    /// of the first archive that gives a file stays, if all its text is in files that are kept.
    pub fn of_files(archives: &[Outline], files: Vec<PlannedFile>) -> Self {
        let kept: Vec<_> = files.iter().filter_map(PlannedFile::kept).collect();
        let of_archives = || kept.chunk_by(|a, b| a.archive == b.archive);
        let warnings = of_archives().filter_map(|kept| {
            let Outline { name, catalogue, header, .. } = archives[kept[0].archive];
            let gap = catalogue.first_gap(catalogue.files().iter(), header.text_bytes)?;
            Some(format!("{name}: some of its text is in no file, and is left out; decode gives it with --range {gap:?}"))
        });
        let start = of_archives().next().and_then(|of_first| {
            let first = of_first[0].archive;
            let Outline { catalogue, header, .. } = archives[first];
            let entries = || of_first.iter().map(|kept| &catalogue.files()[kept.file]);
            let covers = |bytes| catalogue.first_gap(entries(), bytes).is_none();
            let only_adds = files[of_first.len()..].iter().all(|file| file.kept().is_none());
            match only_adds && covers(header.text_bytes) {
                true => Some(Start::TextOf(first)),
                false => (header.reference_bytes > 0 && covers(header.reference_bytes))
                    .then_some(Start::ReferenceOf(first)),
            }
        });
        let start = start.unwrap_or(Start::NewReference(ReferenceChoice::for_files(files.len())));
        Plan { start, kind: archives[0].header.kind, warnings: warnings.collect(), files }
    }
}
