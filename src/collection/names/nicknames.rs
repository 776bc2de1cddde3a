//! The further names of files, which count only where no file or record has the name that is typed.
//!
//! A file goes by the name that it was packed under, and by its name without a FASTA suffix. A directory
//! stands for its files, and a sample of a panel for those of its haplotypes.

use hashbrown::HashMap;

use super::haplotype_names;
use super::name_index::NameIndex;
use super::suffix::fasta_stem;
use crate::format::catalogue::Catalogue;

/// The most haplotypes of one sample.
const MOST_HAPLOTYPES: usize = 16;

/// Files that one name stands for.
pub struct FileGroup {
    /// A name that means this group alone, as a rule.
    pub name: Vec<u8>,
    pub files: Vec<usize>,
}

pub struct Nicknames {
    /// The files by their names without a suffix, and by the last parts of those.
    stems: NameIndex,
    stem_tails: NameIndex,
}

/// What follows each slash of a name.
pub fn tails(name: &[u8]) -> impl Iterator<Item = &[u8]> {
    memchr::memchr_iter(b'/', name).map(move |slash| &name[slash + 1..])
}

/// Whether a name is what was typed, perhaps after `./`, or has that as its last parts.
pub fn answers_to(name: &[u8], typed: &[u8]) -> bool {
    name == typed.strip_prefix(b"./").unwrap_or(typed)
        || name.strip_suffix(typed).is_some_and(|start| start.ends_with(b"/"))
}

impl Nicknames {
    pub fn new(catalogue: &Catalogue) -> Self {
        let stems = || {
            let names = catalogue.files().iter().map(|file| catalogue.name(file));
            names.enumerate().filter_map(|(file, name)| Some((file, fasta_stem(name)?)))
        };
        let stem_tails = stems().flat_map(|(file, stem)| tails(stem).map(move |tail| (file, tail)));
        Nicknames { stems: NameIndex::new(stems()), stem_tails: NameIndex::new(stem_tails) }
    }

    /// The files that are called so but for a FASTA suffix, in rising order.
    pub fn with_stem(&self, catalogue: &Catalogue, typed: &[u8]) -> Vec<usize> {
        let candidates = match self.stems.candidates(typed.strip_prefix(b"./").unwrap_or(typed)) {
            [] => self.stem_tails.candidates(typed),
            whole => whole,
        };
        let stem = |file: usize| fasta_stem(catalogue.name(&catalogue.files()[file]));
        candidates
            .iter()
            .copied()
            .filter(|&file| stem(file).is_some_and(|stem| answers_to(stem, typed)))
            .collect()
    }
}

/// The names that the files of `SAMPLE` or `SAMPLE#HAPLOTYPE` would have.
pub fn haplotype_files(typed: &[u8]) -> [Vec<Vec<u8>>; 2] {
    let of = |sample, haplotype| haplotype_names::file_name(sample, haplotype);
    let one = memchr::memrchr(b'#', typed).and_then(|mark| {
        Some(of(&typed[..mark], str::from_utf8(&typed[mark + 1..]).ok()?.parse().ok()?))
    });
    [
        (1..=MOST_HAPLOTYPES).map(|haplotype| of(typed, haplotype)).collect(),
        one.into_iter().collect(),
    ]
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

    /// The directory with this name, or else those whose last parts it is.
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
