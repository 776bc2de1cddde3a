//! The further names of files, which count only where no file or record has the name that is typed.
//!
//! A file goes by the name that it was packed under, and by its name without a FASTA suffix. A directory
//! stands for its files, and a sample of a panel for those of its haplotypes.

use hashbrown::HashMap;

use super::haplotype_names;
use super::name_index::NameIndex;
use crate::format::catalogue::Catalogue;
use crate::format::suffix::fasta_stem;

/// Files that one name stands for.
pub struct FileGroup {
    /// A name that means this group alone, as a rule.
    pub name: Vec<u8>,
    pub files: Vec<usize>,
}

/// What follows each slash of a name.
pub fn tails(name: &[u8]) -> impl Iterator<Item = &[u8]> {
    memchr::memchr_iter(b'/', name).map(move |slash| &name[slash + 1..])
}

/// Whether a name is what was typed, perhaps after `./`, or has that as its last parts.
pub fn answers_to(name: &[u8], typed: &[u8]) -> bool {
    Extent::BOTH.iter().any(|extent| extent.fits(name, typed))
}

/// How much of a path has been typed. The second counts only where the first finds nothing.
#[derive(Clone, Copy)]
pub enum Extent {
    Whole,
    LastParts,
}

impl Extent {
    pub const BOTH: [Extent; 2] = [Extent::Whole, Extent::LastParts];

    fn fits(self, name: &[u8], typed: &[u8]) -> bool {
        match self {
            Extent::Whole => name == typed.strip_prefix(b"./").unwrap_or(typed),
            Extent::LastParts => {
                name.strip_suffix(typed).is_some_and(|start| start.ends_with(b"/"))
            }
        }
    }
}

/// What a file is looked up by, given its name.
type Key = fn(&[u8]) -> Option<&[u8]>;

/// The files by a path that is made from their names, and by its last parts.
pub struct PathIndex {
    key: Key,
    whole: NameIndex,
    tails: NameIndex,
}

impl PathIndex {
    fn new(catalogue: &Catalogue, key: Key) -> Self {
        let keys = || {
            let names = catalogue.files().iter().map(|file| catalogue.name(file));
            names.enumerate().filter_map(|(file, name)| Some((file, key(name)?)))
        };
        let tails = keys().flat_map(|(file, path)| tails(path).map(move |tail| (file, tail)));
        PathIndex { key, whole: NameIndex::new(keys()), tails: NameIndex::new(tails) }
    }

    pub fn of_names(catalogue: &Catalogue) -> Self {
        Self::new(catalogue, |name| Some(name))
    }

    /// Indexes the files of `catalogue` by their names without a FASTA suffix.
    pub fn of_stems(catalogue: &Catalogue) -> Self {
        Self::new(catalogue, fasta_stem)
    }

    /// Indexes the files of `catalogue` by the samples whose haplotypes they are.
    pub fn of_samples(catalogue: &Catalogue) -> Self {
        Self::new(catalogue, |name| Some(haplotype_names::of_file(name)?.0))
    }

    /// Returns the files that may be called `typed`, in rising order. Each has yet to be confirmed.
    pub fn candidates(&self, typed: &[u8], extent: Extent) -> &[usize] {
        match extent {
            Extent::Whole => self.whole.candidates(typed.strip_prefix(b"./").unwrap_or(typed)),
            Extent::LastParts => self.tails.candidates(typed),
        }
    }

    pub fn confirms(&self, name: &[u8], typed: &[u8], extent: Extent) -> bool {
        (self.key)(name).is_some_and(|path| extent.fits(path, typed))
    }

    /// Returns the files that are called `typed`, in rising order.
    pub fn called(&self, catalogue: &Catalogue, typed: &[u8]) -> Vec<usize> {
        let with_extent = |extent| {
            let confirms = |file: &usize| {
                self.confirms(catalogue.name(&catalogue.files()[*file]), typed, extent)
            };
            self.candidates(typed, extent).iter().copied().filter(confirms).collect::<Vec<_>>()
        };
        Extent::BOTH
            .into_iter()
            .map(with_extent)
            .find(|files| !files.is_empty())
            .unwrap_or_default()
    }

    /// In an index of samples, the files of `SAMPLE` in the order of their haplotypes, and those of `SAMPLE#HAPLOTYPE`.
    pub fn haplotypes(&self, catalogue: &Catalogue, typed: &[u8]) -> [Vec<usize>; 2] {
        let number = |file: &usize| {
            haplotype_names::of_file(catalogue.name(&catalogue.files()[*file])).map(|of| of.1)
        };
        let of_sample =
            |sample: &[u8]| match self.called(catalogue, &haplotype_names::in_file_name(sample)) {
                files if files.is_empty() => self.called(catalogue, sample),
                files => files,
            };
        let mut all = of_sample(typed);
        all.sort_by_key(number);
        let one = haplotype_names::split(typed).map(|(sample, wanted)| {
            of_sample(sample).into_iter().filter(|file| number(file) == Some(wanted)).collect()
        });
        [all, one.unwrap_or_default()]
    }
}

/// The directories of an archive, by their names and by the last parts of those.
pub struct Directories {
    groups: Vec<FileGroup>,
    names: NameIndex,
}

impl Directories {
    pub fn new(catalogue: &Catalogue) -> Self {
        let mut files: HashMap<&[u8], Vec<usize>> = HashMap::new();
        for (number, file) in catalogue.files().iter().enumerate() {
            let name = catalogue.name(file);
            memchr::memchr_iter(b'/', name)
                .for_each(|slash| files.entry(&name[..=slash]).or_default().push(number));
        }
        let mut groups: Vec<_> = files
            .into_iter()
            .map(|(name, files)| FileGroup { name: name.to_vec(), files })
            .collect();
        groups.sort_unstable_by(|a, b| a.name.cmp(&b.name));
        let names = groups.iter().enumerate().flat_map(|(number, group)| {
            tails(&group.name).chain([&group.name[..]]).map(move |name| (number, name))
        });
        Directories { names: NameIndex::new(names), groups }
    }

    /// Returns the directory that is called `typed`, or else those whose names end with these parts.
    pub fn called(&self, typed: &[u8]) -> Vec<FileGroup> {
        let typed = [typed.strip_suffix(b"/").unwrap_or(typed), b"/"].concat();
        let whole = typed.strip_prefix(b"./").unwrap_or(&typed);
        let groups = self.names.candidates(whole).iter().map(|&number| &self.groups[number]);
        let groups = groups.filter(|group| answers_to(&group.name, &typed));
        let has_whole = groups.clone().any(|group| group.name == whole);
        let meant = groups.filter(|group| !has_whole || group.name == whole);
        meant
            .map(|group| FileGroup {
                name: [b"./", &group.name[..]].concat(),
                files: group.files.clone(),
            })
            .collect()
    }
}
